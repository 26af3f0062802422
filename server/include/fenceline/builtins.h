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
