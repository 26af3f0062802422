import type { Action } from "../execution/action";
import type { Graph, GraphThread } from "../execution/graph";
import type { Symmetry } from "./symmetry";
import { isWaiting } from "./whole-steps";

/** Whether the thread goes no further, and will have done nothing that others can notice. */
export function isBlocked({ halt }: Action): boolean {
  return halt !== undefined && (halt.reason === "spin" || halt.reason === "assumption");
}

/**
 * The thread to extend. Any order finds the same graphs, so this one avoids blocked graphs: a
 * thread that would only spin on the latest value waits until no other can move.
 */
export function nextThread(
  graph: Graph,
  current: GraphThread,
  symmetry: Symmetry | undefined,
): GraphThread | undefined {
  // The write of an update must follow its read at once.
  if (canMove(graph, current, symmetry) && !wouldWait(graph, current.next!)) return current;
  let waiting: GraphThread | undefined;
  for (const thread of graph.schedule) {
    if (!canMove(graph, thread, symmetry)) continue;
    if (!wouldWait(graph, thread.next!)) return thread;
    waiting ??= thread;
  }
  return waiting;
}

function canMove(graph: Graph, thread: GraphThread, symmetry: Symmetry | undefined): boolean {
  const { next } = thread;
  if (next === undefined || next.halt !== undefined || symmetry?.holdsBack(thread)) return false;
  if (next.kind !== "join") return next.group < 0 || !isWaiting(thread);
  symmetry?.requireJoinedTogether(next);
  return graph.threads[next.target]?.next?.halt?.reason === "finished";
}

function wouldWait(graph: Graph, action: Action): boolean {
  let read = action;
  // A weak compare-exchange first chooses not to fail spuriously.
  if (read.kind === "choose") read = read.next(read.value);
  if (read.kind !== "read") return false;
  const history = graph.historyOf(read.location!);
  if (!history.isResolved) return false;
  let after = read.next(history.last.value);
  // An exchange may write back what it read, and a failed compare-exchange may keep its slot.
  if (after.isAdjacent || after.kind === "skip") after = after.next(after.value);
  return isBlocked(after);
}
