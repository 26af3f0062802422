/* Each thread swaps its own bit into one slot and keeps what was there: N! executions. */
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifndef N
#define N 8
#endif

static atomic_long slot;
static long kept[N];

static void *work(void *arg) {
  long id = (long)arg;
  kept[id] = atomic_exchange_explicit(&slot, 1L << id, memory_order_acq_rel);
  assert(kept[id] != 1L << id);
  return NULL;
}

int main(void) {
  pthread_t threads[N];
  for (long id = 0; id < N; id++)
    pthread_create(&threads[id], NULL, work, (void *)id);
  for (int id = 0; id < N; id++)
    pthread_join(threads[id], NULL);
  assert(atomic_load(&slot) != 0);
  return 0;
}
