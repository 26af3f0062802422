import type { Action } from "../execution/action";

/** Which pairs of one thread's events a model keeps in order. A fence is an event like any other. */
export interface ProgramOrder {
  keeps(earlier: Action, later: Action): boolean;
  /** True only of an event that is kept after all the earlier ones. It shortens `keptBefore`. */
  followsAll?: (action: Action) => boolean;
  /** Likewise: true only if `earlier` is kept after every event before it that `later` is. */
  standsFor?(earlier: Action, later: Action): boolean;
  /** Further events that `later` follows, given that it follows `earlier`. */
  alsoKeeps?(earlier: Action, later: Action): readonly number[];
}

/** The indices of the events kept directly before an action: a transitive reduction. */
export function keptBefore(order: ProgramOrder, action: Action): readonly number[] {
  return action.orderedAfter ?? fillIn(order, action, "orderedAfter");
}

/**
 * The same, less the edges that leave a conditional write where they would not leave its read.
 * Such an edge could appear when a hole is filled, before an event that is already in the graph,
 * and so break extensibility. The search goes without them, and tests whole executions with them.
 */
export function searchedBefore(order: ProgramOrder, action: Action): readonly number[] {
  return action.searchedAfter ?? fillIn(order, action, "searchedAfter");
}

type Slot = "orderedAfter" | "searchedAfter";

/** Oldest first, since each action's edges are found from those of the earlier ones. */
function fillIn(order: ProgramOrder, action: Action, slot: Slot): readonly number[] {
  const missing: Action[] = [];
  for (let a: Action | undefined = action; a && !a[slot]; a = a.previous) missing.push(a);
  for (const later of missing.reverse()) later[slot] = reduce(order, later, slot);
  return action[slot]!;
}

function reduce(order: ProgramOrder, later: Action, slot: Slot): number[] {
  const direct: number[] = [];
  const implied = new Set<number>();
  const extra = new Set<number>();
  const keeps = (earlier: Action): boolean => {
    if (!order.keeps(earlier, later)) return extra.has(earlier.index);
    const isShaky = slot === "searchedAfter" && earlier.isConditional;
    return !isShaky || order.keeps(earlier.pairedRead!, later);
  };
  for (let earlier = later.previous; earlier; earlier = earlier.previous) {
    if (!implied.has(earlier.index)) {
      if (!keeps(earlier)) continue;
      direct.push(earlier.index);
    }
    if (order.followsAll?.(earlier) || order.standsFor?.(earlier, later)) break;
    for (const index of earlier[slot]!) implied.add(index);
    for (const index of order.alsoKeeps?.(earlier, later) ?? []) extra.add(index);
  }
  return direct;
}

export const EVERY_PAIR: ProgramOrder = { keeps: () => true, followsAll: () => true };
