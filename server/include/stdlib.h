#pragma once
#include <fenceline/snippet.h>
#include <sys/types.h>
#pragma unmodelled drand48 atof strtod getenv setenv system atexit mkstemp realpath strtof strtold \
  putenv unsetenv secure_getenv at_quick_exit on_exit mkdtemp mkostemp mktemp erand48 jrand48 \
  mrand48 nrand48 seed48 drand48_r lrand48_r srand48_r random_r srandom_r initstate initstate_r \
  setstate arc4random* qsort_r getloadavg getsubopt mblen mbstowcs mbtowc wcstombs wctomb \
  MB_CUR_MAX WEXITSTATUS WIFEXITED WIFSIGNALED WTERMSIG
#pragma deferred "fenceline/sorting.h" qsort bsearch
#pragma deferred "fenceline/random.h" rand srand lrand48
#pragma deferred "fenceline/numbers.h" atoi atol strtol strtoul

#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#define RAND_MAX 0x7fffffff
#define alloca __builtin_alloca

void *aligned_alloc(size_t alignment, size_t bytes) __asm__("__fenceline_aligned_alloc");
void abort(void) __asm__("__fenceline_abort");
void exit(int status) __asm__("__fenceline_exit");
void _Exit(int status) __asm__("__fenceline_exit");
void quick_exit(int status) __asm__("__fenceline_exit");

void *valloc(size_t bytes) { return aligned_alloc(4096, bytes); }

int posix_memalign(void **block, size_t alignment, size_t bytes) {
  if (alignment < sizeof(void *) || (alignment & (alignment - 1)))
    return 22; /* EINVAL */
  *block = aligned_alloc(alignment, bytes);
  return 0;
}

/* Always moves the block, so that a use of the old pointer is caught. */
void *realloc(void *block, size_t bytes) {
  if (block && bytes == 0)
    return free(block), NULL;
  char *old = block, *moved = malloc(bytes);
  size_t at = 0, kept = old ? __fenceline_block_bytes(old) : 0;
  if (kept > bytes)
    kept = bytes;
  for (; at + 8 <= kept; at += 8)
    *(int64_t *)(moved + at) = __fenceline_copy((int64_t *)(old + at));
  for (; at < kept; at++)
    moved[at] = __fenceline_copy(old + at);
  free(old);
  return moved;
}

void *reallocarray(void *block, size_t count, size_t bytes) {
  if (bytes > 0 && count > -1UL / bytes)
    __fenceline_unsupported("an allocation of more than 2^64 bytes is not supported");
  return realloc(block, count * bytes);
}

typedef struct { int quot, rem; } div_t;
typedef struct { long quot, rem; } ldiv_t;
typedef struct { long long quot, rem; } lldiv_t;

div_t div(int a, int b) { return (div_t){a / b, a % b}; }
ldiv_t ldiv(long a, long b) { return (ldiv_t){a / b, a % b}; }
lldiv_t lldiv(long long a, long long b) { return (lldiv_t){a / b, a % b}; }
int abs(int n) { return n < 0 ? -n : n; }
long labs(long n) { return n < 0 ? -n : n; }
long long llabs(long long n) { return n < 0 ? -n : n; }
