#pragma once
#include <endian.h>
#include <fenceline/threads/locks.h>
#include <sched.h>
#include <time.h>
#pragma unmodelled pthread_cancel pthread_kill pthread_sigmask pthread_atfork pthread_testcancel \
  pthread_setcancelstate pthread_setcanceltype pthread_cleanup_push pthread_cleanup_pop \
  pthread_tryjoin_np pthread_timedjoin_np pthread_getaffinity_np pthread_getname_np \
  pthread_mutexattr_setrobust pthread_mutex_consistent pthread_rwlockattr_setkind_np \
  pthread_setschedparam pthread_getschedparam PTHREAD_CANCEL* pthread_clockjoin_np \
  pthread_getattr_np pthread_getcpuclockid pthread_setschedprio pthread_getconcurrency \
  pthread_setconcurrency pthread_attr_get* pthread_attr_setsched* pthread_attr_setinheritsched \
  pthread_attr_setstack pthread_attr_setstackaddr pthread_mutexattr_getp* \
  pthread_mutexattr_getrobust pthread_mutexattr_setpr* pthread_mutex_getprioceiling \
  pthread_mutex_setprioceiling pthread_condattr_get* pthread_rwlockattr_get* \
  pthread_barrierattr_get* PTHREAD_MUTEX_ROBUST PTHREAD_MUTEX_STALLED PTHREAD_PRIO_* \
  PTHREAD_EXPLICIT_SCHED PTHREAD_INHERIT_SCHED PTHREAD_SCOPE_PROCESS PTHREAD_RWLOCK_PREFER_* \
  PTHREAD_RWLOCK_WRITER_*
#pragma deferred "fenceline/threads/attributes.h" pthread_attr_ pthread_mutexattr_ \
  pthread_condattr_ pthread_rwlockattr_ pthread_barrierattr_ pthread_setaffinity pthread_setname
#pragma deferred "fenceline/threads/conditions.h" pthread_cond_
#pragma deferred "fenceline/threads/read-write-locks.h" pthread_rwlock_
#pragma deferred "fenceline/threads/barriers.h" pthread_barrier_
#pragma deferred "fenceline/threads/keys.h" pthread_key_ pthread_getspecific pthread_setspecific \
  pthread_once

typedef unsigned long pthread_t;
typedef struct __mutex pthread_mutex_t;
typedef int pthread_spinlock_t;

#define PTHREAD_MUTEX_DEFAULT 0
#define PTHREAD_MUTEX_NORMAL 0
#define PTHREAD_MUTEX_RECURSIVE 1
#define PTHREAD_MUTEX_RECURSIVE_NP 1
#define PTHREAD_MUTEX_ERRORCHECK 2
#define PTHREAD_MUTEX_ERRORCHECK_NP 2
#define PTHREAD_MUTEX_ADAPTIVE_NP 3
#define PTHREAD_MUTEX_INITIALIZER {0}
#define PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP {0, {0}, 1}
#define PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP {0, {0}, 2}
#define PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP {0, {0}, 3}
#define PTHREAD_COND_INITIALIZER {0}
#define PTHREAD_RWLOCK_INITIALIZER {0}
#define PTHREAD_ONCE_INIT 0
#define PTHREAD_BARRIER_SERIAL_THREAD (-1)
#define PTHREAD_PROCESS_PRIVATE 0
#define PTHREAD_PROCESS_SHARED 1
#define PTHREAD_CREATE_JOINABLE 0
#define PTHREAD_CREATE_DETACHED 1
#define PTHREAD_SCOPE_SYSTEM 0
#define PTHREAD_STACK_MIN 16384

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

/* The attributes are a `pthread_mutexattr_t`, which starts with the kind. */
int pthread_mutex_init(pthread_mutex_t *mutex, const void *attributes) {
  return __mutex_init(mutex, attributes ? *(int *)attributes : __NORMAL);
}

int pthread_mutex_destroy(pthread_mutex_t *mutex) { return __destroy_word((int *)mutex); }
int pthread_mutex_lock(pthread_mutex_t *mutex) { return __mutex_lock(mutex); }
int pthread_mutex_trylock(pthread_mutex_t *mutex) { return __mutex_try(mutex, __BUSY); }
int pthread_mutex_unlock(pthread_mutex_t *mutex) { return __mutex_unlock(mutex); }

int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *deadline) {
  return __mutex_try(mutex, __TIMED_OUT);
}

int pthread_mutex_clocklock(pthread_mutex_t *mutex, int clock, const struct timespec *deadline) {
  return __mutex_try(mutex, __TIMED_OUT);
}

int pthread_spin_init(pthread_spinlock_t *lock, int shared) { return *lock = __UNLOCKED; }
int pthread_spin_destroy(pthread_spinlock_t *lock) { return __destroy_word(lock); }

int pthread_spin_lock(pthread_spinlock_t *lock) {
  __lock_word(lock);
  __add_hold(lock, 1);
  return 0;
}

int pthread_spin_trylock(pthread_spinlock_t *lock) {
  if (!__try_word(lock))
    return __BUSY;
  __add_hold(lock, 1);
  return 0;
}

int pthread_spin_unlock(pthread_spinlock_t *lock) {
  __drop_hold(__required_hold(lock));
  __unlock_word(lock);
  return 0;
}
