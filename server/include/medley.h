/* Medley (Cai, Wen and Scott, SPAA 2023): transactions made of the operations of lock-free
 * structures. See docs/refactorings.md, and samples/algorithms/medley.fence for the algorithm.
 *
 * Inside a transaction, a critical CAS leaves a record of itself in its word, in place of the new
 * value. One CAS on the transaction's status then decides them all. Unlike the sample, this takes
 * a new descriptor for each transaction: that needs no serial numbers, and limits no set's size. */
#pragma once
#include <fenceline/types.h>

/* Each change raises the count. While it is odd, the value points to a `__nbtc_write`. */
struct __nbtc_word {
  _Alignas(16) long value;
  long count;
};

/* T is an integer or pointer of at most 8 bytes. All zeros is a valid `nbtc` that holds 0. */
#define nbtc(T)                                                                                    \
  struct {                                                                                         \
    struct __nbtc_word word;                                                                       \
    __typeof__(T) __type[0];                                                                       \
    _Static_assert(sizeof(T) <= 8, "an nbtc holds at most 8 bytes");                               \
  }

/* What a CAS does for its operation, if it succeeds. */
enum { NBTC_HELPS = 0, NBTC_PUBLISHES = 1, NBTC_LINEARIZES = 2 };

enum { __NBTC_PREPARING, __NBTC_READY, __NBTC_COMMITTED, __NBTC_ABORTED };

struct __nbtc_read {
  struct __nbtc_word *word;
  long count;
  struct __nbtc_read *next;
};

/* Other threads follow `reads` only once the status is `__NBTC_READY`. */
struct __nbtc_descriptor {
  long status;
  struct __nbtc_read *reads;
};

struct __nbtc_write {
  struct __nbtc_descriptor *owner;
  struct __nbtc_word *word;
  long count, before, after;
  struct __nbtc_write *next;
};

struct __nbtc_task {
  void (*run)(void *);
  void *argument;
  struct __nbtc_task *next;
};

/* Each list has its latest entry first. */
static _Thread_local struct {
  struct __nbtc_descriptor *descriptor; /* Null outside a transaction. */
  struct __nbtc_read *reads, *reads_before_operation;
  struct __nbtc_write *writes;
  struct __nbtc_task *on_commit, *on_abort, *on_reclaim;
  int operation_depth, is_speculating;
  int is_doomed; /* It knows that it has been aborted, and installs no more writes. */
} __nbtc;

#define __nbtc_new(T, ...)                                                                         \
  ({                                                                                               \
    T *__entry = __fenceline_malloc(sizeof(T));                                                    \
    *__entry = (T){__VA_ARGS__};                                                                   \
    __entry;                                                                                       \
  })

static struct __nbtc_word __nbtc_peek(struct __nbtc_word *word) {
  return __atomic_load_n(word, __ATOMIC_SEQ_CST);
}

static int __nbtc_replace(struct __nbtc_word *word, struct __nbtc_word from, long value, int step) {
  struct __nbtc_word to = {value, from.count + step};
  return __fenceline_cas(word, from, to, __ATOMIC_SEQ_CST).count == from.count;
}

/* Deciding a transaction */

/* Returns the status as it is now. */
static long __nbtc_advance(struct __nbtc_descriptor *d, long from, long to) {
  long found = __fenceline_cas(&d->status, from, to, __ATOMIC_SEQ_CST);
  return found == from ? to : found;
}

static int __nbtc_are_valid(struct __nbtc_descriptor *d, struct __nbtc_read *reads) {
  for (struct __nbtc_read *read = reads; read; read = read->next) {
    struct __nbtc_word now = __nbtc_peek(read->word);
    if (now.count == read->count) continue;
    /* The transaction may itself have taken the word since. */
    if (now.count != read->count + 1 || ((struct __nbtc_write *)now.value)->owner != d) return 0;
  }
  return 1;
}

