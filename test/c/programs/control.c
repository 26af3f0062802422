#include <assert.h>

static int calls;
static int count(int result) { return calls++, result; }
static int twice(int n) { return 2 * n; }
static int negate(int n) { return -n; }
static int factorial(int n) { return n < 2 ? 1 : n * factorial(n - 1); }
static int (*pick(int which))(int) { return which ? twice : &negate; }
static int ticket(void) { static int next = 10; return next++; }
static void bump(int *n) { ++*n; }
static int bumped(int n) { bump(&n); return n; }
int (*const handlers[])(int) = {twice, negate};
_Thread_local int mine = 3;

static int classify(long n) {
  int result = 0;
  switch (n) {
    int scratch[2];
  case -1: result += 1;
  case 0: result += 10; break;
  default: result = 99;
  case 5 ... 7: scratch[0] = 100; result += scratch[0]; break;
  case 1L << 40: { return 7; }
  }
  return result;
}

static int into_a_loop(int n) {
  int steps = 0;
  switch (n % 2) {
  case 0: do { steps++;
  case 1: steps++; } while ((n -= 2) > 0);
  }
  return steps;
}

static void jumps(void) {
  int total = 0, i = 0;
again:
  {
    int local = i;
    bump(&local);
    total += local;
    if (++i < 3) goto again;
    goto inside;
  }
  {
    int skipped;
  inside:
    skipped = 1;
    bump(&skipped);
    total += skipped;
  }
  assert(total == 8);
  for (int j = 0;; j++) {
    int cell[1] = {j};
    if (cell[0] == 1) continue;
    switch (j) { case 2: continue; case 3: break; }
    if (j == 4) break;
    total++;
  }
  do { if (total == 10) continue; total = 0; } while (0);
  assert(total == 10);
}

#define MAX(a, b) ({ __typeof__(a) a_ = (a); __auto_type b_ = (b); a_ > b_ ? a_ : b_; })
#define KIND(x) _Generic((x), int: 1, unsigned: 2, char *: 3, const char *: 4, long: 5, default: 0)

static void extensions(void) {
  calls = 0;
  assert(MAX(count(3), MAX(1, 2)) == 3 && (count(4) ?: 9) == 4 && (0 ?: 9) == 9 && calls == 2);
  assert(KIND('a') == 1 && KIND(1u) == 2 && KIND("s") == 3 && KIND(1 + 1L) == 5 && KIND(1.0) == 0);
  assert(__builtin_expect(calls, 0) == 2 && __builtin_types_compatible_p(int, const int));
  assert(__builtin_choose_expr(__builtin_constant_p(calls), 1, 2) == 2 && __func__[1] == 'x');
  unsigned __int128 wide = (unsigned __int128)-1UL * -1UL;
  assert((unsigned long)(wide >> 64) == -2UL && (long)wide == 1);
  assert(__builtin_popcount(-1) == 32 && __builtin_ctzl(1UL << 40) == 40 && __builtin_clz(calls) == 30);
  assert(__builtin_ffs(0) == 0 && __builtin_ffs(12) == 3 && __builtin_bswap32(0x01020304) == 0x04030201);
  short small;
  assert(!__builtin_add_overflow(calls, -9, &small) && small == -7 && __builtin_mul_overflow(-1UL, -1UL, &small));
  int hidden;
  __asm__ volatile("" : "=r"(hidden) : "0"(calls) : "memory");
  __asm__("" : "+r"(hidden));
  assert(hidden == 2);
}

typedef int number;
static int shadowing(void) {
  number n = sizeof(number);
  { long number = 3; n *= number * sizeof number; }
  return (number)-n;
}

int main(void) {
  assert(!(count(0) && count(1)) && (count(1) || count(1)) && calls == 2);
  assert(factorial(5) == 120 && pick(1)(4) == 8 && (**pick(0))(4) == -4 && handlers[1](1) == -1);
  assert(ticket() == 10 && ticket() == 11 && bumped(1) == 2 && ++mine == 4);
  assert(classify(-1) == 11 && classify(0) == 10 && classify(6) == 100 && classify(8) == 199);
  assert(classify(1L << 40) == 7 && into_a_loop(3) == 3 && into_a_loop(4) == 4);
  assert(shadowing() == -96);
  jumps();
  extensions();
  return 0;
}
