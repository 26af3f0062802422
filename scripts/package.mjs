// `npm run package` writes the .vsix.
import { main } from "./lib/run.mjs";
import { installAndBuild, packageExtension } from "./lib/setup.mjs";

await main(() => {
  installAndBuild();
  console.log(packageExtension());
  return 0;
});
