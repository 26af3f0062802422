// The part of an execution in which a change could matter. No change makes a model stronger than
// SC with instant persistence, so one matters only on a path of `po ∪ rf ∪ co ∪ fr` that closes
// a cycle, joins a racing pair, or leads from a lost write to the crash.
import { overwriterOf, sequentialOrder } from "../../execution/cycles";
import { ancestors, type Predecessors } from "../../execution/digraph";
import type { EventId, Witness } from "../../execution/execution";
import { racingPair } from "./step";

/** The vertices that have a cycle somewhere before them. */
function afterCycles(before: Predecessors, after: Predecessors): Set<number> {
  const waiting = before.map(({ length }) => length);
  const left = new Set(before.keys());
  const free = [...left].filter((vertex) => waiting[vertex] === 0);
  for (const vertex of free) {
    left.delete(vertex);
    for (const next of after[vertex]) if (--waiting[next] === 0) free.push(next);
  }
  return left;
}

export class Window {
  /** The first write to each location that did not survive, although a later event happened. */
  readonly lost: EventId[];
  private readonly after: EventId[][];
  /** For each kind of path: the events at or after its start, and those at or before its end. */
  private readonly paths: [Set<EventId>, Set<EventId>][];

  constructor(witness: Witness) {
    const { execution, crash, unpublished } = witness;
    const before = sequentialOrder(execution);
    for (const { from, to, relation } of witness.edges)
      if (relation === "time") before[to].push(from);
    const after = before.map((): EventId[] => []);
    before.forEach((earlier, id) => earlier.forEach((other) => after[other].push(id)));
    this.after = after;
    const past = ancestors(before, crash?.happened ?? []);
    const overwriters = crash?.survivors.flatMap((id) => overwriterOf(execution, id) ?? []) ?? [];
    this.lost = overwriters.filter((id) => past.has(id));
    const race = racingPair(witness);
    const racing = race ? [race.from, race.to] : [];
    this.paths = [
      [afterCycles(before, after), afterCycles(after, before)],
      [this.from(this.lost), past],
      [this.from(racing), ancestors(before, racing)],
    ];
    if (unpublished) this.paths.push([new Set(before.keys()), ancestors(before, [unpublished.to])]);
  }

  /** The events, and all that come after one of them. */
  from(events: readonly EventId[]): Set<EventId> {
    return ancestors(this.after, events);
  }

  /** Whether the stretch from one event to the same or a later one may lie on such a path. */
  holds(first: EventId, last: EventId): boolean {
    return this.paths.some(([started, unended]) => started.has(first) && unended.has(last));
  }
}
