/* The primitives of Memento (Cho, Jeon, Raad and Kang, PLDI 2023). See docs/memento.md.
 *
 * Each primitive saves its result in a label, with a time. After a crash a thread starts again at
 * time 0. A label that is ahead of the thread was reached before the crash, so the thread takes its
 * time and its result instead of acting.
 *
 * The lint knows each macro, and its operands, by the names of the macro's locals. */
#pragma once
#include <fenceline/types.h>

#define __MEMENTO_THREADS 16
#define __MEMENTO_VALUE_BITS 54
#define __memento_payload(word) ((word) & ((1ul << __MEMENTO_VALUE_BITS) - 1))
#define __memento_holder(word) ((word) >> __MEMENTO_VALUE_BITS & 0xff)
#define __memento_value_of(pointer) __typeof__(((void)0, *(pointer)))

static _Thread_local unsigned long __memento_time;
/* Until the first step that is not replayed. */
static _Thread_local int __memento_may_replay = 1;
/* The thread that `memento_resume` has this one stand in for, counted from 1. */
static _Thread_local unsigned long __memento_resumed;

/* From 1, since a word that names thread 0 is unlocked. */
static unsigned long __memento_thread(void) {
  unsigned long thread = __memento_resumed ? __memento_resumed : __fenceline_thread_id() + 1;
  if (thread >= __MEMENTO_THREADS) __fenceline_unsupported("memento.h with so many threads");
  return thread;
}

static int __memento_replays(unsigned long time) {
  if (time <= __memento_time) return __memento_may_replay = 0;
  __memento_time = time;
  return 1;
}

static unsigned long __memento_narrow(unsigned long value) {
  if (value >> __MEMENTO_VALUE_BITS)
    __fenceline_unsupported("a `pcas` of a value that is negative or needs over 54 bits, as one that "
                            "was read without `pload` may be");
  return value;
}

/* The value, signed by this thread. */
static unsigned long __memento_mark(unsigned long value) {
  return __memento_thread() << __MEMENTO_VALUE_BITS | value;
}

/* Zero until its node is deleted. Then it has the deleter and the node's successor. */
typedef struct {
  unsigned long word;
} pdelete_mark;

#include <fenceline/memento-retire.h>
#ifdef ABSTRACT
#include <fenceline/memento-abstract.h>
#else
#include <fenceline/memento-x86.h>
#include <fenceline/memento-links.h>
#endif

static void __memento_resume(unsigned long thread) {
  __memento_resumed = thread + 1;
  __memento_time = 0;
  __memento_may_replay = 1;
}

/* For recovery code: from here on, replay as the thread with this `thread_id` would. */
#define memento_resume(thread, root) (__memento_resume(thread), memento_begin(root))

#define __memento_require_label(label, type, message)                                              \
  _Static_assert(__builtin_types_compatible_p(__typeof__(*label), type), message)

#define pload(location)                                                                            \
  ({                                                                                               \
    __auto_type __pload_at = (location);                                                           \
    _Static_assert(sizeof *__pload_at == 8, "pload needs a location of 8 bytes");                  \
    (__memento_value_of(__pload_at)) __memento_load((unsigned long *)__pload_at);                  \
  })

/* Gives the value that it found, so it has succeeded if that is `expected`. */
#define pcas(location, expected, desired, label)                                                   \
  ({                                                                                               \
    __auto_type __pcas_at = (location);                                                            \
    _Static_assert(sizeof *__pcas_at == 8, "pcas needs a location of 8 bytes");                    \
    __memento_value_of(__pcas_at) __pcas_expected = (expected);                                    \
    __memento_value_of(__pcas_at) __pcas_desired = (desired);                                      \
    __auto_type __pcas_label = (label);                                                            \
    __memento_require_label(__pcas_label, pcas_label, "pcas needs a pcas_label");                  \
    (__memento_value_of(__pcas_at)) __memento_cas(                                                 \
        (unsigned long *)__pcas_at, __memento_narrow((unsigned long)__pcas_expected),              \
        __memento_narrow((unsigned long)__pcas_desired), __pcas_label);                            \
  })

