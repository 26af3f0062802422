import { describe, expect, test } from "vitest";
import { check, runOf, spell } from "../support/check";
import { codesIn, faultsIn, withHeaders } from "./support";

const inParallel = (globals, first, second, after = "") => `${globals}
int main() { { std::jthread a([] { ${first} }), b([] { ${second} }); } ${after} }`;

describe("orders", () => {
  const handOver = (publish, see) =>
    inParallel(
      "int data; std::atomic<int> flag; std::atomic_flag bit; int plain;",
      `data = 1; ${publish};`,
      `int expected = 1; if (${see}) data++;`,
    );
  const [relaxed, acquire, release] = ["relaxed", "acquire", "release"].map(
    (name) => `std::memory_order_${name}`,
  );

  test.each([
    ["flag = 1", "flag", []],
    [`flag.store(1, ${release})`, "flag.load(std::memory_order::acquire)", []],
    [`flag.store(1, ${relaxed})`, "flag", ["data-race"]],
    ["flag++", `flag.fetch_or(2, ${release}) == 1`, ["data-race"]],
    [`std::atomic_thread_fence(${release}); flag.store(1, ${relaxed})`, "flag", []],
    [`std::atomic_signal_fence(${release}); flag.store(1, ${relaxed})`, "flag", ["data-race"]],
    [`bit.test_and_set(${release})`, `bit.test(${acquire})`, []],
    [`bit.test_and_set(${acquire})`, `bit.test(${acquire})`, ["data-race"]],
    ["std::atomic_ref{plain} = 1", `std::atomic_ref(plain).load(${acquire})`, []],
    ["std::atomic_ref{plain} = 1", `std::atomic_ref(plain).load(${relaxed})`, ["data-race"]],
    ["std::atomic_ref{plain} = 1", "plain", ["data-race"]],
    // With one order, a failure has its load half.
    ["flag = 2", "!flag.compare_exchange_strong(--expected, 0, std::memory_order_acq_rel)", []],
    ["flag = 2", `!flag.compare_exchange_strong(--expected, 0, ${release})`, ["data-race"]],
  ])("%s, then %s", (publish, see, codes) => {
    expect(codesIn(handOver(publish, see))).toEqual(codes);
  });

  test("a weak compare-exchange can fail for no reason", () => {
    const once = (strength) => `std::atomic<int> x;
      int main() { int zero = 0; assert(x.compare_exchange_${strength}(zero, 1)); }`;
    expect([codesIn(once("weak")), codesIn(once("strong"))]).toEqual([["assertion"], []]);
  });

  test("annotations name members, and what is in namespaces", () => {
    const text = withHeaders(`
      namespace test { struct Flags { std::atomic<int> x, y; } flags; }
      template <class T> int swapIn(T &mine, T &theirs) {
        mine.store(1, std::memory_order_release);
        return theirs.load(std::memory_order_acquire);
      }
      //@ thread
      void left() { int a = swapIn(test::flags.x, test::flags.y); }
      //@ thread
      void right() { auto b = swapIn(test::flags.y, test::flags.x); }
      //@ observe left.a, right.b
      //@ always: test::flags.x == 1`);
    const outcomes = (model) =>
      spell(runOf(text, { path: "test.cpp", models: [model] }).outcomes).filter((state) =>
        state.includes("left.a=0 right.b=0"),
      );
    expect([outcomes("rc11").length, outcomes("sc").length]).toEqual([1, 0]);
  });

  test("a class is checked against a specification through plain functions", () => {
    const counter = (pop) => `
      class Slot {
        std::atomic<int> held{0};
      public:
        void put(int value) { held = value; }
        int get() const { ${pop} }
      } slot;
      //@ implements register.write
      void put(int value) { slot.put(value); }
      //@ implements register.read
      int get() { return slot.get(); }
      //@ linearizable`;
    expect(codesIn(counter("return held;"))).toEqual([]);
    expect(codesIn(counter("return 0;"))).toEqual(["not-linearizable"]);
  });
});

