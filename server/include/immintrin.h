/* A vector is a struct of 8-byte words, and is read and written a word at a time. */
#pragma once
#include <fenceline/snippet.h>
#pragma unmodelled _xbegin _xend _xabort _xtest _XBEGIN_STARTED __rdtsc __rdtscp _rdtsc _movdir64b

#define _MM_HINT_NTA 0
#define _MM_HINT_T2 1
#define _MM_HINT_T1 2
#define _MM_HINT_T0 3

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

#define __VECTOR(prefix, bits, set1)                                                    \
  typedef struct {                                                                      \
    _Alignas(bits / 8) long long words[bits / 64];                                      \
  } __m##bits##i;                                                                       \
  void prefix##_stream_si##bits(__m##bits##i *to, __m##bits##i value) {                 \
    for (int i = 0; i < bits / 64; i++)                                                 \
      __fenceline_ntstore(&to->words[i], value.words[i]);                               \
  }                                                                                     \
  __m##bits##i prefix##_load_si##bits(const __m##bits##i *from) { return *from; }       \
  __m##bits##i prefix##_loadu_si##bits(const __m##bits##i *from) { return *from; }      \
  void prefix##_store_si##bits(__m##bits##i *to, __m##bits##i value) { *to = value; }   \
  void prefix##_storeu_si##bits(__m##bits##i *to, __m##bits##i value) { *to = value; }  \
  __m##bits##i set1(long long word) {                                                   \
    __m##bits##i all;                                                                   \
    for (int i = 0; i < bits / 64; i++)                                                 \
      all.words[i] = word;                                                              \
    return all;                                                                         \
  }                                                                                     \
  __m##bits##i prefix##_setzero_si##bits(void) { return set1(0); }                      \
  __m##bits##i prefix##_set1_epi8(char n) { return set1((uint8_t)n * (-1UL / 0xff)); }  \
  __m##bits##i prefix##_set1_epi32(int n) { return set1((uint32_t)n * 0x100000001UL); }

__VECTOR(_mm, 128, _mm_set1_epi64x)
__VECTOR(_mm256, 256, _mm256_set1_epi64x)
__VECTOR(_mm512, 512, _mm512_set1_epi64)

__m128i _mm_set_epi64x(long long w1, long long w0) { return (__m128i){w0, w1}; }

__m128i _mm_set_epi32(int n3, int n2, int n1, int n0) {
  return (__m128i){(long)n1 << 32 | (uint32_t)n0, (long)n3 << 32 | (uint32_t)n2};
}

__m256i _mm256_set_epi64x(long long w3, long long w2, long long w1, long long w0) {
  return (__m256i){w0, w1, w2, w3};
}
