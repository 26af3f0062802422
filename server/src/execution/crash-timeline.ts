import { isForcing } from "./crash-states";
import { ancestors, topologicalOrder } from "./digraph";
import { INITIAL_THREAD, type Crash, type EventId, type Execution } from "./execution";

export interface CrashTimeline {
  /** The threads' events, in one order in which they can take effect. */
  order: EventId[];
  /** At `k`: the writes that may be in persistent memory if power fails after the first `k`. */
  survivors: EventId[][];
}

/** Where a crash is given, it falls after `crash.happened`, and its survivors are possible there. */
export function crashTimeline(execution: Execution, crash?: Crash): CrashTimeline {
  const { events, threads, locations } = execution;
  const order = effectOrder(execution, crash).filter((id) => events[id].thread !== INITIAL_THREAD);
  const possible = locations.map(({ coherence }) => [coherence[0]]);
  const survivors = [possible.flat()];
  for (const id of order) {
    const { kind, location, cacheLine, thread } = events[id];
    const persistsAtOnce = execution.persistence?.isInstant !== false || threads[thread].isSetUp;
    if (kind === "write") {
      if (persistsAtOnce) possible[location!] = [id];
      else possible[location!].push(id);
    }
    if (isForcing(execution, id)) {
      locations.forEach((other, index) => {
        if (other.cacheLine === cacheLine) possible[index] = possible[index].slice(-1);
      });
    }
    survivors.push(possible.flat());
  }
  return { order, survivors };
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
