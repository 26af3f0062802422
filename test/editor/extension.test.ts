// The packaged extension, used as a person would use it. The tests share one editor.
import { expect, test } from "vitest";
import { FENCED, LONG_SEARCH, UNFENCED } from "../lsp/support";
import { eventually, useEditor } from "./support/use-editor.mjs";

let editor;
const violations = [];

useEditor({ settings: { "fenceline.timeoutSeconds": 0 } }, (started) => {
  editor = started;
  editor.page.on("console", (message) => {
    const isOurs = /webview\.(js|css)|Applying inline style/.test(
      message.location().url + message.text(),
    );
    if (isOurs && message.type() === "error") violations.push(message.text());
  });
});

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
  await editor.create(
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
  await editor.create("plain.c", editor.saved("message-passing.c").replace("//@ model rc11\n", ""));
  await eventually(() => editor.status()).toBe("");
  expect(await editor.squiggledLines()).toBe("");
  await editor.run("Fenceline: Check File");
  await eventually(() => editor.lenses()).toContain("data-race");
  await editor.openDrawing();
  expect(await editor.drawing.locator(".summary").innerText()).toContain("message");
});

test("a change to a header on disk reaches the lens, though the editor loses the focus", async () => {
  const header = (body) => editor.write("wait.h", `#define WAIT() ${body}\n`);
  header("sfence()");
  await editor.create("user.fence", `#include "wait.h"\n${FENCED.replace("sfence()", "WAIT()")}`);
  await eventually(() => editor.lenses()).toContain("holds");
  header("");
  await editor.page.locator('[id="fenceline.fenceline.status"]', { hasText: "fails" }).waitFor();
  await editor.page.keyboard.press("ControlOrMeta+Shift+E");
  await eventually(() => editor.lenses()).toContain("fails");
});

// VS Code lets no test be run in a folder that is not trusted.
test("the Testing view runs the claims of a file that is not open, and follows an edit", async () => {
  const stateOf = (text) => editor.row(text).getAttribute("aria-label");
  editor.write("claims.fence", `${UNFENCED}//@ always: valid == 1\n`);
  await editor.run("Testing: Focus on Test Explorer View");
  await editor.row("claims.fence").hover();
  await editor.row("claims.fence").getByLabel("Run Test").click();
  await eventually(() => stateOf("claims.fence")).toContain("Failed");
  await editor.open("claims.fence");
  await editor.row("claims.fence").click();
  await eventually(() => stateOf("after crash")).toContain("Failed");
  await eventually(() => stateOf("always: valid")).toContain("Passed");
  await editor.run("Fenceline: Fix All");
  await eventually(() => stateOf("claims.fence")).toContain("Passed");
  await editor.save();
});

test("a long search shows its progress, and can be stopped", async () => {
  await editor.create("long.fence", LONG_SEARCH);
  await eventually(() => editor.status()).toMatch(/checking \(.*\/s/);
  await editor.run("Fenceline: Stop Checking");
  await eventually(() => editor.status()).toContain("incomplete");
});
