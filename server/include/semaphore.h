/* The word is the semaphore's value, or -1 once it is destroyed. */
#pragma once
#include <errno.h>
#include <time.h>
#pragma unmodelled sem_open sem_close sem_unlink SEM_FAILED

typedef struct {
  int __fenceline_word;
  long __unused[3];
} sem_t;

static int __live_value(int value) {
  __fenceline_require(value >= 0, "this semaphore is used after it has been destroyed");
  return value;
}

static _Bool __try_down(int *word) {
  for (;;) {
    int seen = __live_value(__atomic_load_n(word, __ATOMIC_RELAXED));
    if (seen == 0)
      return 0;
    if (__atomic_compare_exchange_n(word, &seen, seen - 1, 0, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED))
      return 1;
  }
}

static int __down_or(sem_t *semaphore, int failure) {
  if (__try_down((int *)semaphore))
    return 0;
  errno = failure;
  return -1;
}

int sem_init(sem_t *semaphore, int shared, unsigned value) {
  if ((int)value < 0)
    return errno = EINVAL, -1;
  *(int *)semaphore = value;
  return 0;
}

int sem_destroy(sem_t *semaphore) {
  __live_value(*(int *)semaphore);
  *(int *)semaphore = -1;
  return 0;
}

int sem_post(sem_t *semaphore) {
  __live_value(__atomic_fetch_add((int *)semaphore, 1, __ATOMIC_RELEASE));
  return 0;
}

int sem_wait(sem_t *semaphore) {
  while (!__try_down((int *)semaphore))
    ;
  return 0;
}

int sem_trywait(sem_t *semaphore) { return __down_or(semaphore, EAGAIN); }
int sem_timedwait(sem_t *semaphore, const struct timespec *deadline) { return __down_or(semaphore, ETIMEDOUT); }

int sem_clockwait(sem_t *semaphore, int clock, const struct timespec *deadline) {
  return __down_or(semaphore, ETIMEDOUT);
}

int sem_getvalue(sem_t *semaphore, int *value) {
  *value = __live_value(__atomic_load_n((int *)semaphore, __ATOMIC_RELAXED));
  return 0;
}
