import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { createService } from "../../server/src/service";
import { codesOf } from "../support/check";
import { C, client, FLAG_SETTER, request, verbsClient } from "./support";

const squeeze = (text) => text.replace(/\s+/g, " ");

function compile(input) {
  const flags = ["-Werror=implicit-function-declaration", "-Werror=incompatible-pointer-types"];
  return spawnSync("cc", [...flags, "-fsyntax-only", "-xc", "-"], { input, encoding: "utf8" });
}

const HAS_VERBS = compile("#include <infiniband/verbs.h>").status === 0;

/** The repaired text, which has been checked again, and compiled where libibverbs is installed. */
function repaired(text, { path = "test.fence" } = {}) {
  const result = createService().fix({ path, text });
  if (result.kind !== "repaired")
    throw new Error(result.kind === "clean" ? "clean" : result.reason);
  expect(codesOf(result.text, { path }).filter((code) => !/fenced$/.test(code))).toEqual([]);
  if (path.endsWith(".c") && HAS_VERBS) expect(compile(result.text).stderr).not.toContain("error");
  return squeeze(result.text);
}

describe("with the short intrinsics", () => {
  test.each([
    ["a poll", "get(&a, &x); b = a;", "get(&a, &x); poll(2); b = a;"],
    [
      "a fence, which is cheaper",
      "get(&a, &x); put(&y, &a);",
      "get(&a, &x); rfence(2); put(&y, &a);",
    ],
    [
      "a poll for each older request",
      "put_value(&y, 1); get(&a, &x); b = a;",
      "put_value(&y, 1); get(&a, &x); poll(2); poll(2); b = a;",
    ],
    ["a later poll moved up", "put(&x, &a); a = 1; poll(2);", "put(&x, &a); poll(2); a = 1;"],
    [
      "a poll in the branch that posts",
      "if (flag) put_value(&y, 1); get(&a, &x); poll(2); b = a;",
      "if (flag) { put_value(&y, 1); poll(2); } get(&a, &x); poll(2); b = a;",
    ],
    [
      "a poll in a loop",
      "for (int i = 0; i < 3; i++) { a = i; put(&row[i], &a); }",
      "for (int i = 0; i < 3; i++) { a = i; put(&row[i], &a); poll(2); }",
    ],
    [
      "a poll before a buffer ends",
      "{ int v = 1; put(&x, &v); }",
      "{ int v = 1; put(&x, &v); poll(2); }",
    ],
    [
      "a poll where the address is unknown",
      "get(&a, &row[flag]); b = a;",
      "get(&a, &row[flag]); poll(2); b = a;",
    ],
  ])("%s", (_, before, after) => {
    expect(repaired(client(before, FLAG_SETTER))).toBe(squeeze(client(after, FLAG_SETTER)));
  });

  test("a scratch get lands a put", () => {
    const watcher = "//@ thread watcher on 1: int p = b; get(&a, &x); poll(2);";
    expect(repaired(client("put_value(&x, 3); poll(2); b = 1;", watcher))).toContain(
      "poll(2); int scratch; get(&scratch, &x); poll(2); b = 1;",
    );
  });

  test("an mfence drains a store", () => {
    const other = "//@ thread other on 1: b = 1; mfence(); int s = a;\n//@ model rdma-tso";
    expect(repaired(client("a = 1; int r = b;", other))).toContain("a = 1; mfence(); int r = b;");
  });

  test("a harmless pair is left alone", () => {
    const watcher = "//@ thread watcher on 2: int p = y, q = x;";
    const text = repaired(
      client("get(&a, &x); put_value(&y, 1); put(&row[0], &b); poll(2); poll(2); b = 1;", watcher),
    );
    expect(text).not.toContain("rfence");
  });

  test.each([
    ["a poll that the user left unmatched", client("poll(2);")],
    ["an assertion that fails anyway", client("get(&a, &x); assert(a == 7);")],
  ])("nothing is offered for %s", (_, text) => {
    expect(createService().fix({ path: "test.fence", text }).kind).toBe("unrepaired");
  });
});

