// When a write is sure to survive a crash.
import { Tag } from "../program/instruction";
import { isThreadEvent } from "./action";
import { crashFactsOf, isForcing } from "./crash-facts";
import { CrashStates } from "./crash-states";
import { INITIAL_THREAD, type EventId, type Execution } from "./execution";

export type Fate =
  /**
   * Once `by` has happened, a crash leaves this write or a later one to its location. `flush` is
   * what forces the line out: a flush, or a write that bypasses the cache. It may be `by` itself.
   */
  | { kind: "durable"; flush: EventId; by: EventId }
  /** The line is on its way, but nothing waits for it. */
  | { kind: "unfenced"; flush: EventId }
  | { kind: "unflushed" };

/** The writes that a crash can lose: not those of the set-up, of a `mark`, or to transient memory. */
export function persistentWrites({ events, threads, locations }: Execution): EventId[] {
  const isAtRisk = (thread: number, location: number): boolean =>
    thread !== INITIAL_THREAD &&
    !threads[thread].isSetUp &&
    !locations[location].isTransient &&
    !locations[location].isGhost &&
    locations[location].object?.kind !== "file entry";
  return events
    .filter(({ kind, thread, location }) => kind === "write" && isAtRisk(thread, location!))
    .map(({ id }) => id);
}

/** The fates of the writes of one execution, which must come from `Leaf.crashSnapshot`. */
export class Durability {
  private readonly order: CrashStates;
  private readonly forcingByLine = new Map<number, EventId[]>();
  private readonly completions = new Map<EventId, EventId | undefined>();

  constructor(private readonly execution: Execution) {
    this.order = new CrashStates(crashFactsOf(execution));
    for (const { id, cacheLine } of execution.events) {
      if (!isForcing(execution, id)) continue;
      if (!this.forcingByLine.has(cacheLine!)) this.forcingByLine.set(cacheLine!, []);
      this.forcingByLine.get(cacheLine!)!.push(id);
    }
  }

  /** Names the earliest point in the write's own thread, or else one in a thread that helps it. */
  of(write: EventId): Fate {
    const { events, persistence } = this.execution;
    if (persistence!.isInstant) return { kind: "durable", flush: write, by: write };
    const { thread, cacheLine } = events[write];
    const rank = (id: EventId): number => (events[id].thread === thread ? id : events.length + id);
    let fate: Fate = { kind: "unflushed" };
    for (const flush of this.forcingByLine.get(cacheLine!) ?? []) {
      if (fate.kind === "durable" && rank(flush) > rank(fate.by)) continue;
      if (!this.order.precedes(write, flush)) continue;
      const by = this.completionOf(flush);
      if (by === undefined) {
        if (fate.kind === "unflushed") fate = { kind: "unfenced", flush };
      } else if (fate.kind !== "durable" || rank(by) < rank(fate.by)) {
        fate = { kind: "durable", flush, by };
      }
    }
    return fate;
  }

  /** The first event of a flush's thread that waits for it: a fence, or the flush itself. */
  completionOf(flush: EventId): EventId | undefined {
    if (!this.completions.has(flush)) this.completions.set(flush, this.findCompletion(flush));
    return this.completions.get(flush);
  }

  private findCompletion(flush: EventId): EventId | undefined {
    const { events } = this.execution;
    // A thread's events have consecutive ids.
    for (let id = flush; events.at(id)?.thread === events[flush].thread; id++) {
      if (this.holdsBackWrites(id) && this.order.precedes(flush, id)) return id;
    }
    return undefined;
  }

  /** Whether the thread's later writes take effect after the event, and so after all before it. */
  private holdsBackWrites(id: EventId): boolean {
    const event = this.execution.events[id];
    const { kind, tags, flush, location } = event;
    if (kind === "fence" || isThreadEvent(event) || tags & Tag.Update) return true;
    if (kind === "flush") return flush === "clflush";
    if (location === undefined) return false;
    const { memoryType } = this.execution.locations[location];
    if (kind === "read" || memoryType === "uc") return memoryType === "uc" || memoryType === "wc";
    return memoryType === "wt" && !(tags & Tag.NonTemporal);
  }
}
