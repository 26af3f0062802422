#pragma once
#include <fenceline/threads/locks.h>
#include <time.h>
#pragma deferred "fenceline/threads/conditions.h" cnd_
#pragma deferred "fenceline/threads/keys.h" tss_ once_flag call_once

#define thread_local _Thread_local
#define ONCE_FLAG_INIT {0}
#define TSS_DTOR_ITERATIONS 4

typedef unsigned long thrd_t;
typedef struct __mutex mtx_t;
typedef int (*thrd_start_t)(void *);

enum { thrd_success, thrd_busy, thrd_error, thrd_nomem, thrd_timedout };
enum { mtx_plain, mtx_recursive, mtx_timed };

static int __status_of(int error) {
  if (error == __BUSY)
    return thrd_busy;
  return error == __TIMED_OUT ? thrd_timedout : error ? thrd_error : thrd_success;
}

int thrd_create(thrd_t *thread, thrd_start_t start, void *arg) {
  *thread = __fenceline_spawn(start, arg);
  return thrd_success;
}

int thrd_join(thrd_t thread, int *result) {
  int returned = __fenceline_join(thread);
  if (result)
    *result = returned;
  return thrd_success;
}

void thrd_exit(int result) __asm__("__fenceline_exit_thread");
thrd_t thrd_current(void) __asm__("__fenceline_self");
int thrd_detach(thrd_t thread) __asm__("__fenceline_nothing");
void thrd_yield(void) __asm__("__fenceline_nothing");
int thrd_sleep(const struct timespec *duration, struct timespec *left) __asm__("__fenceline_nothing");
int thrd_equal(thrd_t a, thrd_t b) { return a == b; }

int mtx_init(mtx_t *mutex, int type) {
  return __mutex_init(mutex, type & mtx_recursive ? __RECURSIVE : __NORMAL);
}

void mtx_destroy(mtx_t *mutex) { __destroy_word((int *)mutex); }
int mtx_lock(mtx_t *mutex) { return __mutex_lock(mutex); }
int mtx_trylock(mtx_t *mutex) { return __status_of(__mutex_try(mutex, __BUSY)); }

int mtx_timedlock(mtx_t *mutex, const struct timespec *deadline) {
  return __status_of(__mutex_try(mutex, __TIMED_OUT));
}

/* Unlike POSIX, C leaves it undefined for a recursive mutex too. */
int mtx_unlock(mtx_t *mutex) {
  __fenceline_require(__hold_of(mutex), "this unlocks a mutex that the thread does not hold");
  return __mutex_unlock(mutex);
}
