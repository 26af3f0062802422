import type { Action } from "../execution/action";
import type { FlatOrder } from "../execution/flat-order";
import { sees, sourceOf, type Event, type Graph } from "../execution/graph";
import { coherenceFloor } from "../execution/views";
import type { Checker } from "./model";
import { keptBefore, searchedBefore, type ProgramOrder } from "./program-order";

/** Coherence, and `acyclic(ppo ∪ rfe ∪ co ∪ fr)` for the given `ppo`: SC and all the hardware. */
export class GlobalOrderChecker implements Checker {
  private readonly pending: Event[] = [];
  private mark = 0;

  constructor(
    private readonly graph: Graph,
    readonly order: ProgramOrder,
    private readonly hasHoles = false,
    /** Whether all that happens before a write is ordered before it, as under SC and TSO. */
    private readonly ordersCauses = false,
  ) {}

  /**
   * The access's only outgoing edges lead to the write that will overwrite it, so a new cycle
   * needs that write to be ordered before the access. One traversal decides all its choices.
   */
  floor(access: Event): number {
    const { writes, reads } = access.history;
    const coherent = coherenceFloor(access);
    let floor = writes.length - 1;
    if (coherent === floor) return floor;
    this.begin(access);
    if (this.hasHoles && access.kind === "write") {
      // Reads that were forwarded this write also come before what overwrites it.
      for (const read of reads) if (isForwardedFrom(read, access)) this.reach(read);
    }
    this.markBefore(writes[floor], this.ordersCauses ? writes[coherent + 1] : undefined);
    while (floor > coherent && writes[floor].mark !== this.mark) floor--;
    return floor;
  }

  before(event: Event): (other: Event) => boolean {
    this.begin(event);
    this.markBefore();
    const { mark } = this;
    return (other) => other.mark === mark;
  }

  forEachBefore(event: Event, action: Action, visit: (before: Event) => void): void {
    for (const index of keptBefore(this.order, action)) {
      const before = event.thread.events[index];
      if (before) visit(before);
    }
    forEachCommunication(event, visit);
  }

  addEdges(flat: FlatOrder): void {
    for (const thread of this.graph.schedule) {
      const { events, cursor } = thread;
      const first = flat.firstOf(thread);
      for (let index = 0; index < cursor; index++) {
        const event = events[index]!;
        const { kind, source } = event;
        const vertex = first + index;
        const kept = keptBefore(this.order, event.action);
        for (let i = 0; i < kept.length; i++) flat.add(first + kept[i], vertex);
        const before = kind === "write" ? event.history.writes[event.position - 1] : source;
        if (before === undefined) continue;
        const isEdge = before.index >= 0 && (kind === "write" || before.thread !== thread);
        if (isEdge) flat.add(flat.vertexOf(before), vertex);
        if (kind !== "read") continue;
        const { writes } = event.history;
        const next = before.position + 1;
        if (next < writes.length) flat.add(vertex, flat.vertexOf(writes[next]));
      }
    }
  }

  private begin(root: Event): void {
    this.mark = this.graph.newMark();
    this.pending.length = 0;
    this.reach(root);
  }

  private readonly reach = (event: Event): void => {
    if (event.mark === this.mark) return;
    event.mark = this.mark;
    // Nothing comes before an initial write.
    if (event.index >= 0) this.pending.push(event);
  };

  /**
   * Marks what is ordered before the roots, but stops early once it has met `goal`. It need not go
   * past what happens before `oldest`, since neither that write nor a later one can lie there.
   */
  private markBefore(goal?: Event, oldest?: Event): void {
    const { pending, order } = this;
    while (pending.length > 0 && goal?.mark !== this.mark) {
      const event = pending.pop()!;
      if (oldest !== undefined && sees(oldest, oldest.hb, event)) continue;
      const { action } = event;
      const kept = this.hasHoles ? searchedBefore(order, action) : keptBefore(order, action);
      for (const index of kept) this.reach(event.thread.events[index]!);
      if (event.after !== undefined) forEachCommunication(event, this.reach);
    }
  }
}

function isForwardedFrom(read: Event, write: Event): boolean {
  if (!read.isForwarded || read.thread !== write.thread) return false;
  return read.action.localWrite!.index === write.index;
}

/** The `rfe`, `co` and `fr` edges into an event, and those of spawning and joining. */
export function forEachCommunication(event: Event, visit: (before: Event) => void): void {
  if (event.kind === "write") {
    const { writes, reads } = event.history;
    const overwritten = writes[event.position - 1];
    visit(overwritten);
    for (const read of reads) if (sourceOf(read) === overwritten) visit(read);
  } else if (event.source && !event.isForwarded && event.source.thread !== event.thread) {
    visit(event.source);
  }
}
