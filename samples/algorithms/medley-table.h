// Michael's hash table, with the few changes that let it take part in Medley's transactions.
//
// A bucket is a sorted list. A removal takes effect when it marks the low bit of its node's link,
// and whoever passes by next unlinks the node. Nodes are never freed.
#include "medley-transactions.h"

#define BUCKETS 1
#define MARK 1
struct node { long key, value; struct word next; };
struct table { struct word buckets[BUCKETS]; };

// `node` is the first whose key is not too small, and `link` points to it. The two words that
// were read last are kept, counts and all, for the read set.
struct position { struct word *link; struct node *node; bool is_found; struct word at_link, next; };

struct position find(struct table *table, long key) {
  struct word *bucket = &table->buckets[key % BUCKETS], *link = bucket;
  for (;;) {
    struct word at_link = nbtc_load(link);
    if (at_link.value & MARK) {
      link = bucket;
      continue;
    }
    struct node *node = (struct node *)at_link.value;
    if (!node) return (struct position){link, NULL, false, at_link};
    struct word next = nbtc_load(&node->next);
    if (next.value & MARK) nbtc_cas(link, (long)node, next.value - MARK, false);
    else if (node->key < key) link = &node->next;
    else return (struct position){link, node, node->key == key, at_link, next};
  }
}

// An operation that changes nothing registers the word whose change would make its answer false:
// the link that an insertion would swing, or the one that a removal would mark.
void rely_on(struct position at) {
#if BUG == 3
  add_to_read_set(at.link, at.at_link); // As printed. This link changes only in the cleanup.
#elif BUG != 1
  if (at.is_found) add_to_read_set(&at.node->next, at.next);
  else add_to_read_set(at.link, at.at_link);
#endif
}

// Values are not 0, which stands for a missing key.
long table_get(struct table *table, long key) {
  start_operation();
  struct position at = find(table, key);
  rely_on(at);
  return at.is_found ? at.node->value : 0;
}

bool table_insert(struct table *table, long key, long value) {
  start_operation();
  for (;;) {
    struct position at = find(table, key);
    if (at.is_found) {
      rely_on(at);
      return false;
    }
    struct node *node = malloc(sizeof *node);
    node->key = key;
    node->value = value;
    store(&node->next, ((struct word){(long)at.node, 0}), relaxed);
    if (nbtc_cas(at.link, (long)at.node, (long)node, true)) return true;
    free(node);
  }
}

void unlink_marked(struct cleanup *cleanup) { find(cleanup->object, cleanup->key); }

long table_remove(struct table *table, long key) {
  start_operation();
  for (;;) {
    struct position at = find(table, key);
    if (!at.is_found) {
      rely_on(at);
      return 0;
    }
    if (nbtc_cas(&at.node->next, at.next.value, at.next.value | MARK, true)) {
      add_to_cleanups((struct cleanup){unlink_marked, table, key});
      return at.node->value;
    }
  }
}
