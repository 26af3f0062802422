import { describe, expect, test } from "vitest";
import { check, codesOf, runOf } from "../support/check";

const CELL = `int cell;
//@ implements register.write
void set(int v) { store(&cell, v, release); }
//@ implements register.read
int get_cell(void) { return load(&cell, acquire); }
`;

describe("a wrong line is an error at that line", () => {
  const FUNCTION = "int f(int a, int b) { return a; }\nint g(int a) { return a; }";
  test.each([
    ["implements stak.push", /unknown specification `stak`; did you mean `stack`/],
    ["implements stack.shove", /`stack` has no operation `shove`; it has push, pop/],
    ["implements stack", /name an operation of `stack`/],
    ["implements stack.push", /`stack.push` takes 1 argument, but `f` has 2/],
    ["implements stack.push(a, b)", /takes 1 argument, but is given 2/],
    ["implements stack.push(c)", /`c`/],
    ["implements stack.push(a = 1)", /cannot assign/],
    ["implements stack.push(a) returns result", /returns nothing/],
    ["implements stack.push(a) empty 0", /never returns empty/],
    ["implements stack.pop() empty a", /must be a constant/],
    ["implements stack.pop() on", /expected an expression/],
    ["implements stack.pop() quickly", /expected the end of the annotation/],
    ["implements g", /must have the same signature/],
    ["implements f", /cannot be its own specification/],
    ["implements h", /no function `h` is defined/],
    ["refines g", /must have the same signature/],
    ["detectable: g", /needs a function like/],
    ["linearizable", /needs a function with an `implements` line/],
    ["clients 2 x 2", /nothing to call/],
    ["clients 2 by 2", /expected `x`/],
    ["clients 2 x 2: g(1) |", /expected a statement/],
    ["clients 0 x 1: g(1)", /runs only after a crash/],
    ["clients 99 x 1: g(1)", /too many threads: the limit is 16/],
  ])("%s", (line, message) => {
    const { diagnostics, runs } = check(`int x;\n//@ ${line}\n${FUNCTION}\n`);
    expect(diagnostics).toMatchObject([{ severity: "error", range: { start: { line: 1 } } }]);
    expect(diagnostics[0].message).toMatch(message);
    expect(runs).toEqual([]);
  });
});

describe("what is not defined is refused", () => {
  test.each([
    ["linearizable", "rdma-tso"],
    ["linearizable in real time", "armv8"],
    ["operation race free", "rc11"],
    ["robust library", "wra"],
  ])("%s under %s", (claim, model) => {
    expect(codesOf(`${CELL}//@ ${claim}`, { models: [model] })).toEqual(["unsupported"]);
  });

  test("a claim about objects in assembly", () => {
    const text = "#@ linearizable\n#@ thread\nf:\n  ret\n";
    expect(codesOf(text, { path: "a.s" })).toEqual(["unsupported"]);
  });

  test("a client that touches the memory of a library that it abstracts", () => {
    const text = `int x, y;
void g(void) { y = 1; }
//@ refines g
void f(void) { x = 1; }
//@ thread a: f(); x = 2;`;
    expect(check(text).diagnostics).toMatchObject([{ code: "unsupported", message: /`x`/ }]);
  });

  test("a specification that fails by itself", () => {
    const text = `int items[1], count;
void spec(int v) { items[count++] = v; }
//@ implements spec
void add(int v) {}
//@ linearizable`;
    const [{ code, message }] = check(text).diagnostics;
    expect([code, message]).toEqual(["unsupported", expect.stringMatching(/out of bounds/)]);
  });
});

