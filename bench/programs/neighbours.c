/* Each thread raises a seq_cst flag and looks at both its neighbours' flags. */
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifndef N
#define N 9
#endif

static atomic_int raised[N];
static atomic_int alone[N];

static void *work(void *arg) {
  long id = (long)arg;
  atomic_store(&raised[id], 1);
  int left = atomic_load(&raised[(id + N - 1) % N]);
  int right = atomic_load(&raised[(id + 1) % N]);
  if (!left && !right)
    atomic_store_explicit(&alone[id], 1, memory_order_relaxed);
  return NULL;
}

int main(void) {
  pthread_t threads[N];
  for (long id = 0; id < N; id++)
    pthread_create(&threads[id], NULL, work, (void *)id);
  for (int id = 0; id < N; id++)
    pthread_join(threads[id], NULL);
  assert(!(atomic_load(&alone[0]) && atomic_load(&alone[1])));
  return 0;
}
