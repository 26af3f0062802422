import { acquires } from "./action";
import { sees, sourceOf, type Event, type Graph, type View } from "./graph";

/** Which reads add to happens-before, besides spawning and joining. */
export type Synchronisation = "every read" | "release and acquire" | "none";

/** Keeps each event's `porf` and `hb` views, and each write's message. */
export class Views {
  private readonly isHbPorf: boolean;

  constructor(
    private readonly graph: Graph,
    private readonly synchronisation: Synchronisation,
    /** False where the graph has holes, which a view cannot describe. */
    private readonly tracksPorf: boolean,
    /** Under symmetry reduction: the event of a like thread that `porf` must take in too. */
    private readonly twinOf?: (event: Event) => Event | undefined,
    private readonly hasShortReleases = false,
    /** Whether to read one write of an indivisible step is to follow them all. */
    private readonly keepsStepsWhole = false,
  ) {
    this.isHbPorf = synchronisation === "every read" && twinOf === undefined;
  }

  /** The views of an event before its own incoming edge. */
  inherit(event: Event): void {
    const previous = event.index === 0 ? undefined : event.thread.events[event.index - 1];
    event.porf = previous === undefined ? this.graph.emptyView : previous.porf;
    event.hb = previous === undefined ? this.graph.emptyView : previous.hb;
    const twin = this.twinOf?.(event);
    if (twin) event.porf = this.extend(event.ownPorf, event.porf, twin.porf, twin);
  }

  /** For a start and its spawn, or a join and its end. */
  follow(event: Event, source: Event): void {
    if (this.tracksPorf) event.porf = this.extend(event.ownPorf, event.porf, source.porf, source);
    if (this.isHbPorf) event.hb = event.porf;
    else event.hb = this.extend(event.ownHb, event.hb, source.hb, source);
  }

  read(read: Event, write: Event): void {
    this.inherit(read);
    if (this.tracksPorf && !sees(read, read.porf, write)) {
      read.porf = this.extend(read.ownPorf, read.porf, write.porf, write);
      if (this.keepsStepsWhole && write.action.group >= 0) {
        read.porf[write.threadId] = write.action.lastWriteOfStep + 1;
      }
    }
    if (this.isHbPorf) {
      read.hb = read.porf;
    } else if (this.synchronisation === "every read") {
      read.hb = this.extend(read.ownHb, read.hb, write.hb, write);
    } else if (write.message !== undefined && acquires(read.order)) {
      this.acquire(read, write.message);
    }
  }

  write(write: Event): void {
    write.message = undefined;
    const { action } = write;
    if (this.synchronisation !== "release and acquire" || action.order === "plain") return;
    const { events } = write.thread;
    const carried = action.pairedRead && events[action.pairedRead.index]!.source!.message;
    const headIndex = this.hasShortReleases ? action.shortReleaseHead : action.releaseHead;
    if (headIndex < 0) {
      write.message = carried;
      return;
    }
    const head = events[headIndex]!;
    write.message = this.extend(write.ownMessage, head.hb, carried ?? head.hb, head);
  }

  fence(fence: Event): void {
    if (this.synchronisation !== "release and acquire" || !acquires(fence.order)) return;
    for (let index = fence.index - 1; index >= 0; index--) {
      const event = fence.thread.events[index]!;
      if (event.kind === "fence" && acquires(event.order)) return;
      const message = event.kind === "read" && event.order !== "plain" && event.source!.message;
      if (message) this.acquire(fence, message);
    }
  }

  private acquire(event: Event, message: View): void {
    event.hb = this.join(event.ownHb, event.hb, message);
  }

  private extend(target: View, a: View, b: View, event: Event): View {
    this.join(target, a, b);
    if (target[event.threadId] <= event.index) target[event.threadId] = event.index + 1;
    return target;
  }

  private join(target: View, a: View, b: View): View {
    const count = this.graph.threads.length;
    for (let i = 0; i < count; i++) target[i] = a[i] > b[i] ? a[i] : b[i];
    return target;
  }
}

/**
 * The position of the latest write that happens before an access, or is read by a read that does.
 * Coherence lets the access read that write or a later one, or go after it, and no more.
 */
export function coherenceFloor(access: Event): number {
  const { writes, reads } = access.history;
  const last = writes.length - 1;
  let floor = last;
  while (!sees(access, access.hb, writes[floor])) floor--;
  for (let i = reads.length - 1; i >= 0 && floor < last; i--) {
    if (!sees(access, access.hb, reads[i])) continue;
    const source = sourceOf(reads[i]);
    if (source !== undefined && source.position > floor) floor = source.position;
  }
  return floor;
}

/** An access that conflicts with `access`, where neither happens before the other. */
export function racesOf(access: Event): Event[] {
  const { writes, reads } = access.history;
  const rivals = access.kind === "write" ? [...writes, ...reads] : writes;
  return rivals.filter((rival) => races(access, rival));
}

export function findRace(access: Event): Event | undefined {
  const { writes, reads } = access.history;
  for (const write of writes) if (races(access, write)) return write;
  if (access.kind === "write") for (const read of reads) if (races(access, read)) return read;
  return undefined;
}

function races(a: Event, b: Event): boolean {
  if (a.threadId === b.threadId || (a.order !== "plain" && b.order !== "plain")) return false;
  return !sees(a, a.hb, b) && !sees(b, b.hb, a);
}

/** Whether the allocation of the accessed block is known to the access through happens-before. */
export function followsAllocation(graph: Graph, access: Event): boolean {
  const { owner, ordinal } = access.history.location.block;
  if (owner === undefined || owner === access.thread.identity.key) return true;
  const thread = graph.schedule.find((candidate) => candidate.identity.key === owner);
  // A block from before a crash has no owner here.
  if (thread === undefined) return true;
  const seen = access.hb[thread.identity.id];
  return seen > 0 && thread.events[seen - 1]!.action.allocations > ordinal!;
}
