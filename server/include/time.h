/* Sleeping orders nothing, so it does nothing. A call that reads the clock comes to its body here
   only if the time can change what the program does: see program/c/open-values. */
#pragma once
#include <fenceline/types.h>
#pragma unmodelled tm localtime localtime_r gmtime gmtime_r mktime strftime ctime asctime \
  clock_getres timer_create asctime_r ctime_r strptime timegm tzset clock_settime \
  clock_getcpuclockid timer_delete timer_gettime timer_settime timer_t itimerspec

typedef long time_t, clock_t;
typedef int clockid_t;

struct timespec {
  time_t tv_sec;
  long tv_nsec;
};

#define CLOCKS_PER_SEC 1000000L
#define CLOCK_REALTIME 0
#define CLOCK_MONOTONIC 1
#define CLOCK_PROCESS_CPUTIME_ID 2
#define CLOCK_THREAD_CPUTIME_ID 3
#define CLOCK_MONOTONIC_RAW 4
#define CLOCK_REALTIME_COARSE 5
#define CLOCK_MONOTONIC_COARSE 6
#define CLOCK_BOOTTIME 7
#define TIMER_ABSTIME 1
#define TIME_UTC 1

static int __read_clock(void) {
  __fenceline_unsupported("the time is modelled only where it stays in this function's locals, and goes only to deadlines, sleeps, seeds and output");
}

time_t time(time_t *now) { return __read_clock(); }
clock_t clock(void) { return __read_clock(); }
int clock_gettime(clockid_t which, struct timespec *now) { return __read_clock(); }
int timespec_get(struct timespec *now, int base) { return __read_clock(); }
double difftime(time_t later, time_t earlier) { return later - earlier; }
int nanosleep(const struct timespec *duration, struct timespec *left) __asm__("__fenceline_nothing");
int clock_nanosleep(clockid_t which, int flags, const struct timespec *until, struct timespec *left) __asm__("__fenceline_nothing");
