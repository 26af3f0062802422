/* What Memento's primitives mean: each takes effect and saves its result in one step. For `sc`. */
#pragma once

#define chkpt_label(type)                                                                          \
  struct {                                                                                         \
    unsigned long time;                                                                            \
    __typeof__(type) value;                                                                        \
  }

typedef struct {
  unsigned long time, found;
} pcas_label;

/* A thread compares only its own times, so a clock each will do, and orders no two threads. */
static unsigned long __memento_clocks[__MEMENTO_THREADS];

static void __memento_start_step(void) { __fenceline_assume(__fenceline_xbegin()); }

static void __memento_end_step(unsigned long *time) {
  *time = __memento_time = ++__memento_clocks[__memento_thread()];
  __fenceline_xend();
}

#define memento_begin(root) ((void)0)
#define __memento_persist(start, bytes) ((void)0)

#define chkpt(expression, label)                                                                   \
  ({                                                                                               \
    __auto_type __chkpt_label = (label);                                                           \
    if (!__memento_replays(__chkpt_label->time)) {                                                 \
      __auto_type __chkpt_value = (expression);                                                    \
      __memento_start_step();                                                                      \
      __chkpt_label->value = __chkpt_value;                                                        \
      __memento_end_step(&__chkpt_label->time);                                                    \
    }                                                                                              \
    __chkpt_label->value;                                                                          \
  })

static unsigned long __memento_load(unsigned long *location) {
  return __atomic_load_n(location, __ATOMIC_SEQ_CST);
}

static unsigned long __memento_cas(unsigned long *location, unsigned long expected,
                                   unsigned long desired, pcas_label *label) {
  if (__memento_replays(label->time)) return label->found;
  __memento_start_step();
  unsigned long found = __fenceline_cas(location, expected, desired, __ATOMIC_SEQ_CST);
  label->found = found;
  __memento_end_step(&label->time);
  return found;
}
