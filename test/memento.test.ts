import { describe, expect, test } from "vitest";
import { createService } from "../server/src/service";
import { check, codesOf, textAt } from "./support/check";

const service = createService();

const file = (body, more = "") => `#include <memento.h>
long x, y;
int small;
const long limit = 3;
struct pair { long i, j; };
struct inner { pcas_label p; };
struct node { pdelete_mark mark; } one, *box;
struct labels {
  chkpt_label(long) a, b;
  chkpt_label(struct pair) both;
  pcas_label p, q;
  link_label in, out;
  struct inner call;
};
long twice(long n) { return 2 * n; }
long peek(void) { return pload(&x) + y; }
void poke(void) { x = 1; }
long spiral(long n) { return n ? spiral(n - 1) : 0; }
//@ memento
long step(long n, struct inner *m) { return pcas(&x, n, n + 1, &m->p); }
//@ memento
long f(long n, struct labels *m) {
  ${body}
  return 0;
}
${more}`;

const parse = (text) => service.parse({ path: "test.fence", text }).diagnostics;
const rulesOf = (text) =>
  parse(text).map(({ notes, message }) => /^the (\w+) rule/.exec(notes?.[0])?.[1] ?? message);

test.each([
  "long r = twice(n) + limit; long *p = &x + r; assert(p); retire(p);",
  "long r = chkpt(peek(), &m->a); pcas(&x, r, r + 1, &m->p);",
  "pcas(&x, chkpt(x, &m->a), step(n, &m->call), &m->p);",
  "if (n) pcas(&x, 0, 1, &m->p); else pcas(&y, 0, 1, &m->p);",
  "n ? chkpt(x, &m->a) : chkpt(y, &m->a);",
  "switch (n) { case 0: chkpt(x, &m->a); break; default: chkpt(y, &m->a); }",
  "long r; do r = chkpt(x, &m->a); while (pcas(&x, r, 1, &m->p) != r);",
  "long r; for (;;) { r = chkpt(x, &m->a); if (r) break; } n = r;",
  "for (long i = 0; i < n; i++) { i = chkpt(i, &m->a); step(i, &m->call); }",
  "struct pair s = {0, 0}; while (s.i < n) { s = chkpt(s, &m->both); s.j += s.i++; }",
  "chkpt(({ long sum = 0; for (int i = 0; i < 2; i++) sum += x; sum; }), &m->a);",
  "chkpt((long)palloc((struct pair){x, y}), &m->a);",
  "pinsert(&box, &one, pload_link(&box) == &one, &m->in); pdelete(&box, &one, 0, &m->out);",
  "pdelete(&box, (struct node *)chkpt((long)pload_link(&box), &m->a), 0, &m->out);",
  "long local[2] = {0}; local[n] = 1; do n++; while (0);",
])("typed: %s", (body) => expect(rulesOf(file(body))).toEqual([]));

test.each([
  ["n = x;", "read", "x"],
  ["n = peek();", "read", "peek()"],
  ["n = pload(&x);", "read", "pload(&x)"],
  ["pcas(&x, y, 1, &m->p);", "read", "y"],
  ["pload_link(&box);", "read", "pload_link(&box)"],
  ["pinsert(&box, box, 0, &m->in);", "read", "box"],
  ["pdelete(&box, &one, box, &m->out);", "read", "box"],
  ["retire(box);", "read", "box"],
  ["pinsert(&box, &one, (poke(), 1), &m->in);", "checkpoint", "poke(), 1"],
  ["pinsert(&box, &one, n = x, &m->in);", "checkpoint", "n = x"],
  [
    "chkpt(pdelete(&box, &one, 0, &m->out), &m->a);",
    "checkpoint",
    "pdelete(&box, &one, 0, &m->out)",
  ],
  ["pinsert(&box, &one, 0, &m->in); pdelete(&box, &one, 0, &m->in);", "sequence", "&m->in"],
  ["malloc(8);", "read", "malloc(8)"],
  ["x = 1;", "write", "x = 1"],
  ["cas(&x, 0, 1, seq_cst);", "write", "cas(&x, 0, 1, seq_cst)"],
  ["poke();", "write", "poke()"],
  ["chkpt((poke(), 1), &m->a);", "checkpoint", "poke(), 1"],
  ["chkpt(step(1, &m->call), &m->a);", "checkpoint", "step(1, &m->call)"],
  ["chkpt(spiral(n), &m->a);", "checkpoint", "spiral(n)"],
  ["chkpt(n = x, &m->a);", "checkpoint", "n = x"],
  ["chkpt(x, &m->a); chkpt(y, &m->a);", "sequence", "&m->a"],
  ["chkpt(x, &m->a) && chkpt(y, &m->a);", "sequence", "&m->a"],
  ["if (step(0, &m->call)) step(1, &m->call);", "sequence", "&m->call"],
  ["switch (n) { case 0: chkpt(x, &m->a); default: chkpt(y, &m->a); }", "sequence", "&m->a"],
  ["void *alias = m;", "label", "m"],
  ["static pcas_label mine; pcas(&x, 0, 1, &mine);", "label", "&mine"],
  ["while (n) n--;", "loop", "while (n)"],
  ["while (n) { step(n, &m->call); n = chkpt(n, &m->a); }", "loop", "while (n)"],
  ["while (n--) n = chkpt(n, &m->a);", "loop", "while (n--)"],
  ["for (;;) { if (chkpt(x, &m->a)) break; n = 1; } twice(n);", "loop", "for (;;)"],
  ["long k = 0; while (n) { n = chkpt(n, &m->a); k = chkpt(k, &m->b); }", "loop", "while (n)"],
  ["goto end; end:;", "control", "goto end;"],
  ["long (*g)(long) = twice; g(1);", "control", "g(1)"],
])("not typed: %s", (body, rule, place) => {
  const text = file(body);
  expect(rulesOf(text)).toEqual([rule]);
  expect(textAt(text, parse(text)[0])).toBe(place);
});

