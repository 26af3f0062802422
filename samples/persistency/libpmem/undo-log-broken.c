// An undo log saves the old values, and puts them back if a change was cut short. `main` maps a
// file, so it is run again after every crash. Here the log is armed while the saved values may
// still be on their way.
// Expect: missing-persist-fence
//@ crashes 2
#include <assert.h>
#include <libpmem.h>
#include <stdalign.h>
#include <stdio.h>

struct bank {
  alignas(64) long checking;
  alignas(64) long savings;
  alignas(64) long saved[2];
  alignas(64) int is_armed;
  alignas(64) long promised; // What the customer has been told is in savings.
};

static void set_armed(struct bank *bank, int is_armed) {
  bank->is_armed = is_armed;
  pmem_persist(&bank->is_armed, sizeof bank->is_armed);
}

static void set_balances(struct bank *bank, long checking, long savings) {
  bank->checking = checking;
  bank->savings = savings;
  pmem_flush(&bank->checking, sizeof bank->checking);
  pmem_flush(&bank->savings, sizeof bank->savings);
  pmem_drain();
}

static void roll_back(struct bank *bank) {
  if (!bank->is_armed) return;
  set_balances(bank, bank->saved[0], bank->saved[1]);
  set_armed(bank, 0);
}

static void transfer(struct bank *bank, long amount) {
  long old[2] = {bank->checking, bank->savings};
  pmem_memcpy_nodrain(bank->saved, old, sizeof old);
  set_armed(bank, 1);
  set_balances(bank, old[0] - amount, old[1] + amount);
  set_armed(bank, 0);
  bank->promised = bank->savings;
  pmem_persist(&bank->promised, sizeof bank->promised);
}

int main(int argc, char **argv) {
  if (argc != 2) {
    fprintf(stderr, "usage: %s FILE\n", argv[0]);
    return 2;
  }
  size_t bytes;
  struct bank *bank = pmem_map_file(argv[1], sizeof *bank, PMEM_FILE_CREATE, 0600, &bytes, NULL);
  if (bank == NULL) {
    perror(argv[1]);
    return 1;
  }
  roll_back(bank);
  assert(bank->checking + bank->savings == 0);
  assert(bank->savings >= bank->promised);
  transfer(bank, 10);
  transfer(bank, 5);
  return pmem_unmap(bank, bytes);
}
