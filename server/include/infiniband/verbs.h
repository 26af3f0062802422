/* One-sided libibverbs traffic on the queue pairs that `connect` annotations make. */
#pragma once
#include <errno.h>
#include <fenceline/verbs-types.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>
#pragma unmodelled ibv_fork_init ibv_get_device_list ibv_free_device_list ibv_get_device_name \
  ibv_open_device ibv_close_device ibv_query_device ibv_query_device_ex ibv_query_port \
  ibv_query_gid ibv_query_qp ibv_query_qp_data_in_order ibv_modify_qp ibv_create_cq_ex \
  ibv_create_qp_ex ibv_create_ah ibv_destroy_ah ibv_create_comp_channel ibv_destroy_comp_channel \
  ibv_req_notify_cq ibv_get_cq_event ibv_ack_cq_events ibv_get_async_event ibv_ack_async_event \
  ibv_resize_cq ibv_rereg_mr ibv_reg_mr_iova ibv_reg_dmabuf_mr ibv_open_xrcd ibv_attach_mcast

#define __TWO_SIDED(name) __fenceline_unsupported("two-sided traffic (`" name "`) is not modelled")
#define __ATOMIC(name) __fenceline_unsupported("remote atomics (`" name "`) are not modelled")
#define __WINDOW(name) __fenceline_unsupported("memory windows (`" name "`) are not modelled")
#define __PERSIST(name) __fenceline_unsupported("remote persistence (`" name "`) is not modelled")
#define __SEVERAL(what) \
  __fenceline_unsupported("a request over several locations (" what ") is not modelled")
#define __SET_UP(name) \
  __fenceline_unsupported("`" name "` is not modelled; start from a `//@ connect QP, CQ to N`")

/* What `connect` points its two variables to. */
typedef struct ibv_qp_ex __queue_pair;
typedef struct ibv_cq_ex __completion_queue;

#define __NODES 256
#define __DEPTH 4096

/* A signalled request. Its completion also completes the unsignalled ones just before it. */
struct __completion {
  uint64_t id;
  int requests, is_read;
  uint32_t bytes;
};

struct __request {
  uint64_t id, remote, data; /* `data` is the local address, or what is sent inline. */
  uint32_t flags, bytes;
  int is_read;
};

/* A queue pair belongs to one thread, so none of this costs an event. */
struct __queue {
  int unsignalled, oldest, end, batched, in_batch;
  struct __completion taken, due[2 * __DEPTH];
  struct __request batch[__DEPTH];
};

static _Thread_local struct __queue __queues[__NODES];

static uint64_t __inline_data(const void *from, size_t bytes) {
  if (bytes == 8)
    return *(uint64_t *)from;
  if (bytes == 4)
    return *(uint32_t *)from;
  if (bytes == 2)
    return *(uint16_t *)from;
  if (bytes != 1)
    __SEVERAL("inline data that is not of 1, 2, 4 or 8 bytes");
  return *(uint8_t *)from;
}

static void __post(void *qp, int is_read, uint64_t id, unsigned flags, uint64_t remote,
                   uint64_t data, uint32_t bytes) {
  long node = __fenceline_node_of(qp);
  struct __queue *queue = &__queues[node];
  if (flags & IBV_SEND_FENCE)
    __fenceline_rfence(node);
  if (is_read)
    __fenceline_post_read(node, remote, data, bytes);
  else if (flags & IBV_SEND_INLINE)
    __fenceline_post_value(node, remote, data, bytes);
  else
    __fenceline_post_write(node, remote, data, bytes);
  if (!(flags & IBV_SEND_SIGNALED) && !__fenceline_signals_all(qp)) {
    queue->unsignalled++;
    return;
  }
  if (queue->end - queue->oldest == __DEPTH)
    __fenceline_unsupported("queue overflow (over 4096 completions waiting) is not modelled");
  struct __completion *due = &queue->due[queue->end++];
  due->id = id;
  due->requests = queue->unsignalled + 1;
  due->is_read = is_read;
  due->bytes = bytes;
  queue->unsignalled = 0;
}

