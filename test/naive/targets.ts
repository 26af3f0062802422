// The events that an access or a fence of C11 becomes on each machine, as in docs/models.md.
import { Tag } from "../../server/src/program/instruction";
import type { Architecture } from "../../server/src/program/program";
import type { Order } from "./program";

export const acquires = (order: string) => ["acquire", "acq_rel", "seq_cst"].includes(order);
export const releases = (order: string) => ["release", "acq_rel", "seq_cst"].includes(order);

export interface Compiled {
  before?: string[];
  after?: string[];
  readTags?: number;
  writeTags?: number;
}

export interface Target {
  /** None where the events keep their C11 orders. */
  architecture?: Architecture;
  access(kind: "load" | "store" | "update" | "cas", order: Order): Compiled;
  /** By C11 order. An order that is absent compiles to nothing. */
  fences: Record<string, string>;
}

/** The order as the marks of a single instruction. */
function marked(order: Order): Compiled {
  const acquire = order === "acquire_pc" ? Tag.AcquirePc : acquires(order) ? Tag.Acquire : 0;
  return { readTags: acquire, writeTags: releases(order) ? Tag.Release : 0 };
}

export const c11: Target = { access: () => ({}), fences: {} };

export const x86: Target = {
  architecture: "x86",
  access: (kind, order) => ({
    after: kind === "store" && order === "seq_cst" ? ["mfence"] : [],
    writeTags: order === "non_temporal" ? Tag.NonTemporal : 0,
  }),
  fences: { seq_cst: "mfence" },
};

export const pso: Target = {
  architecture: "x86",
  access: (kind, order) => ({
    ...x86.access(kind, order),
    before: kind === "store" && releases(order) ? ["sfence"] : [],
  }),
  fences: { release: "sfence", acq_rel: "sfence", seq_cst: "mfence" },
};

export const aarch64: Target = {
  architecture: "aarch64",
  access: (_, order) => marked(order),
  fences: { acquire: "dmb.ld", release: "dmb.sy", acq_rel: "dmb.sy", seq_cst: "dmb.sy" },
};

export const riscvAssembly: Target = {
  architecture: "riscv",
  access: (_, order) => marked(order),
  fences: {},
};

export const riscv: Target = {
  architecture: "riscv",
  access(kind, order) {
    const before = order === "seq_cst" ? ["fence.rw.rw"] : [];
    if (kind === "load") return { before, after: acquires(order) ? ["fence.r.rw"] : [] };
    if (kind === "store") return { before: releases(order) ? ["fence.rw.w"] : [] };
    return { ...marked(order), before: kind === "cas" ? before : [] };
  },
  fences: {
    acquire: "fence.r.rw",
    release: "fence.rw.w",
    acq_rel: "fence.tso",
    seq_cst: "fence.rw.rw",
  },
};
