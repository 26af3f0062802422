// Harris's sorted list. A removal first marks the low bit of its node's link, which freezes the
// link, and whoever passes by next unlinks the node. Nothing is flushed.
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#define MARK 1
#define NODE(link) ((struct node *)((link) & ~(uintptr_t)MARK))

struct node {
  int key;
  _Atomic uintptr_t next;
};
struct window { struct node *before, *at; };
static struct node head;

static bool relink(struct node *node, uintptr_t from, uintptr_t to) {
  return atomic_compare_exchange_strong(&node->next, &from, to);
}

// `at` is the first unmarked node whose key is not less than `key`.
static struct window find(int key) {
  struct node *before = &head;
  for (;;) {
    struct node *at = NODE(atomic_load(&before->next));
    if (!at) return (struct window){before, NULL};
    uintptr_t next = at->next;
    if (next & MARK) {
      if (!relink(before, (uintptr_t)at, next - MARK)) before = &head;
    } else if (at->key < key) {
      before = at;
    } else {
      return (struct window){before, at};
    }
  }
}

//@ implements set.add
bool add(int key) {
  struct node *node = malloc(sizeof *node);
  node->key = key;
  for (;;) {
    struct window window = find(key);
    if (window.at && window.at->key == key) return false;
    uintptr_t next = (uintptr_t)window.at;
    atomic_store_explicit(&node->next, next, memory_order_relaxed);
    if (atomic_compare_exchange_strong(&window.before->next, &next, (uintptr_t)node)) return true;
  }
}

//@ implements set.remove
bool discard(int key) {
  for (;;) {
    struct node *at = find(key).at;
    if (!at || at->key != key) return false;
    uintptr_t next = atomic_load(&at->next);
    if (!(next & MARK) && relink(at, next, next | MARK)) return true;
  }
}

//@ implements set.contains
bool contains(int key) {
  struct node *at = find(key).at;
  return at && at->key == key;
}

//@ init: add(1);
//@ thread a: add(2); contains(1);
//@ thread b: discard(1); contains(2);
//@ durably linearizable
