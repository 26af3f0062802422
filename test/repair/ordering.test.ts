import { describe, expect, it } from "vitest";
import { expectRepair } from "./support";

const C = { path: "test.c" };

const storeBuffering = (model, fence, claim) => `//@ model ${model}
int x, y;
//@ thread
void left(void) {
  store(&x, 1, relaxed);
+  ${fence};
  int a = load(&y, relaxed);
}
//@ thread
void right(void) {
  store(&y, 1, relaxed);
+  ${fence};
  int b = load(&x, relaxed);
}
//@ ${claim}`;

const BOTH_ZERO = "forbidden: left.a == 0 && right.b == 0";

describe("fences", () => {
  it.each([
    ["rc11", "fence(seq_cst)", BOTH_ZERO],
    ["rc11", "fence(seq_cst)", "robust"],
    ["ra", "fence(seq_cst)", "robust"],
    ["armv8", "dmb()", BOTH_ZERO],
    ["tso, armv8, riscv", "fence(seq_cst)", "robust"],
  ])("under %s, %s mends `%s`", (model, fence, claim) => {
    expect(expectRepair(storeBuffering(model, fence, claim))).toBe(`Insert ${fence} in 2 places`);
  });

  it("follows a user's model", () => {
    const files = {
      "own.cat": '"own"\nacyclic po-loc | rf | co | fr\nacyclic po; [F & SC]; po | rfe | co | fr',
    };
    expectRepair(storeBuffering("own.cat", "fence(seq_cst)", BOTH_ZERO), { files });
  });

  it("takes the lightest that will do", () => {
    expectRepair(`//@ model armv8
int data, flag;
//@ thread
void writer(void) {
  data = 1;
+  dmb_st();
  flag = 1;
}
//@ thread
void reader(void) {
  int seen = flag;
+  dmb_ld();
  int value = data;
}
//@ forbidden: reader.seen && !reader.value`);
  });

  it("prefers one fence to several orders, and an order to one fence", () => {
    expectRepair(`int version, a, b;
//@ thread
void writer(void) {
  store(&version, 1, relaxed);
+  fence(release);
  store(&a, 1, relaxed);
  store(&b, 1, relaxed);
-  store(&version, 2, relaxed);
+  store(&version, 2, release);
}
//@ thread
void reader(void) {
-  int first = load(&version, relaxed);
+  int first = load(&version, acquire);
  int x = load(&a, relaxed);
  int y = load(&b, relaxed);
+  fence(acquire);
  if (first != 1 && load(&version, relaxed) == first) assert(x == y);
}`);
  });
});

describe("orders", () => {
  it("mends a race in the file's spelling", () => {
    const title = expectRepair(
      `#include <stdatomic.h>
int data;
atomic_int flag;
//@ thread
void writer(void) { data = 1; atomic_store(&flag, 1); }
//@ thread
void reader(void) {
-  while (!atomic_load_explicit(&flag, memory_order_relaxed)) {}
+  while (!atomic_load_explicit(&flag, memory_order_acquire)) {}
  data++;
}`,
      C,
    );
    expect(title).toBe("Change memory_order_relaxed to memory_order_acquire");
  });

  it("reaches into the user's macros and out to callers, but leaves an alias as it is", () => {
    expectRepair(
      `#define RELAXED __ATOMIC_RELAXED
-#define PUBLISH(p) __atomic_store_n(p, 1, __ATOMIC_RELAXED)
+#define PUBLISH(p) __atomic_store_n(p, 1, __ATOMIC_RELEASE)
int data, flag;
static int peek(int *p, int order) { return __atomic_load_n(p, order); }
//@ thread
void writer(void) { data = 1; PUBLISH(&flag); }
//@ thread
-void reader(void) { if (peek(&flag, RELAXED)) data++; }
+void reader(void) { if (peek(&flag, __ATOMIC_ACQUIRE)) data++; }`,
      C,
    );
  });

  it("keeps a failure order no stronger than the success order", () => {
    expectRepair(
      `int data, flag;
//@ thread
void writer(void) { data = 1; __atomic_store_n(&flag, 1, __ATOMIC_RELEASE); }
//@ thread
void reader(void) {
  int expected = 0;
-  if (!__atomic_compare_exchange_n(&flag, &expected, 2, 0, __ATOMIC_RELAXED, __ATOMIC_RELAXED))
+  if (!__atomic_compare_exchange_n(&flag, &expected, 2, 0, __ATOMIC_ACQUIRE, __ATOMIC_ACQUIRE))
    data++;
}`,
      C,
    );
  });

  it("mends a use after free", () => {
    expectRepair(`struct { int users, a, b; } *shared;
void drop(void) {
-  if (fetch_add(&shared->users, -1, relaxed) == 1) free(shared);
+  if (fetch_add(&shared->users, -1, acq_rel) == 1) free(shared);
}
//@ init: shared = malloc(sizeof *shared); shared->users = 2;
//@ thread a: shared->a = 1; drop();
//@ thread b: shared->b = 1; drop();`);
  });

  it("publishes an allocation", () => {
    expectRepair(`int *box;
//@ thread
-void maker(void) { store(&box, malloc(4), relaxed); }
+void maker(void) { store(&box, malloc(4), release); }
//@ thread
void user(void) {
-  int *p = load(&box, relaxed);
+  int *p = load(&box, acquire);
  if (p) *p = 1;
}`);
  });

  it("mends an endless wait", () => {
    expectRepair(`int waiting, queued;
//@ thread
void waiter(void) {
  store(&waiting, 1, relaxed);
  store(&queued, 1, release);
  while (load(&waiting, relaxed)) {}
}
//@ thread
void waker(void) {
-  while (!load(&queued, relaxed)) {}
+  while (!load(&queued, acquire)) {}
  store(&waiting, 0, relaxed);
}`);
  });
});
