import { expect, test } from "vitest";
import { check, codesOf, runOf, spell } from "../support/check";

test.each([
  ["int *p; //@ thread a: *p = 1;", /null pointer/],
  ["int x[2]; //@ thread a: int i = 2; x[i] = 1;", /out of bounds/],
  ["//@ thread a: int *p = malloc(4); int r = *p;", /before it has been written/],
  ["//@ thread a: int *p = malloc(4); free(p); *p = 1;", /after its memory is freed/],
  ["//@ thread a: int *p = malloc(4); free(p); free(p);", /freed twice/],
  ["int x; //@ thread a: free(&x);", /did not return/],
  ["int *f(void) { int x = 1; return &x; } //@ thread a: int r = *f();", /lifetime/],
  ["int x; //@ thread a: int r; x = r;", /`r` is used before/],
])("%s is a memory error", (text, message) => {
  const { diagnostics } = check(text.replace(" //@", "\n//@"), { repair: false });
  expect(diagnostics).toMatchObject([
    { code: "memory-error", message: expect.stringMatching(message) },
  ]);
});

test.each([
  ["tso", []],
  ["pso", ["memory-error"]],
  ["armv8", ["memory-error"]],
  ["rc11", ["memory-error"]],
])("under %s, a free after a relaxed hand-over gives %j", (model, codes) => {
  const text = `int *p, done;
    //@ init: p = malloc(4);
    //@ thread a: *p = 1; store(&done, 1, relaxed);
    //@ thread b: if (load(&done, acquire)) free(p);`;
  expect(codesOf(text, { models: [model] })).toEqual(codes);
  expect(codesOf(text.replace("relaxed", "release"), { models: [model] })).toEqual([]);
});

test("a local becomes shared once another thread has its address", () => {
  const text = `int *slot;
    //@ thread a: int mine = 0; store(&slot, &mine, release); int r = load(&mine, relaxed);
    //@ thread b: int *p = load(&slot, acquire); if (p) store(p, 1, relaxed);
    //@ observe a.r`;
  const run = runOf(text);
  expect([run.executions, spell(run.outcomes)]).toEqual([3, ["a.r=0", "a.r=1"]]);
});

test.each(["sc", "tso", "rc11", "armv8"])("under %s, a wide access is never torn", (model) => {
  const text = `union { unsigned long whole; unsigned half[2]; } u;
    //@ thread a: store(&u.whole, 0x100000001, relaxed);
    //@ thread b: unsigned long r = load(&u.whole, relaxed);
    //@ thread c: unsigned h = load(&u.half[1], relaxed);
    //@ observe b.r`;
  expect(spell(runOf(text, { models: [model] }).outcomes)).toEqual(["b.r=0", "b.r=4294967297"]);
});

test("wide updates over narrower locations stay atomic", () => {
  const text = `union { unsigned long whole; unsigned half[2]; } u;
    //@ thread a: fetch_add(&u.whole, 0x100000001, relaxed);
    //@ thread b: fetch_add(&u.whole, 0x100000001, relaxed);
    //@ observe u.half[0], u.half[1]`;
  expect(spell(runOf(text).outcomes)).toEqual(["u.half[0]=2 u.half[1]=2"]);
});

test("a crash never separates the halves of one write", () => {
  const text = `union { unsigned long whole; unsigned half[2]; } u;
    //@ thread a: u.whole = 0x100000001;
    //@ after crash: u.half[0] == u.half[1]`;
  expect(runOf(text).claims[0].holds).toBe(true);
});

test.each(["tso", "rc11", "armv8", "riscv"])(
  "under %s, either wide compare-exchange can win",
  (model) => {
    const text = (shown) => `union { unsigned __int128 whole; long half[2]; } u;
    #define BOTH(n) ((unsigned __int128)(n) << 64 | (n))
    //@ thread a: int won = cas(&u.whole, 0, BOTH(1), relaxed) == 0;
    //@ thread b: int won = cas(&u.whole, 0, BOTH(2), relaxed) == 0;
    //@ observe a.won, b.won${shown}`;
    const outcomes = (shown) => spell(runOf(text(shown), { models: [model] }).outcomes);
    expect(outcomes("")).toEqual(["a.won=0 b.won=1", "a.won=1 b.won=0"]);
    // Naming a half cuts the location in two.
    expect(outcomes(", u.half[1]")).toEqual([
      "a.won=0 b.won=1 u.half[1]=2",
      "a.won=1 b.won=0 u.half[1]=1",
    ]);
  },
);
