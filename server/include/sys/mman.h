/* An anonymous map is a block of the heap, of whole pages. */
#pragma once
#include <fenceline/snippet.h>
#pragma unmodelled mprotect mremap msync shm_open shm_unlink memfd_create mincore mlockall \
  munlockall posix_madvise MADV_* POSIX_MADV_* MAP_32BIT MAP_FILE MAP_FIXED_NOREPLACE \
  MAP_GROWSDOWN MAP_HUGE_* MAP_LOCKED MAP_SHARED_VALIDATE MAP_SYNC MCL_* MFD_* MREMAP_* MS_SYNC \
  MS_ASYNC MS_INVALIDATE

#define PROT_NONE 0
#define PROT_READ 1
#define PROT_WRITE 2
#define PROT_EXEC 4
#define MAP_SHARED 0x01
#define MAP_PRIVATE 0x02
#define MAP_FIXED 0x10
#define MAP_ANON 0x20
#define MAP_ANONYMOUS 0x20
#define MAP_NORESERVE 0x4000
#define MAP_POPULATE 0x8000
#define MAP_STACK 0x20000
#define MAP_HUGETLB 0x40000
#define MAP_FAILED ((void *)-1)
#define MADV_NORMAL 0
#define MADV_RANDOM 1
#define MADV_SEQUENTIAL 2
#define MADV_WILLNEED 3
#define MADV_HUGEPAGE 14
#define MADV_NOHUGEPAGE 15

static size_t __whole_pages(size_t bytes) { return (bytes + 4095) & ~4095UL; }

void *mmap(void *hint, size_t bytes, int protection, int flags, int descriptor, long offset) {
  if (!(flags & MAP_ANONYMOUS))
    __fenceline_unsupported("`mmap` of a file is not modelled; `pmem_map_file` is");
  if (flags & MAP_FIXED)
    __fenceline_unsupported("`MAP_FIXED` is not modelled");
  if (!(protection & PROT_WRITE))
    __fenceline_unsupported("`mmap` without `PROT_WRITE` is not modelled");
  return bytes == 0 ? MAP_FAILED : calloc(__whole_pages(bytes), 1);
}

int munmap(void *block, size_t bytes) {
  if (((uintptr_t)block & 0xffff) || __whole_pages(bytes) != __fenceline_block_bytes(block))
    __fenceline_unsupported("`munmap` of part of a map is not modelled");
  free(block);
  return 0;
}

int madvise(void *block, size_t bytes, int advice) {
  if (advice > MADV_WILLNEED && advice != MADV_HUGEPAGE && advice != MADV_NOHUGEPAGE)
    __fenceline_unsupported("this advice to `madvise` is not modelled");
  return 0;
}

int mlock(const void *block, size_t bytes) __asm__("__fenceline_nothing");
int munlock(const void *block, size_t bytes) __asm__("__fenceline_nothing");
