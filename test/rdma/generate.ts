// Random RDMA programs, written with the short intrinsics or with libibverbs.
import fc from "fast-check";

const NODES = [1, 2, 3];
const NAMES = ["x", "y", "z"];
const KINDS = "load load store store cas mfence get get get put put value value poll poll rfence";

const EFFORT = Number(process.env.FENCELINE_EFFORT ?? 1);
const SEED = Number(process.env.FENCELINE_SEED ?? 1);
export const TIME_LIMIT = 120_000 * EFFORT;

function drafts(hasControlFlow: boolean) {
  return fc.record({
    kind: fc.constantFrom(...KINDS.split(" ")),
    near: fc.nat(3),
    far: fc.constantFrom(0, 0, 1, 1, 2),
    hop: fc.constantFrom(1, 1, 1, 2),
    /** Ordering that follows a request, so that many programs are fenced. */
    then: fc.constantFrom("", "", "poll", "poll", "rfence"),
    within: fc.constantFrom(...(hasControlFlow ? ["", "", "", "if", "twice"] : [""])),
  });
}

type Draft = ReturnType<typeof drafts> extends fc.Arbitrary<infer Value> ? Value : never;

export interface Sketch {
  model: string;
  threads: { node: number; body: Draft[] }[];
}

interface Dialect {
  transfer(kind: string, node: number, local: string, remote: string, value: number): string;
  poll(node: number): string;
  rfence(node: number): string;
  mfence: string;
  cas(location: string): string;
}

const SHORT: Dialect = {
  transfer(kind, _node, local, remote, value) {
    if (kind === "value") return `put_value(&${remote}, ${value});`;
    return kind === "get" ? `get(&${local}, &${remote});` : `put(&${remote}, &${local});`;
  },
  poll: (node) => `poll(${node});`,
  rfence: (node) => `rfence(${node});`,
  mfence: "mfence();",
  cas: (location) => `cas(&${location}, 0, 9, seq_cst)`,
};

/** Verbs have no fence apart from a request, so a remote fence is left out. */
function verbs(thread: number): Dialect {
  return {
    transfer(kind, node, local, remote, value) {
      const source = kind === "value" ? `(int){${value}}` : local;
      const opcode = kind === "get" ? "IBV_WR_RDMA_READ" : "IBV_WR_RDMA_WRITE";
      const flags = `IBV_SEND_SIGNALED${kind === "value" ? " | IBV_SEND_INLINE" : ""}`;
      return `post(qp${thread}_${node}, ${opcode}, &${source}, &${remote}, ${flags});`;
    },
    poll: (node) => `while (ibv_poll_cq(cq${thread}_${node}, 1, &wc) == 0) {}`,
    rfence: () => "",
    mfence: "__sync_synchronize();",
    cas: (location) => `__sync_val_compare_and_swap(&${location}, 0, 9)`,
  };
}

export const POST = `
static void post(struct ibv_qp *qp, int opcode, int *local, int *remote, unsigned flags) {
  struct ibv_sge sge = {.addr = (uintptr_t)local, .length = sizeof *local};
  struct ibv_send_wr *bad, wr = {.sg_list = &sge, .num_sge = 1, .opcode = opcode};
  wr.send_flags = flags;
  wr.wr.rdma.remote_addr = (uintptr_t)remote;
  ibv_post_send(qp, &wr, &bad);
}`;

/** No poll is ever unmatched: each is counted against the requests that every path has made. */
function statementsOf({ node, body }: Sketch["threads"][0], thread: number, dialect: Dialect) {
  const backlog = [0, 0, 0, 0];
  return body.map(({ kind, near, far, hop, then, within }, index) => {
    const other = ((node - 1 + hop) % 3) + 1;
    const local = near === 3 ? `own${thread}` : `${NAMES[near]}${node}`;
    const value = 10 * (thread + 1) + index;
    let text: string;
    if (kind === "load") text = `r += ${local};`;
    else if (kind === "store") text = `${local} = ${value};`;
    else if (kind === "cas") text = `r += ${dialect.cas(local)};`;
    else if (kind === "mfence") text = dialect.mfence;
    else if (kind === "rfence") text = dialect.rfence(other);
    else if (kind === "poll") {
      if (backlog[other] === 0) return "";
      backlog[other]--;
      if (within === "twice") return dialect.poll(other);
      text = dialect.poll(other);
    } else {
      text = dialect.transfer(kind, other, local, `${NAMES[far]}${other}`, value);
      if (then) text += ` ${dialect[then](other)}`;
      if (then !== "poll" && within !== "if") backlog[other]++;
    }
    if (within === "if") return `if (r == 0) { ${text} }`;
    return within === "twice" ? `for (int i = 0; i < 2; i++) { ${text} }` : text;
  });
}

export function render(
  { model, threads }: Sketch,
  style: "short" | "verbs" | "unfenced" = "short",
) {
  const lines = [`//@ model ${model}`];
  if (style === "verbs") lines.push("#include <infiniband/verbs.h>", POST);
  const globals = NODES.map((node) => NAMES.map((name) => `${name}${node}`).join(", "));
  globals.forEach((names, index) => lines.push(`int ${names};`, `//@ node ${index + 1}: ${names}`));
  threads.forEach((thread, index) => {
    const short = style === "short" ? SHORT : { ...SHORT, rfence: () => "" };
    const body = statementsOf(thread, index, style === "verbs" ? verbs(index) : short);
    lines.push(`int own${index} = ${index + 1};`);
    for (const node of style === "verbs" ? NODES.filter((n) => n !== thread.node) : []) {
      const [qp, cq] = [`qp${index}_${node}`, `cq${index}_${node}`];
      lines.push(
        `struct ibv_qp *${qp}; struct ibv_cq *${cq};`,
        `//@ connect ${qp}, ${cq} to ${node}`,
      );
    }
    lines.push(`//@ thread on ${thread.node}`, `void t${index}(void) {`, "  int r = 0;");
    if (style === "verbs") lines.push("  struct ibv_wc wc;");
    lines.push(...body.filter(Boolean).map((statement) => `  ${statement}`), "}");
  });
  lines.push(`//@ observe ${globals.join(", ")}, ${threads.map((_, i) => `t${i}.r`).join(", ")}`);
  return { path: style === "verbs" ? "test.c" : "test.fence", text: lines.join("\n") };
}

/** To hunt for faults: `FENCELINE_EFFORT=30 FENCELINE_SEED=7 npx vitest run test/rdma`. */
export function forRandomSketches(
  runs: number,
  hasControlFlow: boolean,
  check: (s: Sketch) => void,
) {
  const thread = (maxLength: number) =>
    fc.record({
      node: fc.constantFrom(1, 1, 2, 2, 3),
      body: fc.array(drafts(hasControlFlow), { minLength: 1, maxLength, size: "max" }),
    });
  const sketches = fc
    .record({
      model: fc.constantFrom("rdma-sc", "rdma-tso"),
      threads: fc.oneof(
        fc.tuple(thread(6)),
        fc.tuple(thread(4), thread(4)),
        fc.tuple(thread(3), thread(3), thread(2)),
      ),
    })
    .map((sketch) => ({ ...sketch, [fc.toStringMethod]: () => `\n${render(sketch).text}` }));
  const numRuns = Math.ceil(runs * EFFORT);
  fc.assert(fc.property(sketches, check), { seed: SEED, numRuns, unbiased: true });
}
