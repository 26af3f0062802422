import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { findings, readingErrors } from "./support";

const inMain = (body) =>
  `struct s { int first; } v, *p; int counter;\nint main(void) {\n${body}\n}\n`;

describe("one fault gives one message, at its place", () => {
  test.each([
    [inMain("counter = 1\ncounter = 2;"), "1", "expected `;` after `1`"],
    [inMain("countr = 1; countr++;"), "countr", "unknown name `countr`; did you mean `counter`?"],
    [inMain("int a = nope, b = 2; return a + b;"), "nope", "unknown name `nope`"],
    [
      inMain("uint64_tt n = 1; return n;"),
      "uint64_tt",
      "unknown type `uint64_tt`; did you mean `uint64_t`?",
    ],
    [inMain("unsinged int n = 1; return n;"), "unsinged", "did you mean `unsigned`?"],
    [inMain("retrun 0;"), "retrun", "did you mean `return`?"],
    [inMain("whlie (counter) { counter--; }"), "whlie", "did you mean `while`?"],
    [inMain("pthread_mutex_lock(0);"), "pthread_mutex_lock", "include <pthread.h>"],
    [inMain("atomic_int n; n = 1;"), "atomic_int", "include <stdatomic.h>"],
    [inMain("v.frist = 1;"), "frist", "`struct s` has no member `frist`; did you mean `first`?"],
    [inMain("p.first = 1;"), "p.first", "did you mean `->`?"],
    [inMain("v->first = 1;"), "v->first", "did you mean `.`?"],
    [inMain("counter = (1 + ;\ncounter = 2;"), ";", "expected an expression, found `;`"],
    [inMain("if (counter { counter = 1; } else { counter = 2; }"), "{", "expected `)`, found `{`"],
    [inMain("for (int i = 0; i < ; i++) { counter = i; }"), ";", "expected an expression"],
    [inMain("for (int i = 0; i < 2) { counter = i; }\nint a = 1;"), ")", "expected `;`"],
    [inMain("counter = v;"), "v", "expected `int`, but `v` is `struct s`"],
    [inMain("1 = counter;"), "1", "cannot assign to `1`"],
    [inMain("const int c = 1; c++;"), "c", "it is `const`"],
    [inMain("int n; int n;"), "n", "`n` is already declared"],
    [inMain("break;"), "break", "has no loop around it"],
    [inMain("goto away;"), "away", "there is no label `away`"],
    [
      inMain("switch (counter) { case 1: case 0 ... 2: ; }"),
      "case 0 ... 2",
      "already has this case",
    ],
    [inMain("store(&counter, 1);"), "store(&counter, 1)", "`store` takes 3 arguments, not 2"],
    [inMain("store(counter, 1, relaxed);"), "counter", "expected the address of an object"],
    [inMain("load(&counter, release);"), "release", "cannot be `release`"],
    [inMain("counter = 09;"), "09", "`09` is not a number"],
    [inMain("counter = 1 ` 2;"), "`", "stray character"],
    [inMain('char *s = "open;\ncounter = 1;'), '"open;', "this quote is never closed"],
    [inMain("int a[2] = {1, 2, 3};"), "3", "too many initial values"],
    [inMain("later();") + "void later(void) {}", "later", "used before it is declared"],
    [inMain("flush(&counter);") + "void flush(void *p) {}", "flush", "is the intrinsic here"],
    ["void f(void) {\n  if (1) {\n}\nvoid g(void) { f(); }", "{", "`f` has no closing `}`"],
    ["void f(void) {\n  int a = 1;", "{", "`f` has no closing `}`"],
    ["int x;\nvoid f(void) {\n  x = 1; }\n  x = 2;\n  x = 3;\n}", "x", "outside any function"],
    ["struct s { int a; }\nint x;", "}", "expected `;` after `}`"],
    ["struct s { int a; }\nstruct t { int b; };", "}", "expected `;` after `}`"],
    ["struct s { int a\n int b; } v = {1, 2};", "a", "expected `;` after `a`"],
    ["struct s { nope a; int b; } v;\nint f(void) { return v.b; }", "nope", "unknown type `nope`"],
    ["int x\n//@ thread\nvoid t(void) { x = 1; }", "x", "expected `;` after `x`"],
    ["int y, x = y;\nint main(void) { return x; }", "y", "must be a constant"],
    ["int x; /* open", "/*", "this comment is never closed"],
    ["#if 1\nint x;", "if", "has no `#endif`"],
    ["#incldue <stdint.h>", "incldue", "did you mean `include`?"],
    [
      '#include "absent.h"\nwidget w;\nint main(void) { return make(&w); }',
      '#include "absent.h"',
      "cannot find",
    ],
    ["#define TWO(a, b) a + b\nint x = TWO(1);", "TWO(1)", "`TWO` takes 2 arguments, not 1"],
    ["#define SET(a) a = nope\n" + inMain("SET(counter);"), "SET(counter)", "unknown name `nope`"],
    ["#define SET(a) a = 1\n" + inMain("SET(nope);"), "nope", "unknown name `nope`"],
    ["#error not this way", "#error not this way", "not this way"],
    [
      '_Static_assert(sizeof(int) == 8, "wide");',
      '_Static_assert(sizeof(int) == 8, "wide")',
      "fails: wide",
    ],
  ])("%s", (text, at, message) => {
    expect(readingErrors(text)).toMatchObject([
      { code: "syntax", at, message: expect.stringContaining(message) },
    ]);
  });

  test("and later faults are still found", () => {
    const text =
      "int x;\nvoid f(void) {\n x = (;\n x = y;\n}\nint g( {}\nint h(void) { return z; }";
    expect(readingErrors(text).map(({ line }) => line)).toEqual([3, 4, 6, 7]);
  });
});

