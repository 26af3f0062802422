/* A vector is a struct of 8-byte words, and is read and written a word at a time. */
#pragma once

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
  __m##bits##i prefix##_set1_epi8(char n) { return set1((n & 0xff) * (-1UL / 0xff)); }  \
  __m##bits##i prefix##_set1_epi32(int n) { return set1((unsigned)n * 0x100000001UL); }

__VECTOR(_mm, 128, _mm_set1_epi64x)
__VECTOR(_mm256, 256, _mm256_set1_epi64x)
__VECTOR(_mm512, 512, _mm512_set1_epi64)

__m128i _mm_set_epi64x(long long w1, long long w0) { return (__m128i){w0, w1}; }

__m128i _mm_set_epi32(int n3, int n2, int n1, int n0) {
  return (__m128i){(long)n1 << 32 | (unsigned)n0, (long)n3 << 32 | (unsigned)n2};
}

__m256i _mm256_set_epi64x(long long w3, long long w2, long long w1, long long w0) {
  return (__m256i){w0, w1, w2, w3};
}
