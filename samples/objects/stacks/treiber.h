// Treiber's stack for the samples beside it, which choose its orders by these macros.
// Its nodes come from a pool, and their fields are atomic, so that too weak an order shows as a
// wrong result and not as a data race.
#ifndef PUSH_CAS
#define PUSH_CAS release
#endif
#ifndef POP_CAS
#define POP_CAS relaxed
#endif

struct node { int value; struct node *next; } pool[16];
struct stack { struct node *top; } shared;

//@ implements stack.push on s
void push(struct stack *s, int value) {
  struct node *node = &pool[call_id];
  store(&node->value, value, relaxed);
  for (;;) {
    struct node *top = load(&s->top, acquire);
    store(&node->next, top, relaxed);
    if (cas(&s->top, top, node, PUSH_CAS) == top) return;
  }
}

#ifdef POP_WAITS
//@ implements stack.pop on s blocking
#else
//@ implements stack.pop on s empty -1
#endif
int pop(struct stack *s) {
  for (;;) {
    struct node *top = load(&s->top, acquire);
    if (top) {
      struct node *next = load(&top->next, relaxed);
      if (cas(&s->top, top, next, POP_CAS) == top) return load(&top->value, relaxed);
    } else {
#if defined POP_CONFIRMS
      if (cas(&s->top, 0, 0, acq_rel) == 0) return -1;
#elif !defined POP_WAITS
      return -1;
#endif
    }
  }
}
