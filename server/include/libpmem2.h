/* Every mapping is persistent memory whose cache lines must be flushed. */
#pragma once
#include <fenceline/persist.h>
#pragma unmodelled pmem2_source_from_anon pmem2_source_device_id pmem2_source_device_usc \
  pmem2_source_numa_node pmem2_source_pread_mcsafe pmem2_source_pwrite_mcsafe \
  pmem2_map_from_existing pmem2_config_set_vm_reservation pmem2_vm_reservation_new \
  pmem2_vm_reservation_delete pmem2_vm_reservation_get_address pmem2_vm_reservation_get_size \
  pmem2_vm_reservation_extend pmem2_vm_reservation_shrink pmem2_vm_reservation_map_find \
  pmem2_badblock_context_new pmem2_badblock_context_delete pmem2_badblock_next \
  pmem2_badblock_clear pmem2_err_to_errno pmem2_config_set_protection PMEM2_PROT_READ \
  PMEM2_PROT_WRITE PMEM2_PROT_EXEC PMEM2_PROT_NONE

#define PMEM2_E_UNKNOWN (-100000)
#define PMEM2_E_NOSUPP (-100001)
#define PMEM2_E_INVALID_FILE_HANDLE (-100004)
#define PMEM2_E_MAP_RANGE (-100006)
#define PMEM2_E_GRANULARITY_NOT_SET (-100008)
#define PMEM2_E_GRANULARITY_NOT_SUPPORTED (-100009)
#define PMEM2_E_OFFSET_UNALIGNED (-100011)
#define PMEM2_E_LENGTH_UNALIGNED (-100015)
#define PMEM2_E_SOURCE_EMPTY (-100018)

#define PMEM2_F_MEM_NODRAIN __MEM_NODRAIN
#define PMEM2_F_MEM_NONTEMPORAL 2U
#define PMEM2_F_MEM_TEMPORAL 4U
#define PMEM2_F_MEM_WC 8U
#define PMEM2_F_MEM_WB 16U
#define PMEM2_F_MEM_NOFLUSH __MEM_NOFLUSH
#define PMEM2_F_MEM_VALID_FLAGS 63U

#define __PAGE_BYTES 4096

enum pmem2_granularity {
  PMEM2_GRANULARITY_BYTE,
  PMEM2_GRANULARITY_CACHE_LINE,
  PMEM2_GRANULARITY_PAGE,
};

enum pmem2_sharing_type {
  PMEM2_SHARED,
  PMEM2_PRIVATE,
};

struct pmem2_config {
  size_t offset, length;
  int granularity;
};

struct pmem2_source {
  int descriptor;
};

struct pmem2_map {
  void *address;
  size_t bytes;
};

typedef void (*pmem2_persist_fn)(const void *start, size_t bytes);
typedef void (*pmem2_flush_fn)(const void *start, size_t bytes);
typedef void (*pmem2_drain_fn)(void);
typedef void *(*pmem2_memmove_fn)(void *to, const void *from, size_t count, unsigned flags);
typedef void *(*pmem2_memcpy_fn)(void *to, const void *from, size_t count, unsigned flags);
typedef void *(*pmem2_memset_fn)(void *to, int byte, size_t count, unsigned flags);

static int __delete(void **handle) {
  free(*handle);
  *handle = NULL;
  return 0;
}

int pmem2_config_new(struct pmem2_config **config) {
  struct pmem2_config *fresh = calloc(1, sizeof *fresh);
  fresh->granularity = -1;
  *config = fresh;
  return 0;
}

int pmem2_config_delete(struct pmem2_config **config) { return __delete((void **)config); }

int pmem2_config_set_required_store_granularity(struct pmem2_config *config,
                                                enum pmem2_granularity granularity) {
  config->granularity = granularity;
  return 0;
}

int pmem2_config_set_offset(struct pmem2_config *config, size_t offset) {
  config->offset = offset;
  return 0;
}

int pmem2_config_set_length(struct pmem2_config *config, size_t length) {
  config->length = length;
  return 0;
}

