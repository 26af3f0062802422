// The standard mappings of C11 atomics to each architecture, and what each model refuses.
import { acquires, releases } from "../execution/action";
import {
  Tag,
  type FenceKind,
  type Instruction,
  type InstructionOf,
  type Order,
} from "../program/instruction";
import type { Architecture } from "../program/program";
import type { Rewriter } from "../program/rewrite";

type Atomic = InstructionOf<"load" | "store" | "update" | "cas">;

interface Mapping {
  architecture?: Architecture;
  ordersAll?: boolean;
  access(instruction: Atomic): Instruction[];
  c11Fence(order: Order): FenceKind[];
  /** What another architecture's fence, or `drain`, stands for here. */
  aliases?: Partial<Record<FenceKind, FenceKind[]>>;
  flush?(instruction: InstructionOf<"flush">): Instruction[];
}

export interface Features {
  hasNonTemporalStores?: boolean;
  hasRdma?: boolean;
  /** Whether a flushing copy of libpmem is also tried with non-temporal stores. */
  streamsCopies?: boolean;
}

export function architectureOf(fence: FenceKind): Architecture | undefined {
  if (fence === "c11" || fence === "drain") return undefined;
  if (fence.startsWith("fence.")) return "riscv";
  return fence.endsWith("fence") ? "x86" : "aarch64";
}

export function isRdma({ op }: Instruction): boolean {
  return op === "get" || op === "put" || op === "putValue" || op === "poll" || op === "rfence";
}

export function isNonTemporal(instruction: Instruction): boolean {
  return instruction.op === "store" && ((instruction.tags ?? 0) & Tag.NonTemporal) !== 0;
}

const fence = (kind: FenceKind, { span }: Instruction): Instruction => ({
  op: "fence",
  kind,
  span,
});

const refuse = (message: string, { span }: Instruction): Instruction[] => [
  { op: "unsupported", message, span },
];

const spell = (kind: FenceKind): string => kind.replace(".", " ").replace(".", ",");

function translator(model: string, mapping: Mapping, features: Features): Rewriter {
  const translateFence = (instruction: InstructionOf<"fence">): Instruction[] => {
    const { kind, order = "seq_cst" } = instruction;
    const kinds = kind === "c11" ? mapping.c11Fence(order) : mapping.aliases?.[kind];
    if (kinds) {
      const isOwn = kind === "c11" && kinds[0] === "c11";
      return isOwn ? [instruction] : kinds.map((k) => ({ ...instruction, kind: k, order }));
    }
    if (architectureOf(kind) === mapping.architecture) return [instruction];
    return refuse(`the fence \`${spell(kind)}\` has no meaning under \`${model}\``, instruction);
  };
  const translateAccess = (instruction: Atomic): Instruction[] => {
    const { architecture = mapping.architecture, order } = instruction;
    // A locked x86 instruction has a C11 order, which a language model can go by.
    const isPortable = !mapping.architecture && (mapping.ordersAll || order !== "plain");
    if (architecture === mapping.architecture || isPortable) return mapping.access(instruction);
    return refuse(`this ${architecture} assembly has no meaning under \`${model}\``, instruction);
  };
  return (instruction) => {
    if (isRdma(instruction) && !features.hasRdma) {
      return refuse(`\`${model}\` has no RDMA operations; use \`rdma-tso\``, instruction);
    }
    if (isNonTemporal(instruction) && !features.hasNonTemporalStores) {
      return refuse(`\`${model}\` has no non-temporal stores; use \`pex86\``, instruction);
    }
    switch (instruction.op) {
      case "load":
      case "store":
      case "update":
      case "cas":
        return translateAccess(instruction);
      case "fence":
        return translateFence(instruction);
      case "flush":
        return mapping.flush?.(instruction) ?? [];
      case "choose": {
        const { ofCopy, to, low, span } = instruction;
        const isSettled = ofCopy && !features.streamsCopies;
        return [isSettled ? { op: "move", to, value: low, span } : instruction];
      }
      default:
        return [instruction];
    }
  };
}

/** Acquire and release as the bits of an instruction. */
function withTags(instruction: Atomic): Atomic {
  const { op, order } = instruction;
  const isAcquire = acquires(order) || (op === "cas" && acquires(instruction.failureOrder));
  let tags = instruction.tags ?? 0;
  if (op !== "store" && isAcquire) tags |= Tag.Acquire;
  if (op !== "load" && releases(order)) tags |= Tag.Release;
  return { ...instruction, tags };
}

