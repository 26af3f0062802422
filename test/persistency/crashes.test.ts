import { describe, expect, test } from "vitest";
import { check, codesOf, runOf, spell } from "../support/check";

const crashStates = (text, options = {}) => spell(runOf(text, options).crashOutcomes);

describe.each(["px86", "pex86", "parmv8"])("under %s", (model) => {
  const codes = (text) => codesOf(text, { models: [model] });
  const states = (text) => crashStates(text, { models: [model] });

  test("a crash during recovery needs `crashes 2`", () => {
    const text = (fence) => `
      int pending = 1, x;
      //@ thread idle: ;
      //@ recovery: if (pending) { x = 1; flushopt(&x); ${fence} pending = 0; }
      //@ after crash: x == 1`;
    expect(codes(text(""))).toEqual([]);
    expect(codes(`//@ crashes 2\n${text("")}`)).toEqual(["missing-persist-fence"]);
    expect(codes(`//@ crashes 3\n${text("sfence();")}`)).toEqual([]);
  });

  test("each recovery builds on the last", () => {
    const text = "int n;\n//@ thread idle: ;\n//@ recovery: n++;\n//@ observe n\n//@ crashes 3";
    expect(states(text)).toEqual(["n=1", "n=2", "n=3"]);
  });

  test("what one recovery leaves unread still agrees with what it read", () => {
    const text = `
      int data, commit, seen;
      //@ crashes 2
      //@ thread writer: data = 1; flush(&data); commit = 1;
      //@ recovery: if (seen) assert(data == 1); else if (commit) seen = 1;`;
    expect(codes(text)).toEqual([]);
    expect(codes(text.replace("flush(&data);", ""))).toEqual(["missing-flush"]);
  });

  test("a transient global is reset by every crash", () => {
    const text = `int t = 5;
      //@ transient t
      //@ crashes 2
      //@ thread a: t = 1; flush(&t);
      //@ recovery: assert(t == 5); t = 2; flush(&t);`;
    expect(codes(text)).toEqual([]);
  });

  test("a mark says by when a write is durable", () => {
    const text = (before, after) => `int x;
      //@ thread
      void a(void) {
        x = 1; flushopt(&x); ${before}
        //@ mark acked
        ${after}
      }
      //@ after crash: acked ==> x == 1`;
    expect(codes(text("sfence();", ""))).toEqual([]);
    expect(codes(text("", "sfence();"))).toEqual(["missing-persist-fence"]);
  });

  test("a blocked thread can crash", () => {
    expect(states("int x;\n//@ thread a: x = 1; assume(0);\n//@ observe x")).toEqual([
      "x=0",
      "x=1",
    ]);
  });

  test("what `init` writes has persisted", () => {
    expect(states("int x;\n//@ init: x = 1;\n//@ thread a: x = 2;\n//@ observe x")).toEqual([
      "x=1",
      "x=2",
    ]);
  });

  const LIST = "struct node { long value; } *head;";
  const push = (flush) =>
    `//@ thread a: struct node *n = malloc(8); n->value = 1; ${flush} head = n;`;
  const SCAN = "//@ recovery: if (head) assert(head->value == 1);";

  test("a heap block survives as far as it was flushed", () => {
    expect(codes([LIST, push("flush(n);"), SCAN].join("\n"))).toEqual([]);
    expect(codes([LIST, push(""), SCAN].join("\n"))).toEqual(["missing-flush"]);
  });

  test("a block must be unlinked durably before it is freed", () => {
    const pop = (flush) =>
      [LIST, `${push("flush(n);")} head = 0; ${flush} free(n);`, SCAN].join("\n");
    expect(codes(pop("flush(&head);"))).toEqual([]);
    expect(codes(pop(""))).toEqual(["missing-flush"]);
  });

  test("recovery's blocks are new ones", () => {
    const text = `long *a, *b;
      //@ crashes 2
      //@ thread t: a = calloc(1, 8);
      //@ recovery: long *fresh = calloc(1, 8); assert(fresh != a && fresh != b); b = fresh;`;
    expect(codes(text)).toEqual([]);
  });

  test("a local does not survive", () => {
    const text = "int *p;\n//@ thread a: int x = 1; p = &x;\n//@ recovery: if (p) assert(*p);";
    expect(codes(text)).toEqual(["memory-error"]);
  });

  test("`persists in order` needs no invariant", () => {
    const text = (between) =>
      `int x, y;\n//@ thread a: x = 1; ${between} y = 1;\n//@ persists in order`;
    expect(codes(text("flush(&x);"))).toEqual([]);
    expect(codes(text("flushopt(&x);"))).toEqual(["missing-persist-fence"]);
    expect(codes(text(""))).toEqual(["missing-flush"]);
    expect(codes(`${text("")}\n//@ recovery: int r = y;`)).toEqual([]);
    expect(codes(`${text("")}\n//@ recovery: if (y) { int r = x; }`)).toEqual(["missing-flush"]);
  });

  test("`persists in order` tells a lost write from one that was not read", () => {
    const text = `int x, y, z;
      //@ thread a: x = 1; y = 1;
      //@ recovery: if (y) z = x;
      //@ persists in order`;
    expect(codes(text)).toEqual(["missing-flush"]);
  });

  test("`persists in order` follows the heap", () => {
    const text = (flush) => [LIST, push(flush), "//@ persists in order"].join("\n");
    expect(codes(text("flush(n);"))).toEqual([]);
    expect(codes(text(""))).toEqual(["missing-flush"]);
  });

  test("`persists in order` sees a write of zero to fresh memory", () => {
    const text = [LIST, push("").replace("value = 1", "value = 0"), "//@ persists in order"];
    expect(codes(text.join("\n"))).toEqual(["missing-flush"]);
  });

  test("an aligned word is never torn, though it is read in halves", () => {
    const text = `union { long whole; int half[2]; } u;
      //@ thread a: u.whole = 0x100000001;
      //@ after crash: u.half[0] == u.half[1]`;
    expect(codes(text)).toEqual([]);
  });
});

test("the crash comes after the last write that must have survived", () => {
  const text = `int a, b, c;
    //@ thread
    void t(void) {
      a = 1;
      b = 1; flush(&b);
      c = 1;
    }
    //@ after crash: b && c ==> a`;
  const [{ related }] = check(text, { repair: false }).diagnostics;
  expect(related.at(-1).message).toMatch(/a crash after line 6/);
});

test("a recovery whose loop is as long as the log is searched to its end", () => {
  const text = `long entries[600], count;
    //@ thread
    void append(void) {
      for (int i = 0; i < 600; i++) { entries[i] = 1; flush(&entries[i]); count = i + 1; }
    }
    //@ recovery: for (long n = count, i = n > 500 ? 0 : n; i < n; i++) assert(entries[i]);`;
  expect(codesOf(text)).toEqual([]);
});
