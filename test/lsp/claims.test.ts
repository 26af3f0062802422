// What the Testing view, the model picker and the export ask of the server.
import { readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { SaxesParser } from "saxes";
import { describe, expect, test } from "vitest";
import { MODEL_NAMES } from "../../server/src/models/built-in";
import { FENCED, LONG_SEARCH, RACY_C, UNFENCED, useServer } from "./support";

const { file, start } = useServer();

const sample = (name) => readFileSync(`samples/${name}`, "utf8");

const claimsOf = async ({ session, uri }, check = true) =>
  (await session.request("fenceline/claims", { uri, check }))?.claims;
const statesOf = async (document, check?) =>
  (await claimsOf(document, check)).map(({ label, verdict }) => `${label}: ${verdict?.state}`);

describe("claims", () => {
  const CLAIM = "after crash: valid == 1 ==> price == 250";

  test("each has its own verdict, and a failure has its findings", async () => {
    const session = await start();
    const document = session.open(file("a.fence"), `${UNFENCED}//@ always: valid == 1\n`);
    expect(await statesOf(document)).toEqual([
      `${CLAIM}: fails`,
      "always: valid == 1: holds",
      "no other fault: holds",
    ]);
    const [{ range, verdict }] = await claimsOf(document);
    expect(document.textAt(range)).toBe(CLAIM);
    expect(verdict).toMatchObject({
      summary: "fails under px86",
      problems: [{ message: /^missing-persist-fence/, range: document.diagnostics[0].range }],
    });
  });

  test("a fault that no claim speaks of still fails a test", async () => {
    const session = await start();
    const document = session.open(file("a.c"), `${RACY_C}//@ model rc11\n`);
    expect(await statesOf(document)).toEqual(["no fault: fails"]);
    document.edit(`${RACY_C}//@ always: shared > 0\n`);
    const rest = (await claimsOf(document)).at(-1);
    expect(rest.verdict.problems[0].message).toMatch(/^data-race/);
  });

  test("none takes the verdict of a header's claim, or of another on its line", async () => {
    writeFileSync(file("claims.h"), "\n\n\n//@ always: x == 1\n");
    const text = `int x;
#include "claims.h"
//@ thread a: x = 1;
//@ always: x == 2
/*@ forbidden: x == 0 */ /*@ forbidden: x == 1 */
`;
    const document = (await start()).open(file("a.fence"), text);
    expect(await statesOf(document)).toEqual([
      "always: x == 2: fails",
      "forbidden: x == 0: holds",
      "forbidden: x == 1: fails",
      "no other fault: holds",
    ]);
    const lenses = await document.request("codeLens");
    expect(
      lenses.map(({ range, command }) => [range.start.line, command.title.split(" under")[0]]),
    ).toEqual([
      [1, "✓ claims.h:4 holds"],
      [3, "✗ fails"],
      [4, "✓ holds"],
      [4, "✗ fails"],
    ]);
  });

  test("a search that was cut passes nothing", async () => {
    const session = await start({ settings: { timeoutSeconds: 0.1 } });
    expect(await statesOf(session.open(file("a.fence"), LONG_SEARCH))).toEqual([
      "always: x >= 1: undecided",
      "no other fault: undecided",
    ]);
  });

  test("a fault that is ignored is no pass", async () => {
    const session = await start();
    const text = UNFENCED.replace("(&price);", "$& //@ ignore missing-persist-fence");
    const document = session.open(file("a.fence"), text);
    expect(await statesOf(document)).toEqual([`${CLAIM}: ignored`, "no other fault: holds"]);
    expect((await document.status()).text).toBe("no other fault (1 ignored)");
  });

  test("a run checks a file that was waiting, and a listing does not", async () => {
    const session = await start({ settings: { checkOn: "command" } });
    const document = session.open(file("a.fence"), FENCED);
    expect(await statesOf(document, false)).toEqual([
      `${CLAIM}: undefined`,
      "no other fault: undefined",
    ]);
    expect(await statesOf(document)).toEqual([`${CLAIM}: holds`, "no other fault: holds"]);
    expect((await statesOf(document.edit(UNFENCED), false))[0]).toBe(`${CLAIM}: undefined`);
  });

  test("the claims of a library, and on costs, are matched with their verdicts", async () => {
    const session = await start();
    const text = `${sample("objects/stacks/treiber.fence")}//@ cost push: cas == 7\n`;
    const document = session.open(`${process.cwd()}/samples/objects/stacks/unsaved.fence`, text);
    const states = await statesOf(document);
    expect(states.slice(0, -2).every((state) => state.endsWith(": holds"))).toBe(true);
    expect(states.slice(-2)).toEqual(["cost push: cas == 7: fails", "no other fault: holds"]);
    expect(states.length).toBeGreaterThan(2);
  });

  test("saved files are listed without being checked", async () => {
    const files = { "saved.fence": FENCED, "plain.c": RACY_C, "q.litmus": "", "x.c": FENCED };
    for (const [name, text] of Object.entries(files)) writeFileSync(file(name), text);
    const uris = [...Object.keys(files), "gone.fence"].map(
      (name) => pathToFileURL(file(name)).href,
    );
    const session = await start();
    expect(await session.request("fenceline/annotated", { uris })).toEqual([uris[0], uris[3]]);
    expect((await statesOf({ session, uri: uris[0] }))[0]).toBe(`${CLAIM}: undefined`);
    expect(await claimsOf({ session, uri: uris[4] })).toBeUndefined();
    expect(session.all("fenceline/status")).toEqual([]);
  });
});

test("picked models hold for one document, until it is closed", async () => {
  const session = await start();
  const choices = await session.request("fenceline/models", {});
  expect(choices.map(({ name }) => name).toSorted()).toEqual(MODEL_NAMES.toSorted());

  const text = sample("store-buffering.fence");
  const [document, other] = ["a.fence", "b.fence"].map((name) => session.open(file(name), text));
  const own = { state: "fails", models: ["sc", "tso"], modelsFrom: "file" };
  expect(await document.status()).toMatchObject(own);
  const pick = (models) => session.notify("fenceline/pickModels", { uri: document.uri, models });
  await pick(["sc"]);
  expect(await document.reaches("holds")).toMatchObject({ models: ["sc"], modelsFrom: "picker" });
  expect(await other.edit(`\n${text}`).status()).toMatchObject(own);
  await pick([]);
  expect(await document.reaches("fails")).toMatchObject(own);
  await pick(["sc"]);
  await document.reaches("holds");
  await document.notify("didClose");
  expect(await session.open(file("a.fence"), text).reaches("fails")).toMatchObject(own);
});

describe("the user's text stays text", () => {
  const MARKUP = "<img src=x>[a](command:b)**c**";
  const MODEL = `${MARKUP}\u001b[2J.cat`.replace(/[ :]/g, "_");
  const TEXT = `//@ model ./${MODEL}
int __x__, $y;
//@ thread a: __x__ = 1; int r = $y;
//@ thread b: $y = 1; int r = __x__;
//@ forbidden: a.r == 0 && b.r == 0 && sizeof "${MARKUP}\u202e"
`;

  async function opened() {
    const session = await start();
    session.open(file(MODEL), "acyclic po-loc | rf | co | fr as coherence\n");
    const document = session.open(file("<b>&.fence"), TEXT);
    await document.reaches("fails");
    return document;
  }

  test("in hovers and completion", async () => {
    const document = await opened();
    for (const needle of ["forbidden", "./<img", "$y;\n//@ thread b"]) {
      const { value } = (await document.hover(needle)).contents;
      const prose = value.replace(/```[^]*?```/g, "").replace(/\\.|`[^`]*`/g, "");
      expect(value, needle).toContain("img");
      expect(prose, needle).not.toMatch(/<img|\]\(|\*\*c|__x|\p{Bidi_Control}|[^\P{Cc}\n]/u);
    }
    const items = await document.request("completion", { position: document.after("forbidden: ") });
    // As a snippet, `$y` would be a variable, and would vanish.
    expect(items.find(({ label }) => label === "$y")).toMatchObject({
      textEdit: { newText: "$y" },
      insertTextFormat: 1,
    });
    expect(items.filter(({ documentation }) => documentation)).toEqual([]);
  });

  test("in the outline, the lenses, the status and the list of claims", async () => {
    const document = await opened();
    const [claim] = await claimsOf(document);
    expect(claim.label).toContain(MARKUP);
    const texts = [
      claim.label,
      claim.verdict.summary,
      ...claim.verdict.problems.map(({ message }) => message),
      ...(await document.request("documentSymbol")).map(({ name }) => name),
      ...(await document.request("codeLens")).map(({ command }) => command.title),
      ...(await document.status()).details,
    ];
    expect(texts.join("\n")).not.toMatch(/\p{Bidi_Control}|[^\P{Cc}\n]/u);
  });

  test("in an exported counterexample, which needs no other file", async () => {
    const { session, uri } = await opened();
    const { drawing } = await session.request("fenceline/drawing", { uri });
    const svg = await session.request("fenceline/picture", { drawing, format: "svg" });
    const parser = new SaxesParser();
    const [tags, words] = [new Set(), []];
    parser.on("opentag", ({ name }) => tags.add(name));
    parser.on("text", (text) => words.push(text));
    parser.write(svg).close();
    expect([tags.has("svg"), tags.has("img")]).toEqual([true, false]);
    expect(words.join("")).toContain("<img_src=x>");

    const html = await session.request("fenceline/picture", { drawing, format: "html" });
    expect(html).toContain("default-src 'none'");
    expect(html).not.toMatch(/<img_src|<b>&|<script src|<link/);
    const data = /id="drawing">(.*)<\/script>/.exec(html)[1];
    expect(JSON.parse(data).drawing).toEqual(drawing);
  });
});
