// What the property tests try. To test another model, add a row to FAMILIES.
import fc from "fast-check";
import { TooLarge } from "./enumerate";
import { programs, type Vocabulary } from "./generate";
import type { Program } from "./program";
import { render } from "./render";
import { aarch64, c11, pso, riscv, riscvAssembly, x86, type Target } from "./targets";

export const C11: Vocabulary = {
  language: "c",
  weights: {
    load: 12,
    store: 12,
    exchange: 1,
    add: 2,
    cas: 3,
    fence: 3,
    if: 3,
    assume: 1,
    spin: 2,
    choose: 1,
    fork: 1,
  },
  loads: ["plain", "relaxed", "relaxed", "relaxed", "acquire", "seq_cst"],
  stores: ["plain", "relaxed", "relaxed", "relaxed", "release", "seq_cst"],
  updates: ["relaxed", "relaxed", "acquire", "release", "acq_rel", "seq_cst"],
  fences: ["seq_cst", "acquire", "release", "acq_rel"],
};

export const MOSTLY_SEQ_CST: Vocabulary = {
  ...C11,
  loads: ["relaxed", "acquire", "seq_cst", "seq_cst"],
  stores: ["relaxed", "release", "seq_cst", "seq_cst"],
  fences: ["seq_cst"],
};

const X86: Vocabulary = { ...C11, fences: [...C11.fences, "mfence", "sfence"] };

const PERSISTENT_X86: Vocabulary = {
  ...X86,
  weights: { ...C11.weights, load: 6, store: 16, flush: 10, fence: 5 },
  fences: ["mfence", "sfence", "sfence"],
  flushes: ["clflush", "clflushopt", "clflushopt"],
};

const extended = (vocabulary: Vocabulary): Vocabulary => ({
  ...vocabulary,
  stores: [...vocabulary.stores, "non_temporal", "non_temporal"],
  memoryTypes: ["wb", "wb", "wb", "wt", "wc", "uc"],
});

const PERSISTENT_ARM: Vocabulary = {
  ...PERSISTENT_X86,
  fences: ["dsb.sy", "dsb.sy", "dsb.sy", "dmb.sy", "dmb.ld", "dmb.st", "isb"],
  flushes: ["dc.cvap"],
};

const ARM_ASSEMBLY: Vocabulary = {
  language: "aarch64",
  weights: {
    load: 12,
    store: 12,
    exchange: 1,
    add: 2,
    cas: 3,
    loadExclusive: 3,
    fence: 4,
    if: 3,
    select: 3,
  },
  loads: ["plain", "plain", "plain", "plain", "acquire", "acquire_pc"],
  stores: ["plain", "plain", "plain", "release"],
  updates: ["plain", "plain", "plain", "acquire", "release", "acq_rel"],
  fences: ["dmb.sy", "dmb.ld", "dmb.st", "dsb.sy", "dsb.ld", "dsb.st", "isb", "isb"],
};

const RDMA: Vocabulary = {
  language: "c",
  hasNodes: true,
  weights: { load: 12, store: 12, add: 1, cas: 2, fence: 1, if: 2, assume: 1, poll: 7, rfence: 3 },
  loads: ["plain"],
  stores: ["plain"],
  updates: ["relaxed"],
  fences: ["mfence"],
};

const SIDES = ["rw", "r", "w"];

const RISCV_ASSEMBLY: Vocabulary = {
  ...ARM_ASSEMBLY,
  language: "riscv",
  weights: { ...ARM_ASSEMBLY.weights, select: 0 },
  loads: ["plain", "plain", "plain", "acquire"],
  fences: [...SIDES.flatMap((p) => SIDES.map((s) => `fence.${p}.${s}`)), "fence.tso", "fence.i"],
};

export interface Family {
  title: string;
  model: string;
  target: Target;
  vocabulary: Vocabulary;
}

const family = (model: string, what: string, target: Target, vocabulary: Vocabulary): Family => ({
  title: `${what} under ${model}`,
  model,
  target,
  vocabulary,
});

export const PERSISTENT_FAMILIES = [
  family("px86", "flushes", x86, PERSISTENT_X86),
  family("pex86", "flushes and memory types", x86, extended(PERSISTENT_X86)),
  family("parmv8", "flushes", aarch64, PERSISTENT_ARM),
];

export const FAMILIES = [
  family("sc", "C", c11, C11),
  family("tso", "C", x86, X86),
  family("pso", "C", pso, X86),
  family("rc11", "C", c11, C11),
  family("rc11", "mostly seq_cst C", c11, MOSTLY_SEQ_CST),
  family("armv8", "C", aarch64, C11),
  family("armv8", "assembly", aarch64, ARM_ASSEMBLY),
  family("riscv", "C", riscv, C11),
  family("riscv", "assembly", riscvAssembly, RISCV_ASSEMBLY),
  family("ex86", "memory types", x86, extended(X86)),
  ...PERSISTENT_FAMILIES,
];

/** Apart from the others, since these models are not coherent and a user's model cannot be like them. */
export const RDMA_FAMILIES = [
  family("rdma-sc", "gets and puts", x86, RDMA),
  family("rdma-tso", "gets and puts", x86, RDMA),
];

const CAUSAL: Vocabulary = {
  ...C11,
  loads: ["plain", "relaxed", "relaxed", "acquire", "acquire"],
  stores: ["plain", "relaxed", "relaxed", "release", "release"],
  updates: ["relaxed", "acquire", "release", "acq_rel"],
};

const FENCED: Vocabulary = {
  ...CAUSAL,
  weights: { ...C11.weights, fence: 12 },
  fences: ["seq_cst"],
};

/** Apart from the others, since each order of their fences is an execution, and `wra` has no `co`. */
export const CAUSAL_FAMILIES = ["wra", "ra", "sra", "rc20"].flatMap((model) => [
  family(model, "C", c11, CAUSAL),
  family(model, "fenced C", c11, FENCED),
]);

/** To hunt for faults: `FENCELINE_EFFORT=100 FENCELINE_SEED=7 npx vitest run test/properties`. */
const EFFORT = Number(process.env.FENCELINE_EFFORT ?? 1);
const SEED = Number(process.env.FENCELINE_SEED ?? 1);

export const TIME_LIMIT = 120_000 * EFFORT;

/** The most candidate executions that a program may have. */
export const CANDIDATE_LIMIT = EFFORT > 1 ? 10_000 : 2_000;

/** A failure is shrunk, and then shown as the text of the program. */
export function forRandomPrograms(
  vocabulary: Vocabulary,
  runs: number,
  check: (program: Program) => void,
) {
  const printable = programs(vocabulary).map((program) => ({
    ...program,
    [fc.toStringMethod]: () => `\n${render(program).text}`,
  }));
  forRandom(printable, runs, check);
}

export function forRandom<Case>(
  cases: fc.Arbitrary<Case>,
  runs: number,
  check: (of: Case) => void,
) {
  const property = fc.property(cases, (each) => {
    try {
      check(each);
    } catch (error) {
      fc.pre(!(error instanceof TooLarge));
      throw error;
    }
  });
  fc.assert(property, { seed: SEED, numRuns: Math.ceil(runs * EFFORT), unbiased: true });
}
