#include <assert.h>
#include <string.h>

#define QUOTE(...) #__VA_ARGS__
#define EXPANDED(...) QUOTE(__VA_ARGS__)
#define SAME(code, text) assert(strcmp(EXPANDED(code), text) == 0)

#define GLUE(a, b) a##b
#define GLUE3(a, b, c) a##b##c
#define ONE 1
#define ping pong + 1
#define pong ping + 2
#define wrap(x) [x]
#define apply(f, x) f(x)
#define alias wrap
#define again(x) x again
#define NOTHING
#define LOG(format, ...) log(format, ##__VA_ARGS__)
#define NAMED(first, rest...) first(rest)
#define MAYBE(a, ...) a __VA_OPT__(+ sum(__VA_ARGS__))
#define THIRD(a, b, c, ...) c
#define COUNT(...) THIRD(__VA_ARGS__, 2, 1, 0)
#define LONG_\
NAME(x) ((x) + \
         1)

#if defined(ONE) && !defined TWO && ONE + UNDEFINED == 1 && (1 ? 2 : 1 / 0) && 'a' == 97
#define CHOSEN 1
#elif 1 / 0
#else
#error it's never read
#endif
#if -1 < 0u || 0x7fffffff + 1 < 0 || 1 << 40 == 0 || __has_include(<no/such.h>)
#undef CHOSEN
#elif !__has_include(<stdint.h>)
#undef CHOSEN
#endif
#if 0
#if nonsense (
#else
#error nor is this
#endif
#endif

#pragma pack(push, 2)
struct squeezed { char c; long n; };
#pragma pack(pop)
struct roomy { char c; long n; };
_Static_assert(sizeof(struct squeezed) == 10 && sizeof(struct roomy) == 16, "packing");

int main(void) {
  SAME(ping, "ping + 2 + 1");
  SAME(apply(wrap, wrap(ONE)), "[[1]]");
  SAME(alias(2) wrap, "[2] wrap");
  SAME(again(1)(2), "1 again(2)");
  SAME(GLUE(O, NE) GLUE(ONE, 0) GLUE(, x) GLUE3(a, , c) GLUE(<, <=), "1 ONE0 x ac <<=");
  SAME(LOG("a") LOG("b", 1), "log(\"a\") log(\"b\", 1)");
  SAME(NAMED(f, 1, (2, 3)), "f(1, (2, 3))");
  SAME(MAYBE(1, 2), "1 + sum(2)");
  assert(MAYBE(1, NOTHING) == 1 && COUNT(a) == 1 && COUNT(a, b) == 2);
  assert(strcmp(QUOTE(  a  "b\n"   '"' ), "a \"b\\n\" '\"'") == 0);
  assert(LONG_NAME(CHOSEN) == 2 && __COUNTER__ != __COUNTER__ && __LINE__ > 60);
  assert(0b101 == 5 && 017 == 15 && '\377' == -1 && sizeof(0x80000000) == 4 && sizeof(2147483648) == 8);
  assert(sizeof("é") == 3 && sizeof(L"é") == 8 && u'\u00e9' == 233);
}
