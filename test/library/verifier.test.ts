import { describe, expect, test } from "vitest";
import { messagesOf } from "../project/support";
import { check } from "../support/check";
import { alone, codes, threads, verdict } from "./support";

/** The values that `expression` can have after `statements`. */
function valuesOf(statements, expression = "n") {
  const text = `#include <stdlib.h>
long seen;
int main(void) { ${statements}; seen = ${expression}; }
//@ observe seen`;
  const { runs, diagnostics } = check(text, { path: "test.c", repair: false, advice: false });
  if (diagnostics.length > 0) return diagnostics[0].code;
  return runs[0].outcomes.map(({ seen }) => Number(seen)).sort((a, b) => a - b);
}

describe("an arbitrary number", () => {
  const ANY = "__VERIFIER_nondet_int()";

  test.each([
    ["int n = __VERIFIER_nondet_bool()", [0, 1]],
    ["int n = __VERIFIER_nondet_uchar() / 128", [0, 1]],
    ["int n = __VERIFIER_nondet_char() / 128", [-1, 0]],
    [`int n = ${ANY} % 3`, [-2, -1, 0, 1, 2]],
    ["int n = __VERIFIER_nondet_uint() % 3", [0, 1, 2]],
    ["int m = 2, n = rand() % m", [0, 1]],
    [`int n = ${ANY} & 5`, [0, 1, 4, 5]],
    [`int n = ${ANY} == 1000000`, [0, 1]],
    [`int n = ${ANY} > 2147483647`, [0]],
    ["int n = rand() < 0", [0]],
    [`int n = ${ANY} ? 4 : 7`, [4, 7]],
    [`int n = !${ANY}`, [0, 1]],
    [`int n = ${ANY}; __VERIFIER_assume(-1 <= n && n < 3 && n != 1)`, [-1, 0, 2]],
    ["unsigned n = __VERIFIER_nondet_uint(); __VERIFIER_assume(n < 2)", [0, 1]],
  ])("in `%s` gives %j", (statements, values) => {
    expect(valuesOf(statements)).toEqual(values);
  });

  test.each([
    `int n = ${ANY}`,
    `int n = ${ANY}; __VERIFIER_assume(n > 0)`,
    `int n = ${ANY}; __VERIFIER_assume(n < 0 || n < 3)`,
    `int n = ${ANY} & -2`,
    `int n = ${ANY} < 5u`,
    `int n = (${ANY} + 1) % 3`,
    "int m = 0, n = rand() % m",
  ])("in `%s` is refused, not sampled", (statements) => {
    expect(valuesOf(statements)).toBe("unsupported");
  });
});

test("a loop that waits for an arbitrary number ends", () => {
  expect(codes(alone("", "while (!(rand() % 2)); assert(0);"))).toEqual(["assertion"]);
});

describe("the time", () => {
  const NOW = "struct timespec now; clock_gettime(CLOCK_MONOTONIC, &now);";

  test("may go to seeds, sleeps and output", () => {
    const body = `srand(time(0)); ${NOW} now.tv_sec += 1; nanosleep(&now, 0);
      clock_t start = clock(); printf("%ld", clock() - start);`;
    expect(verdict(alone("", body))).toEqual([]);
  });

  test.each(["assert(now.tv_sec == 0);", "if (now.tv_nsec) data = 1;", "data = now.tv_sec;"])(
    "is refused where it matters, as in `%s`",
    (use) => expect(codes(alone("long data;", NOW + use))).toEqual(["unsupported"]),
  );

  const HELPERS = `long data;
    static double seconds(const struct timespec *t) { return t->tv_sec + 1e-9 * t->tv_nsec; }
    static double since(struct timespec *a, struct timespec *b) { return seconds(b) - seconds(a); }
    static long twice(long n) { return 2 * n; }
    static void keep(struct timespec *t) { data = t->tv_sec; }
    static void copy(struct timespec *t, long *to) { *to = t->tv_sec; }
    static long *inside(struct timespec *t) { return &t->tv_sec; }
    static int is_late(long n) { if (n > 9) return 1; return 0; }
    static double stamp(void) { struct timespec t; clock_gettime(0, &t); data++; return seconds(&t); }
    static long leak(void) { return data = time(0); }
    static long down(long n) { return down(n - 1); }`;

  test("may pass through helpers on its way to output", () => {
    const body = `${NOW} double took = since(&now, &now); printf("%f %ld", took, twice(time(0)));`;
    expect(verdict(alone(HELPERS, body))).toEqual([]);
  });

  test("may come from a helper, which still runs", () => {
    const body = 'double start = stamp(); printf("%f", stamp() - start);';
    expect(codes(alone(HELPERS, `${body} assert(data == 2);`))).toEqual([]);
    expect(codes(alone(HELPERS, `${body} assert(data != 2);`))).toEqual(["assertion"]);
  });

  test.each([
    "stamp(); assert(stamp() == 0);",
    "stamp(); double (*indirect)(void) = stamp; assert(indirect() == 0);",
    "leak();",
    "for (long i = 0; i < (long)stamp(); i++); assert(data == 1);",
    "assert(since(&now, &now) == 0);",
    "data = twice(now.tv_sec);",
    "keep(&now);",
    "long n; copy(&now, &n); assert(n == 0);",
    "assert(*inside(&now) == 0);",
    "assert(!is_late(now.tv_sec));",
    "down(now.tv_sec);",
    "while (time(0) <= now.tv_sec); assert(0);",
  ])("is refused where a helper or a loop lets it matter, as in `%s`", (use) => {
    expect(codes(alone(HELPERS, NOW + use))).toEqual(["unsupported"]);
  });
});

