import { describe, expect, it } from "vitest";
import { expectRepair } from "./support";

const C = { path: "test.c" };
const COMMITTED = "//@ after crash: commit == 1 ==> data == 42";

const commitUnder = (model, repair) => `//@ model ${model}
int data, commit;
//@ thread
void writer(void) {
  data = 42;
${repair}
  commit = 1;
}
${COMMITTED}`;

describe("a snippet", () => {
  it.each([
    ["px86", "+  clwb(&data);\n+  sfence();", "Insert clwb(&data) and sfence()"],
    ["px86", "  flushopt(&data);\n+  sfence();", "Insert sfence()"],
    ["px86", "+  clwb(&data);\n  sfence();", "Insert clwb(&data)"],
    ["parmv8", "+  dc_cvap(&data);\n+  dsb();", "Insert dc_cvap(&data) and dsb()"],
    ["parmv8", "  dc_cvap(&data);\n+  dsb();\n  dmb();", "Insert dsb()"],
    ["px86, parmv8", "+  clwb(&data);\n+  sfence();", "Insert clwb(&data) and sfence()"],
  ])("under %s gets %j", (model, repair, title) => {
    expect(expectRepair(commitUnder(model, repair))).toBe(title);
  });

  it("keeps to the flush that it has", () => {
    expectRepair(`int data, commit;
//@ thread
void writer(void) {
  data = 42;
+  flush(&data);
  commit = 1;
  flush(&commit);
}
${COMMITTED}`);
  });

  it("is flushed by the thread that depends on the write", () => {
    expectRepair(`int data, commit;
//@ thread
void writer(void) { data = 42; }
//@ thread
void committer(void) {
  if (data) {
+    clwb(&data);
+    sfence();
    commit = 1;
  }
}
${COMMITTED}`);
  });

  it("needs only a fence after a non-temporal store, and a barrier within a line on Arm", () => {
    const streamed = commitUnder("pex86", "+  sfence();").replace(
      "data = 42",
      "ntstore(&data, 42)",
    );
    expectRepair(streamed);
    expectRepair(`${commitUnder("parmv8", "+  dmb_st();")}\n//@ cacheline data, commit`);
  });

  it("shares one fence among several flushes", () => {
    expectRepair(`int a, b, commit;
//@ thread
void writer(void) {
  a = 1;
+  clwb(&a);
  b = 1;
+  clwb(&b);
+  sfence();
  commit = 1;
}
//@ after crash: commit ==> a && b`);
  });

  it("is made to persist in order", () => {
    expectRepair(
      commitUnder("px86", "+  clwb(&data);\n+  sfence();").replace(
        COMMITTED,
        "//@ persists in order",
      ),
    );
  });

  it("is mended in its recovery, where a second crash can strike", () => {
    expectRepair(`//@ crashes 2
int pending, data;
//@ thread
void writer(void) { pending = 1; }
//@ recovery
void replay(void) {
  if (pending == 2) assert(data == 7);
  if (pending != 1) return;
  data = 7;
+  clwb(&data);
+  sfence();
  pending = 2;
}`);
  });

  it("does not call a function of its own for the intrinsic of that name", () => {
    expectRepair(
      `void clwb(int *p) {}\n${commitUnder("px86", "+  flushopt(&data);\n+  sfence();")}`,
    );
  });
});

describe("libpmem code", () => {
  it("drains after the loop", () => {
    const title = expectRepair(
      `#include <libpmem.h>
long cells[3][8], done;
static void reset(int count) {
  for (int i = 0; i < count; i++) {
    cells[i][0] = 1;
    pmem_flush(cells[i], sizeof(cells[i]));
  }
+  pmem_drain();
}
//@ thread a: reset(3); done = 1;
//@ after crash: done ==> cells[0][0] && cells[2][0]`,
      C,
    );
    expect(title).toBe("Insert pmem_drain()");
  });

  it("persists a new node as a whole", () => {
    expectRepair(
      `#include <assert.h>
#include <libpmem.h>
#include <stdlib.h>
struct node { struct node *next; char gap[100]; long value; } *head;
void push(long value) {
  struct node *n = malloc(sizeof *n);
  n->value = value;
  n->next = head;
+  pmem_persist(n, sizeof(*n));
  head = n;
}
//@ thread a: push(1); push(2);
//@ recovery: for (struct node *n = head; n; n = n->next) assert(n->value);`,
      C,
    );
  });

  it("persists what a loop or a copy wrote, once", () => {
    expectRepair(
      `#include <libpmem.h>
#include <string.h>
long first[12], second[12], stage;
void fill(long *to, int count) {
  for (int i = 0; i < count; i++)
    to[i] = 1;
+  pmem_persist(to, count * sizeof(*to));
}
void copy(void *to, const void *from, size_t bytes) {
  memcpy(to, from, bytes);
+  pmem_persist(to, bytes);
}
//@ thread a: fill(first, 12); stage = 1; copy(second, first, sizeof first); stage = 2;
//@ after crash: (stage ==> first[0] && first[11]) && (stage == 2 ==> second[0] && second[11])`,
      C,
    );
  });
});

