/* Threads take tickets, and the last of each round lets the others go. */
#pragma once

typedef struct {
  _Alignas(8) unsigned count;
  unsigned arrived;
  unsigned rounds;
  /* How often each place in a round has been left. One counter would multiply the executions. */
  unsigned char departures[20];
} pthread_barrier_t;

static unsigned __count_of(pthread_barrier_t *barrier) {
  unsigned count = barrier->count;
  __fenceline_require(count > 0, "this barrier has not been initialised, or has been destroyed");
  return count;
}

int pthread_barrier_init(pthread_barrier_t *barrier, const void *attributes, unsigned count) {
  if (count == 0)
    return __INVALID;
  if (count > sizeof barrier->departures)
    __fenceline_unsupported("a barrier for more than 20 threads is not supported");
  barrier->count = count;
  barrier->arrived = barrier->rounds = 0;
  for (unsigned place = 0; place < count; place++)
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
  __atomic_fetch_add(&barrier->departures[ticket % count], 1, __ATOMIC_RELEASE);
  return isLast ? -1 : 0;
}

/* Any thread that has passed may destroy it, so this waits until the others have left. */
int pthread_barrier_destroy(pthread_barrier_t *barrier) {
  unsigned count = __count_of(barrier), arrived = barrier->arrived;
  __fenceline_require(arrived % count == 0, "this barrier is destroyed while a thread waits at it");
  unsigned char rounds = arrived / count;
  for (unsigned place = 0; place < count; place++)
    while (__atomic_load_n(&barrier->departures[place], __ATOMIC_ACQUIRE) != rounds)
      ;
  barrier->count = 0;
  return 0;
}
