// Sequential consistency for an execution that has no coherence order of its own.
import type { EventId, Execution, ExecutionEvent } from "../execution/execution";

/** The write of the update that took each write. */
function updatesBySource({ events }: Execution): Map<EventId, EventId> {
  const updates = events.filter(({ pairedRead }) => pairedRead !== undefined);
  return new Map(updates.map(({ id, pairedRead }) => [events[pairedRead!].source!, id]));
}

/** Puts each update right after the write that it read, as any coherence order would. */
export function keepUpdatesAdjacent(execution: Execution): void {
  const next = updatesBySource(execution);
  const chainFrom = (head: EventId): EventId[] => {
    const chain = [head];
    for (let id = next.get(head); id !== undefined; id = next.get(id)) chain.push(id);
    return chain;
  };
  for (const location of execution.locations) {
    const stores = location.coherence.filter((id) => execution.events[id].pairedRead === undefined);
    location.coherence = stores.flatMap(chainFrom);
  }
}

/**
 * Whether the threads can take turns so that every read gets the latest write. A write may go only
 * when the one before it has no reader left, so how far each thread has come is the whole state.
 */
export function hasSequentialOrder(execution: Execution, spend: () => void): boolean {
  const { threads, events, locations } = execution;
  const updateOf = updatesBySource(execution);
  const cursors = threads.map(() => 0);
  const isDone = events.map(({ thread }) => thread < 0);
  const latest = locations.map(({ coherence }) => coherence[0]);
  const readersLeft = events.map(() => 0);
  for (const { kind, source } of events) if (kind === "read") readersLeft[source!]++;
  const trail: { event: ExecutionEvent; overwritten?: EventId }[] = [];
  const eventCount = threads.reduce((sum, thread) => sum + thread.events.length, 0);

  const nextOf = (thread: number): ExecutionEvent | undefined => {
    const id = threads[thread].events.at(cursors[thread]);
    if (id === undefined) return undefined;
    const { kind, source, location } = events[id];
    if (kind !== "write") return source === undefined || isDone[source] ? events[id] : undefined;
    const current = latest[location!];
    const isFree = readersLeft[current] === 0 && (updateOf.get(current) ?? id) === id;
    return isFree ? events[id] : undefined;
  };
  const take = (event: ExecutionEvent): void => {
    const { id, thread, kind, source, location } = event;
    trail.push({ event, overwritten: kind === "write" ? latest[location!] : undefined });
    cursors[thread]++;
    isDone[id] = true;
    if (kind === "read") readersLeft[source!]--;
    if (kind === "write") latest[location!] = id;
  };
  const undoTo = (length: number): void => {
    for (const { event, overwritten } of trail.splice(length).reverse()) {
      cursors[event.thread]--;
      isDone[event.id] = false;
      if (event.kind === "read") readersLeft[event.source!]++;
      if (overwritten !== undefined) latest[event.location!] = overwritten;
    }
  };
  const enabled = (): ExecutionEvent[] => threads.flatMap((_, thread) => nextOf(thread) ?? []);
  // Only a store can be taken too early.
  const isSafe = (event: ExecutionEvent): boolean =>
    event.kind !== "write" || event.pairedRead !== undefined;

  const visited = new Set<string>();
  const choices: { length: number; store: ExecutionEvent }[] = [];
  for (;;) {
    spend();
    for (let safe = enabled().find(isSafe); safe; safe = enabled().find(isSafe)) take(safe);
    if (trail.length === eventCount) return true;
    const state = cursors.join();
    if (!visited.has(state)) {
      choices.push(...enabled().map((store) => ({ length: trail.length, store })));
    }
    visited.add(state);
    const choice = choices.pop();
    if (!choice) return false;
    undoTo(choice.length);
    take(choice.store);
  }
}
