#pragma once
#pragma unmodelled SYS_* __NR_*

#define SYS_gettid 186
#define __NR_gettid SYS_gettid