describe("threads and locks", () => {
  const locks = "std::mutex m, n; std::shared_mutex s; std::once_flag once; int x;";
  const bump = (guard) => `${guard}; x++;`;

  test.each([
    [bump("std::lock_guard g(m)"), bump("std::unique_lock g(m)"), []],
    [bump("std::lock_guard g(m)"), bump("std::lock_guard g(n)"), ["data-race"]],
    [bump("std::lock_guard g(m)"), bump("std::lock_guard{m}"), ["data-race"]],
    [bump("std::lock_guard g(m)"), bump("std::unique_lock<std::mutex>(m)"), ["data-race"]],
    [bump("std::scoped_lock g(m, n)"), bump("std::scoped_lock g(n, m)"), []],
    [bump("std::lock_guard g(m), h(n)"), bump("std::lock_guard g(n), h(m)"), ["deadlock"]],
    [bump("std::lock_guard g(s)"), "std::shared_lock g(s); std::cout << x;", []],
    [bump("std::lock_guard g(s)"), "std::cout << x;", ["data-race"]],
    [bump("std::shared_lock g(s)"), bump("std::shared_lock g(s)"), ["data-race"]],
    [
      "std::call_once(once, [] { x++; });",
      "std::call_once(once, [] { x++; }); assert(x == 1);",
      [],
    ],
  ])("%s beside %s", (first, second, codes) => {
    expect(codesIn(inParallel(locks, first, second))).toEqual(codes);
  });

  test("`try_lock` can fail with the mutex free, as the standard allows", () => {
    expect(codesIn("std::mutex m; int main() { assert(m.try_lock()); }")).toEqual(["assertion"]);
  });

  test("a lost notification is a deadlock", () => {
    const waiting = (wake) =>
      inParallel(
        "std::mutex m; std::condition_variable ready; bool isReady;",
        "std::unique_lock g(m); ready.wait(g, [] { return isReady; });",
        `{ std::lock_guard g(m); isReady = true; } ${wake}`,
      );
    expect([codesIn(waiting("ready.notify_one();")), codesIn(waiting(""))]).toEqual([
      [],
      ["deadlock"],
    ]);
  });

  test("a static local is made once, and seen whole", () => {
    const lazy = "int made; int &shared() { static int value = ++made; return value; }";
    const use = "assert(shared() == 1);";
    expect(codesIn(inParallel(lazy, use, use, "assert(made == 1);"))).toEqual([]);
  });

  test("threads go by the names of their functions", () => {
    const text = withHeaders(`int x; void work(int) { x++; }
      int main() { std::jthread a(work, 1), b([] { x++; }); }`);
    const [race] = check(text, { path: "test.cpp", repair: false, drawings: true }).diagnostics;
    const names = race.drawing.scenes[0].lanes.map(({ thread }) => thread);
    expect(names).toEqual(expect.arrayContaining(["main", "work", "lambda:13"]));
  });
});

describe("misuse", () => {
  test.each([
    ["std::thread t([] {});", /ends with no `join`/],
    ["std::thread t; t.join();", /has no thread/],
    ["std::mutex m; m.unlock();", /does not hold/],
    ["std::vector<int> v(1); v.reserve(4); v[1] = 0;", /past the end/],
    ["std::vector<int> v{1}; int &first = v[0]; v.push_back(2); return first;", /freed/],
    ["std::optional<int> o; return *o;", /is empty/],
    ["std::array<int, 2> a{}; int at = 2; a[at] = 1;", /outside|past|bounds/],
    ["auto p = std::make_unique<int>(1); auto q = std::move(p); return *p;", /null/],
    ["int *p = new int; return *p;", /before it has been written/],
    ["int *p = new int(1); delete p; delete p;", /freed/],
    ["auto f = [] { int x = 1; return [&] { return x; }; }; return f()();", /lifetime/],
    ["const int &r = std::max(1, 2); return r;", /lifetime/],
    ["struct S { int a, b; S() : a(b), b(1) {} } s;", /before it has been written/],
  ])("%s", (statements, message) => {
    expect(faultsIn(`int main() { ${statements} }`)).toMatchObject([
      { code: "memory-error", message: expect.stringMatching(message), line: 12 },
    ]);
  });
});

