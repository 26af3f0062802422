import { describe, expect, test } from "vitest";
import { findings } from "../c/support";
import { faultsIn } from "./support";

/** What to declare, what uses it, and the words that name it. */
const UNMODELLED = [
  ["struct A { virtual int f() { return 1; } };", "A a; a.f();", "`virtual`"],
  ["struct A {}; struct B : virtual A {};", "B b;", "virtual base"],
  ["void fail() { throw 1; }", "fail();", "exception"],
  ["struct A {};", "A a; typeid(a);", "`typeid`"],
  ["struct A { ~A() {} }; A make(int n) { if (n) return {}; }", "make(0);", "no `return`"],
  ["", "1 <=> 2;", "`<=>`"],
  ["template <class T> requires true int f(T) { return 1; }", "f(1);", "`requires`"],
  ["struct A { int x; };", "int A::*member = &A::x;", "data member"],
  ["struct A { ~A() {} };", "A a; pthread_exit(nullptr);", "locals that have destructors"],
  ["struct A { void f() {} }; struct B : A {};", "static_cast<void (B::*)()>(&A::f);", "methods"],
  ["std::array<int, 1> a;", "a.at(1);", "exception"],
  ["template <class T> struct A { T x; };", "A a{1};", "deduction guide"],
  ["#include <string>", 'std::string text = "a";', "`std::string`"],
  ["", "auto p = std::make_shared<int>();", "`std::make_shared`"],
  ["std::atomic<int> x;", "x.wait(0);", "`std::atomic<int>::wait`"],
  ["", "std::vector<bool> bits(2);", "`std::vector<bool>`"],
  ["", "std::vector<int> v; v.insert(v.begin(), 1);", "insert"],
  ["", "std::mutex a, b, c; std::scoped_lock all(a, b, c);", "scoped_lock"],
  ["", "std::thread::hardware_concurrency();", "hardware_concurrency"],
  ["", "std::chrono::steady_clock::now();", "steady_clock"],
];

describe.each(UNMODELLED)("%s %s", (declarations, use, name) => {
  test("is refused by name where it runs, and stops nothing where it does not", () => {
    const unused = `${declarations}\nvoid use() { ${use} }\n`;
    expect(faultsIn(`${unused}int main() { use(); }`)).toMatchObject([
      { code: "unsupported", message: expect.stringContaining(name) },
    ]);
    expect(faultsIn(`${unused}int main() { assert(0); }`)).toMatchObject([{ code: "assertion" }]);
  });
});

test("a `throw` that no execution gets to stops nothing", () => {
  const guarded = (size) =>
    faultsIn(`int main() { int n = ${size}; if (n < 1) throw std::invalid_argument("n"); }`);
  expect([guarded(1), guarded(0)]).toMatchObject([[], [{ code: "unsupported" }]]);
});

test.each([
  "auto task = std::async(start);",
  "std::thread worker(std::async(start));",
  "extern const int count = std::async(start).get();",
  "struct A { static inline auto task = std::async(start); };",
])("%s is refused, since making it may run the user's code", (global) => {
  const faults = faultsIn(`int start(); ${global} int main() {}`);
  expect(faults).toMatchObject([{ code: "unsupported", at: "std::async" }]);
});

test("a `transient` global is refused if a crash would undo its constructor", () => {
  const faults = faultsIn(`struct A { int n; A() : n(3) {} } a;
    //@ model px86
    //@ transient a
    //@ thread writer: a.n++;
    //@ after crash: a.n == 0`);
  expect(faults).toMatchObject([{ code: "unsupported", at: "a" }]);
});

test.each([
  ["int main() { int x = 1 }", "expected `;`"],
  ["struct A { int count; }; int main() { A a; a.cont++; }", "did you mean `count`?"],
  ["int main() { int x; [] { x++; }(); }", "does not capture `x`"],
  ["int main() { std::atomic<int> a, b(a); std::mutex m, n(m); }", "deleted"],
  ["void f(int &); int main() { f(1); }", "no overload takes `f(int)`"],
  [
    "template <int n> struct A { static_assert(n > 1); }; int main() { A<1> a; }",
    "assertion fails",
  ],
])("%s is an error", (code, words) => {
  expect(faultsIn(code)).toMatchObject([{ message: expect.stringContaining(words), line: 12 }]);
});

test.each([
  ["template <int n> struct A { A<n + 1> next; }; int main() { A<0> a; }", "too deeply"],
  ["template <int n> void f() { f<n + 1>(); } int main() { f<0>(); }", "too deeply"],
  ["template <long n> void f() { f<2 * n>(); f<2 * n + 1>(); } int main() { f<1>(); }", "too many"],
  ["template <class T> void f(T) { f((T *)0); } int main() { f(0); }", "too deeply"],
])("%s passes a limit", (code, words) => {
  expect(faultsIn(code)).toMatchObject([{ message: expect.stringContaining(words) }]);
});

test.each(["a.cc", "a.CPP", "a.cxx", "a.hpp", "a.h"])("%s is read as C++", (path) => {
  const text = "#include <cassert>\nnamespace n { auto x = 1; }\nint main() { assert(!n::x); }";
  expect(findings(text, { path })).toMatchObject([{ code: "assertion" }]);
});
