/* The names and numbers of libibverbs that programs use, set-up code included. */
#pragma once
#include <fenceline/types.h>

enum ibv_wr_opcode {
  IBV_WR_RDMA_WRITE, IBV_WR_RDMA_WRITE_WITH_IMM, IBV_WR_SEND, IBV_WR_SEND_WITH_IMM,
  IBV_WR_RDMA_READ, IBV_WR_ATOMIC_CMP_AND_SWP, IBV_WR_ATOMIC_FETCH_AND_ADD, IBV_WR_LOCAL_INV,
  IBV_WR_BIND_MW, IBV_WR_SEND_WITH_INV, IBV_WR_TSO, IBV_WR_DRIVER1, IBV_WR_FLUSH = 14,
  IBV_WR_ATOMIC_WRITE
};
enum ibv_send_flags {
  IBV_SEND_FENCE = 1, IBV_SEND_SIGNALED = 2, IBV_SEND_SOLICITED = 4, IBV_SEND_INLINE = 8,
  IBV_SEND_IP_CSUM = 16
};
enum ibv_wc_status {
  IBV_WC_SUCCESS, IBV_WC_LOC_LEN_ERR, IBV_WC_LOC_QP_OP_ERR, IBV_WC_LOC_EEC_OP_ERR,
  IBV_WC_LOC_PROT_ERR, IBV_WC_WR_FLUSH_ERR, IBV_WC_MW_BIND_ERR, IBV_WC_BAD_RESP_ERR,
  IBV_WC_LOC_ACCESS_ERR, IBV_WC_REM_INV_REQ_ERR, IBV_WC_REM_ACCESS_ERR, IBV_WC_REM_OP_ERR,
  IBV_WC_RETRY_EXC_ERR, IBV_WC_RNR_RETRY_EXC_ERR, IBV_WC_REM_ABORT_ERR = 16, IBV_WC_FATAL_ERR = 19,
  IBV_WC_RESP_TIMEOUT_ERR, IBV_WC_GENERAL_ERR
};
enum ibv_wc_opcode {
  IBV_WC_SEND, IBV_WC_RDMA_WRITE, IBV_WC_RDMA_READ, IBV_WC_COMP_SWAP, IBV_WC_FETCH_ADD,
  IBV_WC_BIND_MW, IBV_WC_LOCAL_INV, IBV_WC_RECV = 128, IBV_WC_RECV_RDMA_WITH_IMM
};
enum ibv_wc_flags { IBV_WC_GRH = 1, IBV_WC_WITH_IMM = 2 };
enum ibv_access_flags {
  IBV_ACCESS_LOCAL_WRITE = 1, IBV_ACCESS_REMOTE_WRITE = 2, IBV_ACCESS_REMOTE_READ = 4,
  IBV_ACCESS_REMOTE_ATOMIC = 8, IBV_ACCESS_MW_BIND = 16, IBV_ACCESS_ZERO_BASED = 32,
  IBV_ACCESS_ON_DEMAND = 64, IBV_ACCESS_HUGETLB = 128, IBV_ACCESS_RELAXED_ORDERING = 1 << 20
};
enum ibv_qp_type {
  IBV_QPT_RC = 2, IBV_QPT_UC, IBV_QPT_UD, IBV_QPT_RAW_PACKET = 8, IBV_QPT_XRC_SEND, IBV_QPT_XRC_RECV
};
enum ibv_qp_state {
  IBV_QPS_RESET, IBV_QPS_INIT, IBV_QPS_RTR, IBV_QPS_RTS, IBV_QPS_SQD, IBV_QPS_SQE, IBV_QPS_ERR
};
enum ibv_qp_attr_mask {
  IBV_QP_STATE = 1 << 0, IBV_QP_CUR_STATE = 1 << 1, IBV_QP_ACCESS_FLAGS = 1 << 3,
  IBV_QP_PKEY_INDEX = 1 << 4, IBV_QP_PORT = 1 << 5, IBV_QP_QKEY = 1 << 6, IBV_QP_AV = 1 << 7,
  IBV_QP_PATH_MTU = 1 << 8, IBV_QP_TIMEOUT = 1 << 9, IBV_QP_RETRY_CNT = 1 << 10,
  IBV_QP_RNR_RETRY = 1 << 11, IBV_QP_RQ_PSN = 1 << 12, IBV_QP_MAX_QP_RD_ATOMIC = 1 << 13,
  IBV_QP_MIN_RNR_TIMER = 1 << 15, IBV_QP_SQ_PSN = 1 << 16, IBV_QP_MAX_DEST_RD_ATOMIC = 1 << 17,
  IBV_QP_CAP = 1 << 19, IBV_QP_DEST_QPN = 1 << 20
};
enum ibv_qp_init_attr_mask { IBV_QP_INIT_ATTR_PD = 1, IBV_QP_INIT_ATTR_SEND_OPS_FLAGS = 64 };
enum ibv_qp_create_send_ops_flags {
  IBV_QP_EX_WITH_RDMA_WRITE = 1, IBV_QP_EX_WITH_RDMA_WRITE_WITH_IMM = 2, IBV_QP_EX_WITH_SEND = 4,
  IBV_QP_EX_WITH_SEND_WITH_IMM = 8, IBV_QP_EX_WITH_RDMA_READ = 16
};
enum ibv_mtu { IBV_MTU_256 = 1, IBV_MTU_512, IBV_MTU_1024, IBV_MTU_2048, IBV_MTU_4096 };
enum ibv_port_state { IBV_PORT_NOP, IBV_PORT_DOWN, IBV_PORT_INIT, IBV_PORT_ARMED, IBV_PORT_ACTIVE };
enum { IBV_LINK_LAYER_UNSPECIFIED, IBV_LINK_LAYER_INFINIBAND, IBV_LINK_LAYER_ETHERNET };
enum ibv_mw_type { IBV_MW_TYPE_1 = 1, IBV_MW_TYPE_2 };
enum ibv_placement_type { IBV_FLUSH_GLOBAL = 1, IBV_FLUSH_PERSISTENT };
enum ibv_selectivity_level { IBV_FLUSH_RANGE, IBV_FLUSH_MR };

