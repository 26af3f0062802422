/* Macros only. Read when a file first names a builtin that is no intrinsic. */

#define __builtin_popcountl(n) ({                                       \
  unsigned long __bits = (n);                                           \
  __bits -= __bits >> 1 & 0x5555555555555555;                           \
  __bits = (__bits & 0x3333333333333333) + (__bits >> 2 & 0x3333333333333333); \
  (int)((__bits + (__bits >> 4) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56); })
#define __builtin_popcountll(n) __builtin_popcountl(n)
#define __builtin_popcount(n) __builtin_popcountl((unsigned)(n))
#define __builtin_parityl(n) (__builtin_popcountl(n) & 1)
#define __builtin_parityll(n) __builtin_parityl(n)
#define __builtin_parity(n) (__builtin_popcount(n) & 1)

#define __builtin_ctzl(n) ({ unsigned long __low = (n); __builtin_popcountl(~__low & __low - 1); })
#define __builtin_ctzll(n) __builtin_ctzl(n)
#define __builtin_ctz(n) __builtin_ctzl((unsigned)(n) | 1UL << 32)

#define __builtin_ffsl(n) ({ unsigned long __set = (n); __set ? __builtin_ctzl(__set) + 1 : 0; })
#define __builtin_ffsll(n) __builtin_ffsl(n)
#define __builtin_ffs(n) __builtin_ffsl((unsigned)(n))

#define __builtin_clzl(n) ({                                            \
  unsigned long __high = (n);                                           \
  __high |= __high >> 1, __high |= __high >> 2, __high |= __high >> 4;  \
  __high |= __high >> 8, __high |= __high >> 16, __high |= __high >> 32; \
  __builtin_popcountl(~__high); })
#define __builtin_clzll(n) __builtin_clzl(n)
#define __builtin_clz(n) (__builtin_clzl((unsigned)(n)) - 32)

#define __builtin_bswap64(n) ({                                         \
  unsigned long __all = (n);                                            \
  __all = (__all & 0x00ff00ff00ff00ff) << 8 | __all >> 8 & 0x00ff00ff00ff00ff;   \
  __all = (__all & 0x0000ffff0000ffff) << 16 | __all >> 16 & 0x0000ffff0000ffff; \
  __all << 32 | __all >> 32; })
#define __builtin_bswap32(n) ((unsigned)(__builtin_bswap64(n) >> 32))
#define __builtin_bswap16(n) ((unsigned short)(__builtin_bswap64(n) >> 48))

/* 128 bits tell every result of 64-bit operands from those that fit in 64. */
#define __builtin_overflows_(a, operator, b, result) ({                 \
  if (sizeof(a) > 8 || sizeof(b) > 8 || sizeof *(result) > 8)           \
    __fenceline_unsupported("an overflow builtin on 128 bits is not modelled"); \
  __int128 __exact = (__int128)(a) operator (b);                        \
  (_Bool)((*(result) = __exact) != __exact); })
#define __builtin_add_overflow(a, b, result) __builtin_overflows_(a, +, b, result)
#define __builtin_sub_overflow(a, b, result) __builtin_overflows_(a, -, b, result)
#define __builtin_mul_overflow(a, b, result) __builtin_overflows_(a, *, b, result)

#define __builtin_ia32_pause __fenceline_nothing
#define __builtin_ia32_lfence __fenceline_nothing
#define __builtin_ia32_sfence __fenceline_sfence
#define __builtin_ia32_mfence __fenceline_mfence
#define __builtin_ia32_clflush __fenceline_clflush
#define __builtin_ia32_clflushopt __fenceline_clflushopt
#define __builtin_ia32_clwb __fenceline_clwb
#define __builtin_ia32_movnti __fenceline_ntstore
#define __builtin_ia32_movnti64 __fenceline_ntstore

