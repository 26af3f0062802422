// Completion, help, navigation, and keeping out of clangd's way.
import { writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { codesOf, FENCED, RACY_C, UNFENCED, useServer } from "./support";

const { file, start } = useServer();

const complete = (document, needle, context?) =>
  document.request("completion", { position: document.after(needle), context });
const define = (document, needle) =>
  document.request("definition", { position: document.position(needle) });

describe("completion", () => {
  test("needs no check, and has tab stops only for a client that takes them", async () => {
    const newTextFor = async (capabilities) => {
      const session = await start({ capabilities, settings: { checkOn: "command" } });
      const items = await complete(session.open(file("a.c"), "//@ forb"), "forb");
      return items.find(({ label }) => label === "forbidden").textEdit.newText;
    };
    expect(await newTextFor(undefined)).toBe("forbidden: ${1:condition}");
    expect(await newTextFor({})).toBe("forbidden: ");
  });

  test("a typed character opens the list only where a choice must follow", async () => {
    const session = await start();
    const document = session.open(file("a.fence"), UNFENCED.replace("px86", "px86, tso"));
    const typed = (needle) =>
      complete(document, needle, { triggerKind: 2, triggerCharacter: needle.at(-1) });
    expect((await typed("px86, ")).map(({ label }) => label)).toContain("armv8");
    for (const needle of ["price = ", "crash: ", "==>"]) expect(await typed(needle)).toBeNull();
  });

  test("and definitions follow the include paths, the defines and the open headers", async () => {
    writeFileSync(file("state.h"), "");
    const session = await start({ settings: { includeDirs: ["."], defines: { ON: "1" } } });
    session.open(file("state.h"), "#if ON\nint level;\n#endif\n");
    const document = session.open(file("deep/a.c"), "#include <state.h>\n//@ always: level");
    expect((await complete(document, "always: ")).map(({ label }) => label)).toEqual(["level"]);
    expect(await define(document, "level")).toMatchObject({
      uri: pathToFileURL(file("state.h")).href,
      range: { start: { line: 1, character: 4 } },
    });
  });
});

describe("hover help", () => {
  test("follows what the search says, and is there when the file cannot be read", async () => {
    const session = await start();
    const document = session.open(file("a.fence"), FENCED);
    await document.reaches("holds");
    const [insight, help] = (await document.hover("sfence")).contents.value.split("\n---\n");
    expect(insight).toContain("valid");
    expect(help).toContain("non-temporal");
    await document.edit(`(${FENCED}`).reaches("invalid");
    expect((await document.hover("px86")).contents.value).toContain("persistent memory");
  });

  test("says nothing of a name that the user has taken, even in a header", async () => {
    writeFileSync(file("map.h"), "void put(int key) {}\n");
    const session = await start();
    const document = session.open(file("a.fence"), "void f(void) { put(1); }\n");
    expect((await document.hover("put")).contents.value).toContain("network card");
    expect(await document.edit(`#include "map.h"\n${document.text}`).hover("put")).toBeNull();
  });
});

describe("beside clangd", () => {
  const ANNOTATED = `${RACY_C}//@ model rc11\n//@ always: shared > 0\n`;
  const BROKEN = ANNOTATED.replace("shared = 1;", "shared = ;").replace("= 2;", "= nobody;");

  test.each(["a.c", "a.cpp"])("only the annotations of %s are ours", async (name) => {
    const session = await start();
    const document = session.open(file(name), ANNOTATED);
    expect(await complete(document, "  shar")).toBeNull();
    expect(await define(document, "shared = 1")).toBeNull();
    expect((await define(document, "shared > 0")).range.start.line).toBe(1);
    const names = async () => (await document.request("documentSymbol")).map(({ name }) => name);
    expect(await names()).toEqual(["work", "main", "always: shared > 0"]);
    document.edit(`${RACY_C}void f(void) { _mm_sfence(); }\n`);
    expect(await names()).toEqual([]);
    expect(await document.hover("_mm_sfence")).toBeNull();
  });

  test.each(["a.c", "a.cpp"])("errors in the code of %s become one notice", async (name) => {
    const session = await start();
    const document = session.open(file(name), BROKEN);
    expect(await document.status()).toMatchObject({ state: "invalid", text: "syntax error" });
    const [notice, ...others] = document.diagnostics;
    expect(others).toEqual([]);
    expect(notice.message).toBe("this file was not checked: Fenceline cannot read line 4");
    expect([notice.severity, document.textAt(notice.range)]).toEqual([2, "model rc11"]);
    expect(notice.relatedInformation.map(({ location }) => location.range.start.line)).toEqual([
      3, 9,
    ]);
    const { claims } = await session.request("fenceline/claims", { uri: document.uri });
    expect(claims.map(({ verdict }) => verdict.state)).toEqual(["undecided", "undecided"]);
  });

  test("what no compiler would say stays at its place", async () => {
    const session = await start();
    const marked = (document) => document.diagnostics.map(({ range }) => document.textAt(range));
    const document = session.open(file("a.c"), BROKEN.replace("model rc11", "modle rc11"));
    await document.reaches("invalid");
    expect(marked(document)).toEqual(["modle rc11", "modle"]);
    await document.edit(ANNOTATED.replace("shared > 0", "shard > 0")).reaches("invalid");
    expect(marked(document)).toEqual(["shard"]);
    await document.edit(ANNOTATED.replace("shared = 1;", 'asm("syscall");')).reaches("invalid");
    expect(codesOf(document)).toEqual(["unsupported"]);
    document.edit(ANNOTATED);
    await session.configure({ models: ["tsp"] });
    await document.reaches("invalid");
    expect(document.diagnostics[0].message).toContain("unknown model `tsp`");
  });

  test("a .fence file, or the setting, gets each error marked", async () => {
    const session = await start();
    const lines = (document) => document.diagnostics.map(({ range }) => range.start.line);
    const snippet = session.open(file("a.fence"), BROKEN);
    await snippet.reaches("invalid");
    expect(lines(snippet)).toEqual([3, 9]);
    await session.configure({ compilerErrors: true });
    const document = session.open(file("a.c"), BROKEN);
    await document.reaches("invalid");
    expect(lines(document)).toEqual([3, 9]);
  });
});

test("ranges are right after emoji, in both directions", async () => {
  const text = [
    "/* 😀 */ //@ model px86",
    "/* 👩‍👩‍👧 */ int price, valid;",
    "/* 🚀 */ //@ thread",
    "/* é😀 */ void publish(void) { price = 250; /* 😀😀 */ flushopt(&price); /* 😀 */ valid = 1; }",
    "/* 😀 */ //@ after crash: valid == 1 ==> price == 25",
  ].join("\r\n");
  const session = await start();
  const document = session.open(file("a.fence"), text);
  const end = document.after("price == 25");
  document.text += "0";
  await session.notify("textDocument/didChange", {
    textDocument: { uri: document.uri, version: ++document.version },
    contentChanges: [{ range: { start: end, end }, text: "0" }],
  });
  await document.reaches("fails");
  const textOf = ({ range }) => document.textAt(range);

  const [fault] = document.diagnostics;
  expect(textOf(fault)).toBe("flushopt(&price)");
  expect(fault.relatedInformation.map(({ location }) => textOf(location))).toContain("valid = 1");
  expect(textOf(await document.hover("flushopt"))).toBe("flushopt");
  expect((await define(document, "valid == 1")).range.start).toEqual(document.position("valid;"));
  expect(textOf((await complete(document, "==> pr"))[0].textEdit)).toBe("price");
  const symbols = await document.request("documentSymbol");
  expect(symbols.map((s) => document.textAt(s.selectionRange))).toEqual(["publish", "after crash"]);
  expect(textOf((await document.request("codeLens"))[0])).toBe("valid == 1 ==> price == 250");
  const range = { start: document.position("/*"), end };
  const [hint] = await document.request("inlayHint", { range });
  expect(hint.position).toEqual(document.after("price = 250;"));

  const [fix] = await document.actions("flushopt", ["quickfix"]);
  await document.apply(fix.edit.documentChanges[0].edits).reaches("holds");
  expect(document.text.replace(/ ?sfence\(\);/, "").replace(/ +/g, " ")).toBe(`${text}0`);
});
