// Types each sample into the server, a line at a time. At seeded places, mostly within a line, it
// pauses and asks all that an editor would ask.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { useServer } from "./support";

/** To hunt for faults: `FENCELINE_EFFORT=20 FENCELINE_SEED=7 npx vitest run test/lsp/typing`. */
const EFFORT = Number(process.env.FENCELINE_EFFORT ?? 1);
const SEED = Number(process.env.FENCELINE_SEED ?? 1);

const { start } = useServer();

const SAMPLES = readdirSync("samples", { recursive: true, encoding: "utf8" })
  .filter((name) => /\.(fence|[ch](pp|xx)?|cc|hh|s|litmus|cat)$/i.test(name))
  .toSorted();

/** The last is at the end. Half of the rest are in annotations, which have most to get wrong. */
function pauses(text, seed) {
  const anywhere = fc.nat(text.length);
  const lines = [...text.matchAll(/@.*/g)].map(({ index, 0: line }) =>
    fc.integer({ min: index, max: index + line.length }),
  );
  const inAnnotation = lines.length > 0 ? fc.oneof(...lines) : anywhere;
  const pairs = fc.sample(fc.tuple(anywhere, inAnnotation), {
    seed,
    numRuns: EFFORT,
    unbiased: true,
  });
  return [...new Set([...pairs.flat(), text.length])].toSorted((a, b) => a - b);
}

function expectWithin(document, range) {
  const { model } = document;
  for (const position of [range.start, range.end]) {
    expect(model.positionAt(model.offsetAt(position))).toEqual(position);
  }
  expect(model.offsetAt(range.start)).toBeLessThanOrEqual(model.offsetAt(range.end));
}

async function expectVerdict(document) {
  await document.status();
  const lenses = await document.request("codeLens");
  for (const { range } of [...(document.diagnostics ?? []), ...lenses])
    expectWithin(document, range);
  return 0;
}

async function askEverything(document) {
  const { model, text } = document;
  const position = model.positionAt(text.length);
  const [completions, symbols] = [
    await document.request("completion", { position }),
    await document.request("documentSymbol"),
  ];
  for (const range of new Set(completions?.map(({ textEdit }) => JSON.stringify(textEdit.range)))) {
    expectWithin(document, JSON.parse(range));
    expect(JSON.parse(range).end).toEqual(position);
  }
  // VS Code drops the whole outline for one symbol with no name, or a name outside its range.
  for (const { name, range, selectionRange } of symbols) {
    expect(name).not.toBe("");
    expectWithin(document, { start: range.start, end: selectionRange.start });
    expectWithin(document, { start: selectionRange.end, end: range.end });
  }
  await expectVerdict(document);
  const lastWord = { position: model.positionAt(text.search(/\w\W*$/)) };
  const hover = await document.request("hover", lastWord);
  if (hover?.range) expectWithin(document, hover.range);
  await document.request("definition", lastWord);
  const range = { start: model.positionAt(0), end: position };
  await document.request("inlayHint", { range });
  await document.request("codeAction", { range, context: { diagnostics: [] } });
  return Number(completions?.length > 0) + Number(symbols.length > 0) + Number(hover !== null);
}

test(
  "no prefix of a sample gives an exception or a hang",
  { timeout: 300_000 * EFFORT },
  async () => {
    const settings = { debounceMilliseconds: 5, timeoutSeconds: 0.02, hints: false, cores: 1 };
    const session = await start({ settings });
    let answers = 0;
    for (const [index, name] of SAMPLES.entries()) {
      const file = path.resolve("samples", name);
      const text = readFileSync(file, "utf8");
      const document = session.open(file, "");
      for (const length of pauses(text, SEED * 10_000 + index)) {
        const where = `${name}, cut to ${length} characters`;
        for (const line of text.slice(document.text.length, length).split(/^/m))
          document.type(line);
        const ask = length < text.length ? askEverything : expectVerdict;
        answers += await ask(document).catch((cause) => {
          throw new Error(where, { cause });
        });
        // A worker that throws, or has to be ended, is logged or leaves this diagnostic.
        expect(session.all("window/logMessage"), where).toEqual([]);
        expect(JSON.stringify(document.diagnostics ?? []), where).not.toContain("did not finish:");
        session.received.length = 0;
      }
      await document.notify("didClose");
    }
    expect(answers).toBeGreaterThan(SAMPLES.length);
  },
);
