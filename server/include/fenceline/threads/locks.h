/* Mutexes and spin locks, for <pthread.h> and <threads.h>.

   A lock is one word. Locking is an acquire compare-exchange and unlocking a release store, with no
   other event: each thread keeps its own list of the locks that it holds, and looks at a mutex's
   kind only where that matters. */
#pragma once

enum { __NOT_OWNER = 1, __BUSY = 16, __INVALID = 22, __SELF_DEADLOCK = 35, __TIMED_OUT = 110 };
enum { __DESTROYED = -2, __UNLOCKED = 0, __LOCKED = 1 };
enum { __NORMAL, __RECURSIVE, __ERROR_CHECKING, __ADAPTIVE };

/* It has glibc's size, which decides cache lines, and its kind is where compiled code puts it. */
struct __mutex {
  int __fenceline_word;
  int __unused[3];
  int kind;
  long __more_unused[2];
};

struct __hold {
  void *lock;
  long depth;
};

_Thread_local struct {
  struct __hold holds[256];
  int count;
} __held;

static struct __hold *__hold_of(void *lock) {
  for (int at = __held.count; at-- > 0;)
    if (__held.holds[at].lock == lock)
      return &__held.holds[at];
  return 0;
}

static void __add_hold(void *lock, long depth) {
  if (__held.count == 256)
    __fenceline_unsupported("a thread that holds more than 256 locks is not supported");
  __held.holds[__held.count++] = (struct __hold){lock, depth};
}

/* Leaves no trace, so that states which hold the same locks are equal. */
static void __drop_hold(struct __hold *hold) {
  struct __hold *last = &__held.holds[--__held.count];
  *hold = *last;
  last->lock = 0;
  last->depth = 0;
}

static _Bool __try_word(int *word) {
  int seen = __UNLOCKED;
  if (__atomic_compare_exchange_n(word, &seen, __LOCKED, 0, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED))
    return 1;
  __fenceline_require(seen != __DESTROYED, "this lock is used after it has been destroyed");
  return 0;
}

static void __lock_word(int *word) {
  while (!__try_word(word))
    ;
}

static void __unlock_word(int *word) { __atomic_store_n(word, __UNLOCKED, __ATOMIC_RELEASE); }

static int __destroy_word(int *word) {
  int seen = *word;
  __fenceline_require(seen != __DESTROYED, "this lock has been destroyed already");
  __fenceline_require(seen == __UNLOCKED, "this lock is destroyed while a thread holds it");
  *word = __DESTROYED;
  return 0;
}

static struct __hold *__required_hold(void *lock) {
  struct __hold *hold = __hold_of(lock);
  __fenceline_require(hold, "this unlocks a lock that the thread does not hold");
  return hold;
}

static int __kind_of(struct __mutex *mutex) { return __atomic_load_n(&mutex->kind, __ATOMIC_RELAXED); }

static int __mutex_init(struct __mutex *mutex, int kind) {
  struct __hold *hold = __hold_of(mutex);
  if (hold)
    __drop_hold(hold);
  *(int *)mutex = __UNLOCKED;
  mutex->kind = kind;
  return 0;
}

static int __mutex_lock(struct __mutex *mutex) {
  struct __hold *hold = __hold_of(mutex);
  int kind = hold ? __kind_of(mutex) : __NORMAL;
  if (kind == __ERROR_CHECKING)
    return __SELF_DEADLOCK;
  if (kind == __RECURSIVE) {
    hold->depth++;
    return 0;
  }
  __lock_word((int *)mutex);
  __add_hold(mutex, 1);
  return 0;
}

/* A timed lock is this too: one that succeeds late is one that was tried late. */
static int __mutex_try(struct __mutex *mutex, int failure) {
  if (__try_word((int *)mutex)) {
    __add_hold(mutex, 1);
    return 0;
  }
  int kind = __kind_of(mutex);
  if (kind == __RECURSIVE || (kind == __ERROR_CHECKING && failure == __TIMED_OUT))
    return __hold_of(mutex) ? __mutex_lock(mutex) : failure;
  return failure;
}

static int __mutex_unlock(struct __mutex *mutex) {
  struct __hold *hold = __hold_of(mutex);
  int kind = hold ? __NORMAL : __kind_of(mutex);
  if (kind == __RECURSIVE || kind == __ERROR_CHECKING)
    return __NOT_OWNER;
  __fenceline_require(hold, "this unlocks a mutex that the thread does not hold");
  if (--hold->depth == 0) {
    __drop_hold(hold);
    __unlock_word((int *)mutex);
  }
  return 0;
}
