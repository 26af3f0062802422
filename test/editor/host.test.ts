// Launches the extension-host suite in code-server.
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { root } from "../../scripts/lib/run.mjs";
import { Workbench } from "./support/workbench.mjs";

test("the extension-host suite passes", async () => {
  const editor = await Workbench.start({ packaged: false });
  onTestFinished(() => editor.stop());
  const log = [];
  let exit;
  const exited = new Promise((resolve) => (exit = resolve));
  // VS Code for the web reports a test run through these two functions.
  await editor.page.exposeFunction("codeAutomationLog", () => {});
  await editor.page.exposeFunction("codeAutomationExit", exit);
  editor.page.on("console", (message) => {
    // VS Code complains at length that its native logger was not built. Nothing needs it.
    if (!message.text().includes("spdlog")) log.push(message.text());
  });
  await editor.visit({
    extensionDevelopmentPath: path.resolve(root),
    extensionTestsPath: path.join(import.meta.dirname, "host", "suite.cjs"),
  });
  expect(await exited, log.join("\n")).toBe(0);
});
