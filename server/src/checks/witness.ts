import { sequentialCycle } from "../execution/cycles";
import { ancestors } from "../execution/digraph";
import type { Edge, EventId, Execution, Witness } from "../execution/execution";
import type { Leaf } from "../explore/leaf";

/** An execution this small is shown whole. */
const FEW_ACCESSES = 10;

/** Shows the given events with their sources, and the cycle if SC would rule the execution out. */
export function witnessOf(leaf: Leaf, seeds: EventId[], extraEdges: Edge[] = []): Witness {
  const { execution } = leaf.snapshot();
  const { events } = execution;
  const cycle = extraEdges.length > 0 || leaf.isSequential() ? [] : sequentialCycle(execution);
  const edges = [...extraEdges, ...cycle];
  for (const to of seeds) {
    const { kind, source: from } = events[to];
    const isDrawn = edges.some((edge) => edge.to === to && edge.relation === "rf");
    if (kind === "read" && from !== undefined && !isDrawn) edges.push({ from, to, relation: "rf" });
  }
  const focus = new Set([...seeds, ...edges.flatMap(({ from, to }) => [from, to])]);
  const order = leaf.model.hasGlobalOrder ? leaf.effectOrder() : undefined;
  return { execution, focus: [...focus], edges, order };
}

/** The last few reads of one thread before an event, or before its end. */
export function latestReads(execution: Execution, thread: number, count: number): EventId[] {
  const { events, threads } = execution;
  return threads[thread].events.filter((id) => events[id].kind === "read").slice(-count);
}

/** The accesses that best explain an outcome. */
export function outcomeSeeds(execution: Execution): EventId[] {
  const { events, threads } = execution;
  const accesses = events.filter(
    ({ location, thread }) => location !== undefined && thread >= 0 && !threads[thread].isSetUp,
  );
  if (accesses.length <= FEW_ACCESSES) return accesses.map(({ id }) => id);
  return threads.flatMap((_, thread) => latestReads(execution, thread, 1));
}

/** Two events of one thread on the witness's cycle that take effect out of program order. */
export function reorderedPair(leaf: Leaf, { execution, edges }: Witness): Edge | undefined {
  const pairs = edges.filter(({ relation }) => relation === "po");
  if (leaf.model.hasGlobalOrder) {
    const order = leaf.effectOrder();
    return pairs.find(({ from, to }) => !ancestors(order, [to]).has(from)) ?? pairs.at(0);
  }
  const isStaleRead = (id: EventId): boolean =>
    execution.events[id].kind === "read" && edges.some((e) => e.from === id && e.relation === "fr");
  return pairs.find(({ to }) => isStaleRead(to)) ?? pairs.at(0);
}