int pmem2_config_set_sharing(struct pmem2_config *config, enum pmem2_sharing_type sharing) {
  if (sharing != PMEM2_SHARED)
    __fenceline_unsupported("a private mapping is not modelled");
  return 0;
}

int pmem2_source_from_fd(struct pmem2_source **source, int descriptor) {
  *source = NULL;
  if (descriptor < 0)
    return PMEM2_E_INVALID_FILE_HANDLE;
  struct pmem2_source *fresh = malloc(sizeof *fresh);
  fresh->descriptor = descriptor;
  *source = fresh;
  return 0;
}

int pmem2_source_delete(struct pmem2_source **source) { return __delete((void **)source); }

int pmem2_source_get_fd(const struct pmem2_source *source, int *descriptor) {
  *descriptor = source->descriptor;
  return 0;
}

int pmem2_source_size(const struct pmem2_source *source, size_t *bytes) {
  *bytes = *__file_of(source->descriptor);
  return 0;
}

int pmem2_source_alignment(const struct pmem2_source *source, size_t *alignment) {
  *alignment = __PAGE_BYTES;
  return 0;
}

int pmem2_map_new(struct pmem2_map **map, const struct pmem2_config *config,
                  const struct pmem2_source *source) {
  __file_entry *file = __file_of(source->descriptor);
  size_t size = *file, offset = config->offset, length = config->length;
  int granularity = config->granularity;
  *map = NULL;
  if (granularity < 0)
    return PMEM2_E_GRANULARITY_NOT_SET;
  if (granularity == PMEM2_GRANULARITY_BYTE)
    __fenceline_unsupported("byte granularity, where the caches are persistent, is not modelled");
  if (__is_read_only(source->descriptor))
    __fenceline_unsupported("mapping a file that is open only for reading is not modelled");
  if (size == 0)
    return PMEM2_E_SOURCE_EMPTY;
  if (offset % __PAGE_BYTES)
    return PMEM2_E_OFFSET_UNALIGNED;
  if (length % __PAGE_BYTES)
    return PMEM2_E_LENGTH_UNALIGNED;
  size_t pages = (size + __PAGE_BYTES - 1) / __PAGE_BYTES * __PAGE_BYTES;
  if (offset >= size || offset + length > pages)
    return PMEM2_E_MAP_RANGE;
  struct pmem2_map *fresh = malloc(sizeof *fresh);
  fresh->address = __fenceline_map_file(file, size) + offset;
  fresh->bytes = length ? length : size - offset;
  *map = fresh;
  return 0;
}

int pmem2_map_delete(struct pmem2_map **map) { return __delete((void **)map); }
void *pmem2_map_get_address(struct pmem2_map *map) { return map->address; }
size_t pmem2_map_get_size(struct pmem2_map *map) { return map->bytes; }

enum pmem2_granularity pmem2_map_get_store_granularity(struct pmem2_map *map) {
  return PMEM2_GRANULARITY_CACHE_LINE;
}

pmem2_persist_fn pmem2_get_persist_fn(struct pmem2_map *map) { return __persist_range; }
pmem2_flush_fn pmem2_get_flush_fn(struct pmem2_map *map) { return __flush_range; }
pmem2_drain_fn pmem2_get_drain_fn(struct pmem2_map *map) { return __drain; }
pmem2_memmove_fn pmem2_get_memmove_fn(struct pmem2_map *map) { return __persistent_move; }
pmem2_memcpy_fn pmem2_get_memcpy_fn(struct pmem2_map *map) { return __persistent_move; }
pmem2_memset_fn pmem2_get_memset_fn(struct pmem2_map *map) { return __persistent_set; }

/* It empties the memory controller's queues, not the caches. */
int pmem2_deep_flush(struct pmem2_map *map, void *start, size_t bytes) { return 0; }

const char *pmem2_errormsg(void) { return ""; }
void pmem2_perror(const char *format, ...) __asm__("__fenceline_nothing");
