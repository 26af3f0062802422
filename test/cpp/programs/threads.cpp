#include <atomic>
#include <cassert>
#include <chrono>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <shared_mutex>
#include <thread>
#include <vector>

using namespace std::chrono_literals;

int total = 0;
void add(int amount) { total += amount; }
void addTo(int &target, int amount) { target += amount; }

struct Worker {
  int done = 0;
  void work(int amount) { done += amount; }
  void operator()() const { total++; }
};

struct Farewell {
  ~Farewell() { total += 100; }
  void touch() {}
};

thread_local Farewell farewell;

void starts() {
  std::thread(add, 1).join();
  std::thread byReference(addTo, std::ref(total), 2);
  assert(byReference.joinable() && byReference.get_id() != std::this_thread::get_id());
  byReference.join();
  assert(!byReference.joinable() && byReference.get_id() == std::thread::id());

  Worker worker;
  std::thread{&Worker::work, &worker, 3}.join();
  std::thread{worker}.join();
  std::thread([](std::unique_ptr<int> box) { total += *box; }, std::make_unique<int>(4)).join();
  std::thread([] { farewell.touch(); }).join();
  assert(worker.done == 3 && total == 108);

  int slots[2] = {};
  std::vector<std::thread> pool;
  for (int i = 0; i < 2; i++)
    pool.emplace_back([&slots, i] { slots[i] = i + 1; });
  for (auto &each : pool)
    each.join();
  { std::jthread joined([&] { slots[0] += slots[1]; }); }
  assert(slots[0] == 3);

  std::jthread stopped([](std::stop_token token) {
    while (!token.stop_requested())
      std::this_thread::yield();
  });
  std::this_thread::sleep_for(1ms);
}

void locks() {
  std::mutex first, second;
  { std::lock_guard<std::mutex> guard(first); }
  { std::scoped_lock both(first, second); }
  std::unique_lock lock(first, std::defer_lock);
  lock.lock();
  auto heir = std::move(lock);
  assert(heir.owns_lock() && !lock);

  std::recursive_mutex again;
  std::lock_guard outer(again), inner(again);
  std::shared_mutex shared;
  { std::shared_lock reader(shared); }
  std::unique_lock writer(shared);

  std::condition_variable ready;
  ready.notify_all();
  ready.wait(heir, [] { return true; });
  std::once_flag once;
  total = 0;
  std::call_once(once, add, 1);
  std::call_once(once, add, 1);
  assert(total == 1);
}

int main() {
  starts();
  locks();
}
