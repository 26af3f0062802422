import type { Rewriter } from "../program/rewrite";
import { ARM_ORDER } from "./arm";
import { raModel, rc20Model, sraModel, wraModel } from "./causal";
import { dependencyGrowth } from "./dependency-order";
import { GlobalOrderChecker } from "./global-order";
import {
  armMapping,
  languageMapping,
  riscvMapping,
  sequentialMapping,
  x86Mapping,
} from "./mappings";
import type { Model } from "./model";
import { EVERY_PAIR, type ProgramOrder } from "./program-order";
import { Rc11Checker } from "./rc11";
import { rdmaModel } from "./rdma";
import { RISCV_ORDER } from "./riscv";
import { EX86_ORDER, PSO_ORDER, TSO_ORDER } from "./x86";

function globalOrder(name: string, order: ProgramOrder, translate: Rewriter): Model {
  return {
    name,
    translate,
    synchronisation: "none",
    hasGlobalOrder: true,
    createChecker: (graph) => new GlobalOrderChecker(graph, order),
  };
}

/** Where writes stay in order, whatever is `po ∪ rf`-before an access is also coherence-before it. */
function writesInOrder(name: string, order: ProgramOrder, translate: Rewriter): Model {
  return {
    ...globalOrder(name, order, translate),
    synchronisation: "every read",
    createChecker: (graph) => new GlobalOrderChecker(graph, order, false, true),
  };
}

function sequential(name: string, translate: Rewriter): Model {
  return { ...writesInOrder(name, EVERY_PAIR, translate), hasMemoryTypes: true };
}

function x86(name: string, order: ProgramOrder, features: Parameters<typeof x86Mapping>[1]): Model {
  const keepsWrites = !features.reordersStores && !features.hasNonTemporalStores;
  return {
    ...(keepsWrites ? writesInOrder : globalOrder)(name, order, x86Mapping(name, features)),
    architecture: "x86",
    hasMemoryTypes: features.hasNonTemporalStores,
  };
}

function withDependencies(name: string, order: ProgramOrder, translate: Rewriter): Model {
  return {
    ...globalOrder(name, order, translate),
    growth: dependencyGrowth(order),
    createChecker: (graph) => new GlobalOrderChecker(graph, order, true),
  };
}

function arm(name: string, hasPersistency: boolean): Model {
  const model = withDependencies(name, ARM_ORDER, armMapping(name, hasPersistency));
  return { ...model, architecture: "aarch64", dependencies: "arm", hasPersistency };
}

const EXTENDED = { hasFlushes: true, hasNonTemporalStores: true };

const FACTORIES: Record<string, (name: string) => Model> = {
  sc: (name) => sequential(name, sequentialMapping(name, { hasNonTemporalStores: true })),
  tso: (name) => x86(name, TSO_ORDER, {}),
  pso: (name) => x86(name, PSO_ORDER, { reordersStores: true }),
  ex86: (name) => x86(name, EX86_ORDER, EXTENDED),
  px86: (name) => ({ ...x86(name, TSO_ORDER, { hasFlushes: true }), hasPersistency: true }),
  pex86: (name) => ({
    ...x86(name, EX86_ORDER, { ...EXTENDED, streamsCopies: true }),
    hasPersistency: true,
  }),
  armv8: (name) => arm(name, false),
  parmv8: (name) => arm(name, true),
  riscv: (name) => ({
    ...withDependencies(name, RISCV_ORDER, riscvMapping(name)),
    architecture: "riscv",
    dependencies: "riscv",
  }),
  rc11: (name) => ({
    name,
    translate: languageMapping(name),
    synchronisation: "release and acquire",
    hasRaces: true,
    createChecker: (graph) => new Rc11Checker(graph),
  }),
  rc20: rc20Model,
  ra: raModel,
  sra: sraModel,
  wra: wraModel,
  "rdma-sc": (name) => rdmaModel(name, false),
  "rdma-tso": (name) => rdmaModel(name, true),
};

export const MODEL_NAMES: readonly string[] = Object.keys(FACTORIES);

export function builtInModel(name: string): Model | undefined {
  return Object.hasOwn(FACTORIES, name) ? FACTORIES[name](name) : undefined;
}

/** SC with every write persisting at once, whatever the program uses: what no fence can improve. */
export function idealModel(): Model {
  return sequential("sc", sequentialMapping("sc", { hasNonTemporalStores: true, hasRdma: true }));
}

/** The model as it would be with a full fence between every two events. */
export function fullyFenced(model: Model): Model {
  const { architecture, hasPersistency, hasNodes } = model;
  return { ...sequential(model.name, model.translate), architecture, hasPersistency, hasNodes };
}
