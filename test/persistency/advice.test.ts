import { describe, expect, test } from "vitest";
import { createService } from "../../server/src/service";
import { check, codesOf, textAt } from "../support/check";
import { applyFix, checkC, withHeaders } from "./support";

const adviceOn = (text, options = {}) =>
  checkC(text, options).diagnostics.map((d) => `${d.code}: ${textAt(withHeaders(text), d)}`);

/** The title of the first fix, which must leave one diagnostic fewer. */
function fixOf(text) {
  const before = checkC(text, { repair: true }).diagnostics;
  const [fix] = before[0].fixes;
  const after = check(applyFix(withHeaders(text), fix), { path: "test.c" }).diagnostics;
  expect(after.length).toBeLessThan(before.length);
  return fix.title;
}

const TYPES = `
struct node { long key; char pad[56]; long value; struct node *next; };
struct log { long count; char pad[56]; struct { long a, b; } entries[64]; };
struct list { struct node *head; };
void mark_log(struct log *l) { l->count = 0; pmem_persist(&l->count, sizeof l->count); }
`;

const OWN_PERSIST = `
static void write_back(const void *start, size_t bytes) {
  if (bytes == 0) return;
  for (uintptr_t at = (uintptr_t)start & ~63UL; at < (uintptr_t)start + bytes; at += 64)
    _mm_clwb((void *)at);
}
static void persist(const void *start, size_t bytes) { write_back(start, bytes); _mm_sfence(); }
`;

describe("with threads", () => {
  test("a write that no flush follows", () => {
    const text = "long a, b;\nint main(void) {\n  a = 1;\n  b = 2;\n  pmem_persist(&b, 8);\n}";
    expect(adviceOn(text)).toEqual(["unpersisted-write: a = 1"]);
    expect(checkC(text).diagnostics[0].severity).toBe("information");
    expect(fixOf(text)).toBe("Insert pmem_flush(&a, sizeof(a))");
    expect(adviceOn(text, { advice: false })).toEqual([]);
    expect(adviceOn(text, { models: ["tso"] })).toEqual([]);
    expect(adviceOn(`${text}\n//@ after crash: b <= 2`)).toEqual([]);
    expect(adviceOn(`${text}\n//@ transient a`)).toEqual([]);
  });

  test("a flush that nothing waits for", () => {
    const text = `long a[32];
      int main(void) {
        for (int i = 0; i < 32; i += 8) { a[i] = 1; _mm_clwb(&a[i]); }
      }`;
    expect(adviceOn(text)).toEqual(["unfenced-flush: _mm_clwb(&a[i])"]);
    expect(fixOf(text)).toBe("Insert pmem_drain()");
  });

  test("a non-temporal store that nothing waits for", () => {
    expect(codesOf("int x;\n//@ thread a: ntstore(&x, 1);")).toEqual(["unfenced-flush"]);
    expect(codesOf("int x;\n//@ thread a: ntstore(&x, 1); sfence();")).toEqual([]);
  });

  test("on Arm only a dsb waits", () => {
    const thread = (fence) =>
      `int x;\n//@ thread\nvoid a(void) { x = 1; dc_cvap(&x); ${fence}(); }`;
    expect(codesOf(thread("dsb"))).toEqual([]);
    expect(check(thread("dmb")).diagnostics[0].fixes[0].title).toBe("Insert dsb()");
  });

  test("locks, freed blocks and volatile scratch need no flush", () => {
    const text = `#include <pthread.h>
      pthread_mutex_t lock; int busy; volatile int ticks; long x;
      int main(void) {
        long *scratch = malloc(8);
        pthread_mutex_lock(&lock);
        busy = 1; ticks++; *scratch = 4;
        x = *scratch; pmem_persist(&x, 8);
        busy = 0;
        pthread_mutex_unlock(&lock);
        free(scratch);
      }`;
    expect(adviceOn(text)).toEqual([]);
  });

  test("what nobody flushes is mentioned once, and only a few times", () => {
    const text = `int a[4], b, c, d, e, x;
      int main(void) { x = 1; pmem_persist(&x, 4); a[0] = 1; a[1] = 1; b = 1; c = 1; d = 1; e = 1; }`;
    expect(adviceOn(text)).toEqual(
      ["a[0] = 1", "b = 1", "c = 1"].map((w) => `unpersisted-write: ${w}`),
    );
  });

  test("in a process that maps a file, only the file counts", () => {
    const text = `int runs;
      int main(void) {
        char *p = pmem_map_file("pool", 4096, PMEM_FILE_CREATE, 0600, NULL, NULL);
        runs = 1;
        strcpy(p, "hello");
      }`;
    expect(adviceOn(text)).toEqual(['unpersisted-write: strcpy(p, "hello")']);
    expect(fixOf(text)).toBe("Insert pmem_persist(p, strlen(p) + 1)");
  });
});

