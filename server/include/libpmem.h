#pragma once
#include <fenceline/persist.h>
#pragma unmodelled pmem_log_set_threshold pmem_log_get_threshold pmem_log_set_function

#define PMEM_MAJOR_VERSION 1
#define PMEM_MINOR_VERSION 1
#define PMEM_MIN_PART ((size_t)2 << 20)

#define PMEM_FILE_CREATE 1
#define PMEM_FILE_EXCL 2
#define PMEM_FILE_SPARSE 4
#define PMEM_FILE_TMPFILE 8

#define PMEM_F_MEM_NODRAIN __MEM_NODRAIN
#define PMEM_F_MEM_NONTEMPORAL 2U
#define PMEM_F_MEM_TEMPORAL 4U
#define PMEM_F_MEM_WC 8U
#define PMEM_F_MEM_WB 16U
#define PMEM_F_MEM_NOFLUSH __MEM_NOFLUSH
#define PMEM_F_MEM_VALID_FLAGS 63U

void pmem_flush(const void *start, size_t bytes) { __flush_range(start, bytes); }
void pmem_drain(void) __asm__("__fenceline_drain");
void pmem_persist(const void *start, size_t bytes) { __persist_range(start, bytes); }

int pmem_msync(const void *start, size_t bytes) {
  __persist_range(start, bytes);
  return 0;
}

void pmem_deep_flush(const void *start, size_t bytes) { __flush_range(start, bytes); }
int pmem_deep_persist(const void *start, size_t bytes) { return pmem_msync(start, bytes); }

int pmem_deep_drain(const void *start, size_t bytes) {
  __fenceline_drain();
  return 0;
}

void *pmem_memmove(void *to, const void *from, size_t count, unsigned flags) {
  return __persistent_move(to, from, count, flags);
}

void *pmem_memcpy(void *to, const void *from, size_t count, unsigned flags) {
  return __persistent_move(to, from, count, flags);
}

void *pmem_memset(void *to, int byte, size_t count, unsigned flags) {
  return __persistent_set(to, byte, count, flags);
}

#define __COPIES(suffix, flags)                                            \
  void *pmem_memmove_##suffix(void *to, const void *from, size_t count) {  \
    return __persistent_move(to, from, count, flags);                      \
  }                                                                        \
  void *pmem_memcpy_##suffix(void *to, const void *from, size_t count) {   \
    return __persistent_move(to, from, count, flags);                      \
  }                                                                        \
  void *pmem_memset_##suffix(void *to, int byte, size_t count) {           \
    return __persistent_set(to, byte, count, flags);                       \
  }

__COPIES(persist, 0)
__COPIES(nodrain, __MEM_NODRAIN)

static int __map_error(long size, size_t bytes, int flags) {
  if (!(flags & PMEM_FILE_CREATE))
    return bytes > 0 || size == 0 ? EINVAL : size > 0 ? 0 : ENOENT;
  if (bytes == 0)
    return EINVAL;
  return size >= 0 && (flags & PMEM_FILE_EXCL) ? EEXIST : 0;
}

void *pmem_map_file(const char *path, size_t bytes, int flags, mode_t mode, size_t *mapped,
                    int *is_pmem) {
  if (flags & PMEM_FILE_TMPFILE)
    __fenceline_unsupported("`PMEM_FILE_TMPFILE` is not modelled: no restart can find such a file");
  __file_entry *file = __fenceline_find_file(path);
  long size = *file;
  int error = __map_error(size, bytes, flags);
  if (error) {
    errno = error;
    return NULL;
  }
  if (flags & PMEM_FILE_CREATE)
    __resize(file, size, bytes);
  else
    bytes = size;
  if (mapped)
    *mapped = bytes;
  if (is_pmem)
    *is_pmem = 1;
  return __fenceline_map_file(file, bytes);
}

int pmem_unmap(void *start, size_t bytes) { return 0; }
int pmem_is_pmem(const void *start, size_t bytes) { return 1; }
int pmem_has_auto_flush(void) { return 0; }
int pmem_has_hw_drain(void) { return 0; }
const char *pmem_errormsg(void) { return ""; }

const char *pmem_check_version(unsigned major, unsigned minor) {
  return major == PMEM_MAJOR_VERSION && minor <= PMEM_MINOR_VERSION ? NULL : "another version";
}