struct ibv_ah;
struct ibv_srq;
struct ibv_xrcd;

struct ibv_device { int node_type, transport_type; char name[64], dev_name[64]; };
struct ibv_context { struct ibv_device *device; int cmd_fd, async_fd, num_comp_vectors; };
struct ibv_comp_channel { struct ibv_context *context; int fd; };
struct ibv_pd { struct ibv_context *context; };
struct ibv_mw { uint32_t rkey; };
struct ibv_mr {
  struct ibv_context *context;
  struct ibv_pd *pd;
  void *addr;
  size_t length;
  uint32_t handle, lkey, rkey;
};

struct ibv_cq {
  struct ibv_context *context;
  struct ibv_comp_channel *channel;
  void *cq_context;
  int cqe;
};
struct ibv_cq_ex {
  struct ibv_context *context;
  struct ibv_comp_channel *channel;
  void *cq_context;
  int cqe;
  enum ibv_wc_status status;
  uint64_t wr_id;
};
struct ibv_poll_cq_attr { uint32_t comp_mask; };

/* `connect` fills in the first member. */
struct ibv_qp {
  struct ibv_cq *send_cq, *recv_cq;
  struct ibv_context *context;
  struct ibv_pd *pd;
  void *qp_context;
  struct ibv_srq *srq;
  uint32_t handle, qp_num;
  enum ibv_qp_state state;
  enum ibv_qp_type qp_type;
};
struct ibv_qp_ex { struct ibv_qp qp_base; uint64_t comp_mask, wr_id; unsigned wr_flags; };

struct ibv_sge { uint64_t addr; uint32_t length, lkey; };
struct ibv_data_buf { void *addr; size_t length; };
struct ibv_mw_bind_info { struct ibv_mr *mr; uint64_t addr, length; unsigned mw_access_flags; };
struct ibv_mw_bind { uint64_t wr_id; unsigned send_flags; struct ibv_mw_bind_info bind_info; };
struct ibv_recv_wr { uint64_t wr_id; struct ibv_recv_wr *next; struct ibv_sge *sg_list; int num_sge; };

