import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { DEFAULT_SETTINGS } from "../../server/src/lsp/settings";
import { codesOf, FENCED, LONG_SEARCH, RACY_C, UNFENCED, useServer } from "./support";

const { file, start } = useServer();

describe("diagnostics and status", () => {
  test.each(["--stdio", "--node-ipc"])("follow the edits over %s", async (transport) => {
    const session = await start({ transport });
    const document = session.open(file("a.fence"), UNFENCED);
    expect(await document.status()).toMatchObject({ state: "fails", text: "fails (1 problem)" });
    const [diagnostic, ...others] = document.diagnostics;
    expect(others).toEqual([]);
    expect(diagnostic).toMatchObject({ source: "fenceline", code: "missing-persist-fence" });
    expect(diagnostic.range.start).toEqual(document.position("flushopt"));
    const related = diagnostic.relatedInformation.map(({ location }) => location);
    expect(related.every(({ uri }) => uri === document.uri)).toBe(true);
    expect(related.map(({ range }) => range.start.line)).toContain(10);

    expect(await document.edit(FENCED).status()).toMatchObject({ text: "holds (1 execution)" });
    expect(session.latest("textDocument/publishDiagnostics", document.uri)).toMatchObject({
      version: 2,
      diagnostics: [],
    });
    expect(await session.stop()).toBe(0);
  });

  test("labels go in the message for a client with no related information", async () => {
    const session = await start({ capabilities: {} });
    const document = session.open(file("a.fence"), UNFENCED);
    await document.reaches("fails");
    expect(document.diagnostics[0].message).toMatch(/^line 11: /m);
  });

  test("a C file with no annotation gets nothing until it is asked for", async () => {
    const session = await start();
    const document = session.open(file("plain.c"), RACY_C);
    await document.reaches("skipped");
    await document.edit(`${RACY_C}\n`).reaches("skipped");
    expect(document.diagnostics).toBeUndefined();
    expect(await document.hover("shared = 2")).toBeNull();
    expect(await document.request("codeLens")).toEqual([]);

    await session.notify("fenceline/check", { uri: document.uri });
    await document.reaches("fails");
    await document.edit(RACY_C).reaches("fails");
    expect(codesOf(document)).toEqual(["data-race"]);
  });

  test("removing the last annotation, or closing the file, clears its diagnostics", async () => {
    const session = await start();
    const document = session.open(file("b.c"), `//@ model rc11\n${RACY_C}`);
    await document.reaches("fails");
    await document.edit(RACY_C).reaches("skipped");
    expect(document.diagnostics).toEqual([]);
    await document.edit(`//@ model rc11\n${RACY_C}`).reaches("fails");
    await document.notify("didClose");
    await session.until(() => document.diagnostics.length === 0);
  });

  test("an unsaved file is read in the language that the editor gives it", async () => {
    const session = await start();
    const document = session.open("untitled:Untitled-1", UNFENCED, "fence");
    await document.reaches("fails");
    expect(document.diagnostics[0].relatedInformation[0].location.uri).toBe("untitled:Untitled-1");
  });

  test("C++ is checked under each of its extensions, and unsaved", async () => {
    const session = await start({ settings: { defines: { BUG: 1 } } });
    const text = readFileSync("samples/cpp/durable-log.cpp", "utf8");
    const names = ["cpp", "cc", "cxx", "hpp", "hh", "hxx", "CPP", "h", "ipp"].map((end) =>
      file(`a.${end}`),
    );
    for (const name of [...names, "untitled:Untitled-1"]) {
      const document = session.open(name, text, "cpp");
      await document.reaches("fails");
      expect(codesOf(document), name).toEqual(["missing-flush"]);
    }
  });

  test("a redundant fence is faded, after the verdict", async () => {
    const session = await start();
    const document = session.open(file("a.fence"), FENCED.replace("valid = 1;", "$& sfence();"));
    await document.reaches("holds");
    const [hint] = await session.until(() => document.diagnostics.length && document.diagnostics);
    expect(hint).toMatchObject({ code: "redundant-fence", severity: 4, tags: [1] });
    expect(session.all("textDocument/publishDiagnostics")[0].diagnostics).toEqual([]);
  });

  test("a sample typed prefix by prefix always gets a verdict", async () => {
    const session = await start();
    const text = readFileSync("samples/commit-flag.fence", "utf8");
    const document = session.open(file("typed.fence"), "");
    for (let end = text.indexOf("//@ model"); end <= text.length; end++) {
      const { state } = await document.edit(text.slice(0, end)).status();
      expect(state, document.text).not.toBe("incomplete");
    }
    expect(codesOf(document)).toEqual(["missing-flush"]);
    expect(session.all("window/logMessage")).toEqual([]);
  });
});

