import { describe, expect, test } from "vitest";
import { check, codesOf, runOf, spell, textAt } from "../support/check";

const threads = (count, body) =>
  Array.from({ length: count }, (_, i) => `//@ thread t${i}: ${body(i)}`).join("\n");

describe.each(["sc", "tso", "rc11", "armv8", "riscv"])("under %s", (model) => {
  const options = { models: [model] };

  test.each([
    ["compare-exchange", "while (cas(&l, 0, 1, acquire)) {}"],
    ["exchange", "while (xchg(&l, 1, acquire)) {}"],
    [
      "test and test-and-set",
      "do { while (load(&l, relaxed)) {} } while (cas(&l, 0, 1, acquire));",
    ],
  ])("a %s lock has one execution for each order of entry", (_, acquire) => {
    const text = `int l, log;
      ${threads(3, (i) => `${acquire} log = 10 * log + ${i + 1}; store(&l, 0, release);`)}
      //@ observe log`;
    const run = runOf(text, options);
    expect(run.complete).toBe(true);
    expect(run.outcomes.map(({ log }) => log).sort()).toEqual([123, 132, 213, 231, 312, 321]);
    expect(codesOf(text, options)).toEqual([]);
  });

  test("a push that retries with a weak compare-exchange needs no bound", () => {
    const text = `#include <stdatomic.h>
      struct node { int value; struct node *next; };
      _Atomic(struct node *) top;
      void push(int value) {
        struct node *n = malloc(sizeof *n), *old = atomic_load_explicit(&top, relaxed);
        n->value = value;
        do n->next = old;
        while (!atomic_compare_exchange_weak_explicit(&top, &old, n, acq_rel, relaxed));
      }
      ${threads(3, (i) => `push(${i + 1});`)}
      //@ always: top->value + top->next->value + top->next->next->value == 6`;
    const run = runOf(text, options);
    expect([run.complete, run.claims[0].holds, run.outcomes.length]).toEqual([true, true, 6]);
  });

  test("a wait that nothing ends is a deadlock, and one that a write ends is not", () => {
    const waiter = "int flag;\n//@ thread a: while (load(&flag, acquire) != 2) {}\n";
    expect(codesOf(`${waiter}//@ thread b: store(&flag, 1, release);`, options)).toEqual([
      "deadlock",
    ]);
    expect(codesOf(`${waiter}//@ thread b: store(&flag, 2, release);`, options)).toEqual([]);
  });
});

test("five threads pass a mutex in 120 ways", () => {
  const text = `#include <pthread.h>
    pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER; int n;
    ${threads(5, () => "pthread_mutex_lock(&m); n++; pthread_mutex_unlock(&m);")}
    //@ always: n == 5`;
  expect(runOf(text)).toMatchObject({ executions: 120, claims: [{ holds: true }] });
});

test("two mutexes taken in opposite orders deadlock", () => {
  const both = (a, b) => `mtx_lock(&${a}); mtx_lock(&${b}); mtx_unlock(&${b}); mtx_unlock(&${a});`;
  const text = `#include <threads.h>
    mtx_t m, n;
    //@ thread a: ${both("m", "n")}
    //@ thread b: ${both("n", "m")}`;
  expect(codesOf(text)).toEqual(["deadlock"]);
});

test("a race that only a failed iteration has is still found", () => {
  const text = `int flag;
    //@ thread a: flag = 0; store(&flag, 1, release);
    //@ thread b: while (!load(&flag, acquire)) {}`;
  expect(codesOf(text)).toEqual(["data-race"]);
});

test("a store that only a failed iteration makes is not forgotten", () => {
  const text = `int flag; int *out;
    //@ thread a: store(&flag, 1, release);
    //@ thread b: int *p = calloc(1, 4); while (!load(&flag, acquire)) *p = 1; out = p;
    //@ observe *out`;
  expect(spell(runOf(text).outcomes)).toEqual(["*out=0", "*out=1"]);
});

test("a retry keeps its weaker order where the first read acquired", () => {
  const text = `#include <stdatomic.h>
    atomic_int top; int data;
    //@ thread a: data = 1; atomic_store_explicit(&top, 1, release);
    //@ thread
    void b(void) {
      int old = atomic_load_explicit(&top, acquire);
      while (!atomic_compare_exchange_strong_explicit(&top, &old, 5, relaxed, relaxed)) {}
      if (old == 1) assert(data == 1);
    }`;
  expect(codesOf(text)).toContain("data-race");
});

