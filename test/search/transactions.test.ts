import { expect, test } from "vitest";
import { check, codesOf, runOf, spell } from "../support/check";

const outcomes = (text, options = {}) => spell(runOf(text, options).outcomes);

test.each(["sc", "tso", "pso"])("under %s, a transaction is one step", (model) => {
  const text = `int x, y;
    //@ thread a: while (xbegin() != ~0u) {} x++; y++; xend();
    //@ thread b: while (xbegin() != ~0u) {} int r = x - y; x += 2; y += 2; xend();
    //@ thread c: int p = x; mfence(); int q = y;
    //@ always: x == 3 && y == 3 && b.r == 0 && c.p <= c.q + 1 && (c.p == 0 || c.q > 0)`;
  expect(runOf(text, { models: [model] })).toMatchObject({
    complete: true,
    claims: [{ holds: true }],
  });
});

test("a transaction may abort at once, and reads its own writes", () => {
  const text = `int x;
    //@ thread a: int r = -1; if (xbegin() == ~0u) { x = 4; r = x; xend(); }
    //@ observe x, a.r`;
  expect(outcomes(text)).toEqual(["a.r=-1 x=0", "a.r=4 x=4"]);
});

test("an abort discards the writes, restores the locals and gives its code", () => {
  const text = `#include <immintrin.h>
    int x;
    void give_up(void) { _xbegin(); x = 1; _xabort(7); }
    //@ thread a: int n = 0, box[1] = {0}; unsigned s = _xbegin(); if (s == _XBEGIN_STARTED) { n = box[0] = 1; give_up(); } int code = _XABORT_CODE(s), r = n + box[0];
    //@ observe x, a.code, a.r`;
  expect(outcomes(text, { path: "a.c" })).toEqual(["a.code=0 a.r=0 x=0", "a.code=7 a.r=0 x=0"]);
});

test("a flush aborts a transaction, and its writes persist apart once it commits", () => {
  const body = (inside) => `int x, y;
    //@ thread a: if (xbegin() == ~0u) { x = 1; y = 1; ${inside} xend(); }
    //@ model px86
    //@ observe x, y`;
  expect(outcomes(body("clwb(&x);"))).toEqual(["x=0 y=0"]);
  expect(runOf(body("")).crashOutcomes).toHaveLength(4);
  expect(spell(runOf(body(""), { models: ["tso"] }).outcomes)).toEqual(["x=0 y=0", "x=1 y=1"]);
});

test("of two `mcas` that expect the same, one succeeds", () => {
  const text = `long x, y;
    //@ thread a: int r = mcas(&x, 0, 1, &y, 0, 1);
    //@ thread b: int r = mcas(&y, 0, 2, &x, 0, 2);
    //@ observe x, y, a.r, b.r`;
  expect(outcomes(text)).toEqual(["a.r=0 b.r=1 x=2 y=2", "a.r=1 b.r=0 x=1 y=1"]);
});

test("a failed `mcas` is still a fence", () => {
  const text = `int x, y, z;
    //@ thread a: x = 1; mcas(&z, 5, 6); int r = y;
    //@ thread b: y = 1; mcas(&z, 5, 6); int r = x;
    //@ forbidden: a.r == 0 && b.r == 0`;
  expect(runOf(text)).toMatchObject({ model: "tso", claims: [{ holds: true }] });
});

test.each([
  ["mcas(&x, 0, 1, &x, 0, 2);", {}, "assertion"],
  ["mcas(&x, 0);", {}, "syntax"],
  ["xend();", { models: ["tso"] }, "assertion"],
  ["mcas(&x, 0, 1);", { models: ["rc11"] }, "unsupported"],
  ["xbegin();", { models: ["armv8"] }, "unsupported"],
  ["xbegin();", {}, "unsupported"],
  ["rdtscp();", { models: ["rc11"] }, "unsupported"],
])("`%s` with %j is reported as %s", (statement, options, code) => {
  expect(codesOf(`int x;\n//@ thread a: ${statement}`, options)).toEqual([code]);
});

test("a write lost from a transaction is placed on its store", () => {
  const text = `int x, done;
    //@ thread
    void a(void) {
      while (xbegin() != ~0u) {}
      x = 1;
      xend();
      done = 1;
    }
    //@ after crash: done ==> x`;
  const [{ code, range }] = check(text, { repair: false }).diagnostics;
  expect([code, range.start.line]).toEqual(["missing-flush", 4]);
});

test("`wbinvd` persists the thread's own lines, and no others", () => {
  const text = (claim) => `int x, y, done;
    //@ thread a: x = 1; if (y) { wbinvd(); done = 1; }
    //@ thread b: y = 1;
    //@ after crash: done ==> ${claim}`;
  expect(codesOf(text("x"))).toEqual([]);
  expect(codesOf(text("y"))).toEqual(["missing-flush"]);
});

test("a `transient` field is zero after a crash, on the heap too", () => {
  const text = (allocation) => `struct cell { long kept, lost; } fixed = {1, 1}, *made;
    //@ transient cell.lost
    //@ init: ${allocation} made->kept = made->lost = 2;
    //@ thread a: fixed.lost = 3; flush(&fixed);
    //@ observe fixed, made->kept, made->lost`;
  expect(spell(runOf(text("made = malloc(sizeof *made);")).crashOutcomes)).toEqual([
    "fixed.kept=1 fixed.lost=0 made->kept=2 made->lost=0",
  ]);
  expect(codesOf(text("void *raw = malloc(16); fixed.kept = 1; made = raw;"))).toEqual([
    "unsupported",
  ]);
});

test("a misspelt `transient` field gets a suggestion", () => {
  const [{ message }] = check("struct cell { int value; };\n//@ transient cell.vaule").diagnostics;
  expect(message).toMatch(/did you mean `value`/);
});
