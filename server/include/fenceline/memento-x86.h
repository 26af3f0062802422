/* Memento's primitives as they run on x86 with persistent memory. */
#pragma once
#include <fenceline/clock.h>

#define __MEMENTO_LINE 64

static void __memento_persist(void *start, size_t bytes) {
  unsigned long first = (unsigned long)start & -__MEMENTO_LINE;
  for (unsigned long line = first; line < (unsigned long)start + bytes; line += __MEMENTO_LINE)
    __fenceline_clflushopt((void *)line);
  __fenceline_sfence();
}

/* A label has two slots and writes over the older, so a crash never tears the newer. */
#define chkpt_label(type)                                                                          \
  struct __attribute__((aligned(64))) {                                                            \
    unsigned long time[2];                                                                         \
    __typeof__(type) value[2];                                                                     \
  }

/* Stores to one line persist in order, so the value needs a flush of its own only beyond it. */
static void __memento_stamp(unsigned long *time, void *value, size_t bytes) {
  unsigned long last = (unsigned long)value + bytes - 1;
  if (last / __MEMENTO_LINE != (unsigned long)time / __MEMENTO_LINE) __memento_persist(value, bytes);
  *time = __memento_time = rdtscp();
  __memento_persist(time, sizeof *time);
}

#define chkpt(expression, label)                                                                   \
  ({                                                                                               \
    __auto_type __chkpt_label = (label);                                                           \
    int __slot = __chkpt_label->time[0] < __chkpt_label->time[1];                                  \
    if (!__memento_replays(__chkpt_label->time[__slot])) {                                         \
      __auto_type __chkpt_value = (expression);                                                    \
      __slot = !__slot;                                                                            \
      __chkpt_label->value[__slot] = __chkpt_value;                                                \
      __memento_stamp(&__chkpt_label->time[__slot], &__chkpt_label->value[__slot],                 \
                      sizeof __chkpt_label->value[0]);                                             \
    }                                                                                              \
    __chkpt_label->value[__slot];                                                                  \
  })

/* A `pcas` writes its new value locked, with its thread and a parity that alternates with each of
 * the thread's successes. It saves its result, and only then unlocks the word. Whoever meets a
 * locked word unlocks it, after leaving the owner a note that outlives a crash.
 *
 *   bit 63   bit 62       bits 54 to 61   bits 0 to 53
 *   parity   0            owner           value
 *   0        descriptor   helper          sequence number */
#define __MEMENTO_DESCRIPTOR (1ul << 62)
#define __memento_payload(word) ((word) & ((1ul << __MEMENTO_VALUE_BITS) - 1))
#define __memento_holder(word) ((word) >> __MEMENTO_VALUE_BITS & 0xff)

/* A stamp is a time, above a bit for success and a bit for the parity. */
#define __MEMENTO_SUCCESS 2ul
#define __memento_time_of(stamp) ((stamp) >> 2)

/* Tells a `pcas_label` that has been used from the other lines of a memento. */
#define __MEMENTO_MARK 0x9ca5c0dedbadf00dul

typedef struct __attribute__((aligned(64))) {
  unsigned long mark, stamp[2], found[2];
  /* The latest success that a later stamp has overwritten. */
  unsigned long displaced;
} pcas_label;

/* The notes: when each thread was last helped, by parity. */
static struct __attribute__((aligned(64))) {
  unsigned long at[2];
} __memento_helped[__MEMENTO_THREADS];

static struct __attribute__((aligned(64))) {
  unsigned long sequence, locked;
} __memento_descriptors[__MEMENTO_THREADS];

static _Thread_local unsigned long __memento_last_success;
static _Thread_local int __memento_has_begun;

static void __memento_recall(unsigned long stamp) {
  if (stamp & __MEMENTO_SUCCESS && stamp > __memento_last_success) __memento_last_success = stamp;
}

static void __memento_begin(void *root, size_t bytes) {
  __memento_has_begun = 1;
  for (pcas_label *label = root; (char *)(label + 1) <= (char *)root + bytes; label++) {
    if (label->mark != __MEMENTO_MARK) continue;
    __memento_recall(label->stamp[0]);
    __memento_recall(label->stamp[1]);
    __memento_recall(label->displaced);
  }
}

/* Finds the thread's latest success, which was known only in DRAM. */
#define memento_begin(root) __memento_begin(root, sizeof *(root))

#define __memento_read(location) __atomic_load_n(location, __ATOMIC_SEQ_CST)
#define __memento_swap(location, old, new) __fenceline_cas(location, old, new, __ATOMIC_SEQ_CST)

/* The owner may lock a location twice with the very same word. A descriptor is never the same
 * twice, so a helper that finds it still in place knows that its note is about this `pcas`. */
