// A stress test that records its history. The structure under test is a two-word CAS on a mapped
// file, made atomic by a lock and made durable by a redo log. Each run kills itself between the
// two stores of an update, and the next one recovers.
//
//   cc -pthread -I ../../include stress.c -o stress      (add -DBUG to leave out the recovery)
//   for run in 1 2 3; do ./stress $run; done
//   fenceline history history.jsonl
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>

#include "fenceline_history.h"

enum { WORDS = 4, THREADS = 3, UPDATES_PER_RUN = 200 };

struct pool {
  uint64_t words[WORDS];
  uint64_t is_logged, log_addrs[2], log_values[2];
};

static volatile struct pool *pool;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static fl_history history;
static uint64_t run, updates;

static void apply_log(void) {
  pool->words[pool->log_addrs[0]] = pool->log_values[0];
  if (++updates == UPDATES_PER_RUN) raise(SIGKILL);
  pool->words[pool->log_addrs[1]] = pool->log_values[1];
  pool->is_logged = 0;
}

static void read_words(size_t n, const uint64_t *addrs, uint64_t *values) {
  pthread_mutex_lock(&lock);
  for (size_t i = 0; i < n; i++) values[i] = pool->words[addrs[i]];
  pthread_mutex_unlock(&lock);
}

// Returns the addr that did not match, or NULL on success.
static const uint64_t *cas2(const uint64_t *addrs, const uint64_t *expected,
                            const uint64_t *desired) {
  const uint64_t *mismatch = NULL;
  pthread_mutex_lock(&lock);
  for (int i = 0; i < 2; i++) {
    if (pool->words[addrs[i]] != expected[i]) mismatch = &addrs[i];
    pool->log_addrs[i] = addrs[i];
    pool->log_values[i] = desired[i];
  }
  if (!mismatch) {
    pool->is_logged = 1;
    apply_log();
  }
  pthread_mutex_unlock(&lock);
  return mismatch;
}

static void recorded_read(uint64_t process, size_t n, const uint64_t *addrs, uint64_t *values) {
  fl_invoke_read(&history, process, n, addrs);
  read_words(n, addrs, values);
  fl_ok(&history, process, n, values);
}

// What keeps the check linear: no value is written twice, each expected value was read first,
// and a failure names its word.
static void *work(void *argument) {
  uint64_t process = (uintptr_t)argument;
  for (uint64_t count = 1;; count++) {
    uint64_t fresh = run << 40 | process << 32 | count;
    uint64_t addrs[2] = {count % WORDS, (count + 1 + process) % WORDS};
    uint64_t expected[2], desired[2] = {fresh, fresh};
    recorded_read(process, 2, addrs, expected);

    fl_invoke_mcas(&history, process, 2, addrs, expected, desired);
    const uint64_t *mismatch = cas2(addrs, expected, desired);
    if (mismatch) fl_fail(&history, process, mismatch);
    else fl_ok(&history, process, 0, NULL);
  }
  return NULL;
}

int main(int argc, char **argv) {
  run = argc > 1 ? strtoull(argv[1], NULL, 10) : 1;
  int is_restart = fl_open(&history, "history.jsonl", 0);
  int fd = open("pool", O_RDWR | O_CREAT | (is_restart ? 0 : O_TRUNC), 0666);
  if (fd < 0 || ftruncate(fd, sizeof *pool) != 0) return perror("pool"), 1;
  pool = (struct pool *)mmap(NULL, sizeof *pool, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  if (pool == MAP_FAILED) return perror("pool"), 1;
#ifndef BUG
  if (pool->is_logged) apply_log();
#endif

  uint64_t all[WORDS] = {0, 1, 2, 3}, values[WORDS];
  recorded_read(THREADS, WORDS, all, values);
  pthread_t threads[THREADS];
  for (uintptr_t i = 0; i < THREADS; i++) pthread_create(&threads[i], NULL, work, (void *)i);
  return pthread_join(threads[0], NULL);
}