describe("other C", () => {
  it("gets the header of the intrinsics, and repeats no side effect", () => {
    expectRepair(
      `/* A log. */
+#include <immintrin.h>
struct { long value; char gap[56]; } entries[2];
int count;
void append(long value) {
  int at = count;
  entries[at++].value = value;
+  _mm_clwb(&entries[at - 1].value);
+  _mm_sfence();
  count = at;
}
//@ thread a: append(1); append(2);
//@ after crash: (count > 0 ==> entries[0].value) && (count > 1 ==> entries[1].value)`,
      C,
    );
  });

  it("uses the file's own helper", () => {
    expectRepair(
      `#include <immintrin.h>
int data, commit;
static void persist(void *p) { _mm_clwb(p); _mm_sfence(); }
//@ thread
void writer(void) {
  data = 42;
+  persist(&data);
  commit = 1;
  persist(&commit);
}
${COMMITTED}`,
      C,
    );
  });

  it("names in the caller what a helper of another file wrote", () => {
    const files = {
      "cas.h":
        "static int cas(long *p, long a, long b) { return __sync_bool_compare_and_swap(p, a, b); }",
    };
    expectRepair(
      `#include <immintrin.h>
#include <stdlib.h>
#include "cas.h"
struct slot { long owner; } *slot;
void claim(struct slot *s) {
-  if (cas(&s->owner, 0, 1))
+  if (cas(&s->owner, 0, 1)) {
+    _mm_clwb(&s->owner);
+    _mm_sfence();
    return;
+  }
  slot = NULL;
}
//@ init: slot = calloc(1, sizeof *slot);
//@ thread
void owner(void) {
  claim(slot);
  //@ mark claimed
}
//@ after crash: claimed ==> slot->owner`,
      { ...C, files },
    );
  });

  it("does not flush through a pointer that has moved on", () => {
    expectRepair(
      `#include <immintrin.h>
#include <stdlib.h>
long *block, done;
//@ init: block = calloc(16, sizeof(long));
//@ thread
void writer(void) {
  long *at = block;
  *at = 1;
+  _mm_clwb(at);
  at += 8;
  *at = 1;
  _mm_clwb(at);
  _mm_sfence();
  done = 1;
}
//@ after crash: done ==> block[0] && block[8]`,
      C,
    );
  });

  it("casts a volatile object, and uses inline assembly on Arm", () => {
    const title = expectRepair(
      `//@ model parmv8
volatile int data, commit;
//@ thread
void writer(void) {
  data = 42;
+  __asm__ volatile("dc cvap, %0" :: "r"((void *)&data) : "memory");
+  __asm__ volatile("dsb sy" ::: "memory");
  commit = 1;
}
${COMMITTED}`,
      C,
    );
    expect(title).toBe("Insert dc cvap and dsb sy");
  });
});

it("mends many independent faults in a long file", () => {
  const entries = Array.from({ length: 60 }, (_, i) => {
    const mark = i % 10 === 3 ? "+" : "";
    return `  log[${i}][0] = 1;\n${mark}  clwb(&log[${i}][0]);\n  sfence();\n  count = ${i + 1};`;
  });
  expectRepair(`long log[60][8], count;
//@ thread
void writer(void) {
${entries.join("\n")}
}
//@ recovery: if (count) assert(log[count - 1][0]);`);
});
