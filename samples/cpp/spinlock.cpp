// A lock of your own works with the standard's guards. The threads and the claim are annotations
// here, so the file needs no `main`.
//
// Expect: holds
// With BUG=1: data-race, forbidden-outcome -- locking does not acquire
#include <atomic>
#include <mutex>

class Spinlock {
  std::atomic_flag isTaken = ATOMIC_FLAG_INIT;

public:
  void lock() {
#if BUG == 1
    while (isTaken.test_and_set(std::memory_order_relaxed)) {
#else
    while (isTaken.test_and_set(std::memory_order_acquire)) {
#endif
    }
  }

  void unlock() { isTaken.clear(std::memory_order_release); }
};

Spinlock spinlock;
int counter = 0;

void increment() {
  std::lock_guard guard(spinlock);
  counter++;
}

//@ thread
void left() { increment(); }

//@ thread
void right() { increment(); }

//@ always: counter == 2
