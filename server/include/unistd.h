/* Sleeping orders nothing, so it does nothing. */
#pragma once
#include <fenceline/files.h>
#pragma unmodelled write pwrite lseek fsync fdatasync unlink fork pipe dup dup2 getpid \
  getopt optarg optind alarm pause X_OK _SC_* TEMP_FAILURE_RETRY opterr optopt \
  environ brk sbrk chdir getcwd rmdir link symlink readlink unlinkat truncate lockf sync syncfs \
  pipe2 dup3 vfork daemon execl execle execlp execv execve execvp nice isatty getppid getuid \
  geteuid getgid getegid setsid chown fchown gethostname getentropy pathconf ualarm socklen_t \
  SEEK_SET SEEK_CUR SEEK_END

typedef unsigned useconds_t;
typedef int pid_t;

#define F_OK 0
#define W_OK 2
#define R_OK 4
#define _SC_PAGESIZE 30
#define _SC_PAGE_SIZE 30
#define _SC_LEVEL1_DCACHE_LINESIZE 190
#define STDIN_FILENO 0
#define STDOUT_FILENO 1
#define STDERR_FILENO 2

unsigned sleep(unsigned seconds) __asm__("__fenceline_nothing");
int usleep(useconds_t microseconds) __asm__("__fenceline_nothing");
void _exit(int status) __asm__("__fenceline_exit");

pid_t gettid(void) { return __fenceline_self() % 0x7ffffffe + 1; }

long syscall(long number, ...) {
  if (number != 186)
    __fenceline_unsupported("`syscall` is modelled only for `SYS_gettid`");
  return gettid();
}

int getpagesize(void) { return 4096; }

long sysconf(int name) {
  if (name != _SC_PAGESIZE && name != _SC_LEVEL1_DCACHE_LINESIZE)
    __fenceline_unsupported("`sysconf` is modelled only for the sizes of a page and a cache line");
  return name == _SC_PAGESIZE ? 4096 : 64;
}

int access(const char *path, int mode) {
  return *(__file_entry *)__fenceline_find_file(path) >= 0 ? 0 : __fail(ENOENT);
}

int ftruncate(int descriptor, off_t bytes) {
  if (bytes < 0 || __is_read_only(descriptor))
    return __fail(EINVAL);
  __file_entry *file = __file_of(descriptor);
  __resize(file, *file, bytes);
  return 0;
}

/* A read of a regular file is short only at its end. */
ssize_t pread(int descriptor, void *to, size_t count, off_t offset) {
  struct __open_file *opened = __opened_as(descriptor);
  if (opened->flags & O_WRONLY)
    return __fail(EBADF);
  if (offset < 0)
    return __fail(EINVAL);
  long size = *opened->file;
  if (offset >= size)
    return 0;
  if (count > size - offset)
    count = size - offset;
  __builtin_memcpy(to, (char *)__fenceline_file_bytes(opened->file, size) + offset, count);
  return count;
}

ssize_t read(int descriptor, void *to, size_t count) {
  struct __open_file *opened = __opened_as(descriptor);
  ssize_t done = pread(descriptor, to, count, opened->offset);
  if (done > 0)
    opened->offset += done;
  return done;
}

int close(int descriptor) {
  if (descriptor < 0)
    return __fail(EBADF);
  if (descriptor > 2)
    __opened_as(descriptor)->file = 0;
  return 0;
}
