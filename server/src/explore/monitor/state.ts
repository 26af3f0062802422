// A state of the program under SC, with what the monitor keeps beside it. Sets are bits.
import type { Answer } from "../../execution/action";
import type { Location } from "../../execution/memory";
import type { ThreadState } from "./thread-states";

/** Locations, by id. One is in a set if its latest write leads there by `(po ∪ rf ∪ co ∪ fr)*`. */
type Reach = bigint;

/** The facts that do not happen before some point. To synchronise is to intersect. */
export type Unseen = bigint;

export interface ThreadView {
  at: ThreadState;
  /** What leads to an event of the thread. */
  reach: Reach;
  current: Unseen;
  /** What `current` would be after an acquire fence. */
  acquired: Unseen;
  /** What `current` was at the latest release fence. */
  released: Unseen;
}

export interface Cell {
  value: Answer;
  /** What leads to any access, and to the latest write. */
  accessReach: Reach;
  writeReach: Reach;
  /** What a read that acquires from the latest write is left with. */
  message: Unseen;
}

export const bitOf = (index: number): bigint => 1n << BigInt(index);

export class State {
  constructor(
    /** By thread id, and by location id. Both have holes. */
    readonly threads: (ThreadView | undefined)[] = [],
    readonly cells: (Cell | undefined)[] = [],
    /** All that has come about so far: the view of what has never synchronised. */
    public everything: Unseen = 0n,
    /** The steps on the shortest way here. */
    readonly depth = 0,
  ) {}

  /** A copy, for one more step to change. */
  successor(): State {
    const threads = this.threads.map((thread) => thread && { ...thread });
    const cells = this.cells.map((cell) => cell && { ...cell });
    return new State(threads, cells, this.everything, this.depth + 1);
  }

  valueAt(location: Location): Answer {
    const cell = this.cells.at(location.id);
    return cell ? cell.value : location.initialValue;
  }

  cellOf({ id, initialValue: value }: Location): Cell {
    const own = bitOf(id);
    this.cells[id] ??= { value, accessReach: own, writeReach: own, message: this.everything };
    return this.cells[id];
  }

  /** Something has come about that only `thread` knows of. */
  announce(thread: ThreadView, facts: Unseen): void {
    this.everything |= facts;
    for (const cell of this.cells) if (cell) cell.message |= facts;
    for (const other of this.threads) {
      if (!other) continue;
      other.current |= facts;
      other.acquired |= facts;
      other.released |= facts;
    }
    learn(thread, facts);
  }

  /** A new latest write, which so far leads to nothing but itself. */
  overwrite(thread: ThreadView, location: Location, value: Answer): void {
    const cell = this.cellOf(location);
    const reach = thread.reach | cell.accessReach;
    const others = ~bitOf(location.id);
    for (const other of this.threads) if (other) other.reach &= others;
    for (const other of this.cells) {
      if (!other) continue;
      other.accessReach &= others;
      other.writeReach &= others;
    }
    thread.reach = cell.accessReach = cell.writeReach = reach;
    cell.value = value;
  }

  key(): string {
    const parts = [this.everything.toString(32)];
    for (const thread of this.threads) {
      if (!thread) continue;
      const { at, reach, current, acquired, released } = thread;
      parts.push(`${at.id}`, spell(reach), spell(current), spell(acquired), spell(released));
    }
    this.cells.forEach((cell, id) => {
      if (!cell) return;
      const { value, accessReach, writeReach, message } = cell;
      parts.push(`${id}=${value}`, spell(accessReach), spell(writeReach), spell(message));
    });
    return parts.join();
  }
}

export function learn(thread: ThreadView, facts: Unseen): void {
  thread.current &= ~facts;
  thread.acquired &= ~facts;
}

const spell = (set: bigint): string => set.toString(32);
