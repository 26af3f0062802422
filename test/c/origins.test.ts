import { expect, test } from "vitest";
import { check, textAt } from "../support/check";

/** The first diagnostic's place in `main.c`, and then each of its labels. */
function wayOf(files, sources = []) {
  const options = { path: "main.c", files, sources, repair: false, advice: false };
  const [diagnostic] = check(files["main.c"], options).diagnostics;
  return [
    `${diagnostic.code} at ${textAt(files["main.c"], diagnostic)}`,
    ...diagnostic.related.map(
      (label) => `${label.path}: ${textAt(files[label.path], label)}: ${label.message}`,
    ),
  ];
}

const GUARD = `#include <assert.h>
static void guard(int n) { assert(n > 0); }
static void take(int n) { guard(n); }`;

test("a fault in a header is shown at the call that led to it", () => {
  const files = { "main.c": '#include "a.h"\nint main(void) { take(1); take(0); }', "a.h": GUARD };
  expect(wayOf(files)).toEqual([
    "assertion at take(0)",
    expect.stringMatching(/^a\.h: assert\(n > 0\): /),
    "a.h: guard(n): reached from this call",
  ]);
});

test("a fault in a macro names each macro on the way", () => {
  const files = {
    "main.c": '#include "a.h"\nint *none;\nint main(void) { return FIRST; }',
    "a.h": "#define AT(n) none[n]\n#define FIRST (1 + AT(0))",
  };
  expect(wayOf(files)).toEqual([
    "memory-error at FIRST",
    "a.h: none[n]: in the macro `AT`",
    "a.h: AT: in the macro `FIRST`",
    "main.c: FIRST: `none` is read as NULL",
  ]);
});

test("a syntax error in a header is shown at the `#include`", () => {
  const files = {
    "main.c": '#include "a.h"\nint main(void) {}',
    "a.h": '#include "b.h"',
    "b.h": "int x = ;",
  };
  expect(wayOf(files)).toEqual([
    'syntax at #include "a.h"',
    "b.h: ;: here",
    'a.h: #include "b.h": included here',
  ]);
});

test("what is unsupported in a linked file is shown at the annotation's call", () => {
  const files = {
    "main.c": '#include "a.h"\n//@ thread w: put(7);',
    "a.h": "void put(int);",
    "a.c": "void count(void);\nvoid put(int n) { count(); }",
  };
  expect(wayOf(files, ["a.c"])).toEqual([
    expect.stringMatching(/^unsupported at put/),
    "a.c: count(): here",
  ]);
});

test("a thread's fault in another file is shown where the thread is started", () => {
  const files = {
    "main.c": `#include <pthread.h>\nvoid *work(void *);
      int main(void) { pthread_t t; pthread_create(&t, 0, work, 0); }`,
    "a.c": "void *work(void *cell) { return *(void **)cell; }",
  };
  expect(wayOf(files, ["a.c"])[0]).toBe("memory-error at work");
});
