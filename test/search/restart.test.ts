import { expect, test } from "vitest";
import { codesOf, runOf, spell } from "../support/check";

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

test("a claim about the moment after a crash is refused beside `restart`", () => {
  expect(codesOf(withdrawal("done = 1;", "after crash: done"))).toEqual(["unsupported"]);
});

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
