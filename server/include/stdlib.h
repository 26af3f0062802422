#pragma once
#include <fenceline/snippet.h>
#pragma unmodelled rand rand_r random drand48 lrand48 atoi atol atoll atof strtol strtoul strtoll \
  strtoull strtod getenv setenv system atexit qsort bsearch div ldiv div_t ldiv_t mkstemp realpath

#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#define RAND_MAX 0x7fffffff
#define alloca __builtin_alloca

void *aligned_alloc(size_t alignment, size_t bytes) __asm__("__fenceline_aligned_alloc");
void abort(void) __asm__("__fenceline_abort");
void exit(int status) __asm__("__fenceline_exit");
void _Exit(int status) __asm__("__fenceline_exit");
void srand(unsigned seed) __asm__("__fenceline_nothing");

int posix_memalign(void **block, size_t alignment, size_t bytes) {
  if (alignment < sizeof(void *) || (alignment & (alignment - 1)))
    return 22; /* EINVAL */
  *block = aligned_alloc(alignment, bytes);
  return 0;
}

void *realloc(void *block, size_t bytes) {
  if (block)
    __fenceline_unsupported("`realloc` of an existing block is not modelled");
  return malloc(bytes);
}

int abs(int n) { return n < 0 ? -n : n; }
long labs(long n) { return n < 0 ? -n : n; }
long long llabs(long long n) { return n < 0 ? -n : n; }
