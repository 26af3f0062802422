// `npm run screenshot` takes the pictures in docs/images again, in a real VS Code.
// Options: --sample NAME, --theme "Default Light Modern", --out FILE, all for the first picture.
import path from "node:path";
import { parseArgs } from "node:util";
import { main, root } from "../../scripts/lib/run.mjs";
import { installAndBuild, installEditor } from "../../scripts/lib/setup.mjs";

const images = path.join(root, "docs", "images");

const { values } = parseArgs({
  options: {
    sample: { type: "string", default: "redo-log.c" },
    theme: { type: "string", default: "Default Dark Modern" },
    out: { type: "string", default: path.join(images, "editor.png") },
  },
});

async function takeCounterexample(editor) {
  const { page } = editor;
  await editor.open(values.sample);
  await editor.run("View: Toggle Primary Side Bar Visibility");
  await editor.openDrawing();
  await page.keyboard.press("ControlOrMeta+End");
  await page.locator(".squiggly-error").first().waitFor();
  await page.locator(".codelens-decoration a").first().waitFor();
  // The count of problems is the last part of the window to appear.
  await page.locator('[id="status.problems"]').waitFor();
  await page.mouse.move(0, 0);
  await page.screenshot({ path: values.out });
}

async function takeCompletion(editor) {
  const { page } = editor;
  const name = "store-buffering.fence";
  await page.setViewportSize({ width: 1300, height: 640 });
  await editor.open(name);
  await editor.run("Testing: Focus on Test Explorer View");
  await editor.row("spinlock.c").waitFor();
  await editor.row(name).locator(".monaco-tl-twistie").click();
  await editor.row("no other fault").waitFor();
  await editor.goTo(name, "//@ model");
  await page.keyboard.press("End");
  await page.keyboard.press("Control+ArrowLeft");
  await editor.suggest("armv8");
  await page.keyboard.press("Control+Space");
  await page.locator(".suggest-details").waitFor();
  // The help opens too short for its text, and grows once it is drawn again.
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("ArrowDown");
  await page.locator(".suggest-details", { hasText: "Armv8" }).waitFor();
  await page.screenshot({ path: path.join(images, "writing.png") });
}

await main(async () => {
  installAndBuild();
  installEditor();
  // Its driver is not installed until now.
  const { Workbench } = await import("./support/workbench.mjs");
  const editor = await Workbench.start({
    settings: {
      "workbench.colorTheme": values.theme,
      "workbench.activityBar.location": "hidden",
      "workbench.layoutControl.enabled": false,
      "window.commandCenter": false,
      "window.customTitleBarVisibility": "never",
      "window.menuBarVisibility": "hidden",
      "breadcrumbs.enabled": false,
      "editor.wordWrap": "on",
      "editor.occurrencesHighlight": "off",
    },
    pageOptions: { viewport: { width: 1500, height: 820 }, deviceScaleFactor: 1.5 },
  });
  try {
    await takeCounterexample(editor);
    if (values.out.startsWith(images)) await takeCompletion(editor);
  } finally {
    await editor.stop();
  }
  console.log(`Wrote the pictures in ${path.dirname(values.out)}`);
  return 0;
});
