import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { FENCED, LONG_SEARCH, RACY_C, UNFENCED, useServer } from "./support";

const { file, start } = useServer();

const sample = (name) => readFileSync(`samples/${name}`, "utf8");

async function checked(name, text, options) {
  const session = await start(options);
  const document = session.open(file(name), text);
  await document.status();
  return { session, document };
}

const titles = async (document) =>
  (await document.request("codeLens")).map((lens) => [lens.range.start.line, lens.command.title]);

describe("code actions", () => {
  test("a quick fix names the version that it was verified on", async () => {
    const { document } = await checked("a.fence", UNFENCED);
    const [fix] = await document.actions("flushopt", ["quickfix"]);
    expect(fix).toMatchObject({ isPreferred: true, diagnostics: document.diagnostics });
    const [{ textDocument, edits }] = fix.edit.documentChanges;
    expect(textDocument).toEqual({ uri: document.uri, version: 1 });
    expect(document.apply(edits).text).toBe(FENCED);
    await document.reaches("holds");
    expect(await document.actions("flushopt", ["quickfix"])).toEqual([]);
  });

  test("a client with no versioned edits gets plain ones, at the squiggle alone", async () => {
    const { document } = await checked("a.fence", UNFENCED, { capabilities: {} });
    expect(await document.actions("int price", ["quickfix"])).toEqual([]);
    const [fix] = await document.actions("flushopt");
    expect(document.apply(fix.edit.changes[document.uri]).text).toBe(FENCED);
  });

  test("our own client cannot apply a fix for an older version", async () => {
    const { session, document } = await checked("a.fence", UNFENCED, { fencelineClient: true });
    const apply = (action) => session.request("fenceline/applyFix", action.command.arguments[0]);
    const [old] = await document.actions("flushopt");
    expect(old.edit).toBeUndefined();
    await document.edit(`\n${UNFENCED}`).reaches("fails");
    const [fresh] = await document.actions("flushopt");
    expect(await apply(old)).toBe(false);
    expect(session.all("workspace/applyEdit")).toEqual([]);
    expect(await apply(fresh)).toBe(true);
    const [{ textDocument, edits }] = session.all("workspace/applyEdit")[0].edit.documentChanges;
    expect(textDocument.version).toBe(2);
    expect(document.apply(edits).text).toBe(`\n${FENCED}`);
  });

  test("nor can a client that knows no versions, since its fix comes back as a command", async () => {
    const capabilities = { workspace: { applyEdit: true } };
    const { session, document } = await checked("a.fence", UNFENCED, { capabilities });
    const [old] = await document.actions("flushopt");
    expect(old.edit).toBeUndefined();
    document.edit(`\n${UNFENCED}`);
    await session.request("workspace/executeCommand", old.command);
    await session.until(() => session.all("window/showMessage").length > 0);
    expect(session.all("workspace/applyEdit")).toEqual([]);

    await document.reaches("fails");
    await session.request(
      "workspace/executeCommand",
      (await document.actions("flushopt"))[0].command,
    );
    const { edit } = await session.until(() => session.all("workspace/applyEdit")[0]);
    expect(document.apply(edit.changes[document.uri]).text).toBe(`\n${FENCED}`);
  });

  test("fix-all mends every fault at once, from anywhere in the file", async () => {
    const second = UNFENCED.replace("//@ model px86", "").replace(/price|valid|publish/g, "$&2");
    const { document } = await checked("a.fence", UNFENCED + second);
    expect(document.diagnostics).toHaveLength(2);
    const [all, ...others] = await document.actions("int price", ["source.fixAll"]);
    expect(others).toEqual([]);
    await document.apply(all.edit.documentChanges[0].edits).reaches("holds");
    expect(await document.actions("int price", ["source.fixAll"])).toEqual([]);
  });

  test("tightening removes what no claim needs", async () => {
    const { document } = await checked("a.fence", FENCED.replace("valid = 1;", "$&\n  sfence();"));
    const [action] = await document.actions("int price", ["source.tighten"]);
    expect(document.apply(action.edit.documentChanges[0].edits).text).toBe(FENCED);
  });
});

