import { describe, expect, test } from "vitest";
import { createService } from "../../server/src/service";
import { check, codesOf, runOf, spell } from "../support/check";
import { findings, readingErrors } from "./support";

const program = "int x, y;\n//@ thread\nvoid t(void) { int r = x; y = 2; }\n";
const claimsOf = (text) => runOf(text).claims.map(({ kind, holds }) => `${kind} ${holds}`);

describe("reading", () => {
  test.each([
    "//@ always: y == 1",
    "//@always:y == 1 // a remark, with ( and '",
    "// @ always: y == 1",
    "///@ ALWAYS: y == 1",
    "//\u00a0@\u3000always: y == 1",
    "//\u200b@\u200balways: y == 1",
    "//＠ always: y == 1",
    "/*@ always: y == 1 */",
    "/**\n * @ always: y == 1\n */",
    "/*@ model sc\n    always: x == 0 && // first\n       y == 1\n*/",
    "/*@\n * observe x,\n *   y\n * always: y == 1\n */",
    "/*@ always:\n  @   y == 1\n  @*/",
    "#define WANTED 1\n//@ always: y == WANTED\n#undef WANTED\n#define WANTED 2",
    "//@ always: y == WANTED\n#define WANTED 1",
    "#if 0\n//@ always: y == 2\n#else\n//@ always: y == 1\n#endif",
  ])("%j is one claim", (annotation) => {
    expect(claimsOf(program + annotation)).toEqual(["always false"]);
    expect(createService({}).isAnnotated({ path: "a.c", text: annotation })).toBe(true);
  });

  test.each([
    ["//@ modle sc", "modle", "unknown annotation `modle`; did you mean `model`?"],
    ["// @ forbiden: x == 1", "forbiden", "did you mean `forbidden`?"],
    ["//@ after crsh: x == 1", "after crsh", "did you mean `after crash`?"],
    ["//@ persists", "persists", "did you mean `persists in order`?"],
    ["/*@ always: y == 2\n    forbiden: x */", "forbiden", "did you mean `forbidden`?"],
    ["//@ requires x > 0", "requires", "unknown annotation `requires`"],
    ["//@ always x == 0", "x", "expected `:`"],
    ["//@ always:", "always:", "expected a condition"],
    ["//@ always: x = 0", "x = 0", "did you mean `==`?"],
    ["//@ always: x == 0 0", "0", "expected the end of the annotation"],
    ["//@ always: r == 0", "r", "write `t.r`"],
    ["//@ always: t.q == 0", "t.q", "declares no local `q`"],
    ["//@ after crash: t.r == 0", "t.r", "does not survive a crash"],
    ["//@ observe x + 1", "x + 1", "`observe` takes variables"],
    ["//@ unroll 0", "0", "must be from 1"],
    ["//@ unroll 2\n//@ unroll 3", "unroll 3", "given twice"],
    ["//@ memtype wx: x", "wx", "expected a memory type"],
    ["//@ cacheline x, yy", "yy", "did you mean `y`?"],
    ["char big[64];\n//@ cacheline x, big", "cacheline x, big", "68 bytes"],
    ["//@ node 1: x\n//@ node 2: x", "x", "already on node 1"],
    ["//@ thread", "thread", "no function follows"],
    ["void f(void) {\n//@ thread\n}\nvoid g(void) {}", "thread", "not inside one"],
    ["//@ thread x: y = 1;", "x", "both a thread and a global"],
    ["//@ thread t: y = 1;", "t", "already a thread `t`"],
    ["//@ thread u: y = 1", "1", "expected `;`"],
    ["//@ mark done", "mark done", "between the statements"],
    ["void f(void) { if (x)\n//@ mark done\ny = 1; }", "mark done", "between the statements"],
    ["void f(void) {\n//@ mark x\n}", "x", "`x` is taken"],
  ])("%j is an error", (annotation, at, message) => {
    expect(readingErrors(program + annotation)).toMatchObject([
      { code: "syntax", at, message: expect.stringContaining(message) },
    ]);
  });

  test("other tools' comments are left alone", () => {
    const doxygen = "//@{\n/** @brief Runs.\n * @note robust */\n// @note a\n// @param x\n//@}\n";
    expect(readingErrors(program + doxygen)).toEqual([]);
    expect(readingErrors(`${program}/**\n * @node: in the list\n */`)).toEqual([]);
    expect(
      readingErrors("/*@ requires n > 0;\n  @ ensures \\result > 0; */\nint f(int n);"),
    ).toEqual([]);
  });

  test("a slip is reported even where nothing else is annotated", () => {
    expect(readingErrors("//@ thraed\nvoid t(void) {}", { path: "a.c" })).toMatchObject([
      { at: "thraed" },
    ]);
  });

  test.each([
    ["a.c", "//@ thread\nvoid t(void) {}", true],
    ["a.c", "// @ Modle sc", true],
    ["a.c", "/*@\n * robust\n */", true],
    ["a.c", "//@{\n/** @note x */ /*@ requires x; */", false],
    ["a.s", "#@ thread\nf: ret", true],
    ["a.s", ".zerofill __DATA,__bss,_node,4,2 ## @node", false],
    ["a.s", "init: # @init\n.type node,@object # @node", false],
  ])("%s with %j asks to be checked: %s", (path, text, expected) => {
    expect(createService({}).isAnnotated({ path, text })).toBe(expected);
  });
});

