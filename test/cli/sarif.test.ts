// The log against the schema of SARIF 2.1.0, and against the rules that a schema cannot state.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import Ajv from "ajv-draft-04";
import addFormats from "ajv-formats";
import { expect, test } from "vitest";
import { DEKKER, FENCED, litmus, project, UNFENCED } from "./support";

const schema = createRequire(import.meta.url)(
  "@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json",
);
// One of the schema's patterns is not valid with the `u` flag.
const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(schema);

const FILES = {
  "my dir/é #1.fence": UNFENCED.replace("  clwb", "  /* 😀 */ clwb").replaceAll("\n", "\r\n"),
  "clean.fence": FENCED,
  "cut.fence": "int x;\n//@ unroll 1\n//@ thread t: for (int i = 0; i < 3; i++) x = i;\n",
  "dekker.fence": DEKKER.replace("tso", "tso, pso"),
  "ignored.fence": DEKKER.replace("= right;", "= right; //@ ignore forbidden-outcome"),
  "race.c": '#include "bump.h"\n//@ thread a: bump();\n//@ thread b: bump();\n',
  "bump.h": "int n;\n#define BUMP n++\nvoid bump(void) { BUMP; }\n",
  "broken.fence": "int (",
  "binary.fence": "\0",
  "sb.litmus": litmus("SB"),
  "spare.fence": FENCED.replace("  sfence();\n", "  sfence();\n  sfence();\n"),
};

function validRun({ stdout }) {
  const log = JSON.parse(stdout);
  validate(log);
  expect(validate.errors).toBeNull();
  const [run] = log.runs;
  for (const { ruleId, ruleIndex } of run.results) {
    expect(run.tool.driver.rules[ruleIndex].id).toBe(ruleId);
  }
  return run;
}

function* partsOf(value) {
  if (typeof value !== "object") return;
  yield value;
  for (const part of Object.values(value)) yield* partsOf(part);
}

/** The offsets of a region in the text, counted as the log says: from 1, in UTF-16 units. */
function offsetsOf(text, { startLine, startColumn, endLine, endColumn }) {
  const lines = text.split(/(?<=\n)/);
  const offset = (line, column) => {
    expect(column - 1).toBeLessThanOrEqual((lines[line - 1] ?? "").length);
    return lines.slice(0, line - 1).join("").length + column - 1;
  };
  return [offset(startLine, startColumn), offset(endLine, endColumn)];
}

test("every kind of result is valid, and each place is in its file", () => {
  const { at, run } = project(FILES);
  const { results, invocations } = validRun(run("check", "--hints", "--format", "sarif", "."));
  expect(new Set(results.map(({ ruleId }) => ruleId))).toEqual(
    new Set([
      ...["data-race", "forbidden-outcome", "missing-persist-fence"],
      ...["incomplete", "redundant-fence", "syntax"],
    ]),
  );
  expect(invocations).toMatchObject([{ executionSuccessful: false }]);
  expect(results.filter(({ suppressions }) => suppressions.length > 0)).toHaveLength(1);

  const places = [...partsOf(results)].filter(({ region }) => region);
  expect(places.length).toBeGreaterThan(results.length);
  for (const { artifactLocation, region } of places) {
    const text = readFileSync(at(decodeURIComponent(artifactLocation.uri)), "utf8");
    const [start, end] = offsetsOf(text, region);
    expect(start).toBeLessThanOrEqual(end);
  }
});

test("a fix, applied as SARIF says, gives what `fix` gives", () => {
  const [[name, text]] = Object.entries(FILES);
  const { run } = project({ [name]: text });
  const [{ locations, fixes, codeFlows }] = validRun(
    run("check", "--format", "sarif", "."),
  ).results;
  const marked = text.slice(...offsetsOf(text, locations[0].physicalLocation.region));
  expect(marked).toBe("clwb(&payload)");
  expect(codeFlows[0].threadFlows[0].locations).toHaveLength(3);

  const [{ deletedRegion, insertedContent }] = fixes[0].artifactChanges[0].replacements;
  const [start, end] = offsetsOf(text, deletedRegion);
  expect(text.slice(0, start) + insertedContent.text + text.slice(end)).toBe(
    run("fix", name).stdout,
  );
});

test("the log of merged shards is valid, and so is one with no result", () => {
  const { run, runWith } = project(FILES);
  const input = run("check", "--shard", "1/1", "--format", "json", "dekker.fence").stdout;
  const [merged] = validRun(runWith({ input }, "merge", "--format", "sarif", "-")).results;
  expect(merged.codeFlows[0].threadFlows).toHaveLength(2);
  expect(validRun(run("check", "--format", "sarif", "clean.fence")).results).toEqual([]);
});
