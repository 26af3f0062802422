import { expect, test } from "vitest";
import { createService } from "../../server/src/service";

const HEADERS = "#include <atomic>\n#include <cassert>\n#include <thread>\n";

function fixed(code, options = {}) {
  const result = createService().fix({ path: "test.cpp", text: HEADERS + code }, options);
  return result.text?.replace(HEADERS, "") ?? result;
}

/** The mended program, with `[[before|after]]` where it changes. */
function expectRepair(marked, options = {}) {
  const side = (index) => marked.replace(/\[\[([^|]*)\|([^]*?)\]\]/g, (...match) => match[index]);
  expect(fixed(side(1), options)).toBe(side(2));
}

test("an order in a lambda keeps its spelling", () => {
  expectRepair(`int data; std::atomic<bool> ready;
int main() {
  using std::memory_order_relaxed, std::memory_order_release;
  std::jthread writer([] {
    data = 1;
    ready.store(true, memory_order_[[relaxed|release]]);
  });
  if (bool seen = ready.load(std::memory_order::[[relaxed|acquire]]); seen)
    data++;
}`);
});

test("an order that a method is given is changed at the call", () => {
  expectRepair(`int data;
struct Flag {
  std::atomic<int> word;
  void raise(std::memory_order order) { word.store(1, order); }
} flag;
int main() {
  std::jthread writer([] { data = 1; flag.raise(std::memory_order_[[relaxed|release]]); });
  if (flag.word) data++;
}`);
});

test("a fence goes into a constructor's body and a range's loop", () => {
  expectRepair(`std::atomic<int> x, y; int a, b;
#define RELAXED std::memory_order_relaxed
struct Probe {
  int &seen;
  Probe(int &seen) : seen(seen) {
    x.store(1, RELAXED);[[|
    std::atomic_thread_fence(std::memory_order_seq_cst);]]
    seen = y.load(RELAXED);
  }
};
//@ thread
void left() { Probe probe(a); }
//@ thread
void right() {
  for (int value : {1}) {
    y.store(value, RELAXED);[[|
    std::atomic_thread_fence(std::memory_order_seq_cst);]]
    b = x.load(RELAXED);
  }
}
//@ forbidden: a == 0 && b == 0`);
});

test("a member is flushed under the name that its method has for it", () => {
  expectRepair(`#include <immintrin.h>
//@ model px86
struct Cell {
  alignas(64) long value;
  alignas(64) bool isValid;
  void set(long given) {
    value = given;[[|
    _mm_clwb(&value);
    _mm_sfence();]]
    isValid = true;
  }
} cell;
//@ thread
void writer() { cell.set(1); }
//@ after crash: cell.isValid ==> cell.value == 1`);
});

test("what a constructor's initialisers write is flushed through the result of `new`", () => {
  expectRepair(`#include <immintrin.h>
//@ model px86
struct Node { long key; alignas(64) long value = 7; Node(long key) : key(key) {} };
std::atomic<Node *> root;
//@ thread
void writer() {
  auto *node = new Node(3);[[|
  _mm_clwb((char *)node + 64);
  _mm_clwb(node);
  _mm_sfence();]]
  root.store(node, std::memory_order_release);
}
//@ recovery: if (Node *node = root) assert(node->key == 3 && node->value == 7);`);
});

test("tightening weakens an order that is written, and writes one that was implied", () => {
  expectRepair(
    `int data; std::atomic<int> flag;
template <class T> T see(std::atomic<T> &cell) { return cell.load([[|std::memory_order_acquire]]); }
int main() {
  std::jthread writer([] { data = 1; flag.store(1[[|, std::memory_order_release]]); });
  int one = 1;
  if (see(flag)) assert(data == 1);
  flag.compare_exchange_strong(one, 2, std::memory_order_[[acq_rel|relaxed]]);
}`,
    { tighten: true },
  );
});
