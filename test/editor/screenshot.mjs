// `npm run screenshot` takes docs/images/editor.png again, in a real VS Code.
// Options: --sample NAME, --theme "Default Light Modern", --out FILE.
import path from "node:path";
import { parseArgs } from "node:util";
import { main, root } from "../../scripts/lib/run.mjs";
import { installAndBuild, installEditor } from "../../scripts/lib/setup.mjs";

const { values } = parseArgs({
  options: {
    sample: { type: "string", default: "redo-log.c" },
    theme: { type: "string", default: "Default Dark Modern" },
    out: { type: "string", default: path.join(root, "docs", "images", "editor.png") },
  },
});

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
  } finally {
    await editor.stop();
  }
  console.log(`Wrote ${values.out}`);
  return 0;
});