/* Moves a transaction that is still preparing to `first`, and then sees it to its end. */
static int __nbtc_commits(struct __nbtc_descriptor *d, long first) {
  long status = __nbtc_advance(d, __NBTC_PREPARING, first);
  if (status == __NBTC_READY) {
    long verdict = __nbtc_are_valid(d, d->reads) ? __NBTC_COMMITTED : __NBTC_ABORTED;
    status = __nbtc_advance(d, __NBTC_READY, verdict);
  }
  return status == __NBTC_COMMITTED;
}

/* If another thread has done this, the CAS fails. */
static void __nbtc_uninstall(struct __nbtc_write *write, int has_committed) {
  struct __nbtc_word installed = {(long)write, write->count + 1};
  __nbtc_replace(write->word, installed, has_committed ? write->after : write->before, 1);
}

static void __nbtc_uninstall_all(int has_committed) {
  for (; __nbtc.writes; __nbtc.writes = __nbtc.writes->next)
    if (!__nbtc.is_doomed) __nbtc_uninstall(__nbtc.writes, has_committed);
}

/* Loads and CASes */

/* Nobody waits for a transaction in the way: it is aborted, or helped if it is ready. */
static struct __nbtc_word __nbtc_settle(struct __nbtc_word *word) {
  for (;;) {
    struct __nbtc_word seen = __nbtc_peek(word);
    if (seen.count % 2 == 0) return seen;
    struct __nbtc_write *write = (struct __nbtc_write *)seen.value;
    __nbtc_uninstall(write, __nbtc_commits(write->owner, __NBTC_ABORTED));
  }
}

/* It asks the write set and not the word, so that an abort takes nothing away in mid-operation. */
static struct __nbtc_write *__nbtc_own_write(struct __nbtc_word *word) {
  struct __nbtc_write *write = __nbtc.writes;
  while (write && write->word != word) write = write->next;
  /* What follows depends on a write that may be undone, so it must be held back too. */
  if (write) __nbtc.is_speculating = 1;
  return write;
}

/* Within one operation, a later look at a word replaces an earlier one. */
static void __nbtc_add_read(struct __nbtc_word *word, long count) {
  if (!__nbtc.descriptor) return;
  struct __nbtc_read *read = __nbtc.reads;
  if (__nbtc.operation_depth > 0) {
    for (; read != __nbtc.reads_before_operation; read = read->next) {
      if (read->word != word) continue;
      read->count = count;
      return;
    }
  }
  __nbtc.reads = __nbtc_new(struct __nbtc_read, word, count, __nbtc.reads);
}

static long __nbtc_load(struct __nbtc_word *word, int linearizes) {
  struct __nbtc_write *own = __nbtc_own_write(word);
  if (own) return own->after;
  struct __nbtc_word seen = __nbtc_settle(word);
  if (linearizes) __nbtc_add_read(word, seen.count);
  return seen.value;
}

static int __nbtc_install(struct __nbtc_word *word, struct __nbtc_word seen, long desired) {
  struct __nbtc_write *write = __nbtc_new(struct __nbtc_write, __nbtc.descriptor, word, seen.count,
                                          seen.value, desired, __nbtc.writes);
  if (!__nbtc.is_doomed && !__nbtc_replace(word, seen, (long)write, 1)) return 0;
  __nbtc.writes = write;
  return 1;
}

/* A block that a CAS has linked for good must outlive an abort. */
static void __nbtc_keep(long pointer) {
  for (struct __nbtc_task **link = &__nbtc.on_abort; *link; link = &(*link)->next) {
    if ((long)(*link)->argument != (pointer & ~7L)) continue;
    *link = (*link)->next;
    return;
  }
}

