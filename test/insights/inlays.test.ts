import fc from "fast-check";
import { expect, test } from "vitest";
import { runOf } from "../support/check";
import { inlays } from "./support";

/** The statements start on line 5. */
const thread = (model, ...statements) =>
  [`//@ model ${model}`, "int x, y;", "//@ thread", "void a(void) {", ...statements, "}"].join(
    "\n",
  );

test.each([
  ["px86", ["clwb(&x);", "sfence();", "sfence();"], "durable by line 7"],
  ["px86", ["flush(&x);", "sfence();"], "durable by line 6"],
  ["px86", ["clwb(&x);", "fetch_add(&y, 1, relaxed);"], "durable by line 7"],
  ["px86", ["clwb(&x);"], "never durable: no fence"],
  ["px86", ["clwb(&y);", "sfence();"], "never durable: not flushed"],
  ["px86", ["if (choose(0, 1))", "flush(&x);"], "only sometimes durable, by line 7"],
  ["px86", ["if (choose(0, 1)) flush(&x);", "flush(&x);"], "durable by line 6 or 7"],
  ["parmv8", ["dc_cvap(&x);", "dmb();"], "never durable: no fence"],
  ["parmv8", ["dc_cvap(&x);", "dmb();", "dsb();"], "durable by line 8"],
])("under %s, a write before %j is %s", (model, statements, label) => {
  expect(inlays(thread(model, "x = 1;", ...statements))[0]).toBe(`x = 1; ${label}`);
});

test("a write that bypasses the cache needs no flush", () => {
  expect(inlays(thread("pex86", "ntstore(&x, 1);", "sfence();"))).toEqual([
    "ntstore(&x, 1); durable by line 6",
  ]);
  expect(inlays(`${thread("pex86", "x = 1;")}\n//@ memtype uc: x`)).toEqual([
    "x = 1; durable by this line",
  ]);
});

test("a flush covers its whole line, and only the writes before it", () => {
  const text = `${thread("px86", "x = 1;", "flush(&y);", "y = 1;")}\n//@ cacheline x, y`;
  expect(inlays(text)).toEqual(["x = 1; durable by line 6", "y = 1; never durable: not flushed"]);
});

test("the line is that of the call to a helper, in recovery too", () => {
  const text = `int x, y;
void persist(int *p) { clwb(p); sfence(); }
//@ thread a: x = 1; persist(&x);
//@ recovery
void mend(void) {
  y = x;
  persist(&y);
}`;
  expect(inlays(text)).toEqual([
    "//@ thread a: x = 1; durable by this line",
    "y = x; durable by line 7",
  ]);
});

test("another thread's flush counts once it has seen the write", () => {
  const helped = (wait) => `${thread("px86", "x = 1;")}\n//@ thread b: ${wait} flush(&x);`;
  expect(inlays(helped("while (!x) {}"))).toEqual(["x = 1; durable by line 7"]);
  expect(inlays(helped(""))).toEqual(["x = 1; never durable: not flushed"]);
});

test("there is none for what a crash cannot lose, or always loses", () => {
  expect(inlays(thread("tso", "x = 1;"))).toEqual([]);
  const text = thread("px86", "x = 1;", "//@ mark done", "int own[2]; own[0] = 1;");
  expect(inlays(`${text}\n//@ transient x\n//@ init: y = 1;`)).toEqual([]);
});

test("models that disagree are named", () => {
  const statements = ["x = 1;", "clwb(&x);", "fence(seq_cst);"];
  expect(inlays(thread("px86, parmv8", ...statements))).toEqual([
    "x = 1; px86: durable by line 7; parmv8: never durable: no fence",
  ]);
});

test("a cut search says so", () => {
  const text = thread("px86", "x = 1;", "flush(&x);", "for (int i = 0; i < 9; i++) mfence();");
  expect(inlays(text, { unroll: 2 })).toEqual(["x = 1; durable by line 6 (incomplete)"]);
});

test("assembly gets them too", () => {
  const text = ".data\nx: .long 0\n.text\n#@ thread\na:\nmovl $1, x(%rip)\nclflush x(%rip)\nret\n";
  expect(inlays(text, { path: "a.s" })).toEqual(["movl $1, x(%rip) durable by line 7"]);
});

test.each([
  ["pex86", ["clwb(&x);", "flush(&x);", "clwb(&y);", "sfence();", "mfence();", "y = 1;", "x = 2;"]],
  ["parmv8", ["dc_cvap(&x);", "dc_cvap(&y);", "dsb();", "dmb();", "dmb_st();", "y = 1;", "x = 2;"]],
])("under %s, the line is the first after which a mark implies the write", (model, choices) => {
  const statements = fc.array(fc.constantFrom(...choices), { minLength: 2, maxLength: 6 });
  const property = fc.property(statements, (rest) => {
    const isDurableAfter = (_, index) => {
      const text = thread(model, "x = 1;", ...rest.toSpliced(index + 1, 0, "//@ mark done"));
      return runOf(`${text}\n//@ after crash: done ==> x != 0`).claims[0].holds;
    };
    const first = rest.findIndex(isDurableAfter);
    const [hint] = inlays(thread(model, "x = 1;", ...rest));
    expect(hint).toMatch(first < 0 ? "never durable" : `; durable by line ${6 + first}`);
  });
  fc.assert(property, { seed: 5, numRuns: 40 });
});
