#include <cassert>
#include <cstdint>
#include <cstring>
#include <initializer_list>

namespace outer {
int value = 1;
namespace inner {
int value = 2;
int sum() { return value + outer::value; }
struct Tag {};
int found(Tag) { return 9; }
} // namespace inner
} // namespace outer

namespace {
int hidden = 3;
}
namespace brief = outer::inner;

enum class Colour : std::uint8_t { red, green = 4, blue };
enum Plain { one = 1, two };

int pick(int) { return 1; }
int pick(long) { return 2; }
int pick(const char *) { return 3; }
int pick(double) { return 4; }
int pick(bool) { return 5; }
int kind(int &) { return 1; }
int kind(const int &) { return 2; }
int kind(int &&) { return 3; }
int scaled(int value, int factor = 10) { return value * factor; }
int &larger(int &a, int &b) { return a > b ? a : b; }
auto half(int value) -> double { return value / 2.0; }
constexpr int factorial(int n) { return n <= 1 ? 1 : n * factorial(n - 1); }

constexpr unsigned roundUp(unsigned n) {
  unsigned power = 1;
  while (power < n)
    power <<= 1;
  return power;
}

int next() {
  static int counter = scaled(1);
  return counter++;
}

int computed = scaled(4);
thread_local int own = scaled(2);
extern "C" int plain(void) { return 6; }

int main() {
  using outer::value;
  assert(value == 1 && brief::sum() == 3 && hidden == 3 && found(brief::Tag{}) == 9);
  assert(pick('a') == 1 && pick(1L) == 2 && pick("a") == 3 && pick(1.0f) == 4 && pick(1 < 2) == 5);
  assert(pick(two) == 1 && static_cast<int>(Colour::blue) == 5 && sizeof(Colour) == 1);

  int a = 1, b = 2;
  const int fixed = 3;
  assert(kind(a) == 1 && kind(fixed) == 2 && kind(a + 1) == 3);
  int &alias = a;
  alias = 5;
  larger(a, b) = 7;
  ++(b += 1);
  assert(a == 7 && b == 4 && &alias == &a);
  assert(scaled(2) == 20 && scaled(2, 3) == 6 && half(3) == 1.5);

  int table[factorial(3)] = {1, 2};
  int total = 0;
  for (auto &each : table)
    each++;
  for (int each : table)
    total += each;
  for (auto each : {10, 20})
    total += each;
  assert(total == 39 && sizeof(char[roundUp(5)]) == 8);

  if (int rest = total % 2; rest == 1)
    total = rest;
  while (int left = 3 - total)
    total += left > 0;
  switch (Colour colour = Colour::green; colour) {
  case Colour::green:
    total++;
    [[fallthrough]];
  default:
    total++;
  }
  assert(total == 5 and not false);

  assert(next() == 10);
  assert(next() == 11 && computed == 40 && own == 20 && plain() == 6);
  char text[8];
  std::memcpy(text, "fence", 6);
  assert(std::strlen(text) == 5 && 1'000 == 1000 && 0b101 == 5);
  auto address = reinterpret_cast<std::uintptr_t>(&a);
  decltype(a) *back = reinterpret_cast<int *>(address);
  assert(back != nullptr && *back == 7);
  try {
    if (a == 0)
      throw 1;
  } catch (...) {
    assert(false);
  }
}
