#include <assert.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

struct pair { int32_t value, version; };

atomic_int n = ATOMIC_VAR_INIT(1);
_Atomic unsigned char small;
_Atomic bool truth;
_Atomic struct pair both;
atomic_flag flag = ATOMIC_FLAG_INIT;
long cells[4], *_Atomic cursor = cells, *raw = cells;
uint16_t plain;

static void operators(void) {
  assert(n++ == 1 && ++n == 3 && (n *= 5) == 15 && (n >>= 1) == 7 && (n ^= 2) == 5 && n == 5);
  assert((small -= 1) == 255 && small++ == 255 && small == 0 && (truth += 2) == 1);
  assert(++cursor == &cells[1] && (cursor += 2) == &cells[3]);
}

static void standard(memory_order order) {
  int expected = 4;
  assert(!atomic_compare_exchange_strong(&n, &expected, 9) && expected == 5);
  while (!atomic_compare_exchange_weak_explicit(&n, &expected, -9, order, memory_order_relaxed)) {}
  assert(atomic_exchange(&n, 6) == -9 && atomic_fetch_and(&n, 3) == 6 && atomic_fetch_or(&n, 8) == 2);
  assert(atomic_fetch_sub_explicit(&n, 11, order) == 10 && atomic_load(&n) == -1);
  assert(!atomic_flag_test_and_set(&flag) && atomic_flag_test_and_set_explicit(&flag, order));
  atomic_flag_clear(&flag);
  assert(!atomic_flag_test_and_set(&flag));
  struct pair seen = {0, 1}, next = {-2, 3};
  assert(!atomic_compare_exchange_strong(&both, &seen, next) && seen.version == 0);
  assert(atomic_compare_exchange_strong(&both, &seen, next) && atomic_load(&both).value == -2);
  seen = both;
  assert(seen.value == -2 && seen.version == 3);
}

static void builtins(void) {
  assert(__atomic_sub_fetch(&plain, 1, __ATOMIC_RELAXED) == 65535);
  assert(__atomic_nand_fetch(&plain, 0xff, __ATOMIC_ACQ_REL) == 0xff00);
  assert(__sync_fetch_and_xor(&plain, 0xff01) == 0xff00 && __sync_add_and_fetch(&plain, 2) == 3);
  assert(__sync_val_compare_and_swap(&plain, 2, 9) == 3 && __sync_bool_compare_and_swap(&plain, 3, 4));
  assert(__sync_lock_test_and_set(&plain, 1) == 4);
  __sync_lock_release(&plain);
  __sync_synchronize();
  assert(__atomic_add_fetch(&raw, 8, __ATOMIC_SEQ_CST) == &cells[1]);
  uint16_t given = 7, old;
  __atomic_exchange(&plain, &given, &old, __ATOMIC_CONSUME);
  assert(old == 0 && !__atomic_compare_exchange(&plain, &old, &given, 0, 5, 5) && old == 7);
  __atomic_store(&plain, &old, __ATOMIC_RELEASE);
  __atomic_load(&plain, &given, __ATOMIC_ACQUIRE);
  assert(given == 7);
}

int main(void) {
  operators();
  standard(memory_order_acq_rel);
  builtins();
}