/* How many completions a call finds, of at most `wanted`. The most comes first. */
static int __found(long node, int wanted) {
  struct __queue *queue = &__queues[node];
  int due = queue->end - queue->oldest;
  if (due == 0)
    __fenceline_idle_poll(node);
  int most = due < wanted ? due : wanted;
  return most <= 0 ? 0 : most - __fenceline_choose(0, most);
}

static struct __completion *__take(long node) {
  struct __queue *queue = &__queues[node];
  queue->taken = queue->due[queue->oldest++];
  for (int left = queue->taken.requests; left > 0; left--)
    __fenceline_poll(node);
  /* Moving the rest down lets a loop that posts and polls come back to the same state. */
  int rest = queue->end - queue->oldest;
  if (rest <= queue->oldest) {
    for (int i = 0; i < rest; i++)
      queue->due[i] = queue->due[queue->oldest + i];
    queue->oldest = 0;
    queue->end = rest;
  }
  return &queue->taken;
}

static void __require_one_sided(enum ibv_wr_opcode opcode) {
  switch (opcode) {
  case IBV_WR_RDMA_WRITE:
  case IBV_WR_RDMA_READ:
    return;
  case IBV_WR_RDMA_WRITE_WITH_IMM:
    __TWO_SIDED("IBV_WR_RDMA_WRITE_WITH_IMM");
  case IBV_WR_SEND:
    __TWO_SIDED("IBV_WR_SEND");
  case IBV_WR_SEND_WITH_IMM:
    __TWO_SIDED("IBV_WR_SEND_WITH_IMM");
  case IBV_WR_SEND_WITH_INV:
    __TWO_SIDED("IBV_WR_SEND_WITH_INV");
  case IBV_WR_TSO:
    __TWO_SIDED("IBV_WR_TSO");
  case IBV_WR_ATOMIC_CMP_AND_SWP:
    __ATOMIC("IBV_WR_ATOMIC_CMP_AND_SWP");
  case IBV_WR_ATOMIC_FETCH_AND_ADD:
    __ATOMIC("IBV_WR_ATOMIC_FETCH_AND_ADD");
  case IBV_WR_ATOMIC_WRITE:
    __ATOMIC("IBV_WR_ATOMIC_WRITE");
  case IBV_WR_LOCAL_INV:
    __WINDOW("IBV_WR_LOCAL_INV");
  case IBV_WR_BIND_MW:
    __WINDOW("IBV_WR_BIND_MW");
  case IBV_WR_FLUSH:
    __PERSIST("IBV_WR_FLUSH");
  default:
    __fenceline_unsupported("of the opcodes, only `IBV_WR_RDMA_WRITE` and `IBV_WR_RDMA_READ` are modelled");
  }
}

static void __require_one_buffer(long count) {
  if (count > 1)
    __SEVERAL("`num_sge` above 1");
  if (count < 1)
    __fenceline_unsupported("a request with no data (`num_sge` of 0) is not modelled");
}

static void __require_write(int is_read) {
  if (is_read)
    __fenceline_unsupported("a read cannot be inline (`IBV_SEND_INLINE`); failed requests are not modelled");
}

int ibv_post_send(struct ibv_qp *qp, struct ibv_send_wr *wr, struct ibv_send_wr **bad_wr) {
  if (__queues[__fenceline_node_of(qp)].in_batch)
    __fenceline_unsupported("`ibv_post_send` may not come between `ibv_wr_start` and `ibv_wr_complete`");
  for (; wr; wr = wr->next) {
    enum ibv_wr_opcode opcode = wr->opcode;
    unsigned flags = wr->send_flags;
    __require_one_sided(opcode);
    __require_one_buffer(wr->num_sge);
    struct ibv_sge *sge = wr->sg_list;
    uint64_t data = sge->addr;
    uint32_t bytes = sge->length;
    if (flags & IBV_SEND_INLINE) {
      __require_write(opcode == IBV_WR_RDMA_READ);
      data = __inline_data((void *)data, bytes);
    }
    __post(qp, opcode == IBV_WR_RDMA_READ, __fenceline_copy(&wr->wr_id), flags,
           wr->wr.rdma.remote_addr, data, bytes);
  }
  return 0;
}