describe("function by function", () => {
  test.each([
    [
      "a whole object",
      "void f(struct node *n) { n->key = 1; n->value = 2; pmem_persist(n, sizeof *n); }",
    ],
    [
      "an entry and then the count",
      `void f(struct log *l, long v) {
        l->entries[l->count].a = v; l->entries[l->count].b = v;
        pmem_persist(&l->entries[l->count], 16);
        l->count++; pmem_persist(&l->count, 8);
      }`,
    ],
    [
      "a helper whose callers drain",
      `static void set(struct node *n) { n->key = 1; pmem_flush(&n->key, 8); }
      void f(struct node *a, struct node *b) { set(a); set(b); pmem_drain(); }`,
    ],
    [
      "a helper whose callers flush",
      `static void fill(struct node *n) { n->value = 1; }
      void f(struct node *n) { fill(n); pmem_persist(n, sizeof *n); }`,
    ],
    ["a name that leaves the drain", "void set_nodrain(long *p) { *p = 1; pmem_flush(p, 8); }"],
    [
      "one loop that writes and one that flushes",
      `void f(struct log *l, int n) {
        for (int i = 0; i < n; i++) l->entries[i].a = i;
        for (int i = 0; i < n; i += 4) _mm_clwb(&l->entries[i]);
        _mm_sfence();
      }`,
    ],
    [
      "the file's own persist",
      `${OWN_PERSIST} void f(struct log *l, int n) {
        for (int i = 0; i < n; i++) l->entries[i].a = i;
        persist(l->entries, n * 16);
        l->count = n; persist(&l->count, 8);
      }`,
    ],
    [
      "conditions that go together",
      `void f(struct node *n, int changes) {
        if (changes) n->key = 1;
        if (changes != 0) pmem_persist(&n->key, 8);
      }`,
    ],
    [
      "a flag and a count that a loop sets",
      `void f(struct node *n) {
        int dirty = 0, count = 0;
        for (; n; n = n->next) if (n->key) { n->key = 0; pmem_flush(n, 8); dirty = 1; count++; }
        if (dirty && count > 0) pmem_drain();
      }`,
    ],
    [
      "an array of pointers, and a drain if it was not empty",
      `void f(struct node **nodes, int n) {
        for (int i = 0; i < n; i++) nodes[i]->key = i;
        for (int i = 0; i < n; i++) pmem_flush(&nodes[i]->key, 8);
        if (n > 0) pmem_drain();
      }`,
    ],
    [
      "either way to persist",
      `void f(char *to, const char *from, size_t n, int is_pmem) {
        if (is_pmem) pmem_memcpy_persist(to, from, n);
        else { memcpy(to, from, n); pmem_msync(to, n); }
      }`,
    ],
    [
      "counters, results and locals",
      `struct stats { long calls; }; long total; int last;
      void f(struct node *n, struct stats *s, long *out) {
        struct node copy; copy.key = 1;
        s->calls++; total++; last = 1; *out = n->key;
        pmem_memcpy_persist(n, &copy, sizeof copy);
      }`,
    ],
    [
      "a retry loop",
      `void push(struct list *l, struct node *n) {
        struct node *old = l->head;
        do { n->next = old; pmem_persist(&n->next, 8); }
        while (!__atomic_compare_exchange_n(&l->head, &old, n, 0, 5, 5));
        pmem_persist(&l->head, 8);
      }`,
    ],
    [
      "recursion",
      "void f(struct node *n) { if (!n) return; n->key = 0; f(n->next); pmem_persist(n, 8); }",
    ],
  ])("is quiet on %s", (_, text) => {
    expect(adviceOn(TYPES + text)).toEqual([]);
  });

  test.each([
    [
      "unpersisted-write: l->count++",
      "void f(struct log *l) { l->entries[l->count].a = 1; pmem_persist(&l->entries[l->count], 16); l->count++; }",
      "Insert pmem_persist(&l->count, sizeof(l->count))",
    ],
    [
      "unpersisted-write: l->entries[i].a = 1",
      "void f(struct log *l, int n) { for (int i = 0; i < n; i++) l->entries[i].a = 1; l->count = n; pmem_persist(&l->count, 8); }",
      "Insert pmem_flush(&l->entries[i].a, sizeof(l->entries[i].a))",
    ],
    [
      "unpersisted-write: l->count = n",
      "int f(struct log *l, int n) { l->count = n; if (n > 64) return -1; pmem_persist(l, 8); return 0; }",
      "Insert pmem_persist(&l->count, sizeof(l->count))",
    ],
    [
      "unpersisted-write: n->key = 1",
      "void f(struct list *l, struct node *n) { n->key = 1; l->head = n; pmem_persist(&l->head, 8); }",
      "Insert pmem_flush(&n->key, sizeof(n->key))",
    ],
    [
      "unpersisted-write: n->value = 1",
      "void f(struct node *n) { n->key = 1; n->value = 1; pmem_persist(n, sizeof(n)); }",
      "Change sizeof(n) to sizeof(*n)",
    ],
    [
      "unpersisted-write: n->value = 1",
      `${OWN_PERSIST} void f(struct node *n) { n->value = 1; persist(&n, sizeof *n); }`,
      "Change &n to n",
    ],
    [
      "unfenced-flush: pmem_flush(&n->key, 8)",
      `static void set(struct node *n) { n->key = 1; pmem_flush(&n->key, 8); }
      void good(struct node *n) { set(n); pmem_drain(); }
      void bad(struct node *n) { set(n); }`,
      "Insert pmem_drain()",
    ],
    [
      "unfenced-flush: pmem_memcpy_nodrain(to, from, n)",
      "void f(char *to, char *from, size_t n) { pmem_memcpy_nodrain(to, from, n); }",
      "Insert pmem_drain()",
    ],
    [
      "unfenced-flush: _mm_stream_si32(p, 1)",
      "void f(int *p) { _mm_stream_si32(p, 1); }",
      "Insert pmem_drain()",
    ],
  ])("finds and mends %s", (advice, text, title) => {
    expect(adviceOn(TYPES + text)).toEqual([advice]);
    expect(fixOf(TYPES + text)).toBe(title);
  });
});

