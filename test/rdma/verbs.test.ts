import { describe, expect, test } from "vitest";
import { codesOf, runOf, spell } from "../support/check";
import { C, messagesOf, parsedCodes, request, verbsClient } from "./support";

const SIGNALLED = ".send_flags = IBV_SEND_SIGNALED";
const postOf = (name) => `struct ibv_send_wr *bad; ibv_post_send(qp, &${name}, &bad);`;
const outcomesOf = (body, names) =>
  spell(runOf(verbsClient(body, `//@ observe ${names}`), C).outcomes);

describe("ibv_post_send and ibv_poll_cq", () => {
  test("a polling loop takes one completion, in one execution", () => {
    const run = runOf(
      verbsClient("post(qp, READ, &a, &x, IBV_SEND_SIGNALED); await(cq); b = a;"),
      C,
    );
    expect(run).toMatchObject({ executions: 1, robust: true, complete: true });
  });

  test("a completion stands for the unsignalled requests before it, and has its own id", () => {
    const body = `${request("second", "READ", "b", "y", `${SIGNALLED}, .wr_id = 7`)}
      ${request("first", "READ", "a", "x", ".next = &second, .wr_id = 5")} ${postOf("first")}
      assert(await(cq) == 7 && a == 1 && b == 2);`;
    expect(codesOf(verbsClient(body), C)).toEqual([]);
  });

  test("a list adds no order, and a fence does", () => {
    const list = (flags) => `b = 9; ${request("second", "WRITE", "b", "x", flags)}
      ${request("first", "READ", "a", "x", ".next = &second")} ${postOf("first")}`;
    expect(outcomesOf(list(""), "a")).toEqual(["a=1", "a=9"]);
    expect(outcomesOf(list(".send_flags = IBV_SEND_FENCE"), "a")).toEqual(["a=1"]);
  });

  test("an inline buffer is free at once", () => {
    const write = (flags) => `a = 5; post(qp, WRITE, &a, &x, ${flags}); a = 6;`;
    expect(outcomesOf(write("IBV_SEND_INLINE"), "x")).toEqual(["x=5"]);
    expect(outcomesOf(write("0"), "x")).toEqual(["x=5", "x=6"]);
  });

  test("an unsignalled request yields no completion, unless all are signalled", () => {
    const body = "post(qp, READ, &a, &x, 0); await(cq);";
    expect(codesOf(verbsClient(body), C)).toEqual(["rdma-unmatched-poll"]);
    expect(codesOf(verbsClient(body, "", "signal all"), C)).toEqual([]);
  });

  test("one call takes any number of completions, and none orders nothing", () => {
    const body = `post(qp, READ, &a, &x, IBV_SEND_SIGNALED); post(qp, READ, &b, &y, IBV_SEND_SIGNALED);
      struct ibv_wc wc[8]; int n = ibv_poll_cq(cq, 8, wc); int r = a;`;
    const seen = ["0 client.r=0", "0 client.r=1", "1 client.r=1", "2 client.r=1"];
    expect(outcomesOf(body, "client.n, client.r")).toEqual(seen.map((each) => `client.n=${each}`));
  });

  test("a look at an empty queue is no fault, but a wait on memory can still be a deadlock", () => {
    const look = "struct ibv_wc wc; assert(ibv_poll_cq(qp->send_cq, 1, &wc) == 0);";
    expect(codesOf(verbsClient(look), C)).toEqual([]);
    expect(codesOf(verbsClient(`${look} while (!flag) {}`), C)).toEqual(["deadlock"]);
  });

  test("a buffer may not end under its request", () => {
    const body = "{ int v = 1; post(qp, WRITE, &v, &x, IBV_SEND_SIGNALED); } await(cq);";
    expect(codesOf(verbsClient(body), C)).toEqual(["memory-error"]);
  });

  test("a pipeline with no end is robust by the theorem", () => {
    const body = `int v[2]; post(qp, READ, &v[0], &x, IBV_SEND_SIGNALED);
      for (int i = 0;; i ^= 1) { post(qp, READ, &v[i ^ 1], &y, IBV_SEND_SIGNALED); await(cq); a = v[i]; }`;
    expect(runOf(verbsClient(body, "//@ unroll 2"), C)).toMatchObject({
      complete: false,
      robust: true,
    });
    expect(parsedCodes(verbsClient(body.replace("= v[i]", "= v[i ^ 1]")), C)).toEqual([
      "rdma-local-race",
    ]);
  });

  test("a queue pair is reached through a context that `init` allocates", () => {
    const rest =
      "//@ init: context = malloc(sizeof *context); context->qp = qp; context->mr = ibv_reg_mr(0, &a, 4, 0);";
    const text = `#include <stdlib.h>\nstruct { struct ibv_qp *qp; struct ibv_mr *mr; } *context;
      ${verbsClient("post(context->qp, READ, context->mr->addr, &x, 0); b = a;", rest)}`;
    expect(parsedCodes(text, C)).toEqual(["rdma-local-race"]);
  });
});