int ibv_poll_cq(struct ibv_cq *cq, int num_entries, struct ibv_wc *wc) {
  long node = __fenceline_node_of(cq);
  int found = __found(node, num_entries);
  for (int i = 0; i < found; i++) {
    struct __completion *taken = __take(node);
    wc[i].wr_id = taken->id;
    wc[i].status = IBV_WC_SUCCESS;
    wc[i].opcode = taken->is_read ? IBV_WC_RDMA_READ : IBV_WC_RDMA_WRITE;
    wc[i].vendor_err = 0;
    wc[i].byte_len = taken->bytes;
    wc[i].qp_num = node;
    wc[i].wc_flags = 0;
  }
  return found;
}

const char *ibv_wc_status_str(enum ibv_wc_status status) {
  return status == IBV_WC_SUCCESS ? "success" : "error";
}

/* Batches */

struct ibv_qp_ex *ibv_qp_to_qp_ex(struct ibv_qp *qp) { return (struct ibv_qp_ex *)qp; }

static struct __queue *__batch(struct ibv_qp_ex *qp) {
  struct __queue *queue = &__queues[__fenceline_node_of(qp)];
  if (!queue->in_batch)
    __fenceline_unsupported("this call needs an `ibv_wr_start` before it");
  return queue;
}

void ibv_wr_start(struct ibv_qp_ex *qp) {
  struct __queue *queue = &__queues[__fenceline_node_of(qp)];
  if (queue->in_batch)
    __fenceline_unsupported("`ibv_wr_start` comes before the last batch was completed or aborted");
  queue->in_batch = 1;
}

static void __add_request(struct ibv_qp_ex *qp, int is_read, uint64_t remote) {
  struct __queue *queue = __batch(qp);
  if (queue->batched == __DEPTH)
    __fenceline_unsupported("queue overflow (over 4096 requests in a batch) is not modelled");
  struct __request *request = &queue->batch[queue->batched++];
  request->id = qp->wr_id;
  /* Here only `ibv_wr_set_inline_data` makes a request inline. */
  request->flags = qp->wr_flags & ~IBV_SEND_INLINE;
  request->is_read = is_read;
  request->remote = remote;
  request->bytes = 0;
}

void ibv_wr_rdma_write(struct ibv_qp_ex *qp, uint32_t rkey, uint64_t remote_addr) {
  __add_request(qp, 0, remote_addr);
}

void ibv_wr_rdma_read(struct ibv_qp_ex *qp, uint32_t rkey, uint64_t remote_addr) {
  __add_request(qp, 1, remote_addr);
}

static struct __request *__open_request(struct ibv_qp_ex *qp) {
  struct __queue *queue = __batch(qp);
  if (queue->batched == 0 || queue->batch[queue->batched - 1].bytes != 0)
    __fenceline_unsupported("this buffer needs an `ibv_wr_rdma_write` or `ibv_wr_rdma_read` before it");
  return &queue->batch[queue->batched - 1];
}

void ibv_wr_set_sge(struct ibv_qp_ex *qp, uint32_t lkey, uint64_t addr, uint32_t length) {
  struct __request *request = __open_request(qp);
  request->data = addr;
  request->bytes = length;
}

void ibv_wr_set_sge_list(struct ibv_qp_ex *qp, size_t num_sge, const struct ibv_sge *sg_list) {
  __require_one_buffer(num_sge);
  ibv_wr_set_sge(qp, 0, sg_list->addr, sg_list->length);
}

void ibv_wr_set_inline_data(struct ibv_qp_ex *qp, void *addr, size_t length) {
  struct __request *request = __open_request(qp);
  __require_write(request->is_read);
  request->data = __inline_data(addr, length);
  request->bytes = length;
  request->flags |= IBV_SEND_INLINE;
}

