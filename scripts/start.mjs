// `npm start` shows the tool at work and packages the extension; `npm start -- FILE...` checks files.
import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { heading, main, root, SetupError, statusOf } from "./lib/run.mjs";
import { installAndBuild, manifest, packageExtension } from "./lib/setup.mjs";

const SAMPLE = "redo-log.c";

function fenceline(args, cwd, options) {
  const command = path.join(root, manifest.bin.fenceline);
  return statusOf(process.execPath, [command, ...args], { cwd, ...options });
}

function step(title, args, folder, expectedStatus) {
  heading(`${title}: fenceline ${args.join(" ")}`);
  const status = fenceline(args, folder);
  if (status === expectedStatus) return;
  throw new SetupError(`That should have exited with ${expectedStatus}, not ${status}.`);
}

function demonstrate() {
  const folder = mkdtempSync(path.join(tmpdir(), "fenceline-"));
  try {
    copyFileSync(path.join(root, "samples", SAMPLE), path.join(folder, SAMPLE));
    step(`The fault, in a copy of samples/${SAMPLE}`, ["check", SAMPLE], folder, 1);
    step("The repair", ["fix", "--write", SAMPLE], folder, 0);
    step("The repaired file", ["check", SAMPLE], folder, 0);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

await main(() => {
  installAndBuild();
  const args = process.argv.slice(2);
  if (args.length > 0) return fenceline(["check", ...args], process.env.INIT_CWD ?? process.cwd());

  demonstrate();
  const vsix = path.basename(packageExtension());
  heading(`Wrote ${vsix}`);
  console.log(`Install it in VS Code:   code --install-extension ${vsix}`);
  console.log("Try it on the samples:   npm run editor");
  console.log("Check your own files:    npm start -- FILE...");
  return 0;
});
