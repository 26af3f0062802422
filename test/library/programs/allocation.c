#include <assert.h>
#include <errno.h>
#include <immintrin.h>
#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static void aligned(char *block, uintptr_t alignment) {
  assert((uintptr_t)block % alignment == 0);
  block[0] = 1;
  free(block);
}

int main(void) {
  void *block = NULL;
  aligned(malloc(24), 16);
  aligned(aligned_alloc(128, 128), 128);
  aligned(memalign(256, 1), 256);
  aligned(valloc(1), getpagesize());
  assert(posix_memalign(&block, 4, 8) == EINVAL && posix_memalign(&block, 24, 8) == EINVAL && !block);
  assert(posix_memalign(&block, 4096, 8) == 0);
  aligned(block, 4096);
  block = _mm_malloc(8, 64);
  assert((uintptr_t)block % 64 == 0);
  _mm_free(block);

  char *text = realloc(NULL, 11);
  text[0] = 'a', text[10] = 'k';
  text = reallocarray(text, 4, 8);
  assert(text[0] == 'a' && text[10] == 'k' && malloc_usable_size(text) >= 32);
  text = realloc(text, 1);
  assert(text[0] == 'a' && realloc(text, 0) == NULL);

  char *page = mmap(NULL, 10, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  assert((uintptr_t)page % sysconf(_SC_PAGESIZE) == 0 && page[4095] == 0 && munmap(page, 10) == 0);
}