describe("meaning", () => {
  test("threads, `init` and their locals can be written in place, before what they call", () => {
    const text = `//@ init: add(1);
      //@ init: add(2);
      /*@ thread a: int before = total;
                    struct pair both = {add(4), 9};
          always: a.before == 3 && a.both.first == 7 */
      struct pair { int first, second; };
      int total;
      int add(int n) { return total += n; }`;
    expect(runOf(text)).toMatchObject({
      outcomes: [{ "a.before": 3, "a.both.first": 7 }],
      claims: [{ holds: true }],
    });
  });

  test("outcomes are keyed by the largest lvalues, as written", () => {
    const text = `struct { int words[2]; unsigned bit : 1; } slot = {{1, 2}, 1}, *head = &slot;
      #define BOTH (slot.words[0] + slot.bit)
      int pair[2] = {5, 6};
      //@ thread t: int cells[2] = {3, 4}, i = 1;
      //@ always: head -> words[ 1 ] == BOTH && pair[t.i] == 6
      //@ observe t.cells, head`;
    expect(runOf(text).outcomes).toEqual([
      {
        "head->words[1]": 2,
        "slot.words[0]": 1,
        "slot.bit": 1,
        "pair[t.i]": 6,
        "t.cells[0]": 3,
        "t.cells[1]": 4,
        head: "slot",
      },
    ]);
  });

  test("a local has its value at whichever exit the thread takes", () => {
    const text = `#include <pthread.h>
      void quit(void) { pthread_exit(0); }
      //@ thread
      void t(void) { int r = choose(1, 3); if (r == 1) return; if (r == 2) quit(); int late[1] = {5}; }
      //@ observe t.r, t.late[0]`;
    expect(spell(runOf(text).outcomes)).toEqual([
      "t.late[0]=0 t.r=1",
      "t.late[0]=0 t.r=2",
      "t.late[0]=5 t.r=3",
    ]);
  });

  test("`==>` binds least, and to the right", () => {
    const claims = ["0 ==> 0 ==> 0", "1 || 0 ==> 0", "(0 ==> 0) ==> 0"].map(
      (c) => `//@ always: ${c}`,
    );
    expect(claimsOf(program + claims.join("\n"))).toEqual([
      "always true",
      "always false",
      "always false",
    ]);
  });

  test("`cacheline` and `mark` say what persists together, and by when", () => {
    const text = (middle) => `//@ model px86\nint data;\n//@ thread\nvoid t(void) {
      data = 1; ${middle}
      //@ mark acked
      }\n//@ after crash: acked ==> data\n`;
    expect(codesOf(text(""))).toEqual(["missing-flush"]);
    expect(codesOf(text("flush(&data);"))).toEqual([]);
    expect(codesOf(text("") + "//@ cacheline data, acked")).toEqual([]);
  });

  test("`unroll` counts the user's loops only", () => {
    const text = (count) => `#include <string.h>\nchar a[64];\n//@ unroll 2
      int main(void) { do { memset(a, 1, 64); } while (0); for (int i = 0; i < ${count}; i++) a[i] = 0; }`;
    expect(findings(text(2))).toEqual([]);
    expect(findings(text(3))).toMatchObject([
      { code: "incomplete", at: "for (int i = 0; i < 3; i++)" },
    ]);
  });

  test("the user's names win over ours", () => {
    const text = `typedef char bool; int flush, seen;
      void release(void) { store(&flush, sizeof(bool), release); }
      void free(int n) { seen = n; }
      //@ thread t: release(); free(4);
      //@ observe flush, seen`;
    expect(runOf(text).outcomes).toEqual([{ flush: 1, seen: 4 }]);
  });
});