void ibv_wr_set_inline_data_list(struct ibv_qp_ex *qp, size_t num_buf,
                                 const struct ibv_data_buf *buf_list) {
  __require_one_buffer(num_buf);
  ibv_wr_set_inline_data(qp, buf_list->addr, buf_list->length);
}

void ibv_wr_abort(struct ibv_qp_ex *qp) {
  struct __queue *queue = __batch(qp);
  queue->batched = queue->in_batch = 0;
}

int ibv_wr_complete(struct ibv_qp_ex *qp) {
  struct __queue *queue = __batch(qp);
  for (int i = 0; i < queue->batched; i++) {
    struct __request *r = &queue->batch[i];
    if (r->bytes == 0)
      __fenceline_unsupported("a request with no data (no `ibv_wr_set_sge`) is not modelled");
    __post(qp, r->is_read, r->id, r->flags, r->remote, r->data, r->bytes);
  }
  ibv_wr_abort(qp);
  return 0;
}

/* Polling one completion at a time */

struct ibv_cq *ibv_cq_ex_to_cq(struct ibv_cq_ex *cq) { return (struct ibv_cq *)cq; }

int ibv_next_poll(struct ibv_cq_ex *cq) {
  long node = __fenceline_node_of(cq);
  if (!__found(node, 1))
    return ENOENT;
  cq->wr_id = __take(node)->id;
  return 0;
}

int ibv_start_poll(struct ibv_cq_ex *cq, struct ibv_poll_cq_attr *attr) {
  return ibv_next_poll(cq);
}

void ibv_end_poll(struct ibv_cq_ex *cq) {}

enum ibv_wc_opcode ibv_wc_read_opcode(struct ibv_cq_ex *cq) {
  return __queues[__fenceline_node_of(cq)].taken.is_read ? IBV_WC_RDMA_READ : IBV_WC_RDMA_WRITE;
}

uint32_t ibv_wc_read_byte_len(struct ibv_cq_ex *cq) {
  return __queues[__fenceline_node_of(cq)].taken.bytes;
}

uint32_t ibv_wc_read_vendor_err(struct ibv_cq_ex *cq) { return 0; }
uint32_t ibv_wc_read_qp_num(struct ibv_cq_ex *cq) { return __fenceline_node_of(cq); }
unsigned ibv_wc_read_wc_flags(struct ibv_cq_ex *cq) { return 0; }

/* Set-up. All memory counts as registered, and keys are ignored. */

struct ibv_pd *ibv_alloc_pd(struct ibv_context *context) {
  return __fenceline_calloc(1, sizeof(struct ibv_pd));
}

struct ibv_mr *ibv_reg_mr(struct ibv_pd *pd, void *addr, size_t length, int access) {
  if (access & IBV_ACCESS_RELAXED_ORDERING)
    __fenceline_unsupported("a region with `IBV_ACCESS_RELAXED_ORDERING` is not modelled");
  if (access & IBV_ACCESS_ZERO_BASED)
    __fenceline_unsupported("a region with `IBV_ACCESS_ZERO_BASED` is not modelled");
  struct ibv_mr *mr = __fenceline_calloc(1, sizeof *mr);
  mr->pd = pd;
  mr->addr = addr;
  mr->length = length;
  return mr;
}

int ibv_dereg_mr(struct ibv_mr *mr) { return 0; }
int ibv_dealloc_pd(struct ibv_pd *pd) { return 0; }
int ibv_destroy_qp(struct ibv_qp *qp) { return 0; }
int ibv_destroy_cq(struct ibv_cq *cq) { return 0; }

struct ibv_cq *ibv_create_cq(struct ibv_context *context, int cqe, void *cq_context,
                             struct ibv_comp_channel *channel, int comp_vector) {
  __SET_UP("ibv_create_cq");
}