test("a signature is checked even where the body is trusted", () => {
  const after = (more) => rulesOf(file("", more));
  expect(after("//@ memento trusted\nvoid g(struct inner *m) { x++; }")).toEqual([]);
  expect(after("//@ memento trusted\nvoid g(long n) {}")).toEqual(["signature"]);
  expect(after("//@ memento\nvoid g(struct inner *m);")).toEqual(["signature"]);
  expect(after("//@ memento\nvoid g(struct inner *m) { g((void *)&m->p); }")).toEqual(["control"]);
  expect(codesOf("//@ memento\nint x;")).toEqual(["syntax"]);
});

test("under `restart`, threads are typed and keep their mementos apart", () => {
  const threads = (a, b, more = "//@ restart") =>
    rulesOf(file("", `struct labels r[2];\n//@ thread a: ${a}\n//@ thread b: ${b}\n${more}`));
  expect(threads("f(0, &r[0]);", "f(0, &r[1]);")).toEqual([]);
  expect(threads("f(0, &r[0]);", "step(0, &r[0].call);")).toEqual(["thread"]);
  expect(threads("f(0, &r[0]); f(0, &r[0]);", "x = 1;")).toEqual(["sequence", "write"]);
  expect(threads("struct labels mine; f(0, &mine);", ";")).toEqual(["thread"]);
  expect(threads("f(0, &r[0]);", ";", "//@ restart\n//@ transient r")).toEqual(["thread"]);
  expect(threads("f(0, &r[0]);", "x = 1;", "")).toEqual([]);
});