describe("files", () => {
  const files = {
    "/src/lib/a.h": '#pragma once\n#include "../b.h"\nint a = B;',
    "/src/b.h": "#include <c.h>\n#define B (C + N)",
    "/inc/c.h": "#define C 10\nint broken = C + OTHER;",
  };
  const text = '#include "lib/a.h"\n#include "./lib/a.h"\n//@ thread t: a++;\n//@ observe a';
  const options = { path: "/src/main.c", files, includeDirs: ["/inc"] };

  test("headers are found beside the includer and by -I, under -D", () => {
    expect(runOf(text, { ...options, defines: { N: "5", OTHER: "0" } }).outcomes).toEqual([
      { a: 16 },
    ]);
  });

  test("a fault in a header is reported", () => {
    const { diagnostics } = check(text, { ...options, defines: { N: "5" } });
    expect(diagnostics).toMatchObject([
      { code: "syntax", message: expect.stringContaining("OTHER") },
    ]);
  });

  test("the user's macros do not reach into our headers", () => {
    const source =
      "#define count 3\n#define to )\n#include <string.h>\nint main(void) { char a[count]; memset(a, 0, count); }";
    expect(findings(source)).toEqual([]);
  });

  test.each(["\n", "\r\n", "\r"])("lines may end in %j", (end) => {
    const lines = [
      "#define SET(a) \\",
      "  a = 1",
      "int x; // 😀",
      "//@ thread",
      "void t(void) {",
      "\tSET(x); /* 😀 */ assert(x == 2);",
      "}",
    ];
    expect(findings(lines.join(end))).toMatchObject([
      { code: "assertion", line: 6, at: "assert(x == 2)" },
    ]);
  });
});

describe("memory orders reach the model", () => {
  const messagePassing = (write, read, type = "int") => `#include <stdatomic.h>
    int data, one = 1; ${type} flag;
    void publish(memory_order order) { atomic_store_explicit(&flag, 1, order); }
    //@ thread a: data = 1; ${write};
    //@ thread b: int seen = 0; if (${read}) assert(data);`;

  test.each([
    ["publish(memory_order_release)", "load(&flag, consume)", false],
    ["publish(memory_order_relaxed)", "load(&flag, acquire)", true],
    ["atomic_store(&flag, 1)", "cas(&flag, 5, 6, acq_rel)", false],
    ["atomic_store(&flag, 1)", "cas(&flag, 5, 6, release)", true],
    ["atomic_store(&flag, 1)", "!__atomic_compare_exchange_n(&flag, &seen, 0, 0, 5, 0)", true],
    ["atomic_store(&flag, 1)", "!__atomic_compare_exchange_n(&flag, &seen, 0, 0, 5, 4)", true],
    ["atomic_store(&flag, 1)", "!__atomic_compare_exchange_n(&flag, &seen, 0, 0, 5, 2)", false],
    ["__sync_fetch_and_add(&flag, 1)", "__sync_lock_test_and_set(&flag, 0)", false],
    ["__sync_lock_test_and_set(&flag, 1)", "atomic_load(&flag)", true],
  ])("%s then %s races: %s", (write, read, races) => {
    expect(codesOf(messagePassing(write, read)).includes("data-race")).toBe(races);
  });

  test("plain accesses to an _Atomic are seq_cst, and updates indivisible", () => {
    expect(codesOf(messagePassing("flag = 1", "flag", "_Atomic int"))).toEqual([]);
    const text = "_Atomic int n = 1;\n//@ thread a: n *= 3;\n//@ thread b: n += 1;\n//@ observe n";
    expect(spell(runOf(text).outcomes)).toEqual(["n=4", "n=6"]);
  });

  test("a bit-field races with the next bit-field, but not with another member", () => {
    const text = (other) =>
      `struct { char c; int a : 4, b : 4; char d; } s;\n//@ thread t: s.a = 1;\n//@ thread u: ${other};`;
    expect(codesOf(text("s.c = s.d = 1"))).toEqual([]);
    expect(codesOf(text("s.b = 1"))).toContain("data-race");
  });
});

test.each([
  ["int a[2], b; int main(void) { a[2] = b; }", "a[2] = b"],
  ["int main(void) { int *p; { int n = 1; p = &n; } return *p; }", "*p"],
  ["int main(void) { int *p; for (;;) { int n = 1; p = &n; break; } return *p; }", "*p"],
])("%s is a memory error", (text, at) => {
  expect(findings(text)).toMatchObject([{ code: "memory-error", at }]);
});
