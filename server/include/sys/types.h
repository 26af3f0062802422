#pragma once
#include <endian.h>
#include <fenceline/types.h>
#pragma unmodelled select pselect fd_set sigset_t FD_*

typedef long off_t, off64_t, loff_t, time_t, blkcnt_t, blksize_t;
typedef char *caddr_t;
typedef unsigned mode_t, uid_t, gid_t, id_t, uint, u_int, u_int32_t;
typedef int pid_t, key_t;
typedef unsigned char u_char, u_int8_t;
typedef unsigned short ushort, u_short, u_int16_t;
typedef unsigned long dev_t, ino_t, nlink_t, ulong, u_long, u_int64_t;
