// The help on each built-in model. A test holds the table complete.

export interface ModelHelp {
  /** A few plain words. */
  title: string;
  /** Markdown. */
  text: string;
}

const model = (title: string, text: string): ModelHelp => ({ title, text });

const RDMA = "Gets and puts complete after their thread has moved on.";

/** In the order in which a list offers them. */
export const MODEL_HELP: Readonly<Record<string, ModelHelp>> = {
  sc: model("Sequential consistency", "The threads take turns, and a read gets the latest write."),
  rc11: model(
    "C11 and C++11",
    "Release and acquire synchronise, `seq_cst` events have one order, and a race on a plain access is an error.",
  ),
  tso: model(
    "x86",
    "A load can overtake earlier stores, unless `mfence` or a locked instruction lies between.",
  ),
  armv8: model(
    "Armv8-A",
    "Accesses change places unless a dependency, a barrier, an acquire or a release prevents it.",
  ),
  riscv: model("RISC-V", "RVWMO, which reorders much as `armv8` does."),
  px86: model(
    "x86 with persistent memory",
    "`tso` with crashes. Cache lines persist in any order, unless flushes and fences say otherwise.",
  ),
  pex86: model(
    "x86 with persistent memory and memory types",
    "`px86` with non-temporal stores, and write-through, write-combining and uncacheable memory.",
  ),
  parmv8: model(
    "Arm with persistent memory",
    "`armv8` with crashes, and `dc cvap`, which only `dsb sy` finishes.",
  ),
  "rdma-tso": model("RDMA between x86 processors", `${RDMA} Each processor follows \`tso\`.`),
  "rdma-sc": model("RDMA between SC processors", `${RDMA} Each processor follows \`sc\`.`),
  ex86: model(
    "x86 with memory types",
    "`tso` with non-temporal stores and `memtype`. A crash keeps every write.",
  ),
  pso: model(
    "Partial store order",
    "As `tso`, and stores to different locations can change places too.",
  ),
  rc20: model(
    "C++20, with no seq_cst access",
    "As `rc11`, but only updates carry a release on, and only a fence can be `seq_cst`.",
  ),
  ra: model(
    "Release/acquire",
    "Every write releases and every read acquires, whatever order it names.",
  ),
  sra: model(
    "Strong release/acquire",
    "As `ra`, and all writes fit one order that agrees with causality.",
  ),
  wra: model(
    "Weak release/acquire",
    "Causality alone: threads may disagree on the order of two writes to one location.",
  ),
};