test("a loop that simply ends runs to its end", () => {
  const text = `int x;
    //@ thread a: for (int i = 0; i < 700; i++) x++;
    //@ always: x == 700`;
  expect(runOf(text)).toMatchObject({ complete: true, executions: 1, claims: [{ holds: true }] });
});

test("a loop with no end is incomplete at that loop, after the short executions", () => {
  const text = `int flag;
    //@ thread a: int n = 0; while (!load(&flag, relaxed)) n++; assert(n != 3);
    //@ thread b: store(&flag, 1, relaxed);
    //@ forbidden: a.n < 0`;
  const { runs, diagnostics } = check(text, { repair: false });
  expect(diagnostics.map(({ code }) => code).sort()).toEqual(["assertion", "incomplete"]);
  expect(
    textAt(
      text,
      diagnostics.find(({ code }) => code === "incomplete"),
    ),
  ).toMatch(/^while/);
  expect(runs[0].claims[0].holds).toBeNull();
});

test.each([
  ["for (int i = 0; i < 3; i++) x = i;", 3],
  ["int i = 0; do x = i; while (++i < 3);", 3],
  ["int i = 0; again: x = i; if (++i < 3) goto again;", 3],
])("`unroll` allows exactly that many iterations of %s", (loop, needed) => {
  const text = `int x;\n//@ thread a: ${loop}`;
  expect(codesOf(text, { unroll: needed })).toEqual([]);
  expect(codesOf(text, { unroll: needed - 1 })).toEqual(["incomplete"]);
});

test.each([
  ["a count", "//@ thread a: for (unsigned long i = 1; i; i += 2) {}"],
  ["recursion", "int f(int n) { return f(n + 1) + 1; }\n//@ thread a: f(0);"],
  ["stores", "int x;\n//@ thread a: for (;;) x = 1, x = 2;"],
])("endless %s meets a limit", (_, text) => {
  expect(codesOf(text)).toEqual(["incomplete"]);
});

test("a plain store that repeats is a wait only where races are faults", () => {
  const text = "int x;\n//@ thread a: for (;;) x = 1;";
  expect(codesOf(text, { models: ["rc11"] })).toEqual(["deadlock"]);
  expect(codesOf(text, { models: ["tso"] })).toEqual(["incomplete"]);
});

test("stack slots that the next iteration overwrites do not keep a wait from being a spin", () => {
  const text = `.data
flag: .long 0
.text
#@ thread
setter:
  movl $1, flag(%rip)
  movl $2, flag(%rip)
  ret
#@ thread
waiter:
  movl flag(%rip), %eax
  movl %eax, -4(%rsp)
  cmpl $2, -4(%rsp)
  jne waiter
  ret
`;
  expect(runOf(text, { path: "wait.s" })).toMatchObject({ complete: true, executions: 1 });
});

test("a model that allows values from thin air says that those were not searched", () => {
  const files = { "lax.cat": "acyclic po-loc | rf | co | fr" };
  const run = runOf("//@ model lax.cat\nint x;\n//@ thread a: x = 1;", { files });
  expect(run.notes.join()).toMatch(/cycles of dependencies .* not searched/);
});

test("polling under a lock is soon incomplete, and a bounded retry is searched to its end", () => {
  const text = (loop) => `#include <threads.h>
    mtx_t m; int ready;
    //@ thread a: mtx_lock(&m); ready = 1; mtx_unlock(&m);
    //@ thread b: int r = 0; ${loop} { mtx_lock(&m); r = ready; mtx_unlock(&m); }`;
  expect(codesOf(text("while (!r)"), { timeoutSeconds: 3600 })).toEqual(["incomplete"]);
  expect(runOf(text("for (int i = 0; i < 70 && !r; i++)"))).toMatchObject({
    complete: true,
    executions: 71,
  });
});

test("a lock of exclusives spins once, whatever scratch registers it leaves to a callee", () => {
  const thread = (name) => `//@ thread
${name}:
  adrp x0, lock
  add x0, x0, :lo12:lock
  mov w2, 1
1: ldaxr w1, [x0]
  stxr w3, w2, [x0]
  cbnz w3, 1b
  cbnz w1, 1b
  b leave
`;
  const text = `.data
lock: .word 0
count: .word 0
.text
leave:
  adrp x4, count
  ldr w1, [x4, :lo12:count]
  add w3, w1, 1
  str w3, [x4, :lo12:count]
  stlr wzr, [x0]
  ret
${thread("a")}${thread("b")}//@ always: count == 2
`;
  const run = runOf(text, { path: "lock.s" });
  expect(run).toMatchObject({ complete: true, executions: 2, claims: [{ holds: true }] });
});
