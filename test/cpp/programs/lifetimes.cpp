// When objects are made and ended, and in what order.
#include <cassert>
#include <cstdint>
#include <cstdlib>
#include <new>

int live, trail;
int note(int digit) { return trail = 10 * trail + digit; }

struct Counted {
  int cells[2] = {1, 2};
  Counted() { live++; }
  ~Counted() { live--; }
};

// A constant is there before any code runs.
struct Fixed {
  int n;
  constexpr Fixed(int n) : n(n) {}
};
extern Fixed fixed;
int bumped = ++fixed.n;
Fixed fixed(5);

// These only look like constants.
struct Cache {
  mutable int n;
  constexpr Cache(int n) : n(n) {}
};
const Cache cache(0);
int *const pointer = &bumped;
int late() {
  static int first = cache.n, second = *pointer;
  return first + second;
}

// To name one makes them all.
int registered;
thread_local int unnamed = ++registered;
thread_local int named = 10 * registered;

union Tagged {
  struct {
    uint32_t index, tag;
  };
  uint64_t word;
  Tagged(uint32_t index, uint32_t tag) : index(index), tag(tag) {}
};

template <class T> struct Apart {
  Apart();
  ~Apart();
  T part;
};
template <class T> Apart<T>::Apart() = default;
template <class T> Apart<T>::~Apart() = default;

struct Two {
  int first, second;
  Two(int first, int second) : first(first), second(second) {}
};
struct Child : Two { using Two::Two; };
struct Grandchild : Child { using Child::Child; };

struct Declared {
  int word;
  char tail;
  Declared() = default;
};
struct Referring {
  int &target;
  char tail;
};
template <class Base> struct Tucked : Base { char more; };

void making() {
  assert(bumped == 6 && fixed.n == 6 && named == 10);
  cache.n = 1;
  assert(late() == 7);
  assert(Tagged(1, 2).word == 0x200000001);
  int n = 0;
  Grandchild pair{n, ++n};
  assert(pair.first == 0 && pair.second == 1);
  assert(sizeof(Tucked<Declared>) == 8 && sizeof(Tucked<Referring>) == 16);
  Apart<Counted> apart;
  assert(live == 1);
}

struct Holder { const Counted &held; };
struct Defaulted {
  Defaulted(const Counted & = Counted()) { assert(live == 1); }
};

void temporaries() {
  Defaulted several[2];
  Holder holder{Counted()};
  const int &cell = Counted().cells[1];
  assert(live == 2 && cell == holder.held.cells[1]);
}

struct Sink {
  void operator+=(int) {}
} sink;

int allocated;
void *operator new(std::size_t bytes) { return allocated++, malloc(bytes); }
void operator delete(void *block) noexcept { allocated--, free(block); }

int main() {
  making();
  temporaries();
  (note(1), sink) += note(2);
  assert(live == 0 && trail == 21);
  int *numbers = new int[2];
  assert(allocated == 1);
  delete[] numbers;
  assert(allocated == 0);
}
