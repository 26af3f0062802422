/* Files, as far as it takes to map one. A file is its size and its bytes, found by its path. */
#pragma once
#include <errno.h>
#include <fenceline/types.h>

typedef long off_t;
typedef unsigned mode_t;

#define O_RDONLY 00
#define O_WRONLY 01
#define O_RDWR 02
#define O_CREAT 0100
#define O_EXCL 0200
#define O_TRUNC 01000
#define O_SYNC 04010000
#define O_CLOEXEC 02000000

/* What the file system knows of a path: the size of its file, or -1 if there is none. */
typedef long __file_entry;

static int __fail(int number) {
  errno = number;
  return -1;
}

/* The file system has made this durable by the time that the call returns. */
static void __resize(__file_entry *file, long size, long bytes) {
  if (size == bytes)
    return;
  if (size > 0)
    __fenceline_unsupported("changing the size of a file that is not empty is not modelled");
  *file = bytes;
  __fenceline_writeback(file);
  __fenceline_drain();
}

struct __open_file {
  /* Null once it is closed. */
  __file_entry *file;
  long offset;
  int flags;
};

/* A descriptor is the page of its `__open_file`, so it needs no table that threads would share. */
static int __open(const char *path, int flags) {
  if (flags & ~(O_WRONLY | O_RDWR | O_CREAT | O_EXCL | O_TRUNC | O_SYNC | O_CLOEXEC))
    __fenceline_unsupported("one of these flags of `open` is not modelled");
  __file_entry *file = __fenceline_find_file(path);
  long size = *file;
  int exists = size >= 0;
  if (!exists && !(flags & O_CREAT))
    return __fail(ENOENT);
  if (exists && (flags & O_CREAT) && (flags & O_EXCL))
    return __fail(EEXIST);
  if (!exists || (flags & O_TRUNC))
    __resize(file, size, 0);
  struct __open_file *opened = __fenceline_malloc(sizeof *opened);
  *opened = (struct __open_file){file, 0, flags};
  return (uintptr_t)opened >> 16;
}

static struct __open_file *__opened_as(int descriptor) {
  /* No block has a lower page. */
  if (descriptor < 1 << 15)
    __fenceline_unsupported("only the descriptor of a file that `open` has opened is modelled");
  struct __open_file *opened = (struct __open_file *)((uintptr_t)descriptor << 16);
  __fenceline_require(opened->file != 0, "this descriptor is used after it has been closed");
  return opened;
}

static int __is_read_only(int descriptor) {
  return !(__opened_as(descriptor)->flags & (O_WRONLY | O_RDWR));
}

static __file_entry *__file_of(int descriptor) { return __opened_as(descriptor)->file; }
