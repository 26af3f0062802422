#pragma once
#pragma unmodelled cpu_set_t CPU_ZERO CPU_SET CPU_CLR CPU_ISSET sched_getcpu sched_setaffinity \
  sched_getaffinity sched_param

int sched_yield(void) __asm__("__fenceline_nothing");
