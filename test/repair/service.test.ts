import { expect, it } from "vitest";
import { check } from "../support/check";
import { fix } from "./support";

const TWO_FAULTS = `int a, b, commit;
//@ thread
void writer(void) {
  a = 1;
  b = 1;
  commit = 1;
}
//@ after crash: commit ==> a
//@ after crash: commit ==> b
//@ allowed: a == 2`;

const titles = ({ diagnostics }) => diagnostics.map(({ fixes }) => fixes.map(({ title }) => title));

it("offers the one repair on each fault, after the verdict has been given", () => {
  const early = [];
  const report = check(TWO_FAULTS, { onPartial: (partial) => early.push(partial) });
  const title = "Insert clwb(&a), clwb(&b) and sfence()";
  expect(titles(report)).toEqual([[title], [title], []]);
  expect(titles(early.at(-1))).toEqual([[], [], []]);
});

it("offers none when asked not to, or once cancelled", () => {
  expect(titles(check(TWO_FAULTS, { repair: false })).flat()).toEqual([]);
  let hasVerdict = false;
  const onPartial = ({ runs }) => (hasVerdict ||= runs.length > 0);
  const report = check(TWO_FAULTS, { onPartial, isCancelled: () => hasVerdict });
  expect(titles(report)).toEqual([[], [], []]);
});

it("has nothing to do for an outcome that is impossible", () => {
  expect(fix("int x;\n//@ thread a: x = 1;\n//@ allowed: x == 2")).toEqual({ kind: "clean" });
});

it.each([
  ["an invariant that SC breaks", "void t(void) { y = 1; x = 1; }\n//@ after crash: y ==> x", "x"],
  ["an assertion that SC breaks", "void t(void) { assert(x == 1); }", "x == 1"],
  [
    "a race with no atomic to hand over by",
    "void t(void) { x = 1; }\n//@ thread u: x = 2;",
    "data race",
  ],
  [
    "code in an annotation",
    "void t(void) {}\n//@ thread u: x = 1; y = 1;\n//@ after crash: y ==> x",
    "x",
  ],
  [
    "a search that stays incomplete",
    "void t(void) { x = 1; y = 1; for (int i = 0; i < 3; i++) y++; }\n//@ unroll 2\n//@ after crash: y ==> x",
    "no repair can be verified",
  ],
])("says why nothing mends %s", (_, code, reason) => {
  const result = fix(`int x, y;\n//@ thread\n${code}`);
  expect(result).toMatchObject({ kind: "unrepaired", reason: expect.stringContaining(reason) });
  expect(titles(result.report).flat()).toEqual([]);
});

it("repairs under the models that are asked for", () => {
  const { fix: repair } = fix(TWO_FAULTS, { models: ["parmv8"] });
  expect(repair.title).toBe("Insert dc_cvap(&a), dc_cvap(&b) and dsb()");
});
