#pragma once
#include <fenceline/snippet.h>
#pragma unmodelled _xtest __rdtsc __rdtscp _rdtsc _movdir64b
#pragma deferred "fenceline/vectors.h" __m128 __m256 __m512 _mm256_ _mm512_ _mm_set _mm_load \
  _mm_store _mm_stream_si128

#define _MM_HINT_NTA 0
#define _MM_HINT_T2 1
#define _MM_HINT_T1 2
#define _MM_HINT_T0 3

#define _XBEGIN_STARTED (~0u)
#define _XABORT_EXPLICIT 1
#define _XABORT_CODE(status) (((status) >> 24) & 0xff)

unsigned _xbegin(void) __asm__("__fenceline_xbegin");
void _xend(void) __asm__("__fenceline_xend");
void _xabort(unsigned code) __asm__("__fenceline_xabort");
void _wbinvd(void) __asm__("__fenceline_wbinvd");
void _mm_clflush(const void *address) __asm__("__fenceline_clflush");
void _mm_clflushopt(const void *address) __asm__("__fenceline_clflushopt");
void _mm_clwb(const void *address) __asm__("__fenceline_clwb");
void _mm_sfence(void) __asm__("__fenceline_sfence");
void _mm_mfence(void) __asm__("__fenceline_mfence");
void _mm_lfence(void) __asm__("__fenceline_nothing");
void _mm_pause(void) __asm__("__fenceline_nothing");
void _mm_prefetch(const void *address, int hint) __asm__("__fenceline_nothing");
void _mm_stream_si32(int *to, int value) __asm__("__fenceline_ntstore");
void _mm_stream_si64(long long *to, long long value) __asm__("__fenceline_ntstore");
void _mm_free(void *block) __asm__("__fenceline_free");
void *_mm_malloc(size_t bytes, size_t align) { return __fenceline_aligned_alloc(align, bytes); }
