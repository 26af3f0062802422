// The packaged extension, used as a person would use it. The tests share one editor.
import { writeFileSync } from "node:fs";
import path from "node:path";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { LONG_SEARCH } from "../support/lsp-session.mjs";
import { Workbench } from "./support/workbench.mjs";

let editor;
const violations = [];

beforeAll(async () => {
  editor = await Workbench.start({ settings: { "fenceline.timeoutSeconds": 0 } });
  editor.page.on("console", (message) => {
    const isOurs = /webview\.(js|css)|Applying inline style/.test(
      message.location().url + message.text(),
    );
    if (isOurs && message.type() === "error") violations.push(message.text());
  });
});

afterEach(async ({ task }) => {
  if (task.result?.state !== "fail") return;
  const file = path.join("node_modules", ".cache", `${task.name.replace(/\W+/g, "-")}.png`);
  await editor.page.screenshot({ path: file });
  console.log(`The editor at the failure: ${file}`);
  await editor.page.keyboard.press("Escape");
  await editor.save();
});

afterAll(() => editor?.stop());

const eventually = (read) => expect.poll(read);

async function create(name, text) {
  writeFileSync(path.join(editor.folder, name), text);
  await editor.open(name);
}

test("a missing drain is shown, explained and mended", async () => {
  const name = "redo-log.c";
  const before = editor.saved(name);
  await editor.open(name);
  await eventually(() => editor.squiggledLines()).toContain("pmem_flush(&redo, sizeof redo);");
  await eventually(() => editor.status()).toContain("fails");
  await eventually(() => editor.lenses()).toContain("fails under px86");

  await editor.openDrawing();
  expect(await editor.drawing.locator(".summary").innerText()).toContain("redo");
  await editor.drawing.locator(".event", { hasText: "sealed = 1" }).first().click();
  const line = before.split("\n").findIndex((text) => text.includes("sealed = 1;")) + 1;
  await editor.run("View: Focus First Editor Group");
  await eventually(() => editor.cursor()).toContain(`Ln ${line},`);

  await editor.goTo(name, "pmem_flush(&redo");
  expect(await editor.hover("missing-persist-fence")).toContain("sealed");
  await editor.quickFix("pmem_drain");
  await eventually(() => editor.squiggledLines()).toBe("");
  await eventually(() => editor.status()).toContain("holds (1 execution)");
  await eventually(() => editor.lenses()).toContain("holds under px86");
  await eventually(() => editor.drawing.locator("#notice").innerText()).toContain("holds");
  await editor.save();
  expect(editor.saved(name)).toBe(before.replace("sizeof redo);\n", "$&  pmem_drain();\n"));

  await editor.run("Undo");
  await editor.drawing.locator(".event").first().waitFor();
  await editor.save();
  expect(violations).toEqual([]);
});

test("a hover on a claim lists its outcomes", async () => {
  await editor.open("store-buffering.fence");
  await eventually(() => editor.lenses()).toContain("fails under tso; holds under sc");
  await editor.goTo("store-buffering.fence", "forbidden:");
  expect(await editor.hover(/outcomes/i)).toContain("right.saw");
  await editor.run("Fenceline: Fix All");
  await eventually(() => editor.status()).toContain("holds");
  await editor.save();
});

test("a quick fix inserts an instruction in an assembly file", async () => {
  await editor.open("commit-flag.s");
  await eventually(() => editor.squiggledLines()).toContain("clwb");
  await editor.goTo("commit-flag.s", "clwb");
  await editor.quickFix("sfence");
  await eventually(() => editor.status()).toContain("holds");
  await editor.save();
  expect(editor.saved("commit-flag.s")).toMatch(/clwb .*\n {8}sfence\n/);
});

test("an RDMA counterexample opens, and a quick fix inserts the poll", async () => {
  await create(
    "fetch.fence",
    [
      "//@ node 1: copy",
      "//@ node 2: original",
      "int copy, original = 5;",
      "//@ thread on 1",
      "void client(void) {",
      "  get(&copy, &original);",
      "  int seen = copy;",
      "}",
      "//@ always: client.seen == 5",
      "",
    ].join("\n"),
  );
  await eventually(() => editor.lenses()).toContain("fails under rdma-tso");
  await editor.openDrawing();
  expect(await editor.drawing.locator("#app").innerText()).toMatch(/node 1/i);
  await editor.goTo("fetch.fence", "copy;");
  await editor.quickFix("poll");
  await eventually(() => editor.status()).toContain("holds");
  await editor.save();
  expect(editor.saved("fetch.fence")).toContain("&original);\n  poll(2);\n");
  await eventually(() => editor.text()).toMatch(/poll\(2\).*get/);
});

test("a C file with no annotation is left alone until Check File", async () => {
  await create("plain.c", editor.saved("message-passing.c").replace("//@ model rc11\n", ""));
  await eventually(() => editor.status()).toBe("");
  expect(await editor.squiggledLines()).toBe("");
  await editor.run("Fenceline: Check File");
  await eventually(() => editor.lenses()).toContain("data-race");
  await editor.openDrawing();
  expect(await editor.drawing.locator(".summary").innerText()).toContain("message");
});

test("a long search shows its progress, and can be stopped", async () => {
  await create("long.fence", LONG_SEARCH);
  await eventually(() => editor.status()).toMatch(/checking \(.*\/s/);
  await editor.run("Fenceline: Stop Checking");
  await eventually(() => editor.status()).toContain("incomplete");
});
