#pragma once
#include <fenceline/types.h>
#pragma unmodelled pid_t uid_t gid_t dev_t ino_t time_t

typedef long off_t;
typedef unsigned mode_t;
