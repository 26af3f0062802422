#include <assert.h>
#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdatomic.h>
#include <string.h>

static const double half = 1 / 2.0;
static double table[] = {half * 3, -0.0, 1e-320, [3 ... 4] = 0x1.8p1, INFINITY, NAN};
static float third = 1.0 / 3;
static int lengths[(int)4.5];
static _Atomic double total = 0.25;
static _Atomic int count = 3;

struct point { float x; double y; };

static struct point scaled(struct point p, float by) { return (struct point){p.x * by, p.y * by}; }

static unsigned long bits(double value) {
  unsigned long all;
  memcpy(&all, &value, sizeof all);
  return all;
}

static void literals(void) {
  assert(sizeof lengths == 16 && table[0] == 1.5 && table[4] == 3);
  assert(bits(table[1]) == 1UL << 63 && bits(table[2]) == 2024);
  assert(bits(table[5]) == 0x7ffUL << 52 && bits(table[6]) == 0x7ff8UL << 48);
  assert(third == 0x1.555556p-2f && third != 1.0 / 3);
  /* By way of a double, each of these would be rounded to a tie, and then down. */
  assert(1.00000005960464477539062500000001f == 1 + FLT_EPSILON);
  volatile long wide = (1L << 60) + (1L << 36) + 1;
  assert((float)wide == 0x1.000002p60f);
  assert(1e999 == HUGE_VAL && 1e-999 == 0 && 4.9e-324 == DBL_TRUE_MIN && .5e1 == 5.);
  assert(1.7976931348623157e308 == DBL_MAX && 3.4028235e38f == FLT_MAX);
}

static void truth(void) {
  double zero = table[1], nan = table[6];
  assert(!zero && !(_Bool)zero && (zero ? 0 : 1) && (zero ?: 2) == 2 && (zero || nan));
  if (zero)
    assert(0);
  assert(nan != nan && !(nan < 1) && !(nan >= 1) && nan);
  assert(bits(-zero) == 0 && bits(+zero) != 0 && bits(-nan) >> 63 && 1 / zero < 0);
}

static void memory(void) {
  union { float value; unsigned bits; } pun = {-2};
  assert(pun.bits == 0xc0000000);
  pun.bits++;
  assert(pun.value == -2 - 2 * FLT_EPSILON);
  struct point p = scaled((struct point){1.5, 0.1}, 3);
  assert(p.x == 4.5 && p.y == 0.1 * 3 && p.x++ == 4.5 && --p.x == 4.5);

  total += 1;
  total *= 2;
  count *= 1.5;
  count += -0.5;
  assert(total == 2.5 && count == 3);
  double expected = 0;
  assert(!atomic_compare_exchange_strong(&total, &expected, 1) && expected == 2.5);
  assert(atomic_exchange(&total, -0.0) == 2.5);
  expected = 0;
  assert(!atomic_compare_exchange_strong(&total, &expected, 1));
}

static void library(void) {
  volatile double x = -2.5;
  assert(floor(x) == -3 && ceil(x) == -2 && trunc(x) == -2 && round(x) == -3 && rint(x) == -2);
  assert(round(0.49999999999999994) == 0 && signbit(ceil(x / 5)) && lround(-x) == 3);
  assert(fabs(x) == 2.5 && fmod(x, 2) == -0.5 && fmin(x, NAN) == x && fmax(NAN, x) == x);
  assert(sqrt(-x * 10) == 5 && sqrtf(2) == 0x1.6a09e6p0f && __builtin_fabs(x) == 2.5);
  assert(errno == 0 && isnan(sqrt(x)) && errno == EDOM);
  assert(isinf(x / 0) && !isfinite(x / 0) && isnormal(x) && !isnormal(FLT_MIN / 2));
  assert(fpclassify(table[2]) == FP_SUBNORMAL && isunordered(x, NAN));
  double whole;
  assert(modf(x, &whole) == -0.5 && whole == -2);
}

int main(void) {
  literals();
  truth();
  memory();
  library();
}
