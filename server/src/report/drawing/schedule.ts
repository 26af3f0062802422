import {
  INITIAL_THREAD,
  type EventId,
  type Execution,
  type ExecutionEvent,
} from "../../execution/execution";

/**
 * Interleaves the threads, each in program order. With a `timeline` it follows that. Otherwise it
 * reads as a sequentially consistent run for as long as the execution allows one.
 */
export function schedule(execution: Execution, timeline?: readonly EventId[]): EventId[] {
  const { events, threads, locations } = execution;
  const placed = events.map((event) => event.thread === INITIAL_THREAD);
  const queues = threads.map((thread) => thread.events.toReversed());

  const overwrites = new Map<EventId, EventId>();
  for (const { coherence } of locations) {
    coherence.slice(1).forEach((id, i) => overwrites.set(id, coherence[i]));
  }
  const readersLeft = events.map(() => 0);
  const countReader = ({ kind, source }: ExecutionEvent, change: number): void => {
    if (kind === "read" && source !== undefined) readersLeft[source] += change;
  };
  for (const event of events) countReader(event, 1);

  const rank = timeline && new Map(timeline.map((id, index) => [id, index]));
  const isPending = (id: EventId | undefined): boolean => id !== undefined && !placed[id];
  const reluctance = (id: EventId): number => {
    if (rank) return rank.get(id) ?? -1;
    if (events[id].kind === "start" && isPending(events[id].source)) return 4;
    if (isPending(events[id].source)) return 3;
    const older = overwrites.get(id);
    if (isPending(older)) return 2;
    return older !== undefined && readersLeft[older] > 0 ? 1 : 0;
  };

  const order: EventId[] = [];
  let last: EventId[] | undefined;
  for (;;) {
    let best: EventId[] | undefined;
    let least = Infinity;
    for (const queue of queues) {
      if (queue.length === 0) continue;
      const cost = reluctance(queue[queue.length - 1]);
      if (cost < least || (cost === 0 && least === 0 && queue === last)) {
        [best, least] = [queue, cost];
      }
    }
    const id = best?.pop();
    if (id === undefined) return order;
    order.push(id);
    placed[id] = true;
    countReader(events[id], -1);
    last = best;
  }
}
