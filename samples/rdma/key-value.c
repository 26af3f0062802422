// A one-sided key-value client in libibverbs. A lookup reads a slot's version, its value, and the
// version again, and trusts the value if the server was not writing meanwhile. It posts the three
// reads together, but reads on one queue pair can overtake each other.
// Expect: assertion, not-robust, rdma-unfenced
#include <assert.h>
#include <infiniband/verbs.h>
#include <stdint.h>

//@ model rdma-tso

enum { SLOTS = 4 };

// The version is odd while the slot is being written.
struct slot {
  uint64_t version, value;
};

struct slot table[SLOTS];
//@ node 2: table

struct ibv_qp *server_qp;
struct ibv_cq *server_cq;
//@ connect server_qp, server_cq to 2

static void post_read(uint64_t *into, uint64_t *from, unsigned flags) {
  struct ibv_sge sge = {.addr = (uintptr_t)into, .length = sizeof *into};
  struct ibv_send_wr *bad, wr = {
    .sg_list = &sge,
    .num_sge = 1,
    .opcode = IBV_WR_RDMA_READ,
    .send_flags = flags,
    .wr.rdma.remote_addr = (uintptr_t)from,
  };
  ibv_post_send(server_qp, &wr, &bad);
}

static void await_completion(void) {
  struct ibv_wc wc;
  while (ibv_poll_cq(server_cq, 1, &wc) == 0)
    ;
  assert(wc.status == IBV_WC_SUCCESS);
}

// Gives the version of the value, or 0 if the key has none or the lookup has to be tried again.
uint64_t lookup(unsigned key, uint64_t *value) {
  struct slot *slot = &table[key % SLOTS];
  uint64_t before, after;
  post_read(&before, &slot->version, 0);
  post_read(value, &slot->value, 0);
  post_read(&after, &slot->version, IBV_SEND_SIGNALED);
  await_completion();
  return before == after && before % 2 == 0 ? before : 0;
}

// Runs on the server's own CPU.
void insert(unsigned key, uint64_t value) {
  volatile struct slot *slot = &table[key % SLOTS];
  uint64_t version = slot->version;
  slot->version = version + 1;
  slot->value = value;
  slot->version = version + 2;
}

//@ thread on 1
void client(void) {
  uint64_t value;
  if (lookup(6, &value))
    assert(value == 42);
}

//@ thread server on 2: insert(6, 42);
