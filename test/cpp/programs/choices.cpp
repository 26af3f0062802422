// Which function, specialisation or conversion is meant.
#include <algorithm>
#include <atomic>
#include <cassert>
#include <compare>
#include <cstddef>
#include <optional>
#include <vector>

template <class T, bool> struct Half { int which(); };
template <class T> struct Half<T, true> { int which(); };
template <class T, bool b> int Half<T, b>::which() { return 1; }
template <class T> int Half<T, true>::which() { return 2; }

template <class T> struct Twins {
  template <int> int which();
  template <class> int which();
};
template <class T> template <class> int Twins<T>::which() { return 2; }
template <class T> template <int> int Twins<T>::which() { return 1; }
template <> template <> int Twins<char>::which<0>() { return 3; }

template <class> struct IsInstance : std::false_type {};
template <template <class> class C, class T> struct IsInstance<C<T>> : std::true_type {};
template <auto> int counter;

template <class T> int kind(T) { return 1; }
template <class T> int kind(T *) { return 2; }
template <> int kind<int *>(int *) { return 3; }

namespace early {
struct Tag {};
int pick(long) { return 1; }
int find(Tag, long) { return 1; }
inline namespace v2 {
int find(Tag, int) { return 2; }
}
} // namespace early
template <class T> int pickEarly(T value) { return early::pick(value); }
namespace early {
int pick(int) { return 2; }
}

template <class T> class Boxed {
  T held;

public:
  explicit Boxed(const T &held) : held(held) {}
  explicit Boxed(T &&held) : held(held) {}
  Boxed(const Boxed &) = delete;
};

int level() { return 1; }
template <class> struct Leveled { int level() { return 2; } };
template <class T> struct Outer {
  using Base = Leveled<T>;
  struct Inner : Base { int ask() { return level(); } };
};

void templates() {
  long number = 0;
  Boxed copied(number);
  Boxed moved{'a'};
  assert((std::is_same_v<decltype(copied), Boxed<long>> && std::is_same_v<decltype(moved), Boxed<char>>));
  assert(Outer<int>::Inner().ask() == 1);
  assert((Half<int, false>().which() == 1 && Half<int, true>().which() == 2));
  assert(Twins<int>().which<0>() == 1 && Twins<int>().which<int>() == 2 && Twins<char>().which<0>() == 3);
  assert(IsInstance<Twins<int>>::value && !IsInstance<int>::value);
  assert(++counter<1> == 1 && counter<1L> == 0);
  assert(kind(&counter<1>) == 2 && kind<int *>(&counter<1>) == 3);
  assert(pickEarly(0) == 1 && find(early::Tag(), 0) == 2);
}

struct One { operator int() const { return 1; } };
struct Any { template <class T> Any(T) {} };
int operator-(Any, Any) { return 9; }
namespace extra {
int operator*(One, int) { return 7; }
}

struct Target {
  int made = 0;
  Target() = default;
  Target(const struct Source &) : made(1) {}
};
struct Source { operator Target() { return {}; } };

enum Small : char { SMALL };
int width(char) { return 1; }
int width(int) { return 4; }

struct Ordered {
  int key;
  auto operator<=>(const Ordered &) const = default;
};

void conversions() {
  using namespace extra;
  assert(One() - 1 == 0 && One() * 2 == 7);
  Source source;
  Target target = source;
  assert(target.made == 0 && width(SMALL) == 1);
  assert(std::to_integer<int>(std::byte{1} | std::byte{2}) == 3);
  assert(Ordered{1} == Ordered{1} && Ordered{1} != Ordered{2});
  int *some = &target.made;
  assert((some ? *some : throw 1) == 0);
}

template <class T> struct alignas(64) Padded : std::atomic<T> {
  using std::atomic<T>::atomic;
  using std::atomic<T>::operator=;
  T peek() const { return std::atomic<T>::load(std::memory_order_relaxed); }
};

void library() {
  Padded<int> padded{1};
  std::atomic<int> &word = padded;
  padded = padded++ + 2;
  assert(padded.peek() == 3 && atomic_load(&word) == 3 && sizeof padded == 64);
  assert(!std::is_copy_constructible_v<std::atomic<int>> && !std::is_copy_assignable_v<std::atomic<int>>);

  std::optional<int> maybe = 1;
  maybe = {};
  assert(!maybe);

  std::vector<int> values{3, 1, 2, 3};
  std::sort(values.begin(), values.end());
  assert(std::binary_search(values.cbegin(), values.cend(), 2) && !std::binary_search(values.cbegin(), values.cend(), 0));
  assert(&*std::max_element(values.begin(), values.end()) == &values[2]);
  values.erase(std::remove(values.begin(), values.end(), 2), values.end());
  assert(std::count_if(values.begin(), values.end(), [](int n) { return n > 1; }) == 2);
}

int main() {
  templates();
  conversions();
  library();
}