static long __nbtc_try(struct __nbtc_word *word, long expected, long desired, int role) {
  struct __nbtc_write *own = __nbtc_own_write(word);
  if (own) {
    long found = own->after;
    if (found == expected) own->after = desired;
    return found;
  }
  for (;;) {
    struct __nbtc_word seen = __nbtc_settle(word);
    if (seen.value != expected) {
      /* An operation that gives up here takes effect at this load. */
      if (role & NBTC_LINEARIZES) __nbtc_add_read(word, seen.count);
      return seen.value;
    }
    if (__nbtc.descriptor && (role || __nbtc.is_speculating)) {
      if (__nbtc_install(word, seen, desired)) return expected;
    } else if (__nbtc_replace(word, seen, desired, 2)) {
      __nbtc_keep(desired);
      return expected;
    }
  }
}

static long __nbtc_cas(struct __nbtc_word *word, long expected, long desired, int role) {
  long found = __nbtc_try(word, expected, desired, role);
  if (found != expected) return found;
  /* It lasts to the operation's end, so a later CAS that is in no cleanup is held back too. */
  if (role) __nbtc.is_speculating = 1;
  /* The operation has turned out to be an update, which this CAS alone decides. */
  if (role & NBTC_LINEARIZES && __nbtc.operation_depth > 0)
    __nbtc.reads = __nbtc.reads_before_operation;
  return found;
}

#define __nbtc_type(at) __typeof__((at)->__type[0])
#define __nbtc_bits(at, value) ((long)(__nbtc_type(at))(value))

/* Each takes the address of an `nbtc`. This one is for a word that no other thread can reach. */
#define nbtc_init(at, value) ((void)((at)->word = (struct __nbtc_word){__nbtc_bits(at, value), 0}))

#define nbtc_load(at) ((__nbtc_type(at))__nbtc_load(&(at)->word, 0))

/* Also adds the word to the read set: the transaction commits only if it is still unchanged. */
#define nbtc_load_linearizing(at) ((__nbtc_type(at))__nbtc_load(&(at)->word, 1))

/* Returns the old value. */
#define nbtc_cas(at, expected, desired, role)                                                      \
  ((__nbtc_type(at))__nbtc_cas(&(at)->word, __nbtc_bits(at, expected), __nbtc_bits(at, desired),   \
                               role))

/* Returns whether it succeeded. */
#define nbtc_try_cas(at, expected, desired, role)                                                  \
  ({                                                                                               \
    __auto_type __try_at = (at);                                                                   \
    __nbtc_type(__try_at) __try_expected = (expected);                                             \
    nbtc_cas(__try_at, __try_expected, desired, role) == __try_expected;                           \
  })

/* As in C11: `expected` is a pointer, and a failure leaves there the value that it found. */
#define nbtc_compare_exchange(at, expected, desired, role)                                         \
  ({                                                                                               \
    __auto_type __exchange_slot = (expected);                                                      \
    __auto_type __exchange_wanted = *__exchange_slot;                                              \
    __auto_type __exchange_found = nbtc_cas(at, __exchange_wanted, desired, role);                 \
    if (__exchange_found != __exchange_wanted) *__exchange_slot = __exchange_found;                \
    __exchange_found == __exchange_wanted;                                                         \
  })

/* Operations */

static int __nbtc_is_aborted(void) {
  return __atomic_load_n(&__nbtc.descriptor->status, __ATOMIC_SEQ_CST) == __NBTC_ABORTED;
}

static int __nbtc_start_operation(void) {
  if (__nbtc.operation_depth++ > 0) return 0;
  __nbtc.is_speculating = 0;
  __nbtc.reads_before_operation = __nbtc.reads;
  /* Nothing can stop an aborted transaction from here. Without its writes, which others have
   * since overtaken, its next operation at least starts from a state that the structure can have. */
  if (__nbtc.writes && (__nbtc.is_doomed || __nbtc_is_aborted())) {
    __nbtc_uninstall_all(0);
    __nbtc.is_doomed = 1;
  }
  return 0;
}

static void __nbtc_end_operation(int *unused) { __nbtc.operation_depth--; }

