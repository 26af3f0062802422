/* Mirror (Friedman, Petrank and Ramalhete, PLDI 2021): atomics that survive a crash. See
 * docs/refactorings.md, and samples/algorithms/mirror.fence for why each step is there.
 *
 * A variable has two replicas. An update changes the persistent one, flushes it, and only then
 * changes the cached one. Loads read the cached one, so they see nothing that a crash can undo. */
#pragma once
#include <fenceline/types.h>

struct mirror_pair {
  _Alignas(16) long value;
  long sequence;
};

struct mirror_cell {
  _Alignas(64) struct mirror_pair persistent;
  _Alignas(64) struct mirror_pair cached;
};
//@ transient mirror_cell.cached

/* T is an integer or pointer of at most 8 bytes. All zeros is a valid `patomic` that holds 0. */
#define patomic(T)                                                                                 \
  struct {                                                                                         \
    struct mirror_cell cell;                                                                       \
    __typeof__(T) __type[0];                                                                       \
    _Static_assert(sizeof(T) <= 8, "a patomic holds at most 8 bytes");                             \
  }

static struct mirror_pair __mirror_read(struct mirror_pair *replica) {
  for (;;) {
    long sequence = __atomic_load_n(&replica->sequence, __ATOMIC_SEQ_CST);
    long value = __atomic_load_n(&replica->value, __ATOMIC_SEQ_CST);
    if (__atomic_load_n(&replica->sequence, __ATOMIC_SEQ_CST) == sequence)
      return (struct mirror_pair){value, sequence};
  }
}

static int __mirror_swap(struct mirror_pair *replica, struct mirror_pair from, struct mirror_pair to) {
  struct mirror_pair found = __fenceline_cas(replica, from, to, __ATOMIC_SEQ_CST);
  return found.value == from.value && found.sequence == from.sequence;
}

static void __mirror_reveal(struct mirror_cell *cell, struct mirror_pair from, struct mirror_pair to) {
  __fenceline_writeback(&cell->persistent);
  __fenceline_drain();
  __mirror_swap(&cell->cached, from, to);
}

static long __mirror_load(struct mirror_cell *cell) {
  return __atomic_load_n(&cell->cached.value, __ATOMIC_SEQ_CST);
}

static long __mirror_cas(struct mirror_cell *cell, long expected, long desired) {
  for (;;) {
    struct mirror_pair persistent = __mirror_read(&cell->persistent);
    struct mirror_pair cached = __mirror_read(&cell->cached);
    if (persistent.sequence == cached.sequence + 1) __mirror_reveal(cell, cached, persistent);
    if (persistent.sequence != cached.sequence) continue;
    if (persistent.value != expected) return persistent.value;

    /* The loser of this race starts again. The paper lets it fail, but the value that it would
     * report may be one that loads cannot see yet. */
    struct mirror_pair next = {desired, persistent.sequence + 1};
    if (!__mirror_swap(&cell->persistent, persistent, next)) continue;
    __mirror_reveal(cell, persistent, next);
    return expected;
  }
}

static void __mirror_init(struct mirror_cell *cell, long value) {
  cell->persistent.value = cell->cached.value = value;
  cell->persistent.sequence = cell->cached.sequence = 0;
}

static int __mirror_recover(struct mirror_cell *cell) {
  struct mirror_pair kept = cell->persistent;
  if (cell->cached.value == kept.value && cell->cached.sequence == kept.sequence) return 0;
  cell->cached = kept;
  return 1;
}

static void __mirror_persist(const void *block, size_t bytes) {
  const char *start = block;
  for (const char *line = start - (uintptr_t)start % 64; line < start + bytes; line += 64)
    __fenceline_writeback(line < start ? start : line);
  __fenceline_drain();
}

#define __mirror_type(at) __typeof__((at)->__type[0])
#define __mirror_word(at, value) ((long)(__mirror_type(at))(value))

/* Each takes the address of a `patomic`. */
#define patomic_load(at) ((__mirror_type(at))__mirror_load(&(at)->cell))

/* Only for a `patomic` that no other thread can reach yet. It flushes nothing. */
#define patomic_init(at, value) __mirror_init(&(at)->cell, __mirror_word(at, value))

/* Returns the old value. */
#define patomic_cas(at, expected, desired)                                                         \
  ((__mirror_type(at))__mirror_cas(&(at)->cell, __mirror_word(at, expected),                       \
                                   __mirror_word(at, desired)))

/* Returns whether it succeeded. */
#define patomic_try_cas(at, expected, desired)                                                     \
  ({                                                                                               \
    __auto_type __try_at = (at);                                                                   \
    __mirror_type(__try_at) __try_expected = (expected);                                           \
    patomic_cas(__try_at, __try_expected, desired) == __try_expected;                              \
  })

/* As in C11: `expected` is a pointer, and a failure leaves there the value that it found. */
#define patomic_compare_exchange(at, expected, desired)                                            \
  ({                                                                                               \
    __auto_type __exchange_slot = (expected);                                                      \
    __auto_type __exchange_wanted = *__exchange_slot;                                              \
    __auto_type __exchange_found = patomic_cas(at, __exchange_wanted, desired);                    \
    if (__exchange_found != __exchange_wanted) *__exchange_slot = __exchange_found;                \
    __exchange_found == __exchange_wanted;                                                         \
  })

#define __mirror_update(at, operand, result)                                                       \
  ({                                                                                               \
    __auto_type __update_at = (at);                                                                \
    __auto_type __operand = (operand);                                                             \
    __mirror_type(__update_at) __old;                                                              \
    do __old = patomic_load(__update_at);                                                          \
    while (patomic_cas(__update_at, __old, result) != __old);                                      \
    __old;                                                                                         \
  })

#define patomic_exchange(at, value) __mirror_update(at, value, __operand)
#define patomic_store(at, value) ((void)patomic_exchange(at, value))
#define patomic_fetch_add(at, value) __mirror_update(at, value, __old + __operand)
#define patomic_fetch_sub(at, value) __mirror_update(at, value, __old - __operand)
#define patomic_fetch_and(at, value) __mirror_update(at, value, __old & __operand)
#define patomic_fetch_or(at, value) __mirror_update(at, value, __old | __operand)
#define patomic_fetch_xor(at, value) __mirror_update(at, value, __old ^ __operand)

/* After a crash, restores the cached replica. Returns 0 if there was nothing to restore, as on a
 * second visit, so a traversal that stops there ends on a cyclic structure too. */
#define patomic_recover(at) __mirror_recover(&(at)->cell)

/* Persists a new block, and gives back its pointer, for the update that makes it reachable. */
#define mirror_publish(block)                                                                      \
  ({                                                                                               \
    __auto_type __published = (block);                                                             \
    __mirror_persist(__published, sizeof *__published);                                            \
    __published;                                                                                   \
  })

/* The pointer in a word whose low three bits may be marks. */
#define mirror_untag(word) ((void *)((uintptr_t)(word) & ~(uintptr_t)7))
