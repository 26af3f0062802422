// A persistent list: a node is claimed and filled, made durable, and only then linked. Links are
// indices, since a file need not be mapped at the same address twice. A crash can leak a node,
// but never leaves a link to one that is unfinished.
// Expect: holds
#include <assert.h>
#include <libpmem.h>
#include <stdalign.h>
#include <stdio.h>

enum { CAPACITY = 8, NONE = 0 };

struct node {
  alignas(64) long key;
  int next;
};

struct list {
  alignas(64) int head;
  alignas(64) int last_used;
  struct node nodes[CAPACITY];
};

static int push(struct list *list, long key) {
  if (list->last_used + 1 == CAPACITY) return -1;
  int index = ++list->last_used;
  pmem_flush(&list->last_used, sizeof list->last_used);
  struct node *node = &list->nodes[index];
  node->key = key;
  node->next = list->head;
  pmem_persist(node, sizeof *node);
  list->head = index;
  pmem_persist(&list->head, sizeof list->head);
  return 0;
}

static void check(const struct list *list) {
  for (int at = list->head; at != NONE; at = list->nodes[at].next) {
    assert(at <= list->last_used);
    assert(list->nodes[at].key != 0);
  }
}

int main(int argc, char **argv) {
  if (argc != 2) {
    fprintf(stderr, "usage: %s FILE\n", argv[0]);
    return 2;
  }
  size_t bytes;
  struct list *list = pmem_map_file(argv[1], sizeof *list, PMEM_FILE_CREATE, 0600, &bytes, NULL);
  if (list == NULL) {
    perror(argv[1]);
    return 1;
  }
  check(list);
  push(list, 7);
  push(list, 9);
  return pmem_unmap(list, bytes);
}
