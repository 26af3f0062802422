/* Condition variables.

   A wait ends in one of three ways, chosen as it begins. Only a waiter that needs a signal takes a
   slot, so a signal that nobody receives leaves it waiting for ever, which is a deadlock. One that
   wakes spuriously or times out just unlocks and locks again. */
#pragma once

struct __mutex;
struct timespec;

enum { __BY_SIGNAL, __SPURIOUSLY, __BY_DEADLINE };
enum { __ASLEEP, __WOKEN, __GONE };
enum { __SLOTS = 32 };

typedef struct {
  /* A bit for each slot that waits, and above those, how many slots have ever been taken. */
  long waiters;
  char woken[40];
} pthread_cond_t, cnd_t;

static long __waiters_of(pthread_cond_t *condition) {
  long seen = __atomic_load_n(&condition->waiters, __ATOMIC_RELAXED);
  __fenceline_require(seen >= 0, "this condition variable is used after it has been destroyed");
  return seen;
}

/* The mutex keeps other waiters away, so only the bits can change meanwhile. */
static char *__take_slot(pthread_cond_t *condition) {
  long taken = __waiters_of(condition) >> __SLOTS;
  char *slot = &condition->woken[taken % __SLOTS];
  if (taken >= __SLOTS && __atomic_load_n(slot, __ATOMIC_RELAXED) != __GONE)
    __fenceline_unsupported("a wait that outlasts 32 others on its condition variable is not supported");
  __atomic_store_n(slot, __ASLEEP, __ATOMIC_RELAXED);
  long added = (1L << __SLOTS) + (1L << taken % __SLOTS);
  long before = __atomic_fetch_add(&condition->waiters, added, __ATOMIC_RELEASE);
  __fenceline_require(before >> __SLOTS == taken,
                      "threads wait on this condition variable with different mutexes");
  return slot;
}

static int __wait(pthread_cond_t *condition, struct __mutex *mutex, _Bool isTimed) {
  struct __hold *hold = __hold_of(mutex);
  __fenceline_require(hold, "this waits with a mutex that the thread does not hold");
  __fenceline_require(hold->depth == 1, "this waits with a recursive mutex that stays locked");
  int repeated = __fenceline_begin_wait();
  __fenceline_assume(repeated != __SPURIOUSLY);
  if (repeated == __BY_DEADLINE) {
    __unlock_word((int *)mutex);
    __fenceline_stall();
  }

  int how = __fenceline_choose(__BY_SIGNAL, isTimed ? __BY_DEADLINE : __SPURIOUSLY);
  char *slot = how == __BY_SIGNAL ? __take_slot(condition) : 0;
  __unlock_word((int *)mutex);
  if (slot) {
    while (__atomic_load_n(slot, __ATOMIC_ACQUIRE) == __ASLEEP)
      __fenceline_assume(!isTimed);
    __atomic_store_n(slot, __GONE, __ATOMIC_RELEASE);
  }
  __lock_word((int *)mutex);
  __fenceline_end_wait(how);
  return how == __BY_DEADLINE ? __TIMED_OUT : 0;
}

static unsigned __any_bit_of(unsigned bits) {
  int count = 0;
  for (unsigned rest = bits; rest; rest &= rest - 1)
    count++;
  for (int skipped = count > 1 ? __fenceline_choose(0, count - 1) : 0; skipped > 0; skipped--)
    bits &= bits - 1;
  return bits & -bits;
}

/* Takes one waiter or all off the list, and gives their bits. With none it only reads, as glibc does. */
static unsigned __claim_waiters(pthread_cond_t *condition, _Bool all) {
  for (;;) {
    long seen = __waiters_of(condition);
    unsigned chosen = all ? (unsigned)seen : __any_bit_of(seen);
    if (!chosen || __atomic_compare_exchange_n(&condition->waiters, &seen, seen - chosen, 0,
                                               __ATOMIC_ACQUIRE, __ATOMIC_RELAXED))
      return chosen;
  }
}

static int __wake(pthread_cond_t *condition, _Bool all) {
  char *slot = condition->woken;
  for (unsigned chosen = __claim_waiters(condition, all); chosen; chosen >>= 1, slot++)
    if (chosen & 1)
      __atomic_store_n(slot, __WOKEN, __ATOMIC_RELEASE);
  return 0;
}

int pthread_cond_init(pthread_cond_t *condition, const void *attributes) {
  return condition->waiters = 0;
}

/* It may follow a broadcast at once, so it waits until those woken have left. */
int pthread_cond_destroy(pthread_cond_t *condition) {
  long seen = __waiters_of(condition);
  __fenceline_require((unsigned)seen == 0, "this condition variable is destroyed while a thread waits on it");
  for (int at = 0; at < seen >> __SLOTS && at < __SLOTS; at++)
    while (__atomic_load_n(&condition->woken[at], __ATOMIC_ACQUIRE) != __GONE)
      ;
  condition->waiters = -1;
  return 0;
}

int pthread_cond_signal(pthread_cond_t *condition) { return __wake(condition, 0); }
int pthread_cond_broadcast(pthread_cond_t *condition) { return __wake(condition, 1); }
int pthread_cond_wait(pthread_cond_t *condition, struct __mutex *mutex) { return __wait(condition, mutex, 0); }

int pthread_cond_timedwait(pthread_cond_t *condition, struct __mutex *mutex,
                           const struct timespec *deadline) {
  return __wait(condition, mutex, 1);
}

int pthread_cond_clockwait(pthread_cond_t *condition, struct __mutex *mutex, int clock,
                           const struct timespec *deadline) {
  return __wait(condition, mutex, 1);
}

int cnd_init(cnd_t *condition) { return pthread_cond_init(condition, 0); }
void cnd_destroy(cnd_t *condition) { pthread_cond_destroy(condition); }
int cnd_signal(cnd_t *condition) { return __wake(condition, 0); }
int cnd_broadcast(cnd_t *condition) { return __wake(condition, 1); }
int cnd_wait(cnd_t *condition, struct __mutex *mutex) { return __wait(condition, mutex, 0); }

int cnd_timedwait(cnd_t *condition, struct __mutex *mutex, const struct timespec *deadline) {
  return __status_of(__wait(condition, mutex, 1));
}
