import { sees, type Event } from "../execution/graph";
import { Restart } from "../execution/memory";
import { isBlocked } from "./scheduler";

/** Parking is sound only while the writes that a parked read waits for are causally ordered. */
export class UnorderedWrites extends Restart {}

interface Parked {
  /** Out of the graph, and still at its stamp. */
  read: Event;
  write: Event;
  /** The revisit that would have deleted the read, had it been in the graph. */
  liftedBy: Event | undefined;
}

/**
 * Revisits in place, after Awamoche (Kokologiannakis, Marmanis and Vafeiadis, CAV 2023).
 *
 * A read that blocks on the write that revisits it would be revisited again by each later write,
 * and each time a sibling subtree would leave it blocked. Instead the read is taken out, and its
 * thread reads again later, from later writes only. That is the search under a schedule in which
 * the thread waited, less the sources that other subtrees have given it.
 */
export class Parking {
  private readonly parked: Parked[] = [];

  constructor(private readonly hasRaces: boolean) {}

  /** Whether to park a read that `write` is revisiting, given that it will go coherence-last. */
  suits(read: Event, write: Event): boolean {
    const { action, history } = read;
    if (action.group >= 0 || !isBlocked(action.next(write.value))) return false;
    // A race of the blocked read must still be seen.
    if (this.hasRaces && (write.order === "plain" || action.order === "plain")) return false;
    return sees(write, write.porf, history.last);
  }

  park(read: Event, write: Event): void {
    this.parked.push({ read, write, liftedBy: undefined });
  }

  unpark(): void {
    this.parked.pop();
  }

  /** A revisit of an older read would have deleted the parked one, which is then free again. */
  lift(read: Event, write: Event): void {
    for (const parked of this.parked) {
      if (parked.liftedBy === undefined && parked.read.stamp > read.stamp) parked.liftedBy = write;
    }
  }

  unlift(write: Event): void {
    for (const parked of this.parked) if (parked.liftedBy === write) parked.liftedBy = undefined;
  }

  /** The earliest position that a read may take. With no later write, it blocks as it did. */
  floor(read: Event): number {
    for (let i = this.parked.length - 1; i >= 0; i--) {
      const { read: original, write, liftedBy } = this.parked[i];
      if (liftedBy || original.thread !== read.thread || original.index !== read.index) continue;
      return Math.min(write.position + 1, read.history.writes.length - 1);
    }
    return 0;
  }

  /** Restarts the search without parking if a write that was just placed breaks its premise. */
  requireOrdered(write: Event): void {
    const { history, position } = write;
    for (const parked of this.parked) {
      if (parked.liftedBy || parked.write.history !== history) continue;
      const isLast = position === history.writes.length - 1;
      if (isLast && sees(write, write.porf, history.writes[position - 1])) return;
      throw new UnorderedWrites();
    }
  }
}
