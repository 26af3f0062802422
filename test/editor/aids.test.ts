// What surrounds a check, in the packaged extension. The folder is not trusted.
import { existsSync, statSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { FENCED } from "../lsp/support";
import { eventually, useEditor } from "./support/use-editor.mjs";

let editor;
let keyboard;

useEditor(
  { isTrusted: false, settings: { "editor.suggestOnTriggerCharacters": true } },
  (started) => {
    editor = started;
    keyboard = editor.page.keyboard;
    const settings = {
      "fenceline.defines": { WAIT: "sfence()" },
      "fenceline.timeoutSeconds": 1e-9,
    };
    editor.write(".vscode/settings.json", JSON.stringify(settings));
  },
);

async function accept(label) {
  await (await editor.suggest(label)).click();
}

test("the package is under 2 MB", () => {
  expect(statSync(editor.vsix).size).toBeLessThan(2_000_000);
});

test("an untrusted folder is checked, with its macros but not its limits", async () => {
  await editor.create("macro.fence", FENCED.replace("sfence()", "WAIT"));
  await eventually(() => editor.textOf(".statusbar")).toContain("Restricted Mode");
  await eventually(() => editor.status()).toContain("holds");
});

test("a claim is completed, explained, outlined and followed to its definition", async () => {
  const name = "store-buffering.fence";
  await editor.open(name);
  await keyboard.press("ControlOrMeta+End");
  await keyboard.type("//@ allo");
  await accept("allowed");
  await keyboard.type("right.");
  await accept("saw");
  await editor.save();
  expect(editor.saved(name)).toMatch(/\n\/\/@ allowed: right\.saw$/);

  await editor.goTo(name, "allowed:");
  expect(await editor.hover("some finished execution")).toContain("thread.local");
  await keyboard.press("End");
  await editor.run("Go to Definition");
  const lines = editor.saved(name).split("\n");
  const line = lines.indexOf("  int saw = left_wants;") + 1;
  await eventually(() => editor.cursor()).toContain(`Ln ${line}, Col 7`);

  await editor.run("Explorer: Focus on Outline View");
  await eventually(() => editor.textOf(".outline-tree .label-name")).toMatch(
    /^left\nright\nforbidden: .*\nallowed: right\.saw$/,
  );
});

test("a snippet is a whole program, and the picker checks it under another model", async () => {
  await editor.create("new.fence", "");
  await keyboard.type("commit-f");
  await accept("commit-flag");
  await editor.save();
  await eventually(() => editor.lenses()).toContain("holds under px86");
  const text = editor.saved("new.fence");

  await editor.modelItem.click();
  await keyboard.type("parmv8");
  await editor.choose(/^parmv8$/);
  await eventually(() => editor.lenses()).toContain("holds under parmv8");
  expect(await editor.modelItem.innerText()).toContain("parmv8 (picked)");
  await editor.modelItem.click();
  await editor.choose("Go back");
  await eventually(() => editor.lenses()).toContain("holds under px86");
  await editor.save();
  expect(editor.saved("new.fence")).toBe(text);
});

test("markup in the user's text stays text, in the editor and in what is exported", async () => {
  // A model's path is the one name that may hold any character, and it is quoted everywhere.
  const model = "<img>[a](b)$(zap).cat";
  editor.write(model, "acyclic po-loc | rf | co | fr as coherence\n");
  const text = editor.saved("store-buffering.fence").replace(/\/\/@ allowed.*/, "");
  await editor.create(
    "markup.fence",
    text.replace("sc, tso", () => `./${model}`),
  );
  await eventually(() => editor.lenses()).toContain(model);
  expect(await editor.modelItem.innerText()).toContain(model);
  await editor.goTo("markup.fence", "forbidden:");
  expect(await editor.hover(/outcomes/i)).toContain(model);
  const made = editor.page.locator('.monaco-hover img, [data-href="b"], .codicon-zap');
  expect(await made.count()).toBe(0);
  await editor.openDrawing();
  expect(await editor.drawing.locator("#app").textContent()).toContain(model);
  expect(await editor.drawing.locator("img, a").count()).toBe(0);

  for (const format of ["SVG", "HTML"]) {
    const name = `markup.${format.toLowerCase()}`;
    await editor.run("Fenceline: Export Counterexample…");
    await editor.choose(format);
    await eventually(() => editor.page.locator(".quick-input-box input").inputValue()).toContain(
      name,
    );
    await keyboard.press("Enter");
    await eventually(
      () => existsSync(path.join(editor.folder, name)) && editor.saved(name),
    ).toContain("left_wants");
    const page = await editor.browser.newPage();
    await page.goto(`file://${path.join(editor.folder, name)}`);
    expect(await page.locator(".event", { hasText: "write left_wants = 1" }).count()).toBe(1);
    expect(await page.locator(":root").textContent()).toContain(model);
    expect(await page.locator("img, a").count()).toBe(0);
    await page.close();
  }
});

test("the walkthrough's buttons lead from a fault to its fix", async () => {
  const press = async (step, button) => {
    const row = editor.page.locator(".getting-started-step", { hasText: step });
    await row.locator(".step-title").click();
    await row.getByRole("button", { name: button }).click();
  };
  await editor.run("View: Close All Editors");
  await editor.pick(">Welcome: Open Walkthrough", "Open Walkthrough");
  await editor.choose("Learn Fenceline");
  await press("Open a program", "Open an Example");
  await eventually(() => editor.squiggledLines()).toContain("price = 250;");
  await press("See how it goes wrong", "Show the Counterexample");
  await eventually(() => editor.drawing.locator(".summary").innerText()).toContain("can persist");
  await press("Mend it", "Apply the Fix");
  await eventually(() => editor.status()).toContain("holds");
  await press("Try another machine", "Pick a Memory Model");
  await editor.choose(/^sc$/);
  await eventually(() => editor.lenses()).toContain("holds under sc");
});
