#pragma once
#include <fenceline/files.h>
#pragma unmodelled lstat chmod fchmod mkdir umask fstatat mkdirat mkfifo mknod S_IS* S_IF* S_IX* \
  S_IRWXG S_IRWXO

#define S_IRWXU 0700
#define S_IRUSR 0400
#define S_IWUSR 0200
#define S_IRGRP 040
#define S_IWGRP 020
#define S_IROTH 04
#define S_IWOTH 02

struct stat {
  off_t st_size;
};

static int __stat(__file_entry *file, struct stat *status) {
  long size = *file;
  if (size < 0)
    return __fail(ENOENT);
  status->st_size = size;
  return 0;
}

int stat(const char *path, struct stat *status) { return __stat(__fenceline_find_file(path), status); }
int fstat(int descriptor, struct stat *status) { return __stat(__file_of(descriptor), status); }
