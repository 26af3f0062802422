#pragma once
#include <fenceline/files.h>
#pragma unmodelled openat creat fcntl fallocate O_APPEND O_DIRECT O_TMPFILE O_NONBLOCK

#define open(path, ...) __open(path, __FIRST(__VA_ARGS__, 0))
#define __FIRST(first, ...) first

int posix_fallocate(int descriptor, off_t offset, off_t bytes) {
  __file_entry *file = __file_of(descriptor);
  long size = *file;
  if (size < offset + bytes)
    __resize(file, size, offset + bytes);
  return 0;
}
