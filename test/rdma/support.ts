import { createService } from "../../server/src/service";
import { check } from "../support/check";
import { POST } from "./generate";

/** One thread on node 1, with `a`, `b` and `flag` beside it and `x`, `y` and `row` on node 2. */
export function client(body, rest = "") {
  return `int a, b, flag, x = 1, y = 2, row[4];
//@ node 1: a, b, flag
//@ node 2: x, y, row
//@ thread on 1
void client(void) {
  ${body}
}
${rest}`;
}

/** The same in libibverbs, with `post` and `await` for helpers. */
export function verbsClient(body, rest = "", connection = "") {
  return `#include <assert.h>
#include <infiniband/verbs.h>
#define READ IBV_WR_RDMA_READ
#define WRITE IBV_WR_RDMA_WRITE
struct ibv_qp *qp;
struct ibv_cq *cq;
//@ connect qp, cq to 2 ${connection}
${POST}
static uint64_t await(struct ibv_cq *cq) {
  struct ibv_wc wc;
  while (ibv_poll_cq(cq, 1, &wc) == 0) {}
  return wc.wr_id;
}
${client(body, rest)}`;
}

export const C = { path: "test.c" };
export const FLAG_SETTER = "//@ thread setter on 1: flag = 1;\n";

/** A request named `name`, with these members besides. */
export function request(name, opcode, local, remote, members = "") {
  return `struct ibv_sge ${name}_sge = {.addr = (uintptr_t)&${local}, .length = sizeof ${local}};
  struct ibv_send_wr ${name} = {.sg_list = &${name}_sge, .num_sge = 1, .opcode = ${opcode},
    .wr.rdma.remote_addr = (uintptr_t)&${remote}, ${members}};`;
}

export function messagesOf(text, options = {}) {
  const { diagnostics } = check(text, { repair: false, ...options });
  return diagnostics.map(({ code, message }) => `${code}: ${message}`);
}

export function parsedCodes(text, { path = "test.fence" } = {}) {
  const { diagnostics } = createService().parse({ path, text });
  return diagnostics.map(({ code }) => code);
}
