/* Sleeping orders nothing, so it does nothing. */
#pragma once
#include <fenceline/types.h>
#pragma unmodelled read write pread pwrite close lseek fsync fdatasync ftruncate unlink access fork \
  pipe dup dup2 getpid gettid getopt optarg optind sysconf getpagesize syscall alarm pause pid_t \
  _SC_PAGESIZE _SC_NPROCESSORS_ONLN F_OK R_OK W_OK

typedef long off_t;
typedef unsigned useconds_t;

#define STDIN_FILENO 0
#define STDOUT_FILENO 1
#define STDERR_FILENO 2

unsigned sleep(unsigned seconds) __asm__("__fenceline_nothing");
int usleep(useconds_t microseconds) __asm__("__fenceline_nothing");
void _exit(int status) __asm__("__fenceline_exit");
