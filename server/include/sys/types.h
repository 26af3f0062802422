#pragma once
#include <fenceline/types.h>

typedef long off_t, time_t;
typedef unsigned mode_t, uid_t, gid_t, uint, u_int, u_int32_t;
typedef int pid_t;
typedef unsigned char u_char, u_int8_t;
typedef unsigned short ushort, u_short, u_int16_t;
typedef unsigned long dev_t, ino_t, ulong, u_long, u_int64_t;
