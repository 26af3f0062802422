import { describe, expect, test } from "vitest";
import { check, codesOf, runOf, spell } from "../support/check";

const withdrawal = (body, claims = "always: balance == 7") => `int balance = 10, done;
//@ restart
//@ thread a: ${body}
//@ ${claims}`;

test("a step that is run again after a crash breaks a claim that no fence can mend", () => {
  expect(codesOf(withdrawal("balance -= 3;"))).toEqual(["impossible-invariant"]);
  expect(codesOf(withdrawal("balance -= 3;", "forbidden: balance == 4"))).toEqual([
    "impossible-invariant",
  ]);
  expect(codesOf(withdrawal("balance -= 3;", "allowed: balance == 4"))).toEqual([]);
  expect(codesOf(withdrawal("balance -= 3;", "allowed: balance == 1"))).toEqual([
    "impossible-outcome",
  ]);
  expect(codesOf(withdrawal("balance -= 3;", "allowed: balance == 1\n//@ crashes 2"))).toEqual([]);
});

test("a crash does not split a transaction, unless its lines persist apart", () => {
  const text = withdrawal("if (!done) mcas(&balance, balance, balance - 3, &done, 0, 1);");
  expect(codesOf(text, { models: ["sc"] })).toEqual([]);
  expect(codesOf(text, { models: ["px86"] })).toEqual(["missing-flush"]);
  expect(codesOf(`${text}\n//@ cacheline balance, done`, { models: ["px86"] })).toEqual([]);
});

test("recovery runs before the threads do again, and a claim sees the rerun's locals", () => {
  const text = `int recovered;
    //@ restart
    //@ recovery: recovered = 1;
    //@ thread a: int r = recovered;
    //@ allowed: a.r == 1
    //@ always: a.r == recovered`;
  expect(runOf(text).claims.map(({ holds }) => holds)).toEqual([true, true]);
});

describe("`after crash` is tested before the threads run again", () => {
  const after = (body, condition, more = "") =>
    codesOf(withdrawal(body, `after crash: ${condition}\n${more}`), { advice: false });

  test("so what a rerun would mend still counts", () => {
    expect(after("done = 1;", "done")).toEqual(["impossible-invariant"]);
    expect(after("balance = 7; done = 1;", "done ==> balance == 7")).toEqual(["missing-flush"]);
    expect(after("balance = 7; flush(&balance); done = 1;", "done ==> balance == 7")).toEqual([]);
  });

  test("but after recovery", () => {
    const recovery = "//@ recovery: if (done) balance = 7;";
    expect(after("balance = 7; done = 1;", "done ==> balance == 7", recovery)).toEqual([]);
    expect(after("done = 1;", "balance == 10", recovery)).toEqual(["impossible-invariant"]);
  });

  test.each(["", "//@ recovery: done = 1;"])("and after the crash of a rerun: %s", (recovery) => {
    const crashing = (count, least) =>
      after("balance -= 3;", `balance >= ${least}`, `${recovery}\n//@ crashes ${count}`);
    expect(crashing(1, 7)).toEqual([]);
    expect(crashing(2, 7)).toEqual(["impossible-invariant"]);
    expect(crashing(2, 4)).toEqual([]);
    expect(crashing(3, 4)).toEqual(["impossible-invariant"]);
  });

  test("while `always` is tested when they have", () => {
    const text = withdrawal("done = 1;", "always: done\n//@ after crash: done");
    expect(runOf(text).claims.map(({ holds }) => holds)).toEqual([true, false]);
  });

  test("and has a repair", () => {
    const text = `int data, commit;
      //@ restart
      //@ thread
      void writer(void) {
        data = 42;
        commit = 1;
      }
      //@ after crash: commit ==> data == 42`;
    expect(check(text).diagnostics[0].fixes[0].title).toMatch(/flush|clwb/);
  });
});

test.each(["px86", "rc11"])("`robust` covers the reruns under %s", (model) => {
  const text = (recovery) => `int x, y, again;
    //@ model ${model}
    //@ restart
    //@ recovery: ${recovery}
    //@ thread
    void a(void) {
      if (!again) return;
      store(&x, 1, relaxed);
      load(&y, relaxed);
    }
    //@ thread
    void b(void) {
      if (!again) return;
      store(&y, 1, relaxed);
      load(&x, relaxed);
    }
    //@ robust`;
  expect(codesOf(text("again = 0;"), { advice: false })).toEqual([]);
  const { diagnostics } = check(text("again = 1;"), { advice: false });
  expect(diagnostics.map(({ code }) => code)).toEqual(["not-robust"]);
  expect(diagnostics[0].fixes).toHaveLength(1);
});

test.each(["persists in order", "linearizable", "durably linearizable"])(
  "`%s` is refused beside `restart`",
  (claim) => {
    const reader = "//@ implements register.read\nint get(void) { return done; }";
    const [found] = check(withdrawal("get();", `${claim}\n${reader}`)).diagnostics;
    expect(found.code).toBe("unsupported");
    expect(found.message).toContain(`\`${claim}\` cannot be checked with \`restart\`, since`);
  },
);

test("the clock orders its calls, and drains no store buffer", () => {
  const text = `int x;
    //@ thread a: x = 1; long t = rdtscp();
    //@ thread b: long t = rdtscp(); int r = x;
    //@ observe a.t, b.t, b.r`;
  const late = (model) =>
    spell(runOf(text, { models: [model] }).outcomes).filter((o) => /b.t=2/.test(o));
  expect(late("sc")).toEqual(["a.t=1 b.r=1 b.t=2"]);
  expect(late("tso")).toEqual(["a.t=1 b.r=0 b.t=2", "a.t=1 b.r=1 b.t=2"]);
});

test("the clock runs on past any stamp that survives a crash", () => {
  const text = `long stamp;
    //@ thread a: rdtscp(); stamp = rdtscp();
    //@ recovery: assert(rdtscp() > stamp);`;
  expect(codesOf(text)).toEqual([]);
});
