/* Memento's insert and delete as they run on x86. They leave no record of a success in their label:
 * an inserted node is in the structure or has been deleted from it, and a deleted one is marked. */
#pragma once

/* A link has this bit until it is durable, and nobody follows it before then. */
#define __MEMENTO_DIRTY (1ul << 63)

/* When the step last failed. */
typedef struct __attribute__((aligned(64))) {
  unsigned long failed;
} link_label;

static unsigned long __memento_load_link(unsigned long *link) {
  unsigned long word = __memento_read(link);
  while (word & __MEMENTO_DIRTY) {
    __fenceline_clflushopt(link);
    unsigned long found = __memento_swap(link, word, word & ~__MEMENTO_DIRTY);
    word = found == word ? word & ~__MEMENTO_DIRTY : found;
  }
  return word;
}

/* The caller has made the cause durable, so a failure is never replayed without it. */
static _Bool __memento_fail(link_label *label) {
  label->failed = __memento_time = rdtscp();
  __memento_persist(label, sizeof *label);
  return 0;
}

/* Whether a success may date from before a crash, so that the structure has to be searched. */
#define __memento_must_search(label) (__memento_may_replay && (label)->failed <= __memento_time)

static _Bool __memento_insert(unsigned long *link, unsigned long node, pdelete_mark *mark,
                              _Bool is_inside, link_label *label) {
  /* The mark is read after the search, since a delete marks a node before it unlinks it. */
  if (__memento_must_search(label) && (is_inside || __memento_read(&mark->word))) return 1;
  if (__memento_replays(label->failed)) return 0;
  if (__memento_swap(link, 0, node | __MEMENTO_DIRTY) != 0) {
    __memento_persist(link, sizeof *link);
    return __memento_fail(label);
  }
  __fenceline_clflushopt(link);
  __memento_swap(link, node | __MEMENTO_DIRTY, node);
  return 1;
}

/* Run by the thread that marked the node, and by each that comes second. The link may be dirty
 * though it was read clean, since a crash can lose the cleaning and keep the checkpoint. */
static void __memento_unlink(unsigned long *link, unsigned long node, pdelete_mark *mark,
                             unsigned long word) {
  __fenceline_clflushopt(mark);
  while (__memento_swap(link, node, __memento_payload(word)) == (node | __MEMENTO_DIRTY))
    __memento_load_link(link);
}

static _Bool __memento_delete(unsigned long *link, unsigned long node, pdelete_mark *mark,
                              unsigned long successor, link_label *label) {
  unsigned long word = __memento_mark(successor);
  _Bool is_ours = __memento_must_search(label) && !__memento_has_retired(node) &&
                  __memento_read(&mark->word) == word;
  if (!is_ours) {
    if (__memento_replays(label->failed)) return 0;
    unsigned long earlier = __memento_swap(&mark->word, 0, word);
    if (earlier) {
      __memento_unlink(link, node, mark, earlier);
      return __memento_fail(label);
    }
  }
  __memento_unlink(link, node, mark, word);
  /* Or a crash could bring back the link to a node that has been reclaimed. */
  __memento_persist(link, sizeof *link);
  retire((void *)node);
  return 1;
}
