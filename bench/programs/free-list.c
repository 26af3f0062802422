/* Threads push on a free list, retrying with the value that a weak compare-exchange saw. */
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifndef N
#define N 7
#endif

struct block {
  struct block *below;
  long owner;
};

static _Atomic(struct block *) free_list;

static void *work(void *arg) {
  struct block *block = malloc(sizeof *block);
  block->owner = (long)arg;
  struct block *top = atomic_load_explicit(&free_list, memory_order_relaxed);
  do
    block->below = top;
  while (!atomic_compare_exchange_weak_explicit(&free_list, &top, block, memory_order_release,
                                                memory_order_relaxed));
  return NULL;
}

int main(void) {
  pthread_t threads[N];
  for (long id = 0; id < N; id++)
    pthread_create(&threads[id], NULL, work, (void *)id);
  for (int id = 0; id < N; id++)
    pthread_join(threads[id], NULL);
  assert(atomic_load(&free_list) != NULL);
  return 0;
}
