import { describe, expect, test } from "vitest";
import { check } from "../support/check";

/** Checks `main.c`, linked with the other `.c` files. */
function reportOf(files) {
  const sources = Object.keys(files).filter((path) => path.endsWith(".c") && path !== "main.c");
  const options = { path: "main.c", files, sources, repair: false, advice: false };
  return check(files["main.c"], options);
}

const messagesOf = (files) =>
  reportOf(files).diagnostics.map(({ code, message }) => `${code}: ${message}`);

const main = (declarations, statements) =>
  `#include <assert.h>\n${declarations}\nint main(void) { ${statements} }\n`;

/** Both ways, so that a program which never ran cannot pass. */
function expectTrue(declarations, condition, files) {
  const asserting = (text) => ({ ...files, "main.c": main(declarations, `assert(${text});`) });
  expect(messagesOf(asserting(condition))).toEqual([]);
  expect(messagesOf(asserting(`!(${condition})`))).toEqual([expect.stringMatching(/^assertion/)]);
}

describe("names", () => {
  test("an `extern` is one object, and a `static` is one for each file", () => {
    const step = "static int own; extern int shared; static int step(void) { return ++own; }";
    expectTrue(
      `${step} int a(void), b(void);`,
      "a() == 1 && a() == 2 && b() == 1 && step() == 1 && shared == 13",
      {
        "a.c": `${step}\nint a(void) { shared++; return step(); }`,
        "b.c": `${step}\nint shared = 10;\nint b(void) { shared++; return step(); }`,
      },
    );
  });

  test("a `static` local in a header's `static inline` is one for each file", () => {
    expectTrue('#include "next.h"\nint other(void);', "next() == 1 && other() == 1", {
      "next.h": "static inline int next(void) { static int n; return ++n; }",
      "a.c": '#include "next.h"\nint other(void) { return next(); }',
    });
  });

  test("initial values lead from file to file", () => {
    expectTrue("extern int (*table[])(void); int base = 4;", "table[0]() == 4", {
      "a.c": "int get(void);\nint (*table[])(void) = {get};",
      "b.c": "extern int base;\nstatic int *at = &base;\nint get(void) { return *at; }",
    });
  });

  test("a function has one address, and the program one `errno`", () => {
    expectTrue(
      "#include <errno.h>\n#include <stdlib.h>\nvoid *fail(void), *self(void);",
      "fail() == (void *)free && errno == 7 && self() == (void *)self",
      {
        "a.c": `#include <errno.h>\n#include <stdlib.h>
          void *fail(void) { errno = 7; return free; } void *self(void) { return self; }`,
      },
    );
  });

  test("a weak definition gives way", () => {
    const weak = "__attribute__((weak)) int level(void) { return 1; }";
    expectTrue(weak, "level() == 2", { "a.c": "int level(void) { return 2; }" });
    expectTrue(weak, "level() == 1", { "a.c": "int unrelated;" });
  });

  test("a named file's constructor runs, though none of its names is used", () => {
    expectTrue("int level;", "level == 2", {
      "a.c": "extern int level;\n__attribute__((constructor)) static void up(void) { level = 2; }",
    });
  });

  test("a named file that replaces a library function is not passed over", () => {
    const files = {
      "main.c": main("#include <stdlib.h>", "assert(malloc(1));"),
      "a.c": "void *malloc(unsigned long bytes) { return 0; }",
    };
    expect(messagesOf(files)).toEqual([expect.stringMatching(/^unsupported: .*`malloc`/)]);
  });

  test("a macro may write the definition", () => {
    expectTrue("int get_three(void);", "get_three() == 3", {
      "a.c": "#define GETTER(name, n) int get_##name(void) { return n; }\nGETTER(three, 3)",
    });
  });

  test("a struct may be opaque to its user", () => {
    expectTrue("struct box *make(int); int open_box(struct box *);", "open_box(make(5)) == 5", {
      "a.c": `#include <stdlib.h>\nstruct box { int n; };
        struct box *make(int n) { struct box *b = malloc(sizeof *b); b->n = n; return b; }
        int open_box(struct box *b) { return b->n; }`,
    });
  });

  test("a race is found across files, and under the user's name", () => {
    const { diagnostics } = reportOf({
      "main.c": "void bump(void), clear(void);\n//@ thread a: bump();\n//@ thread b: clear();",
      "a.c": "int hits;\nvoid bump(void) { hits++; }",
      "b.c": "extern int hits;\nvoid clear(void) { hits = 0; }",
    });
    expect(diagnostics[0]).toMatchObject({
      code: "data-race",
      message: expect.stringContaining("`hits`"),
    });
  });
});

describe("errors", () => {
  const calling = (declaration, files) =>
    messagesOf({ "main.c": main(declaration, "f(0);"), ...files });

  test("two definitions name both files", () => {
    const f = "int f(int n) { return n; }";
    expect(calling("int f(int);", { "a.c": f, "b.c": f })).toEqual([
      "syntax: `f` is defined in both `a.c` and `b.c`",
    ]);
  });

  test.each([
    ["int f(long);", "int f(int n) { return n; }", "`int f(long)` does not match"],
    ["int f(int);", "int f;", "does not match its definition"],
    [
      "struct s { int a; }; int f(struct s *);",
      "struct s { long pad; int a; };\nint f(struct s *s) { return 0; }",
      "lay out `struct s` differently",
    ],
    [
      "extern int n; int f(int m) { return n; }",
      "_Thread_local int n;",
      "thread-local in only one",
    ],
  ])("`%s` does not fit `%s`", (declaration, definition, message) => {
    expect(calling(declaration, { "a.c": definition })).toEqual([expect.stringContaining(message)]);
  });

  test("a file that cannot be read is named as the reason", () => {
    expect(calling("int f(int);", { "a.c": "int f(int n { return n; }" })).toEqual([
      expect.stringContaining("`a.c` names it, but has an error"),
    ]);
  });
});

describe("only what runs must be understood", () => {
  const broken = "static int broken(void) { return 1 + ; }\n";
  const library = `#include <vendor.h>\n${broken}int idle(void) { vendor(); return broken(); }
int f(void) { return 1; }`;

  test("in a linked file", () => {
    expectTrue("int f(void);", "f()", { "a.c": library, "b.c": "this is not C" });
    const files = { "main.c": main("int idle(void);", "idle();"), "a.c": library };
    expect(messagesOf(files)).toEqual(["syntax: expected an expression, found `;`"]);
  });

  test("in a header", () => {
    expectTrue('#include "a.h"', "f()", { "a.h": library });
    const files = { "main.c": main('#include "a.h"', "idle();"), "a.h": library };
    expect(messagesOf(files)).toEqual(["syntax: expected an expression, found `;`"]);
  });

  test("but a slip in the file itself is always reported", () => {
    expect(messagesOf({ "main.c": main(broken, "") })).toHaveLength(1);
  });

  test("a member that our header lacks is no slip", () => {
    const device = "#include <sys/stat.h>\nlong device(struct stat *s) { return s->st_flags; }";
    expect(messagesOf({ "main.c": main(device, "") })).toEqual([]);
    expect(messagesOf({ "main.c": main(device, "device(0);") })).toEqual([
      expect.stringMatching(/^unsupported: no member `st_flags` of `struct stat` is modelled/),
    ]);
  });
});