describe("in libibverbs", () => {
  const POST = (name) => `struct ibv_send_wr *bad; ibv_post_send(qp, &${name}, &bad);`;
  const LOOP = "while (ibv_poll_cq(cq, 1, &wc) == 0) ;";
  const mended = (body, rest = "") => repaired(verbsClient(body, rest), C);

  test("the fence goes on the later request of a list", () => {
    const body = `${request("second", "WRITE", "a", "y")}
      ${request("first", "READ", "a", "x", ".next = &second")} ${POST("first")}`;
    expect(mended(body)).toContain(".opcode = WRITE, .send_flags = IBV_SEND_FENCE,");
  });

  test("the fence goes in the call of a helper that takes flags", () => {
    expect(mended("post(qp, READ, &a, &x, 0); post(qp, WRITE, &a, &y, 0);")).toContain(
      "post(qp, READ, &a, &x, 0); post(qp, WRITE, &a, &y, IBV_SEND_FENCE);",
    );
  });

  test("the fence goes in the flags of a batch", () => {
    const body = `struct ibv_qp_ex *q = ibv_qp_to_qp_ex(qp); ibv_wr_start(q);
      q->wr_flags = 0; ibv_wr_rdma_read(q, 0, (uintptr_t)&x); ibv_wr_set_sge(q, 0, (uintptr_t)&a, 4);
      q->wr_flags = IBV_SEND_SIGNALED; ibv_wr_rdma_write(q, 0, (uintptr_t)&y);
      ibv_wr_set_sge(q, 0, (uintptr_t)&a, 4); ibv_wr_complete(q);`;
    expect(mended(body)).toContain("q->wr_flags = IBV_SEND_SIGNALED | IBV_SEND_FENCE;");
  });

  test("an unsignalled request is signalled and then polled", () => {
    expect(mended("post(qp, READ, &a, &x, 0); b = a;")).toContain(
      `post(qp, READ, &a, &x, IBV_SEND_SIGNALED); struct ibv_wc wc; ${LOOP} b = a;`,
    );
  });

  test("a helper's switch is turned on", () => {
    const rest = `void fetch(int *into, int signalled) { post(qp, READ, into, &x, signalled ? IBV_SEND_SIGNALED : 0); }
      //@ thread on 1
      void user(void) { fetch(&a, 0); await(cq); }`;
    expect(mended("", rest)).toContain("fetch(&a, 1); await(cq);");
  });

  test("polls count completions, not requests", () => {
    const posts = "post(qp, WRITE, &b, &y, 0); post(qp, READ, &a, &x, IBV_SEND_SIGNALED);";
    expect(mended(`${posts} b = a;`)).toContain(`${posts} struct ibv_wc wc; ${LOOP} b = a;`);
  });

  test("a loop that would wait for ever gets its request signalled", () => {
    expect(mended("post(qp, READ, &a, &x, 0); await(cq);")).toContain(
      "&x, IBV_SEND_SIGNALED); await(cq); }",
    );
  });

  test("the user's own polling helper is moved", () => {
    expect(mended("post(qp, READ, &a, &x, IBV_SEND_SIGNALED); b = a; await(cq);")).toContain(
      "IBV_SEND_SIGNALED); await(cq); b = a; }",
    );
  });

  test("a scratch read lands a write", () => {
    const other = `struct ibv_qp *qp2; struct ibv_cq *cq2;
      //@ connect qp2, cq2 to 2
      //@ thread watcher on 1: int p = b; post(qp2, READ, &flag, &x, 0);`;
    expect(mended("post(qp, WRITE, &a, &x, 0); b = 1;", other)).toContain(
      `ibv_post_send(qp, &scratch_wr, &scratch_bad); struct ibv_wc wc; ${LOOP} b = 1;`,
    );
  });

  test("a helper that two threads share polls the queue that it is given", () => {
    const shared = `struct ibv_qp *qp2; struct ibv_cq *cq2;
      //@ connect qp2, cq2 to 2
      int fetch(struct ibv_qp *link) { int v; post(link, READ, &v, &x, IBV_SEND_SIGNALED); return v; }
      //@ thread one on 1: fetch(qp);
      //@ thread two on 3: fetch(qp2);`;
    expect(mended("", shared)).toContain(
      "while (ibv_poll_cq(link->send_cq, 1, &wc) == 0) ; return v;",
    );
  });
});
