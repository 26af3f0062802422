import { sees, sourceOf, type Event, type Graph } from "../execution/graph";
import { Restart } from "../execution/memory";
import { Tag } from "../program/instruction";
import type { Growth } from "../models/model";

/** Load buffering through the middle of an update needs its read and write searched apart. */
export class SplitUpdate extends Restart {}

/** Decides which reads a new write may revisit, and what each such revisit deletes. */
export class Revisits {
  private write!: Event;
  private mark = 0;
  private readonly pending: Event[] = [];
  private readonly markedReads: Event[] = [];

  constructor(
    private readonly graph: Graph,
    private readonly growth: Growth | undefined,
    /** Then a write has no choice of place, and so always makes the last one. */
    private readonly lacksCoherence = false,
  ) {}

  /**
   * Appends the reads that the newest event, a write with no place yet, may revisit. Many graphs
   * shrink to the same one; only that in which everything deleted made its coherence-last choice
   * may do so, and so each graph is reached once.
   */
  collect(write: Event, candidates: Event[]): void {
    const { reads } = write.history;
    // Along program order, a thread's own reads are all in its prefix.
    if (reads.length === 0 || !(write.history.isShared || this.growth)) return;
    this.focus(write);
    let oldest = 0;
    while (oldest < reads.length && this.isInPrefix(reads[oldest])) oldest++;
    if (oldest === reads.length) return;
    const { events } = this.graph;
    for (let stamp = write.stamp - 1; stamp >= reads[oldest].stamp; stamp--) {
      const event = events[stamp];
      if (!event.isLive || this.isInPrefix(event)) continue;
      if (!this.isMaximal(event)) return;
      if (event.kind === "read" && event.history === write.history) candidates.push(event);
    }
  }

  /** Deletes what came after the read and is not needed by the write. Appends it, newest first. */
  cut(write: Event, read: Event, deleted: Event[]): void {
    const { graph } = this;
    this.focus(write);
    for (let stamp = write.stamp - 1; stamp > read.stamp; stamp--) {
      const event = graph.events[stamp];
      if (!event.isLive || this.isInPrefix(event)) continue;
      graph.delete(event);
      deleted.push(event);
    }
  }

  private isInPrefix(event: Event): boolean {
    if (this.growth === undefined) return sees(this.write, this.write.porf, event);
    return event.prefixMark === this.mark;
  }

  private isMaximal(event: Event): boolean {
    if (event.kind === "choose") return event.value === event.firstChoice;
    let latest = event;
    if (event.kind === "read") {
      const source = sourceOf(event);
      if (event.waitsByDefault) return source === undefined;
      if (source === undefined) return false;
      if (source.stamp > event.stamp && !this.isInPrefix(source)) return false;
      latest = source;
    } else if (event.kind !== "write") {
      return true;
    } else if (event.hasRevisited || this.lacksCoherence) {
      return !event.hasRevisited;
    }
    const { writes } = event.history;
    for (let position = latest.position + 1; position < writes.length; position++) {
      const later = writes[position];
      if (later.stamp < event.stamp || this.isInPrefix(later)) return false;
    }
    return true;
  }

  private focus(write: Event): void {
    this.write = write;
    if (this.growth === undefined) return;
    this.mark = this.graph.newMark();
    const updates = this.markFrom([write]);
    if (updates.length === 0) return;
    // An update's read brings its write along, unless that would stand in the way of a revisit.
    const countNeeded = (): number => write.history.reads.filter((r) => this.isInPrefix(r)).length;
    const needed = countNeeded();
    for (let more = updates; more.length > 0;) more = this.markFrom(more);
    if (countNeeded() !== needed) throw new SplitUpdate();
  }

  /** Marks the roots and their causes. Gives the unmarked writes of the updates that it met. */
  private markFrom(roots: Event[]): Event[] {
    const { pending } = this;
    const updates: Event[] = [];
    for (const root of roots) this.reach(root);
    for (let event = pending.pop(); event; event = pending.pop()) {
      const { action, source } = event;
      const { events } = event.thread;
      for (const index of this.growth!.causes(action)) this.reach(events[index]);
      // The reads of a wide access decide together what follows, so neither is kept alone.
      if (event.kind === "read" && action.group >= 0) {
        for (const other of [events[event.index - 1], events[event.index + 1]]) {
          if (other?.kind === "read" && other.action.group === action.group) this.reach(other);
        }
      }
      if (event.isForwarded || source === undefined) continue;
      this.reach(source);
      // To read past its thread's own write, a read needs that write's place.
      if (event.kind === "read" && this.growth!.forwards && action.localWrite) {
        this.reach(events[action.localWrite.index]);
      }
    }
    for (const event of this.markedReads.splice(0)) {
      const next =
        event.action.tags & Tag.Update ? event.thread.events[event.index + 1] : undefined;
      if (next?.action.isAdjacent && next.prefixMark !== this.mark) updates.push(next);
    }
    return updates;
  }

  private reach(event: Event | undefined): void {
    if (event === undefined || event.prefixMark === this.mark) return;
    event.prefixMark = this.mark;
    if (event.index < 0) return;
    this.pending.push(event);
    if (event.kind === "read") this.markedReads.push(event);
  }
}
