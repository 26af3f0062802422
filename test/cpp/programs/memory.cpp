#include <algorithm>
#include <array>
#include <cassert>
#include <cstdint>
#include <iostream>
#include <memory>
#include <new>
#include <optional>
#include <utility>
#include <vector>

int alive = 0;

struct Node {
  int value;
  Node *next = nullptr;
  Node(int value = 0) : value(value) { alive++; }
  Node(const Node &other) : value(other.value) { alive++; }
  Node &operator=(const Node &) = default;
  ~Node() { alive--; }
};

struct alignas(128) Wide {
  int value;
};

struct Pooled {
  static inline long pool[2];
  static inline int freed = 0;
  long value;
  static void *operator new(std::size_t) { return pool; }
  static void operator delete(void *) { freed++; }
};

std::optional<int> halved(int n) {
  if (n % 2)
    return std::nullopt;
  return n / 2;
}

void allocation() {
  Node *node = new Node(4), *several = new Node[alive + 2];
  int *zeros = new int[3]();
  assert(alive == 4 && node->value == 4 && zeros[2] == 0);
  delete node;
  delete[] several;
  delete[] zeros;
  delete static_cast<Node *>(nullptr);

  alignas(Node) unsigned char storage[sizeof(Node)];
  Node *placed = new (storage) Node{5};
  assert(alive == 1 && std::launder(reinterpret_cast<Node *>(storage))->value == 5);
  placed->~Node();

  Wide *wide = new Wide{1};
  assert(reinterpret_cast<std::uintptr_t>(wide) % 128 == 0);
  delete wide;
  delete new Pooled{3};
  assert(Pooled::pool[0] == 3 || Pooled::freed == 1);

  std::allocator<Node> source;
  using Traits = std::allocator_traits<decltype(source)>;
  Node *raw = Traits::allocate(source, 2);
  Traits::construct(source, raw + 1, 8);
  assert(raw[1].value == 8);
  Traits::destroy(source, raw + 1);
  Traits::deallocate(source, raw, 2);
}

void owners() {
  auto first = std::make_unique<Node>(1);
  std::unique_ptr<Node> second = std::move(first);
  assert(!first && first == nullptr && second->value == 1 && (*second).value == 1);
  second.reset(new Node(2));
  auto many = std::make_unique<Node[]>(2);
  assert(alive == 3 && many[1].value == 0 && sizeof first == 8);

  std::optional<Node> maybe;
  maybe = Node(3);
  assert(alive == 4 && maybe->value == 3 && halved(4) == 2 && !halved(3) && halved(5).value_or(7) == 7);
}

void containers() {
  std::array<int, 3> small{1, 2};
  auto copy = small;
  copy.fill(4);
  copy[1]++;
  auto [x, y, z] = copy;
  assert(small.size() == 3 && small.back() == 0 && small.at(1) == 2 && x + y + z == 13 && small != copy);

  std::vector<Node> nodes;
  for (int i = 0; i < 3; i++)
    nodes.emplace_back(i);
  nodes.push_back(nodes[0]);
  nodes.erase(nodes.begin() + 1);
  assert(alive == 3 && nodes.size() == 3 && nodes.capacity() == 4 && nodes[1].value == 2);

  std::vector<int> numbers{3, 1, 2}, same(2, 7), zeros(2);
  numbers.resize(4);
  assert(std::count(same.begin(), same.end(), 7) == 2 && zeros[1] == 0 && numbers.back() == 0);
  assert(std::all_of(numbers.begin(), numbers.end(), [](int n) { return n < std::max(4, 2); }));
  auto both = std::make_pair(1, 2L);
  std::pair<int, long> other{1, 2};
  std::swap(numbers[0], numbers[1]);
  assert(both == other && std::exchange(numbers[0], 9) == 1);
  std::cout << "sizes: " << numbers.size() << ' ' << both.second << std::endl;
}

int main() {
  allocation();
  owners();
  containers();
  assert(alive == 0);
}
