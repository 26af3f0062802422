import { isForcing } from "./crash-facts";
import { ancestors, topologicalOrder } from "./digraph";
import { INITIAL_THREAD, type Crash, type EventId, type Execution } from "./execution";

export interface CrashTimeline {
  /** The threads' events, in one order in which they can take effect. */
  order: EventId[];
  /**
   * A write may be in persistent memory once it has taken effect, until it is superseded. For each
   * write that is: how many events of `order` have taken effect by then.
   */
  supersededAt: Map<EventId, number>;
}

/** Where a crash is given, it falls after `crash.happened`, and its survivors are possible there. */
export function crashTimeline(execution: Execution, crash?: Crash): CrashTimeline {
  const { events, threads, locations } = execution;
  const order = effectOrder(execution, crash).filter((id) => events[id].thread !== INITIAL_THREAD);
  const possible = locations.map(({ coherence }) => [coherence[0]]);
  const supersededAt = new Map<EventId, number>();
  const keepNewest = (location: number, taken: number): void => {
    const writes = possible[location];
    for (const older of writes.splice(0, writes.length - 1)) supersededAt.set(older, taken);
  };
  /** By cache line, the locations that may hold more than one write. */
  const dirty = new Map<number, Set<number>>();
  order.forEach((id, index) => {
    const { kind, location, cacheLine, thread } = events[id];
    if (kind === "write") {
      possible[location!].push(id);
      const line = locations[location!].cacheLine;
      const persistsAtOnce = execution.persistence?.isInstant !== false || threads[thread].isSetUp;
      if (persistsAtOnce) keepNewest(location!, index + 1);
      else dirty.set(line, (dirty.get(line) ?? new Set<number>()).add(location!));
    }
    if (isForcing(execution, id)) {
      for (const other of dirty.get(cacheLine!) ?? []) keepNewest(other, index + 1);
      dirty.delete(cacheLine!);
    }
  });
  return { order, supersededAt };
}

function effectOrder(execution: Execution, crash?: Crash): EventId[] {
  const { events, locations } = execution;
  const graph = events.map(({ id }) => [...(execution.persistence?.order[id] ?? [])]);
  const happened = ancestors(graph, crash?.happened ?? []);
  // A line that lost a write was forced before that write, not after it.
  for (const survivor of crash?.survivors ?? []) {
    const { coherence, cacheLine } = locations[events[survivor].location!];
    const lost = coherence.at(coherence.indexOf(survivor) + 1);
    if (lost === undefined || !happened.has(lost)) continue;
    for (const id of happened) {
      if (events[id].cacheLine === cacheLine && isForcing(execution, id)) graph[lost].push(id);
    }
  }
  const order = topologicalOrder(graph) ?? events.map(({ id }) => id);
  return [...order.filter((id) => happened.has(id)), ...order.filter((id) => !happened.has(id))];
}
