#pragma once
#pragma unmodelled sched_setscheduler sched_param CPU_COUNT sched_get* sched_setparam \
  sched_rr_get_interval SCHED_* CPU_ALLOC* CPU_FREE CPU_AND CPU_OR CPU_XOR CPU_EQUAL CPU_ZERO_S \
  CPU_SET_S CPU_ISSET_S getcpu clone unshare CLONE_*
#pragma deferred "fenceline/threads/affinity.h" cpu_set_t CPU_ sched_setaffinity

int sched_yield(void) __asm__("__fenceline_nothing");
