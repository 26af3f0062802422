// A ring for one producer and one consumer. Each keeps a plain copy of the other's index, and
// looks at the real one only when that copy says the ring is full, or empty.
//
// Expect: holds
// With BUG=1: assertion, data-race, memory-error -- the element is published with no release
// With BUG=2: data-race -- the slot is handed back with no release, so it is written while it is read
#include <array>
#include <atomic>
#include <cassert>
#include <cstddef>
#include <thread>

//@ model rc11

template <class T, std::size_t capacity> class Ring {
  std::array<T, capacity> slots;
  alignas(64) std::atomic<std::size_t> pushed{0};
  std::size_t knownPopped = 0;
  alignas(64) std::atomic<std::size_t> popped{0};
  std::size_t knownPushed = 0;

public:
  void push(const T &value) {
    auto count = pushed.load(std::memory_order_relaxed);
    while (count - knownPopped == capacity)
      knownPopped = popped.load(std::memory_order_acquire);
    slots[count % capacity] = value;
#if BUG == 1
    pushed.store(count + 1, std::memory_order_relaxed);
#else
    pushed.store(count + 1, std::memory_order_release);
#endif
  }

  T pop() {
    auto count = popped.load(std::memory_order_relaxed);
    while (count == knownPushed)
      knownPushed = pushed.load(std::memory_order_acquire);
    T value = slots[count % capacity];
#if BUG == 2
    popped.store(count + 1, std::memory_order_relaxed);
#else
    popped.store(count + 1, std::memory_order_release);
#endif
    return value;
  }
};

int main() {
  Ring<int, 2> ring;
  std::jthread producer([&] {
    for (int i = 1; i <= 3; i++)
      ring.push(i);
  });
  for (int i = 1; i <= 3; i++)
    assert(ring.pop() == i);
}
