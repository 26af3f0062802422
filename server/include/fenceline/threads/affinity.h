/* Pinning a thread only rules schedules out, so it is ignored. */
#pragma once

enum { CPU_SETSIZE = 1024 };

typedef struct {
  unsigned long words[CPU_SETSIZE / 64];
} cpu_set_t;

void CPU_ZERO(cpu_set_t *set) { *set = (cpu_set_t){0}; }
void CPU_SET(int cpu, cpu_set_t *set) { set->words[cpu / 64] |= 1UL << cpu % 64; }
void CPU_CLR(int cpu, cpu_set_t *set) { set->words[cpu / 64] &= ~(1UL << cpu % 64); }
int CPU_ISSET(int cpu, const cpu_set_t *set) { return set->words[cpu / 64] >> cpu % 64 & 1; }
int sched_setaffinity(int process, unsigned long bytes, const cpu_set_t *set) __asm__("__fenceline_nothing");
