#pragma once
#include <time.h>
#pragma unmodelled timezone itimerval setitimer getitimer timeradd timersub timercmp timerclear \
  timerisset settimeofday utimes ITIMER_* TIMESPEC_TO_TIMEVAL TIMEVAL_TO_TIMESPEC

typedef long suseconds_t;

struct timeval {
  time_t tv_sec;
  suseconds_t tv_usec;
};

int gettimeofday(struct timeval *now, void *zone) { return __read_clock(); }