describe("the harness", () => {
  const start = { line: 0, character: 0 };
  const offered = (text) =>
    createService().refactorings({ path: "test.c", text }, { start, end: start });
  const LOG = withHeaders(`
    typedef struct { long count; char pad[56]; long entries[8]; } log_t;
    void log_init(log_t *log) { pmem_memset_persist(log, 0, sizeof *log); }
    void log_append(log_t *log, long value) {
      log->entries[log->count] = value;
      log->count++;
      pmem_persist(log, sizeof *log);
    }
    void log_check(log_t *log) {
      for (long i = 0; i < log->count; i++) assert(log->entries[i] != 0);
    }`);

  test("drives the file's functions, and so finds its fault", () => {
    const text = applyFix(LOG, offered(LOG)[0]);
    expect(text).toContain("//@ init: log_init(&the_log);");
    expect(text).toContain("//@ thread first: log_append(&the_log, 1); log_append(&the_log, 2);");
    expect(codesOf(text, { path: "test.c" })).toEqual(["missing-flush"]);
    expect(offered(text)).toEqual([]);
  });

  test("gives atomic code two threads", () => {
    const source = "_Atomic int n;\r\nvoid add(int by) { n += by; }";
    const text = applyFix(source, offered(source)[0]);
    expect(text).toContain("//@ thread first: add(1);\r\n//@ thread second: add(2);\r\n");
    expect(check(text, { path: "test.c" }).runs[0].executions).toBe(2);
  });
});
