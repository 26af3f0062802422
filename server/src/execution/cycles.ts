import { shortestPath } from "./digraph";
import type { Edge, EventId, Execution } from "./execution";

/** Each cycle tried costs a pass over the execution. */
const CYCLES_TRIED = 200;

/** For each event, its predecessor in program order and its source. */
export function causalOrder({ threads, events }: Execution): EventId[][] {
  const before = events.map(({ source }) => (source === undefined ? [] : [source]));
  for (const thread of threads) {
    thread.events.slice(1).forEach((id, index) => before[id].push(thread.events[index]));
  }
  return before;
}

/** The write that follows the given one in coherence order. */
export function overwriterOf(execution: Execution, write: EventId): EventId | undefined {
  const { coherence } = execution.locations[execution.events[write].location!];
  return coherence.at(coherence.indexOf(write) + 1);
}

/** The direct `rf`, `co` and `fr` edges. */
function communication(execution: Execution): Edge[] {
  const edges: Edge[] = [];
  for (const { id, kind, source } of execution.events) {
    if (kind === "read" && source !== undefined)
      edges.push({ from: source, to: id, relation: "rf" });
    const seen = kind === "write" ? id : kind === "read" ? source : undefined;
    const to = seen === undefined ? undefined : overwriterOf(execution, seen);
    if (to !== undefined) edges.push({ from: id, to, relation: kind === "write" ? "co" : "fr" });
  }
  return edges;
}

/** For each event, those directly before it in `po ∪ rf ∪ co ∪ fr`. */
export function sequentialOrder(execution: Execution): EventId[][] {
  const before = causalOrder(execution);
  for (const { from, to } of communication(execution)) before[to].push(from);
  return before;
}

/** A short cycle of `po ∪ rf ∪ co ∪ fr`, which is what SC rules out; none if there is none. */
export function sequentialCycle(execution: Execution): Edge[] {
  const { events } = execution;
  const before = sequentialOrder(execution);
  const edges = communication(execution);
  const relations = new Map(edges.map(({ from, to, relation }) => [`${from} ${to}`, relation]));
  const label = (from: EventId, to: EventId): Edge => {
    const isInOrder = events[from].thread === events[to].thread && from < to;
    return { from, to, relation: isInOrder ? "po" : (relations.get(`${from} ${to}`) ?? "sw") };
  };
  let best: Edge[] = [];
  let tried = 0;
  const joins = events.flatMap(({ id, kind, source }) =>
    kind === "join" ? [{ from: source!, to: id }] : [],
  );
  // Ids rise along program order, so a cycle has an edge on which they fall.
  for (const { from, to } of [...edges, ...joins].filter((edge) => edge.from > edge.to)) {
    const path = shortestPath(before, to, from);
    if (!path) continue;
    const cycle = joinRuns([from, ...path].slice(0, -1).map((id, i) => label(id, path[i])));
    if (best.length === 0 || cycle.length < best.length) best = cycle;
    if (++tried === CYCLES_TRIED) break;
  }
  return best;
}

function joinRuns(edges: Edge[]): Edge[] {
  const joined: Edge[] = [];
  for (const edge of edges) {
    const last = joined.at(-1);
    const continues = edge.relation === "po" ? ["po"] : edge.relation === "co" ? ["co", "fr"] : [];
    if (last && continues.includes(last.relation)) last.to = edge.to;
    else joined.push({ ...edge });
  }
  return joined;
}
