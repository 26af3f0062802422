import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { createService } from "../../server/src/service";
import { check, codesOf, runOf, spell } from "../support/check";

const page = readFileSync(new URL("../../docs/robustness.md", import.meta.url), "utf8");
const SPINLOCK = /```c\n([^]*?)```/.exec(page)![1];

const peterson = (yieldTurn) => `//@ model ra
int flag[2], turn, owner;
void work(int me) {
  for (;;) {
    flag[me] = 1;
    ${yieldTurn};
    while (flag[1 - me] && turn != me) {}
    owner = me;
    assert(owner == me);
    flag[me] = 0;
  }
}
//@ thread a: work(0);
//@ thread b: work(1);
//@ robust
`;

const QUICK = { unroll: 1, advice: false, repair: false };

describe("a proof", () => {
  test.each(["ra", "sra", "rc20"])("settles an endless spinlock under %s", (model) => {
    const { runs, diagnostics } = check(SPINLOCK, { models: [model], advice: false });
    expect(diagnostics).toEqual([]);
    expect(runs[0]).toMatchObject({ robust: true, settled: true, complete: false });
    expect(runs[0].claims[0]).toMatchObject({ holds: true, reason: "proved for all iterations" });
  });

  test.each(["wra", "rc11"])("is not tried under %s", (model) => {
    expect(codesOf(SPINLOCK, { ...QUICK, models: [model] })).toContain("incomplete");
  });

  test("settles Peterson's lock with an exchange", () => {
    expect(codesOf(peterson("xchg(&turn, 1 - me, acq_rel)"), QUICK)).toEqual([]);
  });

  test("sees through calls whose locals are in memory", () => {
    const text = `//@ model rc20
      #include <stdatomic.h>
      atomic_int locked;
      int count;
      int try_lock(void) {
        int expected = 0;
        return atomic_compare_exchange_weak_explicit(&locked, &expected, 1, acquire, relaxed);
      }
      void bump(int *n) { *n = (*n + 1) % 3; }
      void work(void) {
        for (;;) {
          while (!try_lock()) {}
          int n = count;
          bump(&n);
          count = n;
          store(&locked, 0, release);
        }
      }
      //@ thread a: work();
      //@ thread b: work();`;
    expect(codesOf(text, QUICK)).toEqual([]);
  });

  test("decides the other claims, and has every outcome", () => {
    const text = `//@ model ra
      int x, stop;
      //@ thread a: while (!stop) x = (x + 1) % 4;
      //@ thread b: stop = 1;
      //@ always: x < 4
      //@ allowed: x == 3
      //@ allowed: x == 4`;
    const run = runOf(text, QUICK);
    expect(run.claims.map(({ holds }) => holds)).toEqual([true, true, false]);
    expect(spell(run.outcomes)).toEqual(["x=0", "x=1", "x=2", "x=3"]);
    expect(codesOf(text, QUICK)).toEqual(["impossible-outcome"]);
  });
});

describe("what goes wrong only past the bound is found", () => {
  const late = (fault, other = "") => `//@ model rc20
    #include <stdlib.h>
    int x, y, z, *p;
    //@ init: p = calloc(1, sizeof *p);
    //@ thread a: for (int i = 0; i < 5; i++) { z = i; if (i == 4) { ${fault} } }
    //@ thread b: ${other};
    //@ robust
    //@ forbidden: y == 7`;

  test.each([
    ["assertion", "assert(0);"],
    ["impossible-invariant", "y = 7;"],
    ["data-race", "x = 1;", "int r = load(&x, relaxed)"],
    ["memory-error", "free(p);", "load(p, relaxed)"],
    ["memory-error", "free(p); free(p);"],
    ["memory-error", "free(p); *p = 1;"],
    ["deadlock", "while (!load(&x, acquire)) {}"],
    [
      "not-robust",
      "store(&x, 1, release); load(&y, acquire);",
      "store(&y, 1, release); load(&x, acquire)",
    ],
  ])("%s after `%s`", (code, fault, other = undefined) => {
    expect(codesOf(late(fault, other), QUICK).sort()).toEqual([code, "incomplete"].sort());
  });

  test("and nothing is, where nothing does", () => {
    expect(codesOf(late("free(p);"), QUICK)).toEqual([]);
  });

  test("a block that is published with no release", () => {
    const publish = "store((long *)&q, (long)calloc(1, 4), relaxed);";
    const use = "int *r = (int *)load((long *)&q, acquire); if (r) load(r, relaxed)";
    const text = late(publish, use).replace("*p;", "*p, *q;");
    expect(codesOf(text, QUICK)).toContain("memory-error");
  });

  test("even after iterations that touch no memory", () => {
    const text = `//@ model ra
      int x, y;
      //@ thread a: for (int i = 0; i < 50; i++) if (i == 49) { x = 1; int r = y; }
      //@ thread b: y = 1; int r = x;
      //@ robust`;
    expect(runOf(text, QUICK).robust).toBe(false);
  });
});

describe("no proof leaves the run incomplete, and says why", () => {
  test("a program that is not robust, and does not claim to be", () => {
    const text = `//@ model ra
      int x, y;
      //@ thread a: for (;;) { x = 1; int r = y; }
      //@ thread b: y = 1; int r = x;`;
    const { runs, diagnostics } = check(text, { ...QUICK, timeoutSeconds: 1 });
    expect(diagnostics.map(({ code }) => code)).toEqual(["incomplete"]);
    expect(runs[0].notes.join()).toMatch(/up to the bound.*stale value/);
  });

  test("a counter with no end", { timeout: 60_000 }, () => {
    const text = "//@ model ra\nint x;\n//@ thread a: for (;;) x++;\n//@ robust";
    const run = runOf(text, QUICK);
    expect(run.robust).toBe(null);
    expect(run.notes.join()).toMatch(/up to the bound.*limit/);
  });
});

test("a repair of an endless loop is verified by a proof", { timeout: 60_000 }, () => {
  const text = SPINLOCK.replace("0, release", "0, relaxed");
  expect(createService().fix({ path: "test.fence", text }).text).toBe(SPINLOCK);
});
