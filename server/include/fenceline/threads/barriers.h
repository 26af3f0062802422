/* Threads take tickets, and the last of each round lets the others go. */
#pragma once

/* The mark tells a barrier from whatever else its memory held before. */
enum { __COUNTERS = 16, __BARRIER_MARK = 0x0ba221e2 };

typedef struct {
  _Alignas(8) unsigned mark;
  unsigned count;
  unsigned arrived;
  unsigned rounds;
  /* Each counts the departures from its places in a round. One for all would multiply the executions. */
  unsigned char departures[__COUNTERS];
} pthread_barrier_t;

static unsigned __count_of(pthread_barrier_t *barrier) {
  __fenceline_require(barrier->mark == __BARRIER_MARK,
                      "this barrier has not been initialised, or has been destroyed");
  return barrier->count;
}

int pthread_barrier_init(pthread_barrier_t *barrier, const void *attributes, unsigned count) {
  if (count == 0)
    return __INVALID;
  __fenceline_require(__fenceline_copy(&barrier->mark) != __BARRIER_MARK,
                      "this barrier is initialised again before it has been destroyed");
  barrier->mark = __BARRIER_MARK;
  barrier->count = count;
  barrier->arrived = barrier->rounds = 0;
  for (unsigned place = 0; place < count && place < __COUNTERS; place++)
    barrier->departures[place] = 0;
  return 0;
}

int pthread_barrier_wait(pthread_barrier_t *barrier) {
  unsigned count = __count_of(barrier);
  unsigned ticket = __atomic_fetch_add(&barrier->arrived, 1, __ATOMIC_ACQ_REL);
  _Bool isLast = ticket % count == count - 1;
  if (isLast)
    __atomic_fetch_add(&barrier->rounds, 1, __ATOMIC_RELEASE);
  while (!isLast && __atomic_load_n(&barrier->rounds, __ATOMIC_ACQUIRE) <= ticket / count)
    ;
  __atomic_fetch_add(&barrier->departures[ticket % count % __COUNTERS], 1, __ATOMIC_RELEASE);
  return isLast ? -1 : 0;
}

/* Any thread that has passed may destroy it, so this waits until the others have left. */
int pthread_barrier_destroy(pthread_barrier_t *barrier) {
  unsigned count = __count_of(barrier), arrived = barrier->arrived;
  __fenceline_require(arrived % count == 0, "this barrier is destroyed while a thread waits at it");
  for (unsigned place = 0; place < count && place < __COUNTERS; place++) {
    unsigned char all = arrived / count * ((count - place - 1) / __COUNTERS + 1);
    while (__atomic_load_n(&barrier->departures[place], __ATOMIC_ACQUIRE) != all)
      ;
  }
  barrier->mark = 0;
  return 0;
}
