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

static int __memento_replay_cas(unsigned long *location, unsigned long expected, pcas_label *label,
                                unsigned long *found) {
  if (!__memento_replays(label->time)) return 0;
  *found = label->found;
  return 1;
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

typedef struct {
  pcas_label step;
} link_label;

#define __memento_load_link __memento_load
#define __memento_must_search(label) 0

static _Bool __memento_insert(unsigned long *link, unsigned long node, pdelete_mark *mark,
                              _Bool is_inside, link_label *label) {
  return __memento_cas(link, 0, node, &label->step) == 0;
}

static _Bool __memento_delete(unsigned long *link, unsigned long node, pdelete_mark *mark,
                              unsigned long successor, link_label *label) {
  if (!__memento_replays(label->step.time)) {
    __memento_start_step();
    unsigned long word = __memento_mark(successor);
    unsigned long earlier = __fenceline_cas(&mark->word, 0, word, __ATOMIC_SEQ_CST);
    if (!earlier) __fenceline_cas(link, node, successor, __ATOMIC_SEQ_CST);
    label->step.found = earlier;
    __memento_end_step(&label->step.time);
  }
  if (label->step.found) return 0;
  retire((void *)node);
  return 1;
}
