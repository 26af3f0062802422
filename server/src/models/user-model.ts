import { isThreadEvent } from "../execution/action";
import type { Event, Graph } from "../execution/graph";
import { coherenceFloor } from "../execution/views";
import type { Architecture } from "../program/program";
import type { Rewriter } from "../program/rewrite";
import { probe, type CatModel } from "./cat";
import { dependencyGrowth, inputsOf, isWrite } from "./dependency-order";
import { GlobalOrderChecker } from "./global-order";
import { isRdma } from "./mappings";
import type { Model } from "./model";
import type { ProgramOrder } from "./program-order";

const THIN_AIR =
  "the model allows cycles of dependencies and reads-from, and those were not searched";

/** The least that a search must keep in order for values not to come from nowhere. */
function weakestOrder(isCoherent: boolean): ProgramOrder {
  return {
    keeps(a, b) {
      if (isThreadEvent(a) || isThreadEvent(b)) return true;
      if (!isWrite(b)) return false;
      const isSameLocation = a.location !== undefined && a.location === b.location;
      return (isCoherent && isSameLocation) || inputsOf(b).includes(a.index);
    },
  };
}

/** Prunes by coherence at most. The user's text judges the rest. */
class WeakChecker extends GlobalOrderChecker {
  constructor(
    graph: Graph,
    order: ProgramOrder,
    private readonly isCoherent: boolean,
  ) {
    super(graph, order, true);
  }

  override floor(access: Event): number {
    return this.isCoherent ? coherenceFloor(access) : 0;
  }

  /** What the model orders is not known here, so only `po ∪ rf` is asked of a `free`. */
  override before(event: Event): (other: Event) => boolean {
    const found = new Set([event]);
    for (const { thread, index, source, isForwarded } of found) {
      const previous = index > 0 ? thread.events[index - 1] : undefined;
      if (previous) found.add(previous);
      if (source && !isForwarded) found.add(source);
    }
    return (other) => found.has(other);
  }
}

/** Allows every execution that has the given guarantees and takes no value out of thin air. */
export function weakModel(
  base: Pick<Model, "name" | "architecture" | "translate" | "hasNodes">,
  { coherent, atomic }: { coherent: boolean; atomic: boolean },
): Model {
  const { name, architecture, translate, hasNodes } = base;
  const order = weakestOrder(coherent);
  return {
    name,
    architecture,
    translate,
    hasNodes,
    synchronisation: "none",
    growth: dependencyGrowth(order, coherent),
    dependencies: architecture === "riscv" ? "riscv" : "arm",
    hasMemoryTypes: true,
    hasLooseUpdates: !(coherent && atomic),
    createChecker: (graph) => new WeakChecker(graph, order, coherent),
  };
}

/** A `.cat` model need not be extensible, so the search runs under a weak one that is. */
export function userModel(name: string, statement: CatModel, architecture?: Architecture): Model {
  const translate: Rewriter = (instruction) => {
    if (!isRdma(instruction)) return [instruction];
    const message = "RDMA operations are not modelled under a `.cat` file; use `rdma-tso`";
    return [{ op: "unsupported", message, span: instruction.span }];
  };
  const guarantees = probe(statement, architecture);
  return {
    ...weakModel({ name, architecture, translate }, guarantees),
    statement,
    caveat: guarantees.ordersDependencies ? undefined : THIN_AIR,
    filter: (execution) => statement.allows(execution),
  };
}
