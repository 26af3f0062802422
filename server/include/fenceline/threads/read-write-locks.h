/* The word counts the readers, or is -1 for a writer. As in glibc, a waiting writer keeps no reader out. */
#pragma once

struct timespec;

enum { __WRITING = -1 };

typedef struct {
  int __fenceline_word;
  long __unused[6];
} pthread_rwlock_t;

static _Bool __try_to_read(int *word) {
  for (;;) {
    int seen = __atomic_load_n(word, __ATOMIC_RELAXED);
    __fenceline_require(seen != __DESTROYED, "this lock is used after it has been destroyed");
    if (seen == __WRITING)
      return 0;
    if (__atomic_compare_exchange_n(word, &seen, seen + 1, 0, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED))
      break;
  }
  __add_hold(word, 1);
  return 1;
}

static _Bool __try_to_write(int *word) {
  int seen = __UNLOCKED;
  if (!__atomic_compare_exchange_n(word, &seen, __WRITING, 0, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED)) {
    __fenceline_require(seen != __DESTROYED, "this lock is used after it has been destroyed");
    return 0;
  }
  __add_hold(word, __WRITING);
  return 1;
}

int pthread_rwlock_init(pthread_rwlock_t *lock, const void *attributes) { return *(int *)lock = __UNLOCKED; }
int pthread_rwlock_destroy(pthread_rwlock_t *lock) { return __destroy_word((int *)lock); }
int pthread_rwlock_tryrdlock(pthread_rwlock_t *lock) { return __try_to_read((int *)lock) ? 0 : __BUSY; }
int pthread_rwlock_trywrlock(pthread_rwlock_t *lock) { return __try_to_write((int *)lock) ? 0 : __BUSY; }

int pthread_rwlock_rdlock(pthread_rwlock_t *lock) {
  while (!__try_to_read((int *)lock))
    ;
  return 0;
}

int pthread_rwlock_wrlock(pthread_rwlock_t *lock) {
  while (!__try_to_write((int *)lock))
    ;
  return 0;
}

int pthread_rwlock_timedrdlock(pthread_rwlock_t *lock, const struct timespec *deadline) {
  return __try_to_read((int *)lock) ? 0 : __TIMED_OUT;
}

int pthread_rwlock_timedwrlock(pthread_rwlock_t *lock, const struct timespec *deadline) {
  return __try_to_write((int *)lock) ? 0 : __TIMED_OUT;
}

int pthread_rwlock_clockrdlock(pthread_rwlock_t *lock, int clock, const struct timespec *deadline) {
  return pthread_rwlock_timedrdlock(lock, deadline);
}

int pthread_rwlock_clockwrlock(pthread_rwlock_t *lock, int clock, const struct timespec *deadline) {
  return pthread_rwlock_timedwrlock(lock, deadline);
}

int pthread_rwlock_unlock(pthread_rwlock_t *lock) {
  struct __hold *hold = __required_hold(lock);
  _Bool isWriter = hold->depth == __WRITING;
  __drop_hold(hold);
  if (isWriter)
    __unlock_word((int *)lock);
  else
    __atomic_fetch_sub((int *)lock, 1, __ATOMIC_RELEASE);
  return 0;
}
