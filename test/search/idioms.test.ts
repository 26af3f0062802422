import { expect, test } from "vitest";
import { check, codesOf, runOf } from "../support/check";

const handOver = (inLoop, afterwards, order) => `int data, *block, go, gone;
  //@ init: block = calloc(1, 4);
  //@ thread a: while (!load(&go, relaxed)) { ${inLoop} } store(&gone, 1, ${order});
  //@ thread b: store(&go, 1, relaxed); while (!load(&gone, acquire)) {} ${afterwards}`;

test.each([
  ["int r = data;", "data = 1;", "data-race"],
  ["load(block, relaxed);", "free(block);", "memory-error"],
])("`%s` in a wait's body must be ordered before a later `%s`", (inLoop, afterwards, code) => {
  expect(codesOf(handOver(inLoop, afterwards, "relaxed"))).toEqual([code]);
  const ordered = handOver(inLoop, afterwards, "release");
  expect(codesOf(ordered, { unroll: 1 })).toEqual([]);
  expect(runOf(ordered)).toMatchObject({ complete: true, executions: 1 });
});

test("a wait whose body reads can still be a deadlock", () => {
  const text = "int data, go;\n//@ thread a: while (!load(&go, relaxed)) { int r = data; }";
  expect(codesOf(text)).toEqual(["deadlock"]);
});

test.each(["rc11", "tso", "armv8"])(
  "under %s, a weak compare-exchange may keep its expected value in shared memory",
  (model) => {
    const text = `#include <stdatomic.h>
      struct node { struct node *next; } nodes[2];
      _Atomic(struct node *) top;
      void push(struct node *n) {
        n->next = top;
        while (!atomic_compare_exchange_weak(&top, &n->next, n)) {}
      }
      //@ thread a: push(&nodes[0]);
      //@ thread b: push(&nodes[1]);
      //@ always: top->next != 0 && top->next->next == 0`;
    const run = runOf(text, { models: [model] });
    expect(run).toMatchObject({ complete: true, executions: 4, claims: [{ holds: true }] });
  },
);

test.each([
  ["int mine = 1; out = &mine; return 0;"],
  ["int mine = 1; out = &mine; pthread_exit(0);"],
  ["static _Thread_local int mine; out = &mine; return 0;"],
])("a created thread's storage ends with it: %s", (body) => {
  const text = `#include <pthread.h>
    int *out;
    void *run(void *unused) { ${body} }
    int main(void) { pthread_t t; pthread_create(&t, 0, run, 0); pthread_join(t, 0); return *out; }`;
  expect(codesOf(text, { path: "test.c" })).toEqual(["memory-error"]);
});

test.each([
  ["for (int i = 0; i < 2; i++) { int r; if (i == 0) r = 1; x = r; }"],
  ["int i = 0; again: { int r; if (i == 0) r = 1; x = r; } if (++i < 2) goto again;"],
])("a declaration forgets the last iteration's value: %s", (loop) => {
  const { diagnostics } = check(`int x;\n//@ thread a: ${loop}`, { repair: false });
  expect(diagnostics.map(({ message }) => message)).toEqual(["`r` is used before it has been set"]);
});

test.each([
  ["pthread.h", "pthread_mutex_t"],
  ["threads.h", "mtx_t"],
])("with <%s>, a %s pushes what follows it on to the next cache line", (header, type) => {
  const text = `#include <${header}>
    struct { ${type} lock; long data[3], valid; } s;
    //@ thread a: s.data[0] = 1; s.valid = 1;
    //@ after crash: s.valid ==> s.data[0]`;
  expect(codesOf(text)).toEqual(["missing-flush"]);
});

test.each([
  ["#include <genmc.h>"],
  ["extern void __VERIFIER_assume(int); extern _Bool __VERIFIER_nondet_bool(void);"],
])("the `__VERIFIER_` calls work after %s", (declarations) => {
  const codes = (body) =>
    codesOf(`${declarations}\nint main(void) { int r = __VERIFIER_nondet_bool(); ${body} }`, {
      path: "test.c",
    });
  expect(codes("__VERIFIER_assert(r);")).toEqual(["assertion"]);
  expect(codes("__VERIFIER_assume(r); if (!r) __VERIFIER_error();")).toEqual([]);
  expect(codes("r = __VERIFIER_nondet_int() / 2; __VERIFIER_assert(r);")).toEqual(["unsupported"]);
});

test("a library function that only an annotation names is found", () => {
  const text = `#include <stdlib.h>
    //@ thread a: int r = atoi("42");
    //@ always: a.r == 42`;
  expect(codesOf(text)).toEqual([]);
});
