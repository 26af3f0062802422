// Michael and Scott's queue, twice over. `tail` may lag by one node, and anyone moves it on.
#include <stdatomic.h>
#include <stdlib.h>

#define EMPTY (-1)

struct node {
  int value;
  struct node *_Atomic next;
};
struct queue { struct node *_Atomic head, *_Atomic tail; } queues[2];

void queue_init(struct queue *q) {
  struct node *dummy = calloc(1, sizeof *dummy);
  atomic_init(&q->head, dummy);
  atomic_init(&q->tail, dummy);
}

//@ implements queue.enqueue on q
void enqueue(struct queue *q, int value) {
  struct node *node = malloc(sizeof *node), *last;
  node->value = value;
  atomic_init(&node->next, NULL);
  for (;;) {
    last = atomic_load(&q->tail);
    struct node *next = NULL;
    //@ point linearization
    if (atomic_compare_exchange_strong(&last->next, &next, node)) break;
    atomic_compare_exchange_strong(&q->tail, &last, next);
  }
  atomic_compare_exchange_strong(&q->tail, &last, node);
}

//@ implements queue.dequeue on q empty EMPTY
int dequeue(struct queue *q) {
  for (;;) {
    struct node *first = q->head, *last = q->tail;
    //@ point linearization
    struct node *next = first->next;
    if (!next) return EMPTY;
    if (first == last) {
      atomic_compare_exchange_strong(&q->tail, &last, next);
      continue;
    }
    //@ point linearization
    if (atomic_compare_exchange_strong(&q->head, &first, next)) return next->value;
  }
}

//@ init: queue_init(&queues[0]); queue_init(&queues[1]);
//@ thread a: enqueue(&queues[0], 1); dequeue(&queues[0]);
//@ thread b: enqueue(&queues[0], 2);
//@ linearizable
