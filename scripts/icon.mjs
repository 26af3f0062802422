// `node scripts/icon.mjs` draws media/icon.svg as the PNG that the marketplace needs.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { ensureBrowser } from "./lib/browser.mjs";
import { main, root } from "./lib/run.mjs";
import { editorTools, installEditor } from "./lib/setup.mjs";

await main(async () => {
  installEditor();
  const { chromium } = createRequire(path.join(editorTools, "package.json"))("playwright-core");
  const browser = await chromium.launch({ executablePath: ensureBrowser() });
  try {
    const page = await browser.newPage();
    await page.setContent(readFileSync(path.join(root, "media", "icon.svg"), "utf8"));
    const file = path.join(root, "media", "icon.png");
    await page.locator("svg").screenshot({ path: file, omitBackground: true });
  } finally {
    await browser.close();
  }
  return 0;
});