describe("quick fixes", () => {
  function fixed(text) {
    const [fix] = check(text).diagnostics[0].fixes;
    const lines = text.split("\n");
    const offset = ({ line, character }) =>
      lines.slice(0, line).reduce((sum, each) => sum + each.length + 1, character);
    return fix.edits.reduceRight(
      (edited, { range, newText }) =>
        edited.slice(0, offset(range.start)) + newText + edited.slice(offset(range.end)),
      text,
    );
  }

  test.each([
    ["n = peek();", "n = chkpt(peek(), &m->read);", "chkpt_label(long) read;"],
    ["n = pload(&x);", "n = chkpt(pload(&x), &m->read);", "chkpt_label(long) read;"],
    ["cas(&x, 0, 1, seq_cst);", "pcas(&x, 0, 1, &m->cas);", "pcas_label cas;"],
    ["pcas(&x, 0, 1, &m->p); pcas(&y, 0, 1, &m->p);", "(&y, 0, 1, &m->p2)", "pcas_label p2;"],
    ["step(0, &m->call); step(1, &m->call);", "step(1, &m->call2)", "struct inner call2;"],
    [
      "pinsert(&box, &one, 0, &m->in); pdelete(&box, &one, 0, &m->in);",
      "0, &m->in2)",
      "link_label in2;",
    ],
    ["while (n) step(n--, &m->call);", "{ n = chkpt(n, &m->n); step(", "chkpt_label(long) n;"],
  ])("%s", (body, code, field) => {
    const text = fixed(file(body));
    expect(text).toContain(code);
    expect(text).toContain(`  struct inner call;\n  ${field}\n};`);
    expect(parse(text)).toEqual([]);
  });

  test.each([
    ["n = x;", "n = chkpt(pload(&x), &m->read);"],
    ["n = y;", "n = chkpt(y, &m->read);"],
    ["n = load(&x, acquire);", "n = chkpt(pload(&x), &m->read);"],
    ["long *p = &y; n = *p; pcas(p, 0, 1, &m->p);", "n = chkpt(pload(p), &m->read);"],
    ["long *p = &y; n = p[1]; pcas(p + 1, 0, 1, &m->p);", "n = chkpt(pload(&p[1]), &m->read);"],
    ["cas(&y, chkpt(y, &m->a), 1, seq_cst);", "pcas(&y, chkpt(pload(&y), &m->a), 1, &m->cas);"],
    ["cas(&y, chkpt(peek(), &m->a), 1, seq_cst);", "return pload(&x) + pload(&y);"],
  ])("a word of pcas is read by pload: %s", (body, code) => {
    const text = fixed(file(body));
    expect(text).toContain(code);
    expect(parse(text)).toEqual([]);
  });

  test.each([
    ["long", "load(&hits, acquire)"],
    ["_Atomic long", "atomic_load(&hits)"],
    ["long", "hits"],
  ])("in turn they make a counter that holds: %s hits, read as %s", (type, read) => {
    let text = `#include <stdatomic.h>
${type} hits;
struct labels {
} root;
//@ memento
void count(struct labels *m) {
    for (int i = 0; i < 2; i++) {
        long seen = ${read};
        cas(&hits, seen, seen + 1, seq_cst);
    }
}
//@ model px86
`;
    for (let step = 0; step < 3; step++) text = fixed(text);
    expect(text).toContain("{\n    chkpt_label(int) i;\n    chkpt_label(long) read;\n");
    const client = "//@ restart\n//@ thread a: memento_begin(&root); count(&root);";
    expect(codesOf(`${text}${client}\n//@ always: hits == 2`, { advice: false })).toEqual([]);
  });

  test("the header is included where it is missing", () => {
    const text = fixed("long x;\nstruct s {};\n//@ memento\nlong f(struct s *m) { return x; }\n");
    expect(text).toMatch(/^#include <memento.h>\n/);
    expect(parse(text)).toEqual([]);
  });

  test("none is offered that would not load", () => {
    const [found] = check(file("cas(&small, 0, 1, seq_cst);")).diagnostics;
    expect(found.code).toBe("not-replayable");
    expect(found.fixes ?? []).toEqual([]);
  });
});

describe("the real primitives", () => {
  const program = (body, claim) => `#include <memento.h>
    //@ model px86
    long x;
    struct node { pdelete_mark mark; } one, *box, *full = &one;
    link_label link;
    void insert(void) { pinsert(&box, &one, 0, &link); }
    void delete(void) { pdelete(&full, &one, NULL, &link); }
    struct wide { long words[6]; };
    struct labels { pcas_label a; chkpt_label(long) one; chkpt_label(struct wide) many; } r;
    void narrow(void) { chkpt(1, &r.one); }
    void wide(void) { chkpt((struct wide){0}, &r.many); }
    //@ thread t: ${body}
    //@ ${claim}`;

  test("a checkpoint costs one flush and fence within a line", () => {
    const text = program("narrow();", "cost narrow: flush == 1 && fence == 1");
    expect(codesOf(text, { advice: false })).toEqual([]);
  });

  test("a checkpoint beyond a line persists its value first", () => {
    const text = program("wide();", "cost wide: flush == 2 && fence == 2");
    expect(codesOf(text, { advice: false })).toEqual([]);
  });

  test.each([
    ["insert", "cas == 2 && flush == 1 && fence == 0"],
    ["delete", "cas == 2 && flush == 2 && fence == 1"],
  ])("%s costs %s", (name, counts) => {
    const text = program(`${name}();`, `cost ${name}: ${counts}`);
    expect(codesOf(text, { advice: false })).toEqual([]);
  });

  test.each([
    ["pinsert(&box, &one, 0, &r.a);", "pinsert needs a link_label"],
    ["pdelete(&full, &one, NULL, &r.one);", "pdelete needs a link_label"],
    ["struct { long mark; } *p; pload_link(&p);", "pload_link needs nodes with a pdelete_mark"],
  ])("a wrong type is named: %s", (body, message) => {
    expect(parse(program(body, "always: 1"))[0].message).toContain(message);
  });

  test.each(["pcas(&x, 0, 1, &r.a);", "memento_begin(&r); pcas(&x, 0, -1, &r.a);"])(
    "misuse is refused: %s",
    (body) => expect(codesOf(program(body, "always: 1"))).toEqual(["unsupported"]),
  );
});

describe.each([
  ["real", { models: ["px86"] }],
  ["abstract", { models: ["sc"], defines: { ABSTRACT: "1" } }],
])("the %s primitives", (_name, options) => {
  const verdict = (text) =>
    codesOf(
      `#include <memento.h>
      struct node { pdelete_mark mark; } one, two, *box, *other;
      struct { link_label first, second, third; chkpt_label(struct node *) seen; } r, s;
      ${text}`,
      { ...options, advice: false },
    );

  test("a node is inserted once and deleted once, over two crashes", () => {
    const text = `/*@ thread t: bool put = pinsert(&box, &one, pload_link(&box) == &one, &r.first);
        struct node *seen = chkpt(pload_link(&box), &r.seen);
        bool took = pdelete(&box, seen, NULL, &r.second);
        bool again = pdelete(&box, seen, NULL, &r.third);
      restart
      crashes 2
      always: t.put && t.took && !t.again && !box */`;
    expect(verdict(text)).toEqual([]);
  });

  test("a replayed delete unlinks a node whose inserter has not yet run again", () => {
    const text = `/*@ thread a: pinsert(&box, &one, pload_link(&box) == &one, &r.first);
      thread b: bool took = chkpt(pload_link(&box), &s.seen) && pdelete(&box, &one, 0, &s.first);
      restart
      always: b.took == !box */`;
    expect(verdict(text)).toEqual([]);
  });

  test("a failed insert is replayed as one, though the node has since gone in elsewhere", () => {
    const text = `/*@ init: box = &two;
      thread t: bool here = pinsert(&box, &one, pload_link(&other) == &one, &r.first);
        bool there = pinsert(&other, &one, pload_link(&other) == &one, &r.second);
      restart
      always: !t.here && t.there */`;
    expect(verdict(text)).toEqual([]);
  });

  test("a step fails only for a cause that outlives the crash", () => {
    const rivals = (start, step, isDone) => `/*@ init: box = ${start};
      thread a: ${step("one", "r")};
      thread b: if (!${step("two", "s")}) has_lost = 1;
      after crash: has_lost ==> ${isDone} */
      int has_lost;`;
    const insert = (node, root) => `pinsert(&box, &${node}, 0, &${root}.first)`;
    const remove = (_node, root) => `pdelete(&box, &one, NULL, &${root}.first)`;
    expect(verdict(rivals("NULL", insert, "box"))).toEqual([]);
    expect(verdict(rivals("&one", remove, "one.mark.word"))).toEqual([]);
  });

  test.each([
    ["retire(&one); retire(&two); retire(NULL);", "retire(NULL);", []],
    ["retire(&one); retire(&one);", ";", ["memory-error"]],
    ["retire(&one);", "retire(&one);", ["memory-error"]],
  ])("only a replay may retire a block again: %s against %s", (a, b, codes) => {
    const found = verdict(`//@ restart\n//@ thread a: ${a}\n//@ thread b: ${b}`);
    expect([...new Set(found)]).toEqual(codes);
  });

  test("a pcas that is helped, and then undone, does not succeed again", () => {
    // The sample has the threads overlap on both sides of the crash, which takes longer.
    const text = `long x, has_crashed, raised;
      struct flip { pcas_label cas; } up, down;
      //@ memento trusted
      bool raise(struct flip *m) {
        bool won = pcas(&x, 0, 1, &m->cas) == 0;
        if (has_crashed) store(&raised, 1, release);
        return won;
      }
      //@ memento trusted
      bool lower(struct flip *m) {
        if (has_crashed) assume(load(&raised, acquire));
        return pcas(&x, 1, 0, &m->cas) == 1;
      }
      /*@ transient raised
          recovery: has_crashed = 1;
          restart
          thread a: memento_begin(&up); bool won = raise(&up);
          thread b: memento_begin(&down); bool won = lower(&down);
          always: a.won && x == !b.won
          allowed: b.won */`;
    expect(verdict(text)).toEqual([]);
  });
});
