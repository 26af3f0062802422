// The viewer in a browser, under a strict policy, with a stand-in for the editor that hosts it.
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { ensureBrowser } from "../../scripts/lib/browser.mjs";
import { createService } from "../../server/src/service";
import { DEKKER, DIST, project, UNFENCED } from "../cli/support";

const PAGE = `<!doctype html><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src file:; style-src file:">
<link rel="stylesheet" href="webview.css"><div id="app"></div><script src="webview.js"></script>`;

let browser;
beforeAll(async () => {
  const args = ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND"];
  browser = await chromium.launch({ executablePath: ensureBrowser(), args });
});
afterAll(() => browser?.close());

function draw(text) {
  const report = createService({}).check({ path: "a.fence", text }, { drawings: true });
  return report.diagnostics[0].drawing;
}

/** A page on which any error, a breach of the policy included, fails the test. */
async function newPage() {
  const page = await browser.newPage();
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  onTestFinished(async () => {
    await page.close();
    expect(errors).toEqual([]);
  });
  return page;
}

async function open(drawing) {
  const built = (name) => [name, readFileSync(`${DIST}/${name}`)];
  const files = Object.fromEntries([
    built("webview.js"),
    built("webview.css"),
    ["page.html", PAGE],
  ]);
  const page = await newPage();
  await page.addInitScript(() => {
    globalThis.posted = [];
    globalThis.acquireVsCodeApi = () => ({ postMessage: (m) => globalThis.posted.push(m) });
  });
  await page.goto(pathToFileURL(project(files).at("page.html")).href);
  const show = (message) => page.evaluate((m) => globalThis.postMessage(m, "*"), message);
  await show({ type: "show", drawing });
  await page.locator(".summary").waitFor();
  return { page, show, posted: () => page.evaluate(() => globalThis.posted) };
}

const textsOf = (page, selector) => page.locator(selector).allTextContents();

test("a click or Enter goes to the event's line, and the keys step", async () => {
  const drawing = draw(DEKKER);
  const { page, posted } = await open(drawing);
  const { events } = drawing.scenes[0];
  await page.locator(".event").first().click();
  await page.keyboard.press("ArrowDown");
  await expect.poll(() => textsOf(page, ".current .what")).toEqual([events[1].text]);
  expect(await page.locator(".event.ahead").count()).toBe(2);
  await page.keyboard.press("Enter");
  expect((await posted()).filter(({ type }) => type !== "view")).toEqual([
    { type: "ready" },
    { type: "reveal", ...events[0].place },
    { type: "reveal", ...events[1].place },
  ]);
});

test("the crash point moves, and stays put when the drawing goes stale", async () => {
  const drawing = draw(UNFENCED);
  const { page, show } = await open(drawing);
  expect(await textsOf(page, ".badge")).toEqual(["lost", "unfinished", "persisted"]);
  await page.getByRole("slider").fill("1");
  await expect.poll(() => textsOf(page, ".cell-possible")).toEqual(["0 or 7", "0"]);
  await show({ type: "show", drawing, stale: true });
  await page.locator(".notice").waitFor();
  expect(await textsOf(page, ".crash text")).toEqual(["power fails after line 6"]);
  await page.getByRole("button", { name: "Reset" }).click();
  await expect.poll(() => textsOf(page, ".badge")).toEqual(["lost", "unfinished", "persisted"]);
});

test("it opens on a few of thousands of events, and can show all", async () => {
  const busy = "for (int i = 0; i < 3000; i++) scratch = i; left = 1;";
  const { page, posted } = await open(draw(`int scratch;\n${DEKKER.replace("left = 1;", busy)}`));
  expect(await page.locator(".event").count()).toBeLessThan(10);
  await page.keyboard.press("a");
  await expect.poll(() => textsOf(page, ".what")).toContain("write scratch = 0");
  // An export shows what the viewer does.
  await expect.poll(async () => (await posted()).at(-1)).toEqual({ type: "view", showAll: true });
  expect(await page.locator(".event").count()).toBeLessThan(300);
  await page.evaluate(() => globalThis.scrollTo(0, 1e6));
  await expect.poll(() => textsOf(page, ".what")).toContain("write scratch = 2999");
});

test("it follows the editor's theme", async () => {
  const { page } = await open(draw(UNFENCED));
  const crashColour = (theme) =>
    page.locator(".crash rect").evaluate((pill, name) => {
      pill.ownerDocument.body.className = name;
      return globalThis.getComputedStyle(pill).fill;
    }, theme);
  expect(await crashColour("vscode-light")).toBe("rgb(207, 34, 46)");
  expect(await crashColour("vscode-dark")).toBe("rgb(255, 123, 114)");
  expect(await crashColour("vscode-high-contrast vscode-high-contrast-light")).toBe(
    "rgb(207, 34, 46)",
  );
});

test("the saved page stands alone, and the user's text stays text", async () => {
  const source = UNFENCED.replace("payload = 7;", 'payload = sizeof("</script><i>") - 6;');
  const html = project({ "a.fence": source }).run("explain", "--format", "html", "a.fence").stdout;
  const page = await newPage();
  await page.goto(pathToFileURL(project({ "a.html": html }).at("a.html")).href);
  expect(await page.locator(".event .code").first().textContent()).toContain("</script><i>");
  expect(await page.locator("i").count()).toBe(0);
});