static void __memento_describe(unsigned long *location, unsigned long locked) {
  unsigned long helper = __memento_thread();
  unsigned long sequence = __memento_descriptors[helper].sequence + 1;
  __atomic_store_n(&__memento_descriptors[helper].sequence, sequence, __ATOMIC_RELEASE);
  __atomic_store_n(&__memento_descriptors[helper].locked, locked, __ATOMIC_RELEASE);
  __fenceline_clflushopt(&__memento_descriptors[helper]);
  __memento_swap(location, locked, __MEMENTO_DESCRIPTOR | helper << __MEMENTO_VALUE_BITS | sequence);
}

/* `word` is the descriptor of `locked` that the location held. */
static void __memento_unlock(unsigned long *location, unsigned long word, unsigned long locked) {
  unsigned long now = rdtscp();
  if (__memento_read(location) != word) return;
  __fenceline_clflushopt(location);
  unsigned long *note = &__memento_helped[__memento_holder(locked)].at[locked >> 63];
  unsigned long noted = __memento_read(note);
  if (noted < now && __memento_swap(note, noted, now) != noted) return;
  __fenceline_clflushopt(note);
  __memento_swap(location, word, __memento_payload(locked));
  __memento_persist(location, sizeof *location);
}

static unsigned long __memento_load(unsigned long *location) {
  for (;;) {
    unsigned long word = __memento_read(location);
    unsigned long holder = __memento_holder(word);
    if (holder == 0) return word;
    if (holder >= __MEMENTO_THREADS)
      __fenceline_unsupported("a `pload` or `pcas` of a value that is negative or needs over 54 bits");
    if (word & __MEMENTO_DESCRIPTOR) {
      unsigned long locked = __memento_read(&__memento_descriptors[holder].locked);
      if (__memento_read(&__memento_descriptors[holder].sequence) == __memento_payload(word))
        __memento_unlock(location, word, locked);
    } else {
      __memento_describe(location, word);
    }
  }
}

/* The caller waits for the flush. */
static void __memento_save(pcas_label *label, int slot, unsigned long stamp, unsigned long found) {
  if (label->mark != __MEMENTO_MARK) label->mark = __MEMENTO_MARK;
  if (label->stamp[slot] & __MEMENTO_SUCCESS) label->displaced = label->stamp[slot];
  if (!(stamp & __MEMENTO_SUCCESS)) label->found[slot] = found;
  label->stamp[slot] = stamp;
  __fenceline_clflushopt(label);
  __memento_time = __memento_time_of(stamp);
  __memento_recall(stamp);
}

/* A lock must be gone for good before its thread's next success, whose CAS waits for this flush.
 * Help that came later would leave a note that the success after that takes for its own. */
static void __memento_release(unsigned long *location, int may_be_locked) {
#ifndef MEMENTO_WITHOUT_RELEASE
  if (may_be_locked) __memento_load(location);
  __fenceline_clflushopt(location);
#endif
}

static unsigned long __memento_cas(unsigned long *location, unsigned long expected,
                                   unsigned long desired, pcas_label *label) {
  if (!__memento_has_begun) __fenceline_unsupported("a `pcas` before the thread's `memento_begin`");
  int latest = label->stamp[0] < label->stamp[1];
  unsigned long saved = label->stamp[latest];
  if (__memento_replays(__memento_time_of(saved))) {
    if (!(saved & __MEMENTO_SUCCESS)) return label->found[latest];
    __memento_release(location, 1);
    return expected;
  }

  /* If a crash left the word locked by this very `pcas`, the load leaves a note like any helper. */
  unsigned long found = __memento_load(location);
  unsigned long thread = __memento_thread();
  unsigned long parity = !(__memento_last_success & 1);
  unsigned long noted = __memento_read(&__memento_helped[thread].at[parity]);
  if (noted > __memento_time_of(__memento_last_success)) {
    __memento_save(label, !latest, noted << 2 | __MEMENTO_SUCCESS | parity, expected);
    __fenceline_sfence();
    __memento_release(location, 0);
    return expected;
  }

  unsigned long locked = parity << 63 | thread << __MEMENTO_VALUE_BITS | desired;
  while (found == expected && __memento_swap(location, expected, locked) != expected)
    found = __memento_load(location);
  if (found != expected) {
    __memento_save(label, !latest, rdtscp() << 2, found);
    __fenceline_sfence();
    return found;
  }
  __memento_persist(location, sizeof *location);
  __memento_save(label, !latest, rdtscp() << 2 | __MEMENTO_SUCCESS | parity, expected);
  /* A locked instruction waits for the label's flush, even if it fails. */
  __memento_release(location, __memento_swap(location, locked, desired) != locked);
  return expected;
}