/* The first half of `pcas`: whether it is over already, and if so the value that it found. */
#define pcas_replays(location, expected, label, found)                                             \
  ({                                                                                               \
    __auto_type __replay_at = (location);                                                          \
    _Static_assert(sizeof *__replay_at == 8, "pcas_replays needs a location of 8 bytes");          \
    __auto_type __replay_label = (label);                                                          \
    __memento_require_label(__replay_label, pcas_label, "pcas_replays needs a pcas_label");        \
    unsigned long __replay_found;                                                                  \
    _Bool __is_over = __memento_replay_cas(                                                        \
        (unsigned long *)__replay_at, (unsigned long)(expected), __replay_label, &__replay_found); \
    if (__is_over) *(found) = (__memento_value_of(__replay_at))__replay_found;                     \
    __is_over;                                                                                     \
  })

/* A link is a pointer to a node, which has the field `pdelete_mark mark`. */
#define __memento_require_link(link, message)                                                      \
  _Static_assert(__builtin_types_compatible_p(__typeof__((*link)->mark), pdelete_mark), message)

#define pload_link(link)                                                                           \
  ({                                                                                               \
    __auto_type __pload_link_at = (link);                                                          \
    __memento_require_link(__pload_link_at, "pload_link needs nodes with a pdelete_mark");         \
    (__memento_value_of(__pload_link_at)) __memento_load_link((unsigned long *)__pload_link_at);   \
  })

/* Sets a null link to a node that has never been inserted. `is_inside` searches the structure for
 * that node, and is evaluated only while the thread may be replaying. */
#define pinsert(link, node, is_inside, label)                                                      \
  ({                                                                                               \
    __auto_type __pinsert_at = (link);                                                             \
    __memento_require_link(__pinsert_at, "pinsert needs nodes with a pdelete_mark");               \
    __memento_value_of(__pinsert_at) __pinsert_node = (node);                                      \
    __auto_type __pinsert_label = (label);                                                         \
    __memento_require_label(__pinsert_label, link_label, "pinsert needs a link_label");            \
    _Bool __was_found = 0;                                                                         \
    if (__memento_must_search(__pinsert_label)) {                                                  \
      __auto_type __pinsert_search = (is_inside);                                                  \
      __was_found = __pinsert_search;                                                              \
    }                                                                                              \
    __memento_insert((unsigned long *)__pinsert_at,                                                \
                     __memento_narrow((unsigned long)__pinsert_node), &__pinsert_node->mark,       \
                     __was_found, __pinsert_label);                                                \
  })

/* Moves a link on from a node, and retires the node. It fails only if that is done already. */
#define pdelete(link, node, successor, label)                                                      \
  ({                                                                                               \
    __auto_type __pdelete_at = (link);                                                             \
    __memento_require_link(__pdelete_at, "pdelete needs nodes with a pdelete_mark");               \
    __memento_value_of(__pdelete_at) __pdelete_node = (node);                                      \
    __memento_value_of(__pdelete_at) __pdelete_successor = (successor);                            \
    __auto_type __pdelete_label = (label);                                                         \
    __memento_require_label(__pdelete_label, link_label, "pdelete needs a link_label");            \
    __memento_delete((unsigned long *)__pdelete_at, (unsigned long)__pdelete_node,                 \
                     &__pdelete_node->mark, __memento_narrow((unsigned long)__pdelete_successor),  \
                     __pdelete_label);                                                             \
  })

/* A new block that durably holds the value. A crash may leak it. */
#define palloc(...)                                                                                \
  ({                                                                                               \
    __auto_type __palloc_value = (__VA_ARGS__);                                                    \
    __typeof__(__palloc_value) *__block = __fenceline_malloc(sizeof __palloc_value);               \
    *__block = __palloc_value;                                                                     \
    __memento_persist(__block, sizeof __palloc_value);                                             \
    __block;                                                                                       \
  })
