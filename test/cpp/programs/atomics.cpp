#include <array>
#include <atomic>
#include <cassert>
#include <cstdint>

using std::memory_order_acquire;

struct Tagged {
  std::uint32_t index, tag;
};

struct Wide {
  int *pointer;
  std::uint64_t tag;
};

enum class State { idle, busy };

std::atomic<int> counter{1};
std::atomic<Tagged> top{Tagged{1, 2}};
std::atomic_flag flag = ATOMIC_FLAG_INIT;
std::array<std::atomic<long>, 2> several{};

struct Holder {
  std::atomic<Holder *> next{nullptr};
  std::atomic_size_t size = 3;
  std::atomic<State> state{State::idle};
};

template <class T> T peek(const std::atomic<T> &cell, std::memory_order order) { return cell.load(order); }

int main() {
  assert(counter.fetch_add(2) == 1 && counter++ == 3 && --counter == 3 && (counter += 4) == 7);
  counter = 8;
  counter.store(counter | 1, std::memory_order::release);
  assert(counter.exchange(2, std::memory_order_acq_rel) == 9 && counter.fetch_or(1) == 2);
  int expected = 0;
  assert(!counter.compare_exchange_strong(expected, 5, std::memory_order_release) && expected == 3);
  while (!counter.compare_exchange_weak(expected, 5, std::memory_order_acq_rel, memory_order_acquire))
    ;
  assert(peek(counter, memory_order_acquire) == 5 && std::atomic_load(&counter) == 5);
  std::atomic_store_explicit(&counter, 6, std::memory_order_relaxed);
  assert(std::atomic_fetch_sub(&counter, 1) == 6 && std::atomic_compare_exchange_strong(&counter, &expected, 0) == false);
  std::atomic_thread_fence(std::memory_order_seq_cst);

  Tagged seen = top.load();
  assert(top.compare_exchange_strong(seen, {seen.index + 1, 3}) && top.load().index == 2);
  top = Tagged{7, 8};
  seen = top;
  assert(seen.tag == 8);
  std::atomic<Wide> wide{{&expected, 1}};
  Wide old = wide.exchange({nullptr, 2});
  assert(old.pointer == &expected && wide.load().tag == 2);

  assert(!flag.test_and_set(memory_order_acquire) && flag.test());
  flag.clear();
  assert(!std::atomic_flag_test_and_set(&flag));
  several[1]++;
  assert(several[0] == 0 && several[1].load() == 1);

  Holder holders[2];
  holders[0].next = holders;
  assert(holders[0].next.fetch_add(1) == holders && holders[0].next.load()->size == 3);
  State idle = State::idle;
  assert(holders[1].state.compare_exchange_strong(idle, State::busy) && holders[1].state == State::busy);

  int plain = 1;
  std::atomic_ref<int> view(plain);
  view.fetch_add(1, std::memory_order_relaxed);
  std::atomic_ref(plain).store(view + 1);
  assert(++view == 4 && (view -= 2) == 2 && std::atomic<int>::is_always_lock_free);
}
