/* A mutex has glibc's size, which decides cache lines. Its first word is 1 when held, else 0. */
#pragma once
#include <fenceline/types.h>
#pragma unmodelled cnd_t cnd_init cnd_destroy cnd_wait cnd_timedwait cnd_signal cnd_broadcast \
  tss_t tss_create tss_delete tss_get tss_set once_flag call_once ONCE_FLAG_INIT mtx_timedlock \
  thrd_sleep timespec

#define thread_local _Thread_local

typedef unsigned long thrd_t;
typedef struct {
  int __fenceline_word;
  long __unused[4];
} mtx_t;
typedef int (*thrd_start_t)(void *);

enum { thrd_success, thrd_busy, thrd_error, thrd_nomem, thrd_timedout };
enum { mtx_plain, mtx_recursive, mtx_timed };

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
int thrd_equal(thrd_t a, thrd_t b) { return a == b; }

int mtx_init(mtx_t *mutex, int type) {
  if (type & mtx_recursive)
    __fenceline_unsupported("`mtx_recursive` is not modelled");
  *(int *)mutex = 0;
  return thrd_success;
}

void mtx_destroy(mtx_t *mutex) __asm__("__fenceline_nothing");

int mtx_lock(mtx_t *mutex) {
  while (!__fenceline_try_lock((int *)mutex))
    ;
  return thrd_success;
}

int mtx_trylock(mtx_t *mutex) { return __fenceline_try_lock((int *)mutex) ? thrd_success : thrd_busy; }

int mtx_unlock(mtx_t *mutex) {
  __atomic_store_n((int *)mutex, 0, __ATOMIC_RELEASE);
  return thrd_success;
}
