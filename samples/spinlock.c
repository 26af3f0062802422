// A correct spinlock, driven by threads that are written in the annotations. The spin loop needs
// no bound. Change either memory order to memory_order_relaxed, and `counter` has a race.
// Expect: holds
#include <stdatomic.h>

atomic_int locked;
int counter;

void lock(void) {
  while (atomic_exchange_explicit(&locked, 1, memory_order_acquire)) {
  }
}

void unlock(void) {
  atomic_store_explicit(&locked, 0, memory_order_release);
}

//@ thread a: lock(); counter += 1; unlock();
//@ thread b: lock(); counter += 10; unlock();

//@ always: counter == 11