describe("long searches", () => {
  const running = (document) => document.status(({ progress }) => progress?.executions > 0);

  test("report progress, answer hovers, and hold up no other file", async () => {
    const session = await start({ settings: { timeoutSeconds: 0 } });
    const slow = ["a", "b", "c"].map((name) => session.open(file(`${name}.fence`), LONG_SEARCH));
    expect((await running(slow[0])).text).toMatch(/^checking \(.*executions?, [\d,]+\/s/);
    expect((await slow[0].hover("always")).contents.value).toMatch(/still running/);
    await session.open(file("quick.fence"), FENCED).reaches("holds");
    await session.until(() => session.all("$/progress").some((p) => p.value.kind === "report"));
  });

  test("end at an edit, and say nothing more of the old text", async () => {
    const session = await start({ settings: { timeoutSeconds: 0 } });
    const document = session.open(file("a.fence"), LONG_SEARCH);
    await running(document);
    await document.edit(UNFENCED).reaches("fails");
    await document.edit(FENCED).reaches("holds");
    const versions = session.all("fenceline/status").map((status) => status.version);
    expect(versions).toEqual(versions.toSorted());
    expect(session.all("textDocument/publishDiagnostics").map((p) => p.version)).not.toContain(1);
  });

  test("are incomplete when stopped", async () => {
    const session = await start({ settings: { timeoutSeconds: 0 } });
    const document = session.open(file("a.fence"), LONG_SEARCH);
    await running(document);
    await session.notify("fenceline/stop", { uri: document.uri });
    expect((await document.status()).state).toBe("incomplete");
    expect(codesOf(document)).toEqual(["incomplete"]);
  });

  test("are incomplete at the time limit", async () => {
    const session = await start({ settings: { timeoutSeconds: 0.2 } });
    const document = session.open(file("a.fence"), LONG_SEARCH);
    expect((await document.status()).state).toBe("incomplete");
    const [lens] = await document.request("codeLens");
    expect(lens.command.title).toBe("? undecided under rc11");
  });

  test("a worker that runs out of memory gives incomplete, and the server lives on", async () => {
    const session = await start({ settings: { memoryMegabytes: 32 } });
    const huge = UNFENCED.replace("valid = 1;", "valid = 1;\n".repeat(300_000));
    const document = session.open(file("a.fence"), huge);
    expect((await document.status()).state).toBe("incomplete");
    expect(document.diagnostics[0].message).toMatch(/32 MB/);
    await document.edit(FENCED).reaches("holds");
  });
});

describe("other files", () => {
  const user = (header) => `#include "${header}"\n${FENCED.replace("sfence()", "WAIT()")}`;

  test("a header counts as it is on disk, or in its open buffer", async () => {
    const session = await start();
    const document = session.open(file("user.fence"), user("wait.h"));
    await document.reaches("invalid");
    writeFileSync(file("wait.h"), "#define WAIT()\n");
    await document.reaches("fails");
    const header = session.open(file("wait.h"), "#define WAIT()\n");
    header.edit("#define WAIT() sfence()\n");
    await document.reaches("holds");
    await header.notify("didClose");
    await document.reaches("fails");
    writeFileSync(file("wait.h"), Buffer.from("\ufeff#define WAIT() sfence()\r\n", "utf16le"));
    await document.reaches("holds");
  });

  test("a verdict follows its model, and the model gets its own errors", async () => {
    const session = await start();
    const model = session.open(file("mine.cat"), "acyclic po | rf | co | fr as order\n");
    const text = readFileSync("samples/store-buffering.fence", "utf8");
    const document = session.open(file("sb.fence"), text.replace("sc, tso", "./mine.cat"));
    await document.reaches("holds");
    model.edit("acyclic po-loc | rf | co | fr as order\nacyclic po | rf as causal\n");
    await document.reaches("fails");
    await model.edit("acyclic po | nonsense as order\n").reaches("invalid");
    expect(model.diagnostics[0].range.start).toEqual(model.position("nonsense"));
    await document.reaches("invalid");
  });
});

describe("settings", () => {
  test("include paths, defines and models reach the check", async () => {
    mkdirSync(file("include"));
    writeFileSync(
      file("include/wait.h"),
      "#if CAREFUL\n#define WAIT sfence()\n#else\n#define WAIT\n#endif\n",
    );
    const session = await start({ settings: { includeDirs: ["include"] } });
    const text = `#include <wait.h>\n${FENCED.replace("sfence()", "WAIT")}`;
    const document = session.open(file("deep/a.fence"), text);
    await document.reaches("fails");
    await session.configure({ defines: { CAREFUL: "1" } });
    await document.reaches("holds");
    await session.configure({ models: ["sc"] });
    await document.status(({ details }) => details.includes("sc: 1 execution"));
  });

  test("checkOn waits for a save or a command, and keeps no old verdict meanwhile", async () => {
    const session = await start({ capabilities: {}, settings: { checkOn: "save" } });
    const document = session.open(file("a.fence"), UNFENCED);
    await document.reaches("fails");
    await document.edit(FENCED).reaches("unchecked");
    expect(document.diagnostics).toEqual([]);
    await document.notify("didSave");
    await document.reaches("holds");
    await session.configure({ checkOn: "command" });
    await document.edit(UNFENCED).reaches("unchecked");
    const command = { command: "fenceline.checkFile", arguments: [{ uri: document.uri }] };
    await session.request("workspace/executeCommand", command);
    await document.reaches("fails");
  });

  test("a value of the wrong kind is named once, and its default is used", async () => {
    const session = await start({ settings: { models: "tso" } });
    await session.open(file("a.fence"), UNFENCED).reaches("fails");
    await session.open(file("b.fence"), UNFENCED).reaches("fails");
    expect(session.all("window/showMessage").map(({ message }) => message)).toEqual([
      "The setting fenceline.models must be a list of strings. Its default is used.",
    ]);
  });

  test("the manifest and the server agree on the defaults", () => {
    const { properties } = JSON.parse(readFileSync("package.json", "utf8")).contributes
      .configuration;
    const declared = Object.entries(properties).map(([name, p]) => [name.split(".")[1], p.default]);
    expect(Object.fromEntries(declared)).toEqual(DEFAULT_SETTINGS);
  });
});
