import type { CrashFacts } from "./crash-facts";
import type { EventId } from "./execution";

function has(sets: Int32Array | number[], at: number, id: EventId): boolean {
  return (sets[at + (id >> 5)] & (1 << (id & 31))) !== 0;
}

/**
 * The states in which a crash can leave one execution, chosen a location at a time, as recovery
 * asks for them. A choice that passes can always be completed, so there are no dead ends.
 *
 * The cut is the survivors and all that is ordered before them. Each line is saved at one instant:
 * after its survivors and its forcing events in the cut, and before what overwrites a survivor.
 * A state is possible when those instants fit into the execution's order.
 */
export class CrashStates {
  /** The writes chosen so far, in order. */
  readonly survivors: EventId[] = [];
  private readonly survivorsByLine: EventId[][];
  /** The writes that overwrite a survivor, so that its line was saved before them. */
  private readonly overwriters: EventId[] = [];
  /** Those of them that are inside the cut. */
  private readonly lost: EventId[] = [];
  /** Each cut so far, one after another. The present one starts at `cut`. */
  private readonly cuts: number[];
  private cut = 0;
  /** For each change: `cut`, and how many overwriters, lost writes and survivors there were. */
  private readonly undoLog: number[] = [];
  private readonly scratch: number[] = [];
  private readonly unplaced: number[] = [];

  constructor(private readonly facts: CrashFacts) {
    this.cuts = [...facts.start];
    this.survivorsByLine = facts.forcing.map(() => []);
  }

  /** Whether `a` is `b`, or must take effect before it. */
  precedes(a: EventId, b: EventId): boolean {
    return has(this.facts.upTo, b * this.facts.words, a);
  }

  /** Whether the choices so far imply that the event came before the crash. */
  hasHappened(id: EventId): boolean {
    return has(this.cuts, this.cut, id);
  }

  /** Whether to `include` the event would add nothing to the cut. */
  implies(id: EventId): boolean {
    const { upTo, words } = this.facts;
    for (let i = 0; i < words; i++) {
      if ((upTo[id * words + i] & ~this.cuts[this.cut + i]) !== 0) return false;
    }
    return true;
  }

  /** The writes to a location that can survive beside the choices so far, oldest first. */
  candidates(location: number): EventId[] {
    const coherence = this.facts.coherence[location];
    const possible: EventId[] = [];
    for (let position = coherence.length - 1; position >= 0; position--) {
      const write = coherence[position];
      const isOldest = this.hasPersisted(write);
      // There are no dead ends, so a write with no rival needs no test.
      if ((isOldest || position === 0) && possible.length === 0) return [write];
      if (this.choose(write, position)) possible.push(write);
      this.undo();
      if (isOldest) break;
    }
    return possible.reverse();
  }

  /** Whether the choices so far leave no older write to the location a chance. */
  hasPersisted(write: EventId): boolean {
    const { isInstant, isSetUp, forcing, lineOf } = this.facts;
    if (!this.hasHappened(write)) return false;
    if (isInstant || isSetUp[write]) return true;
    for (const id of forcing[lineOf[write]]) {
      if (this.hasHappened(id) && this.precedes(write, id)) return true;
    }
    return false;
  }

  /** Lets a write survive, and says whether that is possible. Either way, `undo` takes it back. */
  choose(write: EventId, knownPosition?: number): boolean {
    const { isInstant, locationOf, lineOf } = this.facts;
    const coherence = this.facts.coherence[locationOf[write]];
    const position = knownPosition ?? coherence.lastIndexOf(write);
    const line = lineOf[write];
    const cutGrew = this.record(write);
    this.survivorsByLine[line].push(write);
    this.survivors.push(write);
    // A language model's order need not contain coherence, so there the next write is not enough.
    const end = isInstant ? coherence.length : Math.min(position + 2, coherence.length);
    for (let next = position + 1; next < end; next++) {
      this.overwriters.push(coherence[next]);
      if (this.hasHappened(coherence[next])) this.lost.push(coherence[next]);
    }
    return (!cutGrew && !this.hasLostWrite(line)) || this.isPossible();
  }

  /** Puts the crash after an event, and says whether that is possible. See `choose`. */
  include(id: EventId): boolean {
    return !this.record(id) || this.isPossible();
  }

  undo(): void {
    const { undoLog, survivors, lost, overwriters } = this;
    if (survivors.length > undoLog.pop()!) {
      this.survivorsByLine[this.facts.lineOf[survivors.pop()!]].pop();
    }
    for (const count = undoLog.pop()!; lost.length > count;) lost.pop();
    for (const count = undoLog.pop()!; overwriters.length > count;) overwriters.pop();
    this.cut = undoLog.pop()!;
  }

  /** Says whether the cut grew. */
  private record(id: EventId): boolean {
    const { cuts, cut, overwriters, lost } = this;
    const { upTo, words } = this.facts;
    this.undoLog.push(cut, overwriters.length, lost.length, this.survivors.length);
    if (this.hasHappened(id)) return false;
    this.cut += words;
    for (let i = 0; i < words; i++) cuts[this.cut + i] = cuts[cut + i] | upTo[id * words + i];
    for (const write of overwriters) {
      if (this.hasHappened(write) && !has(cuts, cut, write)) lost.push(write);
    }
    return true;
  }

  private hasLostWrite(line: number): boolean {
    for (const write of this.lost) if (this.facts.lineOf[write] === line) return true;
    return false;
  }

  /**
   * A cycle enters the cut only from inside it, so just the lost writes matter. Each can be placed
   * once its line has been saved, and that must wait for the lost writes before that instant.
   */
  private isPossible(): boolean {
    const { lost, scratch, unplaced } = this;
    const { isInstant, words, lineOf } = this.facts;
    if (lost.length === 0) return true;
    if (isInstant) return false;
    for (let i = 0; i < lost.length; i++) {
      this.findSavedAfter(lineOf[lost[i]], i * words);
      if (has(scratch, i * words, lost[i])) return false;
      unplaced[i] = i;
    }
    for (let count = lost.length; count > 1;) {
      const before = count;
      for (let i = count - 1; i >= 0; i--) {
        let other = 0;
        while (other < count && !has(scratch, unplaced[i] * words, lost[unplaced[other]])) other++;
        if (other === count) unplaced[i] = unplaced[--count];
      }
      if (count === before) return false;
    }
    return true;
  }

  /** Puts at `at` in `scratch` everything that comes before the line is saved. */
  private findSavedAfter(line: number, at: number): void {
    const { scratch } = this;
    const forcing = this.facts.forcing[line];
    for (let i = 0; i < this.facts.words; i++) scratch[at + i] = 0;
    for (const id of this.survivorsByLine[line]) this.addPast(id, at);
    for (let i = forcing.length - 1; i >= 0; i--) {
      const id = forcing[i];
      if (this.hasHappened(id) && !has(scratch, at, id)) this.addPast(id, at);
    }
  }

  private addPast(id: EventId, at: number): void {
    const { upTo, words } = this.facts;
    for (let i = 0; i < words; i++) this.scratch[at + i] |= upTo[id * words + i];
  }
}