describe("an atomic section", () => {
  const options = { models: ["sc"] };
  const twice = (globals, body) => threads(globals, [body, body], { after: "assert(n == 2);" });

  test("is one step", () => {
    const section = "__VERIFIER_atomic_begin(); n++; __VERIFIER_atomic_end();";
    expect(codes(twice("int n;", section), options)).toEqual([]);
    expect(codes(twice("int n;", "n++;"), options)).toEqual(["assertion"]);
  });

  test("may be a function, which may wait", () => {
    const globals = `int n, taken;
      void __VERIFIER_atomic_take(void) { __VERIFIER_assume(!taken); taken = 1; }`;
    expect(codes(twice(globals, "__VERIFIER_atomic_take(); n++; taken = 0;"), options)).toEqual([]);
  });
});

test("a test may declare and define the calls for itself", () => {
  const text = (claim) => `extern void abort(void);
    extern void __assert_fail(const char *, const char *, unsigned, const char *);
    extern int __VERIFIER_nondet_int(void);
    void reach_error(void) { __assert_fail("0", "test.c", 3, "reach_error"); }
    void __VERIFIER_assert(int condition) { if (!condition) { ERROR: reach_error(); abort(); } }
    int main(void) { __VERIFIER_assert(__VERIFIER_nondet_int() % 4 ${claim}); }`;
  const codesOf = (claim) => check(text(claim), { path: "test.c" }).diagnostics.map((d) => d.code);
  expect(codesOf("< 4")).toEqual([]);
  expect(codesOf("< 3")).toEqual(["assertion"]);
});

test("the hints of <genmc.h> run their code as written", () => {
  const text = (expected) => `#include <genmc.h>
    atomic_int x;
    void *add(void *amount) {
      int old;
      do old = __VERIFIER_speculative_read(atomic_load(&x));
      while (!__VERIFIER_confirming_CAS(atomic_compare_exchange_strong(&x, &old, old + 1)));
      return amount;
    }
    int main(void) {
      __VERIFIER_local_write(x = 5);
      __VERIFIER_thread_t a = __VERIFIER_spawn(add, &x), b = __VERIFIER_spawn_symmetric(add, 0, a);
      __VERIFIER_join_symmetric(b);
      assert(__VERIFIER_join(a) == &x && x == ${expected});
    }`;
  expect(codes(text(7))).toEqual([]);
  expect(codes(text(6))).toEqual(["assertion"]);
});

test("`abort` can be made to drop an execution, as SV-COMP's tests mean it to", () => {
  const text = `#include <assert.h>
    extern void abort(void);
    int main(void) { int n = __VERIFIER_nondet_bool(); if (n) abort(); assert(!n); }`;
  const header = "static void drop(void) { __VERIFIER_assume(0); }\n#define abort drop\n";
  const files = { "/p/a.c": text, "/p/drop.h": header };
  expect(messagesOf(files, "/p/a.c")).toEqual([expect.stringMatching(/^assertion/)]);
  expect(messagesOf(files, "/p/a.c", { forcedIncludes: ["drop.h"] })).toEqual([]);
});
