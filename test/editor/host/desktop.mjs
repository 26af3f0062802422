// Launches the extension-host suite in a desktop VS Code, which is downloaded the first time.
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { runTests } from "@vscode/test-electron";
import { main, root, SetupError } from "../../../scripts/lib/run.mjs";
import { editorTools } from "../../../scripts/lib/setup.mjs";

await main(async () => {
  const home = mkdtempSync(path.join(tmpdir(), "fenceline-desktop-"));
  const folder = path.join(home, "samples");
  cpSync(path.join(root, "samples"), folder, { recursive: true });
  try {
    return await runTests({
      cachePath: path.join(editorTools, "node_modules", ".cache", "vscode"),
      extensionDevelopmentPath: root,
      extensionTestsPath: path.join(editorTools, "host", "suite.cjs"),
      launchArgs: [folder, "--disable-extensions", `--user-data-dir=${path.join(home, "data")}`],
    });
  } catch (error) {
    throw new SetupError(`The desktop suite did not pass: ${error.message}`);
  } finally {
    rmSync(home, { recursive: true, force: true });
  }
});
