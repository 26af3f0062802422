// `npm test` installs what it needs and runs every group of tests; `npm test -- GROUP...` runs some.
import { ensureBrowser } from "./lib/browser.mjs";
import { ensureNeovim } from "./lib/neovim.mjs";
import { heading, main, SetupError, statusOf } from "./lib/run.mjs";
import { installAndBuild, installEditor } from "./lib/setup.mjs";

const vitest = (args, env) =>
  statusOf(process.execPath, ["node_modules/vitest/vitest.mjs", "run", ...args], { env });

const GROUPS = {
  unit() {
    heading("Unit and protocol tests");
    return vitest([], process.env);
  },
  editor() {
    installEditor();
    const env = { ...process.env, CHROME_PATH: ensureBrowser(), NVIM_PATH: ensureNeovim() };
    heading("Editor tests, in a real VS Code and a real Neovim");
    return vitest(["--config", "test/editor/vitest.config.mjs"], env);
  },
  desktop() {
    installEditor();
    heading("The extension-host suite, in a desktop VS Code that is downloaded for it");
    return statusOf(process.execPath, ["test/editor/host/desktop.mjs"]);
  },
};

const DEFAULT_GROUPS = ["unit", "editor"];

await main(() => {
  const names = process.argv.length > 2 ? process.argv.slice(2) : DEFAULT_GROUPS;
  const unknown = names.find((name) => !Object.hasOwn(GROUPS, name));
  if (unknown !== undefined) {
    throw new SetupError(`No tests are called ${unknown}. Try: ${Object.keys(GROUPS).join(", ")}.`);
  }
  installAndBuild();
  const failed = names.filter((name) => GROUPS[name]() !== 0);
  if (failed.length > 0) throw new SetupError(`Some tests failed: ${failed.join(", ")}.`);
  return 0;
});
