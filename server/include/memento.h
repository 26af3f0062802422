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
#define __memento_value_of(pointer) __typeof__(((void)0, *(pointer)))

static _Thread_local unsigned long __memento_time;

/* From 1, since a word that names thread 0 is unlocked. */
static unsigned long __memento_thread(void) {
  unsigned long thread = __fenceline_thread_id() + 1;
  if (thread >= __MEMENTO_THREADS) __fenceline_unsupported("memento.h with so many threads");
  return thread;
}

static int __memento_replays(unsigned long time) {
  if (time <= __memento_time) return 0;
  __memento_time = time;
  return 1;
}

static unsigned long __memento_narrow(unsigned long value) {
  if (value >> __MEMENTO_VALUE_BITS)
    __fenceline_unsupported("a `pcas` of a value that is negative or needs over 54 bits");
  return value;
}

#ifdef ABSTRACT
#include <fenceline/memento-abstract.h>
#else
#include <fenceline/memento-x86.h>
#endif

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
    _Static_assert(__builtin_types_compatible_p(__typeof__(*__pcas_label), pcas_label),            \
                   "pcas needs a pcas_label");                                                     \
    (__memento_value_of(__pcas_at)) __memento_cas(                                                 \
        (unsigned long *)__pcas_at, __memento_narrow((unsigned long)__pcas_expected),              \
        __memento_narrow((unsigned long)__pcas_desired), __pcas_label);                            \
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

/* Reclamation is not modelled: the block stays allocated, so it may be retired again on replay. */
static void retire(void *block) {}