struct ibv_send_wr {
  uint64_t wr_id;
  struct ibv_send_wr *next;
  struct ibv_sge *sg_list;
  int num_sge;
  enum ibv_wr_opcode opcode;
  unsigned send_flags;
  union { uint32_t imm_data, invalidate_rkey; };
  union {
    struct { uint64_t remote_addr; uint32_t rkey; } rdma;
    struct { uint64_t remote_addr, compare_add, swap; uint32_t rkey; } atomic;
    struct { struct ibv_ah *ah; uint32_t remote_qpn, remote_qkey; } ud;
  } wr;
  union { struct { uint32_t remote_srqn; } xrc; } qp_type;
  struct { struct ibv_mw *mw; uint32_t rkey; struct ibv_mw_bind_info bind_info; } bind_mw;
};

struct ibv_wc {
  uint64_t wr_id;
  enum ibv_wc_status status;
  enum ibv_wc_opcode opcode;
  uint32_t vendor_err, byte_len, imm_data, qp_num, src_qp;
  unsigned wc_flags;
  uint16_t pkey_index, slid;
  uint8_t sl, dlid_path_bits;
};

/* For set-up code, which is read but not run. */

#define __QP_INIT_MEMBERS \
  void *qp_context; \
  struct ibv_cq *send_cq, *recv_cq; \
  struct ibv_srq *srq; \
  struct ibv_qp_cap cap; \
  enum ibv_qp_type qp_type; \
  int sq_sig_all

union ibv_gid { uint8_t raw[16]; struct { uint64_t subnet_prefix, interface_id; } global; };
struct ibv_qp_cap { uint32_t max_send_wr, max_recv_wr, max_send_sge, max_recv_sge, max_inline_data; };
struct ibv_qp_init_attr { __QP_INIT_MEMBERS; };
struct ibv_qp_init_attr_ex {
  __QP_INIT_MEMBERS;
  uint32_t comp_mask, create_flags;
  struct ibv_pd *pd;
  struct ibv_xrcd *xrcd;
  uint64_t send_ops_flags;
};
struct ibv_cq_init_attr_ex {
  uint32_t cqe, comp_vector, comp_mask, flags;
  void *cq_context;
  struct ibv_comp_channel *channel;
  uint64_t wc_flags;
};
struct ibv_srq_attr { uint32_t max_wr, max_sge, srq_limit; };
struct ibv_srq_init_attr { void *srq_context; struct ibv_srq_attr attr; };
struct ibv_global_route {
  union ibv_gid dgid;
  uint32_t flow_label;
  uint8_t sgid_index, hop_limit, traffic_class;
};
struct ibv_ah_attr {
  struct ibv_global_route grh;
  uint16_t dlid;
  uint8_t sl, src_path_bits, static_rate, is_global, port_num;
};
struct ibv_qp_attr {
  enum ibv_qp_state qp_state, cur_qp_state;
  enum ibv_mtu path_mtu;
  uint32_t qkey, rq_psn, sq_psn, dest_qp_num, qp_access_flags;
  struct ibv_qp_cap cap;
  int path_mig_state;
  struct ibv_ah_attr ah_attr, alt_ah_attr;
  uint32_t rate_limit;
  uint16_t pkey_index, alt_pkey_index;
  uint8_t en_sqd_async_notify, sq_draining, alt_port_num, alt_timeout;
  uint8_t max_rd_atomic, max_dest_rd_atomic, min_rnr_timer, port_num, timeout, retry_cnt, rnr_retry;
};
struct ibv_port_attr {
  enum ibv_port_state state;
  enum ibv_mtu max_mtu, active_mtu;
  int gid_tbl_len;
  uint32_t port_cap_flags, max_msg_sz;
  uint16_t pkey_tbl_len, lid, sm_lid;
  uint8_t lmc, sm_sl, active_width, active_speed, phys_state, link_layer, flags;
};
struct ibv_device_attr {
  char fw_ver[64];
  uint64_t node_guid, sys_image_guid, max_mr_size, page_size_cap;
  uint32_t vendor_id, vendor_part_id, hw_ver, device_cap_flags;
  int max_qp, max_qp_wr, max_sge, max_sge_rd, max_cq, max_cqe, max_mr, max_pd, max_mw, max_ah;
  int max_qp_rd_atom, max_res_rd_atom, max_qp_init_rd_atom, atomic_cap;
  int max_srq, max_srq_wr, max_srq_sge;
  uint8_t phys_port_cnt;
};