describe("a spin that keeps a plain copy of what it reads", () => {
  const wait = "while (copy == 0) copy = flag.load(std::memory_order_acquire);";
  const globals = "std::atomic<int> flag; int copy;";

  test.each([
    ["flag = 1;", "assert(copy == 1);", []],
    ["flag = 1;", "assert(copy != 1);", ["assertion"]],
    ["", "", ["deadlock"]],
    ["int seen = copy; flag = 1;", "", ["data-race"]],
  ])("beside `%s`, then `%s`", (other, after, codes) => {
    expect(codesIn(inParallel(globals, wait, other, after))).toEqual(codes);
  });
});

describe("what the language does unasked", () => {
  const RELAXED = "std::memory_order_relaxed";

  test("a static local that is made already is no fence on x86", () => {
    const side = (mine, theirs, seen) =>
      `${mine}.store(1, ${RELAXED}); once(); ${seen} = ${theirs}.load(${RELAXED});`;
    const globals = `//@ model tso
      std::atomic<int> x, y; int r, s;
      int once() { static int n = r; return n; }
      int made = once();`;
    const code = inParallel(globals, side("x", "y", "r"), side("y", "x", "s"), "assert(r || s);");
    expect(codesIn(code)).toEqual(["assertion"]);
  });

  test.each([
    ["constexpr", ["data-race"]],
    ["inline", []],
  ])("a static local whose constructor is %s orders threads, or does not", (word, codes) => {
    const code = inParallel(
      `struct A { int n; ${word} A(int n) : n(n) {} };
      int once() { static A a(1); return a.n; }
      int data; std::atomic<int> flag;`,
      `data = 1; once(); flag.store(1, ${RELAXED});`,
      `if (flag.load(${RELAXED})) once(), data++;`,
    );
    expect(codesIn(code)).toEqual(codes);
  });

  test.each([
    "auto *p = new std::atomic<int>; delete p; return int(*p), 0;",
    "int *p = new int(); delete p; *(volatile int *)p;",
    "struct A { int n; }; A &&a = std::move(A{1}); return a.n;",
  ])("%s reads what is gone", (body) => {
    expect(codesIn(`int main() { ${body} }`)).toEqual(["memory-error"]);
  });

  test("a message names the members of our classes plainly", () => {
    const faults = faultsIn(inParallel("std::optional<int> o;", "o = 1;", "if (o) {}"));
    expect(faults).toMatchObject([{ message: "data race on `o.has_value`" }]);
  });
});

describe("several files", () => {
  const header = `#pragma once
    template <class T> T &single() { static T one; return one; }
    inline int count = 0;
    struct Counter { static int total; int step; Counter(); int next(); };
    int bump(int); int bump(long);
    extern thread_local int mine;
    extern "C" int fromC(void);`;
  const files = {
    "shared.hpp": header,
    "other.cpp": `#include "shared.hpp"
      namespace { int own = 10; }
      thread_local int mine = own;
      int Counter::total = 0;
      Counter::Counter() : step(own) {}
      int Counter::next() { return total += step; }
      int bump(int) { return single<int>()++, count++, 1; }
      int bump(long) { return 2; }`,
    "plain.c": "int fromC(void) { return 3; }",
  };
  const main = (condition) => `#include "shared.hpp"
    namespace { int own = 20; }
    int main() { Counter counter; assert(${condition}); }`;

  test("share their inline things, and keep their own", () => {
    const truth =
      "counter.next() == 10 && own == 20 && bump(1) == 1 && bump(1L) == 2 && single<int>() == 1 && count == 1 && fromC() == 3 && mine == 10";
    const options = { files, sources: ["other.cpp", "plain.c"] };
    expect(codesIn(main(truth), options)).toEqual([]);
    expect(codesIn(main(`!(${truth})`), options)).toEqual(["assertion"]);
  });
});
