#include <cassert>
#include <cstddef>

int trace = 0;
void note(int digit) { trace = 10 * trace + digit; }
int taken() {
  int all = trace;
  trace = 0;
  return all;
}

struct Noisy {
  int id;
  explicit Noisy(int id) : id(id) { note(id); }
  Noisy(const Noisy &other) : id(other.id + 1) { note(8); }
  Noisy(Noisy &&other) noexcept : id(other.id) { note(9); }
  ~Noisy() { note(id); }
};

struct Base {
  int first = 1;
  int twice() const { return 2 * first; }
};

struct Other {
  long second;
  Other(long second = 7) : second(second) {}
};

class Derived : public Base, public Other {
  char tail[3] = {'a', 'b'};

public:
  static int count;
  static constexpr int limit = 4;
  Derived() : Derived(5) {}
  explicit Derived(long value) : Other(value) { count++; }
  char at(int index) const;
  Derived &operator+=(int more) {
    first += more;
    return *this;
  }
  friend bool operator==(const Derived &a, const Derived &b) { return a.first == b.first; }
  explicit operator bool() const { return second != 0; }
};

int Derived::count = 0;
char Derived::at(int index) const { return tail[index]; }

struct Pair {
  Noisy left, right;
  Pair() : right(2), left(1) { note(3); }
  ~Pair() { note(4); }
};

struct Point {
  int x, y;
  Point operator+(Point other) const { return {x + other.x, y + other.y}; }
  bool operator==(const Point &) const = default;
};

struct Empty {};
struct Thin : Empty {
  int only;
};
struct alignas(64) Padded {
  char first;
  alignas(32) int second;
};

Noisy make(int id) { return Noisy(id); }
int idOf(Noisy copy) { return copy.id; }

int leaveEarly(bool early) {
  Noisy outer(1);
  for (int i = 0; i < 2; i++) {
    Noisy inner(2);
    if (early)
      return 7;
    if (i == 0)
      continue;
    break;
  }
  return 0;
}

int main() {
  { Pair pair; }
  assert(taken() == 123421);
  { Noisy made = make(1); }
  assert(taken() == 11);
  {
    Noisy original(1);
    int id = idOf(original);
    assert(id == 2);
  }
  assert(taken() == 1821);
  {
    const Noisy &kept = make(3);
    note(5);
    make(4);
    assert(kept.id == 3);
  }
  assert(taken() == 35443);
  assert(leaveEarly(true) == 7 && taken() == 1221);
  assert(leaveEarly(false) == 0 && taken() == 122221);
  { Noisy several[2] = {Noisy(1), Noisy(2)}; }
  assert(taken() == 1221);
  bool no = trace;
  assert((no && make(6).id) == false && taken() == 0);

  Derived derived, same(0);
  assert(Derived::count == 2 && derived.limit == 4);
  assert(derived.second == 5 && derived.twice() == 2 && derived.at(1) == 'b' && derived.at(2) == 0);
  Other *other = &derived;
  assert(other->second == 5 && static_cast<Derived *>(other) == &derived);
  assert(static_cast<Other *>(static_cast<Derived *>(nullptr)) == nullptr);
  assert(derived == same && derived && !same);
  (derived += 2) += 3;
  assert(derived.first == 6 && derived != same);
  Base sliced = derived;
  assert(sliced.first == 6);

  Point sum = Point{1, 2} + Point{.x = 3, .y = 4};
  auto [x, y] = sum;
  assert(x == 4 && y == 6 && (sum == Point{4, 6}));
  int (Base::*method)() const = &Base::twice;
  assert((derived.*method)() == 12);

  static_assert(sizeof(Empty) == 1 && sizeof(Thin) == 4 && sizeof(Derived) == 24);
  assert(sizeof(Padded) == 64 && offsetof(Padded, second) == 32 && sizeof(Derived) == 24);
}
