// An ordinary pthread program needs one annotation, to opt in. The reader sees `ready`, but a
// relaxed load orders nothing, so its read of `message` races with the write. Hover over a load to
// see what it can return. The quick fix strengthens the memory order.
// Expect: data-race
#include <pthread.h>
#include <stdatomic.h>

//@ model rc11
int message, received;
atomic_int ready;

void *writer(void *unused) {
  message = 7;
  atomic_store_explicit(&ready, 1, memory_order_release);
  return NULL;
}

void *reader(void *unused) {
  if (atomic_load_explicit(&ready, memory_order_relaxed))
    received = message;
  return NULL;
}

int main(void) {
  pthread_t threads[2];
  pthread_create(&threads[0], NULL, writer, NULL);
  pthread_create(&threads[1], NULL, reader, NULL);
  pthread_join(threads[0], NULL);
  pthread_join(threads[1], NULL);
  return 0;
}