describe("a library with nothing to run", () => {
  const LIBRARY = `#include <libpmem.h>
struct account { long balance; char padding[64]; long limit; };
void set_balance(struct account *account, long balance) {
  account->balance = balance;
  pmem_flush(&account->balance, sizeof account->balance);
}
void set_both(struct account *account, long value) {
  account->balance = value;
  pmem_persist(&account->balance, sizeof account->balance);
  account->limit = value;
}
`;

  async function requested() {
    const { session, document } = await checked("library.c", LIBRARY);
    await session.notify("fenceline/check", { uri: document.uri });
    expect((await document.reaches("answered")).text).toBe("nothing to run");
    return document;
  }

  test("a code action writes its first harness", async () => {
    const document = await requested();
    const [action] = await document.actions("set_balance", ["refactor"]);
    await document.apply(action.edit.documentChanges[0].edits).status();
    expect(document.text).toMatch(/^\/\/@ thread.*set_balance/m);
  });

  test("fix-all follows all of the advice", async () => {
    const document = await requested();
    expect(document.diagnostics).toHaveLength(2);
    const [action] = await document.actions("set_balance", ["source.fixAll"]);
    await document.apply(action.edit.documentChanges[0].edits).status();
    expect(document.diagnostics).toEqual([]);
  });
});

describe("code lenses and drawings", () => {
  test("a claim's lens gives its verdict, and its drawing follows the edits", async () => {
    const { session, document } = await checked("a.fence", UNFENCED);
    expect(await titles(document)).toEqual([[10, "✗ fails under px86 · show counterexample"]]);
    const [{ command }] = await document.request("codeLens");
    const draw = () => session.request("fenceline/drawing", command.arguments[0]);
    expect((await draw()).drawing.summary).toContain("price");

    await document.edit(UNFENCED.replaceAll("price", "cost")).reaches("fails");
    expect((await draw()).drawing.summary).toContain("cost");
    await document.edit(UNFENCED.replace("250;", "250 +;")).reaches("invalid");
    expect(await draw()).toEqual({ kind: "pending" });
    await document.edit(FENCED).reaches("holds");
    expect(await titles(document)).toEqual([[11, "✓ holds under px86 (1 execution)"]]);
    expect((await draw()).reason).toBe("Line 12: the claim holds under px86 (1 execution).");
  });

  test("one lens speaks for all the models", async () => {
    const { document } = await checked("a.fence", sample("store-buffering.fence"));
    expect((await titles(document)).map(([, title]) => title)).toEqual([
      "✗ fails under tso; holds under sc · show counterexample",
    ]);
  });

  test("a race has a lens and a drawing, although it has no claim", async () => {
    const { session, document } = await checked("a.c", `//@ model rc11\n${RACY_C}`);
    const [{ range, command }] = await document.request("codeLens");
    expect(range).toEqual(document.diagnostics[0].range);
    expect(command.title).toMatch(/data-race.*show counterexample/);
    const { drawing } = await session.request("fenceline/drawing", command.arguments[0]);
    expect(drawing.summary).toContain("shared");
  });

  test("a litmus condition gets its observation", async () => {
    const { document } = await checked("a.litmus", sample("flag-on-arm.litmus"));
    expect((await document.status()).text).toBe("sometimes (4 executions)");
    expect(await titles(document)).toEqual([
      [
        document.position("exists").line,
        "sometimes under armv8 (1 of 4 executions) · show example",
      ],
    ]);
  });

  test("a lens keeps its place, but not its verdict, while there is none", async () => {
    const text = LONG_SEARCH.replace("i < 4", "i < 0").replace("x >= 1", "x >= 0");
    const { document } = await checked("a.fence", text);
    expect(await titles(document)).toEqual([[8, "✓ holds under rc11 (1 execution)"]]);
    await document.edit(`(\n${text}`).reaches("invalid");
    expect(await titles(document)).toEqual([[9, "not checked"]]);
    document.edit(text.replace("i < 0", "i < 4"));
    expect(await titles(document)).toEqual([[8, "checking…"]]);
  });
});

describe("hovers and inlay hints", () => {
  test("a hover describes the present text", async () => {
    const { document } = await checked("a.fence", UNFENCED);
    const hover = await document.hover("after crash");
    expect(hover.contents).toMatchObject({
      kind: "markdown",
      value: expect.stringContaining("250"),
    });
    expect(hover.range.start.line).toBe(10);
    await document.edit(UNFENCED.replaceAll("250", "975")).reaches("fails");
    expect((await document.hover("after crash")).contents.value).toContain("975");
  });

  test("inlay hints are those of the range asked for, and can be switched off", async () => {
    const { session, document } = await checked("a.fence", FENCED);
    const hintsOn = (first, last) =>
      document.request("inlayHint", {
        range: { start: { line: first, character: 0 }, end: { line: last, character: 80 } },
      });
    expect(await hintsOn(5, 5)).toMatchObject([{ label: expect.stringContaining("8") }]);
    expect(await hintsOn(0, 4)).toEqual([]);
    await session.configure({ inlayHints: false });
    expect(await hintsOn(5, 5)).toEqual([]);
  });
});
