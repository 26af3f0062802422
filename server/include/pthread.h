/* A mutex has glibc's size, which decides cache lines. Its first word is 1 when held, else 0. */
#pragma once
#include <fenceline/types.h>
#include <sched.h>
#pragma unmodelled pthread_attr_t pthread_attr_init pthread_attr_destroy pthread_attr_setstacksize \
  pthread_attr_setdetachstate pthread_mutexattr_t pthread_mutexattr_init pthread_mutexattr_settype \
  pthread_mutexattr_destroy pthread_mutex_timedlock PTHREAD_MUTEX_RECURSIVE pthread_cond_t \
  pthread_cond_init pthread_cond_destroy pthread_cond_wait pthread_cond_timedwait \
  pthread_cond_signal pthread_cond_broadcast PTHREAD_COND_INITIALIZER pthread_rwlock_t \
  pthread_rwlock_init pthread_rwlock_destroy pthread_rwlock_rdlock pthread_rwlock_wrlock \
  pthread_rwlock_tryrdlock pthread_rwlock_trywrlock pthread_rwlock_unlock \
  PTHREAD_RWLOCK_INITIALIZER pthread_barrier_t pthread_barrier_init pthread_barrier_destroy \
  pthread_barrier_wait PTHREAD_BARRIER_SERIAL_THREAD pthread_key_t pthread_key_create \
  pthread_key_delete pthread_getspecific pthread_setspecific pthread_once_t pthread_once \
  PTHREAD_ONCE_INIT pthread_cancel pthread_kill pthread_setaffinity_np pthread_setname_np \
  PTHREAD_CREATE_DETACHED PTHREAD_CREATE_JOINABLE timespec nanosleep clock_gettime time

typedef unsigned long pthread_t;
typedef struct {
  int __fenceline_word;
  long __unused[4];
} pthread_mutex_t;
typedef int pthread_spinlock_t;

#define PTHREAD_MUTEX_INITIALIZER {0}
#define PTHREAD_PROCESS_PRIVATE 0
#define PTHREAD_PROCESS_SHARED 1

int pthread_create(pthread_t *thread, const void *attributes, void *(*start)(void *), void *arg) {
  *thread = __fenceline_spawn(start, arg);
  return 0;
}

int pthread_join(pthread_t thread, void **result) {
  void *returned = (void *)__fenceline_join(thread);
  if (result)
    *result = returned;
  return 0;
}

void pthread_exit(void *result) __asm__("__fenceline_exit_thread");
pthread_t pthread_self(void) __asm__("__fenceline_self");
int pthread_detach(pthread_t thread) __asm__("__fenceline_nothing");
int pthread_yield(void) __asm__("__fenceline_nothing");
int pthread_equal(pthread_t a, pthread_t b) { return a == b; }

int pthread_mutex_init(pthread_mutex_t *mutex, const void *attributes) {
  *(int *)mutex = 0;
  return 0;
}

int pthread_mutex_destroy(pthread_mutex_t *mutex) __asm__("__fenceline_nothing");

int pthread_mutex_lock(pthread_mutex_t *mutex) {
  while (!__fenceline_try_lock((int *)mutex))
    ;
  return 0;
}

int pthread_mutex_trylock(pthread_mutex_t *mutex) {
  return __fenceline_try_lock((int *)mutex) ? 0 : 16; /* EBUSY */
}

int pthread_mutex_unlock(pthread_mutex_t *mutex) {
  __atomic_store_n((int *)mutex, 0, __ATOMIC_RELEASE);
  return 0;
}

int pthread_spin_init(pthread_spinlock_t *lock, int shared) { return pthread_mutex_init((void *)lock, 0); }
int pthread_spin_destroy(pthread_spinlock_t *lock) __asm__("__fenceline_nothing");
int pthread_spin_lock(pthread_spinlock_t *lock) { return pthread_mutex_lock((void *)lock); }
int pthread_spin_trylock(pthread_spinlock_t *lock) { return pthread_mutex_trylock((void *)lock); }
int pthread_spin_unlock(pthread_spinlock_t *lock) { return pthread_mutex_unlock((void *)lock); }
