// A redo log records the new values, seals the record, and only then applies it. `main` maps a
// file, so it is run again after every crash. The whole record is durable before it is sealed.
// Expect: holds
//@ crashes 2
#include <assert.h>
#include <libpmem.h>
#include <stdalign.h>
#include <stdio.h>

enum { SLOTS = 5 };

struct record {
  struct {
    long slot, value;
  } changes[SLOTS];
};

struct table {
  alignas(64) long slots[SLOTS];
  alignas(64) struct record record;
  alignas(64) int is_sealed;
};

static void set_sealed(struct table *table, int is_sealed) {
  table->is_sealed = is_sealed;
  pmem_persist(&table->is_sealed, sizeof table->is_sealed);
}

// Applying a record twice does no harm, so a crash in here is safe too.
static void replay(struct table *table) {
  if (!table->is_sealed) return;
  for (int i = 0; i < SLOTS; i++)
    table->slots[table->record.changes[i].slot] = table->record.changes[i].value;
  pmem_persist(table->slots, sizeof table->slots);
  set_sealed(table, 0);
}

static void fill(struct table *table, long value) {
  struct record *record = &table->record;
  for (int i = 0; i < SLOTS; i++) {
    record->changes[i].slot = i;
    record->changes[i].value = value;
  }
  pmem_persist(record, sizeof(*record));
  set_sealed(table, 1);
  replay(table);
}

int main(int argc, char **argv) {
  if (argc != 2) {
    fprintf(stderr, "usage: %s FILE\n", argv[0]);
    return 2;
  }
  size_t bytes;
  struct table *table = pmem_map_file(argv[1], sizeof *table, PMEM_FILE_CREATE, 0600, &bytes, NULL);
  if (table == NULL) {
    perror(argv[1]);
    return 1;
  }
  replay(table);
  for (int i = 1; i < SLOTS; i++) assert(table->slots[i] == table->slots[0]);
  fill(table, table->slots[0] + 1);
  return pmem_unmap(table, bytes);
}