export function x86Mapping(
  model: string,
  features: Features & { hasFlushes?: boolean; reordersStores?: boolean },
): Rewriter {
  const releaseFence = (order: Order): FenceKind[] =>
    features.reordersStores && releases(order) ? ["sfence"] : [];
  const mapping: Mapping = {
    architecture: "x86",
    access(instruction) {
      // `lock cmpxchg` never fails spuriously.
      if (instruction.op === "cas") return [{ ...instruction, weak: false }];
      if (instruction.op !== "store") return [instruction];
      const before = releaseFence(instruction.order).map((kind) => fence(kind, instruction));
      const after = instruction.order === "seq_cst" ? [fence("mfence", instruction)] : [];
      return [...before, instruction, ...after];
    },
    c11Fence: (order) => (order === "seq_cst" ? ["mfence"] : releaseFence(order)),
    aliases: { drain: ["sfence"] },
    flush(instruction) {
      if (!features.hasFlushes) return [];
      const { kind } = instruction;
      if (kind === "dc.cvap") return refuse(`\`${model}\` has no \`dc cvap\``, instruction);
      return [kind === "writeback" ? { ...instruction, kind: "clflushopt" } : instruction];
    },
  };
  return translator(model, mapping, features);
}

export function armMapping(model: string, hasFlushes: boolean): Rewriter {
  const mapping: Mapping = {
    architecture: "aarch64",
    access: (instruction) => [withTags(instruction)],
    c11Fence(order) {
      if (releases(order)) return ["dmb.sy"];
      return acquires(order) ? ["dmb.ld"] : [];
    },
    aliases: hasFlushes ? { drain: ["dsb.sy"], sfence: ["dsb.sy"] } : { drain: ["dsb.sy"] },
    flush(instruction) {
      if (!hasFlushes) return [];
      const wait = instruction.kind === "clflush" ? [fence("dsb.sy", instruction)] : [];
      return [{ ...instruction, kind: "dc.cvap" }, ...wait];
    },
  };
  return translator(model, mapping, {});
}

const FENCE_TSO: FenceKind[] = ["fence.r.rw", "fence.w.w"];

export function riscvMapping(model: string): Rewriter {
  const mapping: Mapping = {
    architecture: "riscv",
    access(instruction) {
      const { op, order } = instruction;
      const when = (isNeeded: boolean, kind: FenceKind): Instruction[] =>
        isNeeded ? [fence(kind, instruction)] : [];
      if (op === "store") return [...when(releases(order), "fence.rw.w"), instruction];
      if (op === "update") return [withTags(instruction)];
      if (op === "cas") {
        // A failed `amocas` does not release.
        const before = when(instruction.failureOrder === "seq_cst", "fence.rw.rw");
        return [...before, withTags(instruction)];
      }
      const before = when(order === "seq_cst", "fence.rw.rw");
      return [...before, instruction, ...when(acquires(order), "fence.r.rw")];
    },
    c11Fence(order) {
      if (order === "seq_cst") return ["fence.rw.rw"];
      if (order === "acq_rel") return FENCE_TSO;
      if (releases(order)) return ["fence.rw.w"];
      return acquires(order) ? ["fence.r.rw"] : [];
    },
    aliases: { drain: [], "fence.tso": FENCE_TSO },
  };
  return translator(model, mapping, {});
}

/** A full hardware fence is `seq_cst`, and those that concern only persistence are nothing. */
export function languageMapping(model: string): Rewriter {
  const full: FenceKind[] = ["c11"];
  const mapping: Mapping = {
    access: (instruction) => [instruction],
    c11Fence: (order) => (order === "relaxed" ? [] : full),
    aliases: {
      mfence: full,
      "dmb.sy": full,
      "dsb.sy": full,
      "fence.rw.rw": full,
      drain: [],
      sfence: [],
      lfence: [],
    },
  };
  return translator(model, mapping, {});
}

/** Under SC every fence is idle, so any will do. */
export function sequentialMapping(model: string, features: Features): Rewriter {
  const mapping: Mapping = { ordersAll: true, access: (access) => [access], c11Fence: () => [] };
  const others = translator(model, mapping, features);
  return (instruction) => (instruction.op === "fence" ? [instruction] : others(instruction));
}
