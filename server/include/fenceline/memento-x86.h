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
  __memento_last_success = 0;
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
static unsigned long __memento_describe(unsigned long locked) {
  unsigned long helper = __memento_thread();
  unsigned long sequence = __memento_descriptors[helper].sequence + 1;
  __atomic_store_n(&__memento_descriptors[helper].sequence, sequence, __ATOMIC_RELEASE);
  __atomic_store_n(&__memento_descriptors[helper].locked, locked, __ATOMIC_RELEASE);
  __fenceline_clflushopt(&__memento_descriptors[helper]);
  return __MEMENTO_DESCRIPTOR | __memento_mark(sequence);
}

/* The lock that a word is or describes. It is 0 for a descriptor that has been used again. */
static unsigned long __memento_lock_in(unsigned long word) {
  unsigned long holder = __memento_holder(word);
  if (holder >= __MEMENTO_THREADS)
    __fenceline_unsupported("a `pload` or `pcas` of a value that is negative or needs over 54 bits");
  if (!(word & __MEMENTO_DESCRIPTOR)) return word;
  unsigned long locked = __memento_read(&__memento_descriptors[holder].locked);
  unsigned long sequence = __memento_read(&__memento_descriptors[holder].sequence);
  return sequence == __memento_payload(word) ? locked : 0;
}

static void __memento_note(unsigned long locked, unsigned long now) {
  unsigned long *note = &__memento_helped[__memento_holder(locked)].at[locked >> 63];
  for (unsigned long noted = __memento_read(note); noted < now;) {
    unsigned long found = __memento_swap(note, noted, now);
    noted = found == noted ? now : found;
  }
  __fenceline_clflushopt(note);
}

/* Tries to unlock a location that held `word`. Gives what it held last. */
static unsigned long __memento_help(unsigned long *location, unsigned long word,
                                    unsigned long locked) {
  unsigned long found;
#ifndef MEMENTO_WITHOUT_DESCRIPTOR
  if (word == locked) {
    word = __memento_describe(locked);
    if ((found = __memento_swap(location, locked, word)) != locked) return found;
  }
#endif
  unsigned long now = rdtscp();
  if ((found = __memento_read(location)) != word) return found;
  __fenceline_clflushopt(location);
  __memento_note(locked, now);
  found = __memento_swap(location, word, __memento_payload(locked));
  __memento_persist(location, sizeof *location);
  return found == word ? __memento_payload(locked) : found;
}

/* The value of a location that held `word`, once it is unlocked. */
static unsigned long __memento_settle(unsigned long *location, unsigned long word) {
  while (__memento_holder(word)) {
    unsigned long locked = __memento_lock_in(word);
    word = locked ? __memento_help(location, word, locked) : __memento_read(location);
  }
  return word;
}

static unsigned long __memento_load(unsigned long *location) {
  return __memento_settle(location, __memento_read(location));
}

/* The caller waits for the flush. */
static void __memento_save(pcas_label *label, unsigned long stamp, unsigned long found) {
  int slot = label->stamp[0] >= label->stamp[1];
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
static void __memento_release(unsigned long *location) {
#ifndef MEMENTO_WITHOUT_RELEASE
  __fenceline_clflushopt(location);
#endif
}

/* On replay, the lock may be that of a later `pcas` with nothing saved, so it needs a note. */
static void __memento_help_self(unsigned long *location) {
#ifndef MEMENTO_WITHOUT_RELEASE
  for (unsigned long word = __memento_read(location); __memento_holder(word);) {
    unsigned long locked = __memento_lock_in(word);
    if (locked && __memento_holder(locked) != __memento_thread()) return;
    word = locked ? __memento_help(location, word, locked) : __memento_read(location);
  }
#endif
}

/* An owner that has saved its result needs no note, even to remove a helper's descriptor. Its first
 * CAS waits for the label's flush, whether or not it succeeds. */
static void __memento_unlock(unsigned long *location, unsigned long locked) {
  unsigned long word = __memento_swap(location, locked, __memento_payload(locked));
  if (word & __MEMENTO_DESCRIPTOR && __memento_lock_in(word) == locked)
    __memento_swap(location, word, __memento_payload(locked));
}

/* Whether the `pcas` is over already. If not, `*found` is what the location holds now. */
static int __memento_replay_cas(unsigned long *location, unsigned long expected, pcas_label *label,
                                unsigned long *found) {
  if (!__memento_has_begun) __fenceline_unsupported("a `pcas` before the thread's `memento_begin`");
  int latest = label->stamp[0] < label->stamp[1];
  unsigned long saved = label->stamp[latest];
  if (__memento_replays(__memento_time_of(saved))) {
    *found = saved & __MEMENTO_SUCCESS ? expected : label->found[latest];
    if (!(saved & __MEMENTO_SUCCESS)) return 1;
    __memento_help_self(location);
    __memento_release(location);
    return 1;
  }

  /* If a crash left the word locked by this very `pcas`, the load leaves a note like any helper. */
  *found = __memento_load(location);
  unsigned long parity = !(__memento_last_success & 1);
  unsigned long noted = __memento_read(&__memento_helped[__memento_thread()].at[parity]);
  if (noted <= __memento_time_of(__memento_last_success)) return 0;
  __memento_save(label, noted << 2 | __MEMENTO_SUCCESS | parity, expected);
  __fenceline_sfence();
  __memento_release(location);
  *found = expected;
  return 1;
}

static unsigned long __memento_cas(unsigned long *location, unsigned long expected,
                                   unsigned long desired, pcas_label *label) {
  unsigned long found;
  if (__memento_replay_cas(location, expected, label, &found)) return found;
  unsigned long parity = !(__memento_last_success & 1);
  unsigned long locked = parity << 63 | __memento_mark(desired);
  while (found == expected && (found = __memento_swap(location, expected, locked)) != expected)
    found = __memento_settle(location, found);
  if (found != expected) {
    __memento_save(label, rdtscp() << 2, found);
    __fenceline_sfence();
    return found;
  }
  __memento_persist(location, sizeof *location);
  __memento_save(label, rdtscp() << 2 | __MEMENTO_SUCCESS | parity, expected);
  __memento_unlock(location, locked);
  __memento_release(location);
  return expected;
}
