#pragma once
#include <fenceline/files.h>
#pragma unmodelled openat creat fcntl fallocate O_APPEND O_DIRECT O_TMPFILE O_NONBLOCK \
  posix_fadvise sync_file_range flock O_ACCMODE O_ASYNC O_DIRECTORY O_DSYNC O_LARGEFILE O_NOATIME \
  O_NOCTTY O_NOFOLLOW FD_CLOEXEC F_DUPFD F_GET* F_SET* F_RDLCK F_WRLCK F_UNLCK AT_FDCWD \
  FALLOC_FL_* POSIX_FADV_*

#define open(path, ...) __open(path, __FIRST(__VA_ARGS__, 0))
#define __FIRST(first, ...) first

int posix_fallocate(int descriptor, off_t offset, off_t bytes) {
  if (offset < 0 || bytes <= 0)
    return EINVAL;
  if (__is_read_only(descriptor))
    return EBADF;
  __file_entry *file = __file_of(descriptor);
  long size = *file;
  if (size < offset + bytes)
    __resize(file, size, offset + bytes);
  return 0;
}