/* The first statement of each operation. One that is called by another is a part of that one. */
#define nbtc_operation()                                                                           \
  __attribute__((cleanup(__nbtc_end_operation))) int __nbtc_operation = __nbtc_start_operation()

static void __nbtc_push(struct __nbtc_task **tasks, void (*run)(void *), void *argument) {
  *tasks = __nbtc_new(struct __nbtc_task, run, argument, *tasks);
}

static void __nbtc_run_in_order(struct __nbtc_task *task) {
  if (!task) return;
  __nbtc_run_in_order(task->next);
  task->run(task->argument);
}

/* Calls `run(argument)` once the transaction has committed, or at once outside any. */
static void nbtc_add_cleanup(void (*run)(void *), void *argument) {
  if (__nbtc.descriptor) __nbtc_push(&__nbtc.on_commit, run, argument);
  else run(argument);
}

/* The same, where `run` gets a pointer to a T that has been made of these values. */
#define nbtc_add_cleanup_with(run, T, ...) nbtc_add_cleanup(run, __nbtc_new(T, __VA_ARGS__))

/* Memory */

static void __nbtc_free(void *block) { __fenceline_free(block); }

static void __nbtc_retire(void *block) { __nbtc_push(&__nbtc.on_reclaim, __nbtc_free, block); }

/* An abort only retires the block, since a helper may be validating a word in it. */
static void *__nbtc_track(void *block) {
  if (__nbtc.descriptor) __nbtc_push(&__nbtc.on_abort, __nbtc_retire, block);
  return block;
}

#define nbtc_malloc(bytes) __nbtc_track(__fenceline_malloc(bytes))
#define nbtc_calloc(count, bytes) __nbtc_track(__fenceline_calloc(count, bytes))
#define nbtc_aligned_alloc(alignment, bytes) __nbtc_track(__fenceline_aligned_alloc(alignment, bytes))

/* For a block that no other thread has seen. */
static void nbtc_free(void *block) { nbtc_add_cleanup(__nbtc_free, block); }

/* For a block that has been unlinked, but that other threads may still be reading. */
static void nbtc_retire(void *block) { nbtc_add_cleanup(__nbtc_retire, block); }

/* Frees what this thread has retired. No thread may be in an operation or a transaction. */
static void nbtc_reclaim(void) {
  __nbtc_run_in_order(__nbtc.on_reclaim);
  __nbtc.on_reclaim = 0;
}

/* Transactions */

static void tx_begin(void) {
  __fenceline_assert(!__nbtc.descriptor);
  __nbtc.descriptor = __nbtc_new(struct __nbtc_descriptor, __NBTC_PREPARING);
}

static int __nbtc_finish(long first) {
  __fenceline_assert(__nbtc.descriptor);
  __nbtc.descriptor->reads = __nbtc.reads;
  int has_committed = __nbtc_commits(__nbtc.descriptor, first);
  __nbtc_uninstall_all(has_committed);
  struct __nbtc_task *tasks = has_committed ? __nbtc.on_commit : __nbtc.on_abort;
  __nbtc.descriptor = 0;
  __nbtc.is_doomed = 0;
  __nbtc.reads = __nbtc.reads_before_operation = 0;
  __nbtc.on_commit = __nbtc.on_abort = 0;
  __nbtc_run_in_order(tasks);
  return has_committed;
}

/* Returns whether the transaction has committed. If not, it has had no effect. */
static int tx_end(void) { return __nbtc_finish(__NBTC_READY); }

static void tx_abort(void) { __nbtc_finish(__NBTC_ABORTED); }

/* Whether all that the transaction has seen so far is still true. */
static int tx_is_valid(void) {
  __fenceline_assert(__nbtc.descriptor);
  return __nbtc_are_valid(__nbtc.descriptor, __nbtc.reads) && !__nbtc_is_aborted();
}