describe("clients", () => {
  const TWO = "int x;\nvoid one(void) {}\nvoid two(void) {}\n";

  test("are explored up to renaming, unless they can tell each other apart", () => {
    expect(runOf(`${TWO}//@ clients 2 x 2: one() | two()`).executions).toBe(10);
    expect(runOf(`${TWO}//@ clients 2 x 2: one() | (void)thread_id`).executions).toBe(16);
  });

  test("lines add up, and an alternative may hold `|` in brackets", () => {
    const text = `${TWO}//@ clients 1 x 1: { x = 1 | 2; } | x = (4 | 1)\n//@ clients 1 x 2: one()\n//@ observe x`;
    const { outcomes, clients } = runOf(text);
    expect(outcomes).toEqual([{ x: 3 }, { x: 5 }]);
    expect(clients).toEqual({ bound: "1 x 1 + 1 x 2", next: { threads: 1, calls: 3 } });
  });

  test.each([
    ["threads", "//@ thread a: set(1);"],
    ["`main`", "int main(void) { set(1); }"],
    ["default clients", ""],
  ])("a line with no threads runs after a crash, and leaves the %s in place", (_, threads) => {
    const text = (call) => `int cell, ideal;
void spec_set(int v) { ideal = v; }
int spec_get(void) { return ideal; }
//@ implements spec_set
void set(int v) { store(&cell, v, seq_cst); }
//@ implements spec_get
int peek(void) { return load(&cell, seq_cst); }
${threads}
//@ clients 0 x 1: ${call}
//@ model px86
//@ durably linearizable`;
    const options = { advice: false, clients: { threads: 1, calls: 1 } };
    expect(codesOf(text("peek()"), options)).toEqual(["not-durable"]);
    if (threads) expect(codesOf(text("set(2)"), options)).toEqual([]);
  });

  test("a pass shows its bound, which the settings can raise", () => {
    const text = `${CELL}//@ linearizable`;
    expect(runOf(text).claims).toMatchObject([{ holds: true, reason: "for 2 x 2" }]);
    const raised = runOf(text, { clients: { threads: 3, calls: 1 } });
    expect(raised.claims).toMatchObject([{ kind: "linearizable", reason: "for 3 x 1" }]);
  });

  test("symmetry keeps the verdict, and applies only to threads with one sequence", () => {
    const text = `//@ model sc
int n;
//@ implements counter.add(1)
int next(void) { return fetch_add(&n, 1, relaxed); }
//@ implements counter.read
int peek(void) { return n; }
//@ clients 3 x 1: next() | peek()
//@ linearizable
//@ observe n`;
    const [plain, reduced] = [runOf(text), runOf(text, { symmetry: true })];
    expect(reduced.outcomes).toEqual(plain.outcomes);
    expect(reduced.executions).toBeLessThan(plain.executions);
    const broken = text.replace("fetch_add(&n, 1, relaxed)", "n++");
    expect(codesOf(broken, { symmetry: true })).toEqual(["not-linearizable"]);
  });

  test("`fresh`, `thread_id` and `call_id` are each used once", () => {
    const text = `int ids[2][2], values[2][2], made[2];
void spec(int id, int v) {}
//@ implements spec
void note(int id, int v) {
  assert(id == call_id);
  ids[thread_id][made[thread_id]] = id;
  values[thread_id][made[thread_id]++] = v;
}
//@ clients 2 x 2: note(call_id, fresh)
//@ observe ids, values`;
    expect(codesOf(text)).toEqual([]);
    const [outcome] = runOf(text).outcomes;
    expect(new Set(Object.values(outcome)).size).toBe(8);
    expect(Math.min(...Object.values(outcome))).toBe(1);
  });

  test("real C, with threads of its own and a specification that still compiles", () => {
    const text = (order) => `#include <pthread.h>
#include <stdatomic.h>
extern int call_id;
void sync_from(long);
static int spec_value, spec_writer;
void spec_set(int v) { spec_value = v; spec_writer = call_id; }
int spec_get(void) { sync_from(spec_writer); return spec_value; }
atomic_int cell;
//@ implements spec_set
void set(int v) { atomic_store_explicit(&cell, v, ${order}); }
//@ implements spec_get
int get(void) { return atomic_load(&cell); }
void *writer(void *unused) { set(1); return 0; }
int main(void) { pthread_t t; pthread_create(&t, 0, writer, 0); get(); pthread_join(t, 0); get(); }
//@ synchronizing`;
    expect(codesOf(text("memory_order_release"), { path: "a.c" })).toEqual([]);
    expect(codesOf(text("memory_order_relaxed"), { path: "a.c" })).toEqual(["missing-sync"]);
  });
});
