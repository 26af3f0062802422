#pragma once
#include <fenceline/types.h>
#pragma unmodelled pmem_map_file pmem_unmap pmem_errormsg pmem_check_version pmem_memcpy \
  pmem_memmove pmem_memset pmem_memcpy_persist pmem_memmove_persist pmem_memset_persist \
  pmem_memcpy_nodrain pmem_memmove_nodrain pmem_memset_nodrain PMEM_FILE_CREATE PMEM_FILE_EXCL \
  PMEM_FILE_SPARSE PMEM_FILE_TMPFILE PMEM_F_MEM_NODRAIN PMEM_F_MEM_NOFLUSH PMEM_F_MEM_NONTEMPORAL \
  PMEM_F_MEM_TEMPORAL PMEM_F_MEM_WC PMEM_F_MEM_WB pmem_deep_flush pmem_deep_drain pmem_deep_persist

/* Each line that meets the range, by its first byte inside the range. */
void pmem_flush(const void *start, size_t bytes) {
  for (const char *at = start; at < (const char *)start + bytes; at += 64 - (uintptr_t)at % 64)
    __fenceline_writeback(at);
}

void pmem_drain(void) __asm__("__fenceline_drain");

void pmem_persist(const void *start, size_t bytes) {
  pmem_flush(start, bytes);
  pmem_drain();
}

int pmem_msync(const void *start, size_t bytes) {
  pmem_persist(start, bytes);
  return 0;
}

int pmem_is_pmem(const void *start, size_t bytes) { return 1; }
int pmem_has_auto_flush(void) { return 0; }
int pmem_has_hw_drain(void) { return 0; }
