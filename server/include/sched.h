#pragma once
#pragma unmodelled sched_getcpu sched_getaffinity sched_setscheduler sched_param CPU_COUNT
#pragma deferred "fenceline/threads/affinity.h" cpu_set_t CPU_ sched_setaffinity

int sched_yield(void) __asm__("__fenceline_nothing");