describe("batches", () => {
  const START = "struct ibv_qp_ex *q = ibv_qp_to_qp_ex(qp); ibv_wr_start(q);";
  const WRITE_X = "ibv_wr_rdma_write(q, 0, (uintptr_t)&x);";
  const FROM_A = "ibv_wr_set_sge(q, 0, (uintptr_t)&a, sizeof a);";

  test.each([
    ["nothing runs before the end", `${WRITE_X} ${FROM_A} a = 5; ibv_wr_complete(q);`, "x=5"],
    ["an aborted batch never runs", `${WRITE_X} ${FROM_A} ibv_wr_abort(q);`, "x=1"],
    [
      "inline data is copied at once",
      `a = 4; ${WRITE_X} ibv_wr_set_inline_data(q, &a, 4); a = 5; ibv_wr_complete(q);`,
      "x=4",
    ],
  ])("%s", (_, body, outcome) => {
    expect(outcomesOf(START + body, "x")).toEqual([outcome]);
  });

  test("a request takes the id and flags as they stand, and is polled one at a time", () => {
    const body = `${START} q->wr_id = 3; q->wr_flags = IBV_SEND_SIGNALED;
      ibv_wr_rdma_read(q, 0, (uintptr_t)&x); q->wr_id = q->wr_flags = 0; ${FROM_A} ibv_wr_complete(q);
      struct ibv_cq_ex *c = (struct ibv_cq_ex *)cq; struct ibv_poll_cq_attr attr = {0};
      while (ibv_start_poll(c, &attr) == ENOENT) {}
      assert(c->wr_id == 3 && c->status == IBV_WC_SUCCESS && a == 1 && ibv_next_poll(c) == ENOENT);
      ibv_end_poll(c);`;
    expect(codesOf(verbsClient(body), C)).toEqual([]);
  });
});

describe("what is outside the model is refused by name", () => {
  const withOpcode = (opcode) => `post(qp, ${opcode}, &a, &x, 0);`;
  const READ_X = "post(qp, READ, &a, &x, 0);";
  const SECOND = "struct ibv_qp *qp2; struct ibv_cq *cq2;\n";

  test.each([
    ...["SEND", "RDMA_WRITE_WITH_IMM", "ATOMIC_CMP_AND_SWP", "ATOMIC_FETCH_AND_ADD", "BIND_MW"].map(
      (name) => [`IBV_WR_${name}`, withOpcode(`IBV_WR_${name}`), ""],
    ),
    ["ibv_post_recv", "ibv_post_recv(qp, 0, 0);", ""],
    ["ibv_wr_atomic_fetch_add", "ibv_wr_atomic_fetch_add(ibv_qp_to_qp_ex(qp), 0, 0, 1);", ""],
    ["ibv_wr_flush", "ibv_wr_flush(ibv_qp_to_qp_ex(qp), 0, 0, 4, 0, 0);", ""],
    ["IBV_ACCESS_RELAXED_ORDERING", "ibv_reg_mr(0, &a, 4, IBV_ACCESS_RELAXED_ORDERING);", ""],
    [
      "IBV_QPT_UD",
      "struct ibv_qp_init_attr i = {.qp_type = IBV_QPT_UD}; ibv_create_qp(0, &i);",
      "",
    ],
    ["ibv_modify_qp", "ibv_modify_qp(qp, 0, 0);", ""],
    ["num_sge", `${request("wr", "READ", "a", "x")} wr.num_sge = 2; ${postOf("wr")}`, ""],
    ["several locations", `int v[4]; ${request("wr", "READ", "v", "row")} ${postOf("wr")}`, ""],
    ["cannot be inline", "post(qp, READ, &a, &x, IBV_SEND_INLINE);", ""],
    ["not connected", "post(0, READ, &a, &x, 0);", ""],
    ["shared by threads", READ_X, "//@ thread other on 1: post(qp, READ, &b, &y, 0);"],
    ["own node", "", "//@ thread other on 2: post(qp, READ, &y, &x, 0);"],
    ["shared by several queue pairs", "", `${SECOND}//@ connect qp2, cq to 3`],
    [
      "two queue pairs from one thread",
      `${READ_X} extern struct ibv_qp *qp2; post(qp2, READ, &b, &y, 0);`,
      `${SECOND}//@ connect qp2, cq2 to 2`,
    ],
    ["`init`", "", `//@ init: ${READ_X}`],
  ])("%s", (name, body, rest) => {
    const refusals = messagesOf(verbsClient(body, rest), C).filter((m) =>
      m.startsWith("unsupported"),
    );
    expect(refusals).toEqual([expect.stringContaining(name)]);
  });

  test.each([
    ["int qp, cq;\n//@ connect qp, cq to 2", "needs `#include <infiniband/verbs.h>`"],
    [verbsClient("", "//@ connect a, b to 2"), "`a` must be a `struct ibv_qp *`"],
    [verbsClient("", "//@ connect qp, cq to 3"), "`qp` is already connected"],
  ])("a wrong `connect` is a syntax error", (text, message) => {
    expect(messagesOf(text, C)).toEqual([expect.stringContaining(message)]);
  });
});
