import { expect, test } from "vitest";
import { check, codesOf, runOf, textAt } from "../support/check";

const STORE_BUFFERING = `int x, y;
//@ thread a: x = 1; int r = y;
//@ thread b: y = 1; int r = x;
`;

test.each([
  ["tso", "forbidden: a.r == 0 && b.r == 0", ["forbidden-outcome"]],
  ["sc", "forbidden: a.r == 0 && b.r == 0", []],
  ["tso", "always: a.r == 1 || b.r == 1", ["forbidden-outcome"]],
  ["tso", "always: a.r == 1", ["impossible-invariant"]],
  ["tso", "allowed: a.r == 0 && b.r == 0", []],
  ["sc", "allowed: a.r == 0 && b.r == 0", ["impossible-outcome"]],
  ["tso", "robust", ["not-robust"]],
  ["sc", "robust", []],
])("store buffering under %s with `%s` gives %j", (model, claim, codes) => {
  expect(codesOf(`${STORE_BUFFERING}//@ ${claim}`, { models: [model] })).toEqual(codes);
});

test("a forbidden outcome is placed on the access that overtakes", () => {
  const text = `//@ model tso
    int x, y;
    //@ thread a: x = 1; mfence(); int r = y;
    //@ thread b: y = 1; int r = x;
    //@ forbidden: a.r == 0 && b.r == 0`;
  const [diagnostic] = check(text).diagnostics;
  expect([diagnostic.range.start.line, textAt(text, diagnostic)]).toEqual([3, "x"]);
  expect(diagnostic.message).toMatch(/read of `x` can overtake the write to `y`/);
});

const commit = (between) => `int data, commit;
  //@ thread a: data = 42; ${between} commit = 1;
  //@ after crash: commit == 1 ==> data == 42`;

test.each([
  ["", "missing-flush", "data = 42"],
  ["sfence();", "missing-flush", "data = 42"],
  ["clwb(&data);", "missing-persist-fence", "clwb(&data)"],
])("with `%s` before the commit, %s is placed on `%s`", (between, code, place) => {
  const text = commit(between);
  const { diagnostics } = check(text);
  expect(diagnostics.map((d) => [d.code, textAt(text, d)])).toEqual([[code, place]]);
  expect(diagnostics[0].message).toBe("`commit` can persist before `data`");
});

test("a model without persistency keeps every write, and says so", () => {
  const run = runOf(commit(""), { models: ["tso"] });
  expect(run.claims[0].holds).toBe(true);
  expect(run.notes.join()).toMatch(/keeps every write/);
});

test("a thread that is still waiting can crash", () => {
  const text = `int data, commit, go;
    //@ thread a: data = 42; commit = 1; assume(go);
    //@ after crash: commit == 1 ==> data == 42`;
  expect(codesOf(text)).toEqual(["missing-flush"]);
});

test("a failing assertion in recovery stays one only where no fence can help", () => {
  const text = (writes) => `int data, commit;
    //@ thread a: ${writes}
    //@ recovery: assert(!commit || data);`;
  expect(codesOf(text("data = 1; commit = 1;"))).toEqual(["missing-flush"]);
  expect(codesOf(text("commit = 1; data = 1;"))).toEqual(["assertion"]);
});

test.each([
  ["//@ thread a: x = 1;", "rc11"],
  ["//@ thread a: mfence();", "tso"],
  ["//@ thread a: dmb();", "armv8"],
  ["//@ thread a: clwb(&x);", "px86"],
  ["//@ thread a: dc_cvap(&x);", "parmv8"],
  ["//@ thread a: ntstore(&x, 1);", "pex86"],
])("`%s` is checked under %s by default", (text, model) => {
  expect(runOf(`int x;\n${text}`).model).toBe(model);
});

test.each([
  ["tso", "dmb();"],
  ["armv8", "mfence();"],
  ["px86", "ntstore(&x, 1);"],
  ["tso", "poll(2);"],
])("under %s, `%s` is unsupported at its place", (model, statement) => {
  const text = `int x;\n//@ thread a: ${statement}`;
  const { diagnostics } = check(text, { models: [model] });
  expect(diagnostics.map((d) => [d.code, `${textAt(text, d)};`])).toEqual([
    ["unsupported", statement],
  ]);
});

test("a misspelt model gets a suggestion", () => {
  const [{ code, message }] = check("//@ model px68\n//@ thread a: ;").diagnostics;
  expect([code, message]).toEqual(["syntax", "unknown model `px68`; did you mean `px86`?"]);
});

test("a cancelled search decides nothing", () => {
  const text = `${STORE_BUFFERING}//@ forbidden: a.r == 2\n//@ allowed: a.r == 2\n//@ robust`;
  const { runs, diagnostics } = check(text, { isCancelled: () => true });
  expect(runs[0]).toMatchObject({ complete: false, robust: null });
  expect(runs[0].claims.map(({ holds }) => holds)).toEqual([null, null, null]);
  expect(diagnostics.map(({ code }) => code)).toEqual(["incomplete"]);
});

test("`robust` lets a thread wait on a flag, but counts what a failed retry read before that", () => {
  const text = (wait) => `int x, y, go;
    //@ thread a: x = 1; while (${wait}) {}
    //@ thread b: y = 1; mfence(); int r = x; go = 1;
    //@ robust`;
  expect(codesOf(text("!y"))).toEqual([]);
  expect(codesOf(text("y + go < 2"))).toEqual(["not-robust"]);
});
