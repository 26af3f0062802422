// A real VS Code in a real browser, on a copy of the samples.
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { chromium } from "playwright-core";
import { ensureBrowser } from "../../../scripts/lib/browser.mjs";
import { startCodeServer } from "../../../scripts/lib/code-server.mjs";
import { root } from "../../../scripts/lib/run.mjs";
import { packageExtension } from "../../../scripts/lib/setup.mjs";

const PATIENCE_MS = 90_000;
/** How long to wait before pressing a key again, when the editor may have missed it. */
const RETRY_MS = 5_000;

const BROWSER_FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

const SETTINGS = {
  "editor.minimap.enabled": false,
  "editor.stickyScroll.enabled": false,
  "editor.quickSuggestions": { other: false },
  "editor.suggestOnTriggerCharacters": false,
  "editor.scrollBeyondLastLine": false,
};

/** The editor draws spaces as no-break spaces. */
const plain = (texts) => texts.join("\n").replaceAll("\u00a0", " ");

export class Workbench {
  /** With `packaged` false, no extension is installed: `visit` can load one from its folder. */
  static async start({ packaged = true, settings = {}, pageOptions = {}, isTrusted = true } = {}) {
    const workbench = new Workbench();
    try {
      const { home, folder } = workbench;
      cpSync(path.join(root, "samples"), folder, { recursive: true });
      workbench.vsix = packaged ? packageExtension(home) : undefined;
      workbench.server = await startCodeServer({
        home,
        vsix: workbench.vsix,
        isTrusted,
        settings: { ...SETTINGS, ...settings },
      });
      workbench.browser = await chromium.launch({
        executablePath: ensureBrowser(),
        args: BROWSER_FLAGS,
      });
      workbench.page = await workbench.browser.newPage({
        viewport: { width: 1500, height: 1000 },
        ...pageOptions,
      });
      workbench.page.setDefaultTimeout(PATIENCE_MS);
      return workbench;
    } catch (error) {
      await workbench.stop();
      throw error;
    }
  }

  home = realpathSync(mkdtempSync(path.join(tmpdir(), "fenceline-editor-")));
  folder = path.join(this.home, "samples");

  async stop() {
    await this.browser?.close();
    await this.server?.stop();
    rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Loads the editor. Each entry of `paths` is a start-up option of VS Code. */
  async visit(paths) {
    await this.page.goto(this.server.url(this.folder, paths));
  }

  /** Opens a file of the folder, alone. */
  async open(name) {
    const file = path.join(this.folder, name);
    if (this.page.url() === "about:blank") await this.visit({ openFile: file });
    else {
      await this.run("View: Close All Editors");
      await this.pick(file, path.basename(name));
    }
    await this.page.locator(`.monaco-editor[data-uri$="/${name}"] .view-line`).first().waitFor();
  }

  write(name, text) {
    const file = path.join(this.folder, name);
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, text);
  }

  async create(name, text) {
    this.write(name, text);
    await this.open(name);
  }

  saved(name) {
    return readFileSync(path.join(this.folder, name), "utf8");
  }

  /** Repeats `action` until `outcome` is visible. */
  async insist(action, outcome) {
    const deadline = Date.now() + PATIENCE_MS;
    for (;;) {
      await action();
      try {
        return await outcome.waitFor({ timeout: RETRY_MS });
      } catch (error) {
        if (Date.now() > deadline) throw error;
        await this.page.keyboard.press("Escape");
      }
    }
  }

  /** Types `query` into the quick input, and picks the row that says `label`. */
  async pick(query, label) {
    const { page } = this;
    const input = page.locator(".quick-input-box input");
    const row = page.locator(".quick-input-list .label-name", { hasText: label }).first();
    await this.insist(async () => {
      await this.insist(() => page.keyboard.press("F1"), input);
      await input.fill(query);
    }, row);
    await row.click();
    // The pointer would bring up the tooltip of whatever the list was covering.
    await page.mouse.move(0, 0);
  }

  run(title) {
    return this.pick(`>${title}`, new RegExp(`^${title}$`));
  }

  /** Picks from the list that is open. */
  async choose(label) {
    await this.page.locator(".quick-input-list .label-name", { hasText: label }).first().click();
  }

  /** Puts the cursor just inside the first `needle` of the saved file `name`. */
  async goTo(name, needle) {
    const lines = this.saved(name).split("\n");
    const line = lines.findIndex((text) => text.includes(needle));
    if (line < 0) throw new Error(`${name} has no ${needle}`);
    await this.goToLine(line + 1, lines[line].indexOf(needle) + 2);
  }

  goToLine(line, column = 1) {
    return this.pick(`:${line}:${column}`, `Go to line ${line}`);
  }

  async textOf(selector) {
    return plain(await this.page.locator(selector).allInnerTexts());
  }

  status() {
    return this.textOf('[id="fenceline.fenceline.status"]:visible');
  }

  get modelItem() {
    return this.page.locator('[id="fenceline.fenceline.model"]');
  }

  /** The row of a side bar's tree that says `text`. */
  row(text) {
    return this.page.locator(".sidebar .monaco-list-row", { hasText: text }).first();
  }

  /** Opens the completions at the cursor, and gives the row that says `label`. */
  async suggest(label) {
    const rows = this.page.locator(".suggest-widget.visible .monaco-list-row");
    const row = rows.filter({ hasText: label }).first();
    await this.insist(() => this.page.keyboard.press("Control+Space"), row);
    return row;
  }

  lenses() {
    return this.textOf(".codelens-decoration");
  }

  text() {
    return this.textOf(".editor-instance .view-line");
  }

  cursor() {
    return this.textOf('[id="status.editor.selection"]');
  }

  /** The text of the lines that have an error's squiggle under them. */
  async squiggledLines() {
    const lines = await this.page.evaluate(() => {
      const { document } = globalThis;
      const rows = [...document.querySelectorAll(".view-overlays .squiggly-error")];
      const tops = rows.map((squiggle) => squiggle.parentElement.style.top);
      return [...document.querySelectorAll(".editor-instance .view-line")]
        .filter((line) => tops.includes(line.style.top))
        .map((line) => line.textContent);
    });
    return plain(lines).trim();
  }

  /** The hover at the cursor, once it says `expected`. */
  async hover(expected) {
    const hover = this.page.locator(".monaco-hover:not(.hidden)", { hasText: expected }).first();
    await this.insist(() => this.run("Show or Focus Hover"), hover);
    const text = plain([await hover.innerText()]);
    await this.page.keyboard.press("Escape");
    return text;
  }

  /** Applies the preferred quick fix at the cursor, which must say `title`. */
  async quickFix(title) {
    const row = this.page.locator(".action-widget .monaco-list-row.focused", { hasText: title });
    await this.insist(() => this.page.keyboard.press("ControlOrMeta+."), row);
    await this.page.keyboard.press("Enter");
  }

  async save() {
    await this.run("File: Save All Files");
    await this.page.locator(".tab.dirty").waitFor({ state: "detached" });
  }

  async openDrawing() {
    const lens = this.page.locator(".codelens-decoration a", { hasText: "show" }).first();
    await this.insist(() => lens.click(), this.page.locator(".tab", { hasText: "Fenceline:" }));
    await this.drawing.locator(".event").first().waitFor();
  }

  get drawing() {
    // The walkthrough is a webview too.
    const ours = 'iframe.webview.ready[src*="extensionId=fenceline"]';
    return this.page.frameLocator(ours).frameLocator("#active-frame");
  }
}
