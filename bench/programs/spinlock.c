/* Threads take turns under a compare-exchange spinlock. */
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifndef N
#define N 8
#endif

static atomic_long owner;
static int visits;

static void *work(void *arg) {
  long nobody;
  do
    nobody = 0;
  while (!atomic_compare_exchange_strong_explicit(&owner, &nobody, (long)arg + 1,
                                                  memory_order_acquire, memory_order_relaxed));
  visits++;
  atomic_store_explicit(&owner, 0, memory_order_release);
  return NULL;
}

int main(void) {
  pthread_t threads[N];
  for (long id = 0; id < N; id++)
    pthread_create(&threads[id], NULL, work, (void *)id);
  for (int id = 0; id < N; id++)
    pthread_join(threads[id], NULL);
  assert(visits == N);
  return 0;
}