#define __builtin_sadd_overflow(a, b, result) __builtin_add_overflow((int)(a), (int)(b), result)
#define __builtin_saddl_overflow(a, b, result) __builtin_add_overflow((long)(a), (long)(b), result)
#define __builtin_saddll_overflow(a, b, result) __builtin_add_overflow((long)(a), (long)(b), result)
#define __builtin_uadd_overflow(a, b, result) __builtin_add_overflow((unsigned)(a), (unsigned)(b), result)
#define __builtin_uaddl_overflow(a, b, result) __builtin_add_overflow((unsigned long)(a), (unsigned long)(b), result)
#define __builtin_uaddll_overflow(a, b, result) __builtin_add_overflow((unsigned long)(a), (unsigned long)(b), result)
#define __builtin_ssub_overflow(a, b, result) __builtin_sub_overflow((int)(a), (int)(b), result)
#define __builtin_ssubl_overflow(a, b, result) __builtin_sub_overflow((long)(a), (long)(b), result)
#define __builtin_ssubll_overflow(a, b, result) __builtin_sub_overflow((long)(a), (long)(b), result)
#define __builtin_usub_overflow(a, b, result) __builtin_sub_overflow((unsigned)(a), (unsigned)(b), result)
#define __builtin_usubl_overflow(a, b, result) __builtin_sub_overflow((unsigned long)(a), (unsigned long)(b), result)
#define __builtin_usubll_overflow(a, b, result) __builtin_sub_overflow((unsigned long)(a), (unsigned long)(b), result)
#define __builtin_smul_overflow(a, b, result) __builtin_mul_overflow((int)(a), (int)(b), result)
#define __builtin_smull_overflow(a, b, result) __builtin_mul_overflow((long)(a), (long)(b), result)
#define __builtin_smulll_overflow(a, b, result) __builtin_mul_overflow((long)(a), (long)(b), result)
#define __builtin_umul_overflow(a, b, result) __builtin_mul_overflow((unsigned)(a), (unsigned)(b), result)
#define __builtin_umull_overflow(a, b, result) __builtin_mul_overflow((unsigned long)(a), (unsigned long)(b), result)
#define __builtin_umulll_overflow(a, b, result) __builtin_mul_overflow((unsigned long)(a), (unsigned long)(b), result)

#define __builtin_overflows_type_(a, operator, b, like) \
  ({ __typeof__(like) __fitted; __builtin_overflows_(a, operator, b, &__fitted); })
#define __builtin_add_overflow_p(a, b, like) __builtin_overflows_type_(a, +, b, like)
#define __builtin_sub_overflow_p(a, b, like) __builtin_overflows_type_(a, -, b, like)
#define __builtin_mul_overflow_p(a, b, like) __builtin_overflows_type_(a, *, b, like)

#define __builtin_clrsbl(n) ({ long __signed_bits = (n); __builtin_clzl(__signed_bits ^ __signed_bits >> 63) - 1; })
#define __builtin_clrsbll(n) __builtin_clrsbl(n)
#define __builtin_clrsb(n) (__builtin_clrsbl((int)(n)) - 32)

#define __builtin_va_start(list, ...) __fenceline_va_start(&(list))
#define __builtin_va_arg(list, type) \
  (*(__typeof__(type) *)__fenceline_va_next(&(list), (__typeof__(type) *)0))
#define __builtin_va_copy(to, from) ((void)((to) = (from)))
#define __builtin_va_end(list) ((void)0)

#define __builtin_inf() (1.0 / 0.0)
#define __builtin_inff() (1.0F / 0.0F)
#define __builtin_huge_val() __builtin_inf()
#define __builtin_huge_valf() __builtin_inff()
/* The NaN of an invalid operation is negative. */
#define __builtin_nan(payload) \
  (sizeof(payload) == 1 ? -(0.0 / 0.0) : (__fenceline_unsupported("a NaN with a payload is not modelled"), 0.0))
#define __builtin_nanf(payload) ((float)__builtin_nan(payload))
#define __builtin_isnan(x) ({ double __tested = (x); __tested != __tested; })
#define __builtin_isinf_sign(x) ({ double __tested = (x); (__tested == 1.0 / 0.0) - (__tested == -1.0 / 0.0); })
#define __builtin_isinf(x) (__builtin_isinf_sign(x) != 0)
#define __builtin_isfinite(x) ({ double __tested = (x); __tested - __tested == 0; })
#define __builtin_isnormal(x) __builtin_fpclassify(0, 0, 1, 0, 0, x)
#define __builtin_isunordered(x, y) (__builtin_isnan(x) | __builtin_isnan(y))
#define __builtin_signbit(x) ((union { double __value; long __bits; }){(x)}.__bits < 0)
#define __builtin_fpclassify(nan, infinite, normal, subnormal, zero, x) ({           \
  double __tested = (x), __size = __tested < 0 ? -__tested : __tested;               \
  __size != __size ? (nan) : __size == 1.0 / 0.0 ? (infinite) : __size == 0 ? (zero) \
    : __size < (sizeof(x) == 4 ? 0x1p-126 : 0x1p-1022) ? (subnormal) : (normal); })

/* As without optimisation: the size is not known. */
#define __builtin_object_size(pointer, kind) ((kind) < 2 ? ~0UL : 0UL)
#define __builtin_dynamic_object_size __builtin_object_size
#define __builtin_speculation_safe_value(value, ...) (value)
#define __builtin___clear_cache __fenceline_nothing
#define __builtin_LINE() __LINE__
#define __builtin_FILE() __FILE__
#define __builtin_FUNCTION() __func__
