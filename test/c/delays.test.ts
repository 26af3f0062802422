import { describe, expect, test } from "vitest";
import { codesOf, runOf } from "../support/check";

const HELPERS = `#include <sched.h>
  #include <stdio.h>
  #include <stdlib.h>
  #include <unistd.h>
  int lock, counter, limit = 3;
  static void relax(void) { __asm__ volatile("rep; nop" ::: "memory"); }
  static unsigned least(unsigned a, unsigned b) { return a < b ? a : b; }
  static void back_off(unsigned *delay) {
    unsigned turn;
    for (turn = 0; turn < *delay; turn++) relax();
    *delay = least(2 * *delay, 1u << 30);
  }
  struct pace { long now, most; };
  static void slow_down(struct pace *pace) { if (pace->now < pace->most) usleep(pace->now++); }
  static int draw(unsigned *seed) { return rand_r(seed); }
`;

const locking = (before, waiting, after = "", order = "acquire") => `${HELPERS}
  void add(int id) {
    ${before}
    while (xchg(&lock, 1, ${order})) { ${waiting} }
    ${after}
    counter++;
    store(&lock, 0, release);
  }
  //@ thread a: add(1);
  //@ thread b: add(2);
  //@ always: counter == 2\n`;

const alone = (statements) => `${HELPERS}int main(void) { ${statements} }`;

describe("a lock that backs off is searched like one that does not", () => {
  const { executions } = runOf(locking("", ""));

  test.each([
    ["unsigned delay = 1000;", "back_off(&delay);"],
    ["int spins = 0;", "if (++spins > 1000) { sched_yield(); spins = 0; } else relax();"],
    ["struct pace pace = {1, 1L << 40};", "slow_down(&pace);"],
    ["long wait = 1;", "long left = wait += 7; while (left--) relax();"],
    ["int wait = 1;", "for (int n = wait++; n >= 0; n--) ;"],
    ["int n;", "n = 1 << 30; do { relax(); } while (--n);"],
    ["unsigned seed = id;", "int n = draw(&seed) % 9999; while (n > 0) { relax(); n--; }"],
    ["long tries = 0;", "tries++;", 'printf("%ld", tries);'],
  ])("%s %s", (before, waiting, after = "") => {
    expect(runOf(locking(before, waiting, after))).toMatchObject({ complete: true, executions });
    expect(codesOf(locking(before, waiting, after, "relaxed"))).toContain("data-race");
  });
});

describe("what makes a difference is kept", () => {
  test.each([
    ["int tries = 0;", "tries++;", "assert(tries < 2);"],
    ["unsigned delay = 1;", "back_off(&delay);", "assert(delay < 4);"],
    ["int tries = 0, copy = 0;", "if (++tries > 1) copy = 1;", "assert(!copy);"],
    ["int tries = 0;", "if (++tries > 1) assert(0);", ""],
    ["int tries = 0, *seen = &tries;", "tries++;", "assert(*seen < 2);"],
  ])("%s %s %s", (before, waiting, after) => {
    expect(codesOf(locking(before, waiting, after), { unroll: 4 })).toContain("assertion");
  });

  test("a local that only a claim reads", () => {
    const text = "//@ thread t: int n = 0; while (n < 5) n++;\n//@ always: t.n == 5";
    expect(codesOf(text)).toEqual([]);
    expect(codesOf(text.replace("== 5", "== 0"))).not.toEqual([]);
  });

  test.each([
    "int spins; spins++;",
    "unsigned delay; back_off(&delay);",
    "int n; if (limit > 5) n = 1; n++;",
    "int n; for (int i = 0; i < 0; i++) n = 1; n++;",
    "goto past; int n = 1; past: n++;",
    "back_off(0);",
    "short delay = 1; back_off((unsigned *)&delay);",
    "int zero = 0, n = 1 / zero;",
  ])("the fault in `%s`", (statements) => {
    expect(codesOf(alone(statements))).toHaveLength(1);
  });

  test.each([
    "for (unsigned n = 3; n >= 0; n--) ;",
    "for (unsigned char n = 0; n < 256; n++) ;",
    "for (int n = 0; n != 7; n += 2) ;",
    "for (int n = 0; n < 7; n++) n--;",
    "for (int n = 0, end = 7; n != end; n++) end++;",
    "for (int n = 0, other = 0; n < 7; other++) ;",
    "for (unsigned char n = 0, end = 255; n <= end; n++) ;",
    "for (unsigned n = 0; n < 1u << 31; n++) back_off(&n), n = 0;",
  ])("the endless `%s`", (loop) => {
    expect(codesOf(alone(`${loop} assert(0);`), { unroll: 20 })).toEqual([
      expect.stringMatching(/^(incomplete|deadlock)$/),
    ]);
  });

  test("the call of an operation that does nothing", () => {
    const text = `//@ implements stack.push
      void push(int value) {}
      //@ implements stack.pop
      int pop(void) { return 0; }
      //@ thread t: push(1); pop();
      //@ linearizable`;
    expect(codesOf(text)).toEqual(["not-linearizable"]);
  });
});
