#pragma once
#include <stdlib.h>
#pragma unmodelled mallopt mallinfo malloc_trim mallinfo2 malloc_info malloc_stats pvalloc \
  M_ARENA_MAX M_MMAP_* M_TOP_PAD M_TRIM_THRESHOLD

void *memalign(size_t alignment, size_t bytes) __asm__("__fenceline_aligned_alloc");
size_t malloc_usable_size(void *block) { return block ? __fenceline_block_bytes(block) : 0; }
