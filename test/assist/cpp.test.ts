import { expect, test } from "vitest";
import { at } from "./support";

const PROGRAM = `#include <atomic>
#include <thread>
#include <vector>
namespace lib { std::atomic<int> ready; enum class Kind { one, two }; }
struct Base { int inherited; };
template <class T> struct Box : Base { T value; Box() {} T get() const { return value; } };
Box<int> box;
struct Task { void run() {} } task;
enum Colour { red };
int pick(int n) { return n; }
int pick(long n) { return 1; }
namespace { void worker(int id) { box.value = id; } }
void idle() {}
int main() {
  int outer = 0, shadowed = 0;
  std::thread a(worker, pick(1));
  std::jthread b([&] {
    int shadowed = outer;
    /*IN LAMBDA*/
  });
  auto named = [] {}; auto called = [] {};
  called();
  std::thread c(named), d(&Task::run, &task);
  std::vector<std::thread> pool;
  pool.emplace_back([](int) {}, 1);
}
`;

const claim = (condition) => at(`${PROGRAM}//@ always: ${condition}`, "a.cpp");

test.each([
  ["lib::rea‸dy == 0", "a.cpp:4 ready"],
  ["lib::Kind::tw‸o", "a.cpp:4 two"],
  ["box.g‸et() == 0", "a.cpp:6 get"],
  ["box.inher‸ited == 0", "a.cpp:5 inherited"],
  ["box.value == r‸ed", "a.cpp:9 red"],
  ["pi‸ck(1)", "a.cpp:10 pick"],
  ["lib::ready.lo‸ad()", undefined],
  ["rea‸dy", undefined],
])("go to definition from %j", (condition, expected) => {
  expect(claim(condition).definition()).toBe(expected);
});

test("completion has the user's names, and none of the library's", () => {
  const labels = claim("‸").labels();
  expect(labels).toEqual(expect.arrayContaining(["lib", "box", "red", "pick", "worker"]));
  expect(labels.filter((label) => /^_|std|atomic|thread|ready|operator/.test(label))).toEqual([]);
  expect(claim("lib::‸").labels()).toEqual(["ready", "Kind"]);
  expect(claim("box.‸").labels()).toEqual(["value", "get", "inherited"]);
  expect(claim("‸").completions()).toContainEqual(
    expect.objectContaining({ label: "box", detail: "Box<int>" }),
  );
});

test("in a lambda, its own locals come before those around it", () => {
  const inLambda = (name) => at(PROGRAM.replace("/*IN LAMBDA*/", name), "a.cpp").definition();
  expect(inLambda("shad‸owed++;")).toBe("a.cpp:18 shadowed");
  expect(inLambda("out‸er++;")).toBe("a.cpp:15 outer");
});

test("the outline has what `std::thread` starts, and no other lambda", () => {
  expect(claim("box.value").outline()).toEqual([
    "thread Task::run",
    "thread worker",
    "thread main",
    "thread lambda:17",
    "thread lambda:21",
    "thread lambda:25",
    "claim always: box.value",
  ]);
});
