// Programs on which the properties once failed. A short run would seldom draw them again.
import { expect, test } from "vitest";
import { runOf, spell } from "../support/check";

test.each(["armv8", "riscv"])("under %s a cas can expect a value that was read", (model) => {
  const text = `int x, y;
    //@ thread a: int r = cas(&x, 1, 1, seq_cst); int s = cas(&y, r ^ r, 1, relaxed); y = 3 + s;
    //@ thread b: x = 1;
    //@ observe a.r, y`;
  expect(spell(runOf(text, { models: [model] }).outcomes)).toEqual(["a.r=0 y=3", "a.r=1 y=3"]);
});

test.each(["armv8", "riscv"])("under %s a cas that fails waits for no operand", (model) => {
  const text = `int x, y;
    //@ thread a: x = 1; store(&y, 1, release);
    //@ thread b: int r = y; int s = cas(&x, 5 + (r ^ r), 2 + r, relaxed);
    //@ observe b.r, b.s`;
  expect(spell(runOf(text, { models: [model] }).outcomes)).toContain("b.r=1 b.s=0");
});
