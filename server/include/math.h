/* The functions whose results IEEE 754 fixes. Those of `sin` or `pow` differ between libraries. */
#pragma once
#include <errno.h>
#pragma unmodelled acos acosf acosl asin asinf asinl atan atanf atanl atan2 atan2f atan2l cos \
  cosf cosl sin sinf sinl tan tanf tanl acosh acoshf acoshl asinh asinhf asinhl atanh atanhf \
  atanhl cosh coshf coshl sinh sinhf sinhl tanh tanhf tanhl exp expf expl exp2 exp2f exp2l exp10 \
  exp10f exp10l expm1 expm1f expm1l log logf logl log10 log10f log10l log1p log1pf log1pl log2 \
  log2f log2l logb logbf logbl ilogb ilogbf ilogbl cbrt cbrtf cbrtl hypot hypotf hypotl pow powf \
  powl erf erff erfl erfc erfcf erfcl lgamma lgammaf lgammal tgamma tgammaf tgammal fma fmaf fmal \
  remainder remainderf remainderl remquo remquof remquol nextafter nextafterf nextafterl frexp \
  frexpf frexpl ldexp ldexpf ldexpl scalbn scalbnf scalbnl nan nanf nanl fabsl copysignl truncl \
  floorl ceill roundl rintl nearbyintl lroundl llroundl lrintl llrintl fminl fmaxl fdiml fmodl \
  sqrtl modfl HUGE_VALL M_* math_errhandling

typedef float float_t;
typedef double double_t;

#define INFINITY __builtin_inff()
#define HUGE_VAL __builtin_inf()
#define HUGE_VALF __builtin_inff()
#define NAN __builtin_nanf("")

#define M_E 2.718281828459045
#define M_LOG2E 1.4426950408889634
#define M_LOG10E 0.4342944819032518
#define M_LN2 0.6931471805599453
#define M_LN10 2.302585092994046
#define M_PI 3.141592653589793
#define M_PI_2 1.5707963267948966
#define M_PI_4 0.7853981633974483
#define M_SQRT2 1.4142135623730951
#define M_SQRT1_2 0.7071067811865476

#define FP_NAN 0
#define FP_INFINITE 1
#define FP_ZERO 2
#define FP_SUBNORMAL 3
#define FP_NORMAL 4

#define fpclassify(x) __builtin_fpclassify(FP_NAN, FP_INFINITE, FP_NORMAL, FP_SUBNORMAL, FP_ZERO, x)
#define isnan(x) __builtin_isnan(x)
#define isinf(x) __builtin_isinf_sign(x)
#define isfinite(x) __builtin_isfinite(x)
#define isnormal(x) __builtin_isnormal(x)
#define signbit(x) __builtin_signbit(x)
#define isunordered(x, y) __builtin_isunordered(x, y)
#define isgreater(x, y) ((x) > (y))
#define isgreaterequal(x, y) ((x) >= (y))
#define isless(x, y) ((x) < (y))
#define islessequal(x, y) ((x) <= (y))

double copysign(double x, double sign) {
  return __builtin_signbit(x) == __builtin_signbit(sign) ? x : -x;
}

double fabs(double x) { return copysign(x, 1); }

/* From 2^52 on, every double is whole. */
double trunc(double x) { return fabs(x) < 0x1p52 ? copysign((long)x, x) : x; }
double rint(double x) { return fabs(x) < 0x1p52 ? copysign(fabs(x) + 0x1p52 - 0x1p52, x) : x; }
double nearbyint(double x) { return rint(x); }
double floor(double x) { return trunc(x) > x ? trunc(x) - 1 : trunc(x); }
double ceil(double x) { return trunc(x) < x ? trunc(x) + 1 : trunc(x); }
double round(double x) { return fabs(x - trunc(x)) >= 0.5 ? trunc(x) + copysign(1, x) : trunc(x); }
long lround(double x) { return round(x); }
long long llround(double x) { return round(x); }
long lrint(double x) { return rint(x); }
long long llrint(double x) { return rint(x); }

double fmin(double x, double y) { return x < y || y != y ? x : y; }
double fmax(double x, double y) { return x > y || y != y ? x : y; }
double fdim(double x, double y) { return x <= y ? 0 : x - y; }

double modf(double x, double *whole) {
  *whole = trunc(x);
  return copysign(__builtin_isinf(x) ? 0 : x - trunc(x), x);
}

double fmod(double x, double y) {
  if (x == x && y == y && (y == 0 || __builtin_isinf(x)))
    errno = EDOM;
  return __fenceline_fmod(x, y);
}

double sqrt(double x) {
  if (x < 0)
    errno = EDOM;
  return __fenceline_sqrt(x);
}

/* Each of these is exact in doubles, or is not changed by rounding twice. */
float fabsf(float x) { return fabs(x); }
float truncf(float x) { return trunc(x); }
float rintf(float x) { return rint(x); }
float nearbyintf(float x) { return nearbyint(x); }
float floorf(float x) { return floor(x); }
float ceilf(float x) { return ceil(x); }
float roundf(float x) { return round(x); }
float sqrtf(float x) { return sqrt(x); }
float copysignf(float x, float y) { return copysign(x, y); }
float fminf(float x, float y) { return fmin(x, y); }
float fmaxf(float x, float y) { return fmax(x, y); }
float fdimf(float x, float y) { return fdim(x, y); }
float fmodf(float x, float y) { return fmod(x, y); }
long lroundf(float x) { return lround(x); }
long long llroundf(float x) { return llround(x); }
long lrintf(float x) { return lrint(x); }
long long llrintf(float x) { return llrint(x); }

float modff(float x, float *whole) {
  double wide, rest = modf(x, &wide);
  *whole = wide;
  return rest;
}