describe("what is not modelled", () => {
  const prelude = `#include <pthread.h>
    #include <stdarg.h>
    #include <stdio.h>
    #include <stdlib.h>
    #include <vendor/timer.h>
    int external(void); extern int elsewhere; double ratio = 0.5; long double wide;
    struct stamped { struct tick when; int n; } stamp;
    int sum(int n, ...) { va_list list; va_start(list, n); return va_arg(list, int); }\n`;

  test.each([
    ["external();", "`external` has no definition"],
    ["int (*f)(void) = external; f();", "`external` has no definition"],
    ["elsewhere = 1;", "`elsewhere` is declared but has no definition"],
    ["_BitInt(7) n = 1;", "`_BitInt`"],
    ["int inner(void) { return 1; } go = inner();", "nested function"],
    ["int n = wide;", "`long double`"],
    ["double n = 3 * 0.5L;", "`long double`"],
    ["int n = ratio * 1e10;", "does not fit in `int`"],
    ["unsigned n = ratio - 2;", "does not fit in `unsigned int`"],
    ["pthread_cancel(0);", "`pthread_cancel` of <pthread.h>"],
    ["struct tick now; read_ticks(&now, 0);", "`struct tick`"],
    ["stamp.n = 1;", "`struct tick`"],
    ["ticks_t t = 0; t++;", "<vendor/timer.h>"],
    ["switch (1) { case ITIMER_REAL: break; default: ; }", "ITIMER_REAL"],
    ["goto in; if (read_ticks(0, 0)) { in: ; }", "read_ticks"],
    ["TIMED(go = 2; go = 3;);", "`TIMED`"],
    ['go = printf("a");', "the result of `printf`"],
    ["int n __attribute__((vector_size(16)));", "`vector_size`"],
    ['__asm__("cpuid");', "cpuid"],
    ["__builtin_return_address(0);", "__builtin_return_address"],
  ])("%s is refused only if it is reached", (code, message) => {
    const program = (isReached) =>
      `${prelude}int go = ${isReached};\nint main(void) { if (go) { ${code} } }`;
    expect(findings(program(0), { path: "a.c" })).toEqual([]);
    expect(findings(program(1), { path: "a.c" })).toMatchObject([
      { code: "unsupported", line: 10, message: expect.stringContaining(message) },
    ]);
  });

  test("`exit` in a created thread is refused, since a join would outlive it", () => {
    const text = `#include <pthread.h>
      #include <stdlib.h>
      void *quit(void *arg) { exit(1); }
      int main(void) { pthread_t t; pthread_create(&t, 0, quit, 0); pthread_join(t, 0); abort(); }`;
    expect(findings(text, { path: "a.c" })).toMatchObject([{ code: "unsupported", at: "exit(1)" }]);
  });

  test("`main` may exit by a helper that a created thread could call, but does not", () => {
    const text = `#include <pthread.h>
      #include <stdlib.h>
      void die(void) { exit(1); }
      void *work(void *arg) { if (arg) die(); return 0; }
      int main(void) { pthread_t t; pthread_create(&t, 0, work, 0); die(); abort(); }`;
    expect(findings(text, { path: "a.c" })).toEqual([]);
  });

  test.each([
    ["sum(1)", "memory-error", "`va_arg` has no argument left"],
    ["sum(1, 2.0)", "unsupported", "another type as `int`"],
    ["sum(1, 2L)", "unsupported", "another type as `int`"],
    ["goto *(void *)&ratio", "memory-error", "no label"],
  ])("`%s` is undefined, and is never given a meaning", (statement, code, message) => {
    expect(findings(`${prelude}int main(void) { ${statement}; }`, { path: "a.c" })).toMatchObject([
      { code, message: expect.stringContaining(message) },
    ]);
  });

  test("code that the loader would run is refused at once", () => {
    const text = `void early(void) {}
      void (*entry)(void) __attribute__((section(".init_array"))) = early;
      int main(void) {}`;
    expect(readingErrors(text)).toMatchObject([{ code: "unsupported", at: "section" }]);
  });

  test("a function that cannot be read is refused only if it would run", () => {
    const naked = (name) => `__attribute__((naked)) int ${name}(void)\n{ return 0; }\n`;
    expect(findings(naked("f") + "int main(void) {}")).toEqual([]);
    for (const text of [naked("main"), `//@ thread\n${naked("f")}void g(void) {}`]) {
      expect(findings(text)).toMatchObject([
        { code: "unsupported", message: expect.stringContaining("naked") },
      ]);
    }
  });
});

