#include <cassert>
#include <cstddef>
#include <limits>
#include <type_traits>
#include <utility>

template <class T, std::size_t N = 2> class Ring {
  static_assert((N & (N - 1)) == 0, "a power of two");
  struct Slot {
    T value;
    bool isFull = false;
  };
  static constexpr std::size_t mask = N - 1;
  Slot slots[N];
  std::size_t head = 0, tail = 0;

public:
  static int pushes;
  template <class... A> bool emplace(A &&...args);
  T pop();
  void neverUsed() { T::nothing(); }
};

template <class T, std::size_t N> int Ring<T, N>::pushes = 0;

template <class T, std::size_t N> template <class... A> bool Ring<T, N>::emplace(A &&...args) {
  Slot &slot = slots[tail & mask];
  if (slot.isFull)
    return false;
  slot = Slot{T{std::forward<A>(args)...}, true};
  tail++, pushes++;
  return true;
}

template <class T, std::size_t N> T Ring<T, N>::pop() {
  slots[head & mask].isFull = false;
  return slots[head++ & mask].value;
}

template <class T> struct Rank { static constexpr int value = 0; };
template <class T> struct Rank<T *> { static constexpr int value = 1 + Rank<T>::value; };
template <> struct Rank<void> { static constexpr int value = 100; };
template <int n> struct Sum { enum { value = n + Sum<n - 1>::value }; };
template <> struct Sum<0> { enum { value = 0 }; };

template <class T> int which(T) { return 1; }
template <class T> int which(T *) { return 2; }
template <> int which<char>(char) { return 3; }
int which(long) { return 4; }

template <class T, typename std::enable_if<std::is_integral<T>::value, int>::type = 0> int family(T) { return 1; }
template <class T, std::enable_if_t<!std::is_integral_v<T>, int> = 0> int family(T) { return 2; }

template <class T, class = void> struct HasSize : std::false_type {};
template <class T> struct HasSize<T, std::void_t<decltype(std::declval<T &>().size())>> : std::true_type {};

template <class... T> auto total(T... values) { return (0 + ... + values); }
int last(int only) { return only; }
template <class... T> int last(int, T... rest) { return last(rest...); }
template <class T, std::size_t n> constexpr std::size_t lengthOf(T (&)[n]) { return n; }
template <class T> constexpr T three = T(3);
template <class T> using Pointer = T *;
auto twice(auto value) { return value + value; }

template <class T> int describe(T value) {
  if constexpr (std::is_pointer_v<T>)
    return *value;
  else
    return -value;
}

template <class D> struct Counter {
  int count = 0;
  void bump() { count += static_cast<D *>(this)->step(); }
};

template <int n> struct ByStep : Counter<ByStep<n>> {
  int step() { return n; }
  int run() {
    this->bump();
    return this->count;
  }
};

template <template <class> class Box> int boxed() { return Box<int *>::value; }

struct Point {
  int x, y;
  int size() const { return 2; }
};

struct Sealed {
  Sealed(const Sealed &) = delete;
  ~Sealed() {}
};

int main() {
  Ring<Point> ring;
  assert(ring.emplace(1, 2) && ring.emplace(3, 4) && !ring.emplace(5, 6));
  assert(ring.pop().y == 2 && Ring<Point>::pushes == 2 && (Ring<int, 4>::pushes) == 0);
  assert(Rank<int **>::value == 2 && Rank<void *>::value == 101 && Sum<4>::value == 10);

  int five = 5, several[3];
  assert(which(1) == 1 && which(&five) == 2 && which('a') == 3 && which(1L) == 4 && which<long>(1) == 1);
  assert(family(1) == 1 && family(&five) == 2);
  assert(HasSize<Point>::value && !HasSize<int>::value && !HasSize<Sealed>::value);
  assert(total() == 0 && total(1, 2L, 3) == 6 && last(1, 2, 3) == 3 && lengthOf(several) == 3);
  Pointer<int> pointer = &five;
  assert(three<long> == 3 && twice(4) == 8 && describe(pointer) == 5 && describe(2) == -2);
  assert(ByStep<3>().run() == 3 && boxed<Rank>() == 1);

  assert(std::is_trivially_copyable_v<Point> && !std::is_copy_constructible_v<Sealed>);
  assert(std::is_nothrow_destructible<Sealed>::value && !std::is_trivially_destructible_v<Sealed>);
  assert((std::is_same_v<std::decay_t<const int &>, int> && std::is_convertible_v<int, long>));
  assert((std::conjunction_v<std::true_type, std::is_signed<int>> && !std::is_constructible_v<int, Point>));
  assert(std::numeric_limits<int>::max() == 2147483647 && std::numeric_limits<short>::min() == -32768);
  assert(std::numeric_limits<std::size_t>::max() + 1 == 0);
}