struct ibv_qp *ibv_create_qp(struct ibv_pd *pd, struct ibv_qp_init_attr *attr) {
  if (attr->qp_type == IBV_QPT_UC)
    __fenceline_unsupported("unreliable transport (`IBV_QPT_UC`) is not modelled");
  if (attr->qp_type == IBV_QPT_UD)
    __fenceline_unsupported("unreliable transport (`IBV_QPT_UD`) is not modelled");
  if (attr->qp_type == IBV_QPT_XRC_SEND || attr->qp_type == IBV_QPT_XRC_RECV)
    __fenceline_unsupported("XRC transport (`IBV_QPT_XRC_SEND`, `IBV_QPT_XRC_RECV`) is not modelled");
  __SET_UP("ibv_create_qp");
}

/* Outside the model */

int ibv_post_recv(struct ibv_qp *qp, struct ibv_recv_wr *wr, struct ibv_recv_wr **bad_wr) {
  __TWO_SIDED("ibv_post_recv");
}

int ibv_post_srq_recv(struct ibv_srq *srq, struct ibv_recv_wr *wr, struct ibv_recv_wr **bad_wr) {
  __TWO_SIDED("ibv_post_srq_recv");
}

struct ibv_srq *ibv_create_srq(struct ibv_pd *pd, struct ibv_srq_init_attr *attr) {
  __TWO_SIDED("ibv_create_srq");
}

void ibv_wr_send(struct ibv_qp_ex *qp) { __TWO_SIDED("ibv_wr_send"); }
void ibv_wr_send_imm(struct ibv_qp_ex *qp, uint32_t imm) { __TWO_SIDED("ibv_wr_send_imm"); }
void ibv_wr_send_inv(struct ibv_qp_ex *qp, uint32_t rkey) { __TWO_SIDED("ibv_wr_send_inv"); }

void ibv_wr_rdma_write_imm(struct ibv_qp_ex *qp, uint32_t rkey, uint64_t addr, uint32_t imm) {
  __TWO_SIDED("ibv_wr_rdma_write_imm");
}

void ibv_wr_atomic_cmp_swp(struct ibv_qp_ex *qp, uint32_t rkey, uint64_t addr, uint64_t compare,
                           uint64_t swap) {
  __ATOMIC("ibv_wr_atomic_cmp_swp");
}

void ibv_wr_atomic_fetch_add(struct ibv_qp_ex *qp, uint32_t rkey, uint64_t addr, uint64_t add) {
  __ATOMIC("ibv_wr_atomic_fetch_add");
}

void ibv_wr_atomic_write(struct ibv_qp_ex *qp, uint32_t rkey, uint64_t addr, const void *data) {
  __ATOMIC("ibv_wr_atomic_write");
}

void ibv_wr_flush(struct ibv_qp_ex *qp, uint32_t rkey, uint64_t addr, size_t length, uint8_t type,
                  uint8_t level) {
  __PERSIST("ibv_wr_flush");
}

void ibv_wr_local_inv(struct ibv_qp_ex *qp, uint32_t rkey) { __WINDOW("ibv_wr_local_inv"); }

void ibv_wr_bind_mw(struct ibv_qp_ex *qp, struct ibv_mw *mw, uint32_t rkey,
                    const struct ibv_mw_bind_info *info) {
  __WINDOW("ibv_wr_bind_mw");
}

struct ibv_mw *ibv_alloc_mw(struct ibv_pd *pd, enum ibv_mw_type type) { __WINDOW("ibv_alloc_mw"); }

int ibv_bind_mw(struct ibv_qp *qp, struct ibv_mw *mw, struct ibv_mw_bind *bind) {
  __WINDOW("ibv_bind_mw");
}

void ibv_wr_set_ud_addr(struct ibv_qp_ex *qp, struct ibv_ah *ah, uint32_t qpn, uint32_t qkey) {
  __fenceline_unsupported("unreliable transport (`ibv_wr_set_ud_addr`) is not modelled");
}

void ibv_wr_set_xrc_srqn(struct ibv_qp_ex *qp, uint32_t srqn) {
  __fenceline_unsupported("XRC transport (`ibv_wr_set_xrc_srqn`) is not modelled");
}