describe("limits", () => {
  const doubling = Array.from({ length: 40 }, (_, n) => `#define M${n + 1} M${n} M${n}`).join("\n");
  test.each([
    ["parentheses", `int x = ${"(".repeat(5000)}1${")".repeat(5000)};`, "nested too deeply"],
    ["blocks", `void f(void) ${"{".repeat(5000)}${"}".repeat(5000)}`, "nested too deeply"],
    ["operators", `int x = 1${" + 1".repeat(5000)};`, "in a row"],
    [
      "macro calls",
      `#define F(x) x\nint x = ${"F(".repeat(400)}1${")".repeat(400)};`,
      "nested too deeply",
    ],
    ["expansion", `#define M0\n${doubling}\nM40`, "too many tokens"],
    ["includes", '#include "test.fence"\n#include "test.fence"', "includes are nested too deeply"],
    ["initial values", "char a[1 << 27] = {[0 ... (1 << 27) - 1] = 1};", "too many initial values"],
  ])("%s", (_, text, message) => {
    expect(readingErrors(text)).toMatchObject([
      { code: "unsupported", message: expect.stringContaining(message) },
    ]);
  });

  test("code just inside them runs", () => {
    const branches = Array.from({ length: 900 }, (_, n) => `if (n == ${n}) r = ${n}; else`).join(
      " ",
    );
    const text = `int main(void) { int n = 899, r; ${branches} r = 0;
      assert(${"(".repeat(250)}r${")".repeat(250)} == n${" + 0".repeat(900)}); }`;
    expect(findings(text)).toEqual([]);
  });
});

describe("half-typed text gives messages, never an exception", () => {
  const annotations =
    "//@ thread a: int r = main();\n//@ always: a.r == 0 ==> 1\n/*@ observe a.r\n robust */\n";
  const read = (name) => readFileSync(new URL(`programs/${name}.c`, import.meta.url), "utf8");
  const texts = ["aggregates", "atomics", "control", "macros"].map(
    (name) => annotations + read(name),
  );
  const expectPlaced = (text) => {
    for (const { code, message, line } of readingErrors(text, { path: "a.c" })) {
      expect(code).toMatch(/^(syntax|unsupported)$/);
      expect(message).not.toMatch(/^$|undefined|nested too deeply/);
      expect(line).toBeLessThanOrEqual(text.split("\n").length);
    }
  };

  test("an empty file", () => {
    expect(readingErrors("")).toEqual([]);
  });

  test("prefixes", () => {
    for (const text of texts) {
      for (let end = 0; end < text.length; end += 37) expectPlaced(text.slice(0, end));
    }
  });

  test("words dropped, doubled or swapped", () => {
    const mutate = (text, at, from, length) => {
      const words = text.match(/\w+|[^]/g);
      words.splice(at % words.length, length, ...(from % 3 ? [words[from % words.length]] : []));
      expectPlaced(words.join(""));
    };
    const property = fc.property(fc.constantFrom(...texts), fc.nat(), fc.nat(), fc.nat(2), mutate);
    fc.assert(property, { seed: 3, numRuns: 400 });
  });
});
