#include <atomic>
#include <cassert>
#include <cstdint>
#include <utility>

int trace = 0;
int note(int digit) { return trace = 10 * trace + digit, digit; }
int taken() { return std::exchange(trace, 0); }

struct Noisy {
  int id;
  Noisy(int id = 7) : id(note(id)) {}
  Noisy(const Noisy &other) : id(other.id) { note(8); }
  Noisy &operator=(const Noisy &) { return note(9), *this; }
  ~Noisy() { note(id); }
};

struct Outer {
  struct Inner;
  Inner *inner;
  Noisy several[2];
  mutable int reads = 0;
  int read() const { return ++reads; }
};

struct Outer::Inner {
  int value;
};

union Tagged {
  struct {
    std::uint64_t pointer : 48, tag : 16;
  } parts;
  std::uint64_t whole;
  Tagged() : whole(0) {}
  Tagged(std::uint64_t pointer, int tag) : parts{pointer, std::uint64_t(tag)} {}
};

class Marked {
  std::uintptr_t bits;

public:
  Marked(Outer *pointer = nullptr, bool mark = false) : bits(reinterpret_cast<std::uintptr_t>(pointer) | mark) {}
  Outer *operator->() const { return reinterpret_cast<Outer *>(bits & ~std::uintptr_t{1}); }
  operator bool() const { return bits & 1; }
};

struct Range {
  struct Cursor {
    int at;
    int operator*() const { return at; }
    Cursor &operator++() { return ++at, *this; }
    bool operator!=(const Cursor &other) const { return at != other.at; }
  };
  int last;
  Cursor begin() const { return {0}; }
  Cursor end() const { return {last}; }
};

struct Parent {
  int value = 1;
  Parent(int value) : value(value) {}
  int name(int) { return 1; }
  int kind() & { return 1; }
  int kind() && { return 2; }
  int access() { return 1; }
  int access() const { return 2; }
};

struct Child : Parent {
  using Parent::Parent;
  int value = 5;
  int name(long) { return 2; }
};

struct Viewer {
  int &seen;
  explicit Viewer(int &seen) : seen{seen} {}
};

struct Config {
  int size;
  constexpr Config(int size) : size(size) {}
  constexpr int doubled() const { return 2 * size; }
};

constexpr Config config(3);
constexpr int table[] = {1, 2, 3};
const char *const greeting = "hi";
template <class T> int counted() {
  static int calls = 0;
  return ++calls;
}

enum Flags : unsigned { none = 0, mayRead = 1 << 0, mayWrite = 1 << 1 };
constexpr Flags operator|(Flags a, Flags b) { return Flags(unsigned(a) | unsigned(b) | 8); }

Noisy first(1), second(2);

int jumps() {
  int round = 0;
again: {
  Noisy local(3);
  if (++round < 2)
    goto again;
  switch (round) {
  case 2: {
    Noisy inner(4);
    break;
  }
  }
}
  return Noisy(5).id;
}

int main() {
  assert(taken() == 12);
  assert(jumps() == 5);
  assert(taken() == 33344355);
  {
    Outer outer{}, copy = outer;
    assert(taken() == 7788);
    copy = outer;
    const Outer &view = outer;
    assert(taken() == 99 && view.read() == 1 && outer.inner == nullptr);
    std::atomic<Marked> cell{Marked(&outer, true)};
    Marked seen = cell.load();
    assert(seen && seen->reads == 1 && cell.compare_exchange_strong(seen, &copy) && !cell.load());
  }
  assert(taken() == 7777);

  int slots[3] = {};
  slots[note(1)] = note(2);
  assert(taken() == 21);
  slots[note(1)] += note(2);
  assert(taken() == 21 && slots[1] == 4);
  int ordered[] = {note(1), note(2)};
  assert(taken() == 12 && ordered[1] == 2);
  (trace ? slots[0] : slots[2]) = 6;
  assert(slots[2] == 6 && sizeof('a') == 1 && sizeof(1 < 2) == 1 && sizeof(true ? 'a' : 'b') == 1);

  std::atomic<Tagged> top{Tagged(5, 1)};
  Tagged old = top.exchange({6, 2});
  assert(old.parts.pointer == 5 && old.whole >> 48 == 1 && top.load().parts.tag == 2);

  int sum = 0;
  for (int each : Range{4})
    sum += each;
  Child child(3);
  assert(sum == 6 && child.name(1) == 2 && child.Parent::name(1) == 1 && child.Parent::value == 3 && child.value == 5);
  assert(child.kind() == 1 && Child(1).kind() == 2 && child.access() == 1 && std::as_const(child).access() == 2);

  Viewer viewer(sum), again = viewer;
  again.seen++;
  auto copied = [slots] { return slots[2]; };
  int &alias = sum;
  auto byValue = [=] { return alias; };
  slots[2] = sum = 0;
  assert(copied() == 6 && byValue() == 7);
  assert(config.doubled() == 6 && table[2] == 3 && greeting[1] == 'i' && (mayRead | mayWrite) == 11);
  assert(counted<int>() == 1 && counted<int>() == 2 && counted<long>() == 1);
  auto one = [] { return 1; }; auto two = [] { return 2; };
  assert(counted<decltype(one)>() == 1 && counted<decltype(two)>() == 1 && one() + two() == 3);

  bool flag = 256;
  unsigned char narrow = 200;
  auto wide = narrow + narrow;
  flag += 1;
  assert(flag == 1 && wide == 400 && int(bool(&flag)) == 1 && int() == 0 && (unsigned char)(narrow << 1) == 144);
}
