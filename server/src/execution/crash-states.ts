import { topologicalOrder, type Predecessors } from "./digraph";
import { INITIAL_THREAD, type EventId, type Execution } from "./execution";
import { Tag } from "../program/instruction";

type Bits = Uint32Array;

const has = (bits: Bits, id: number): boolean => (bits[id >> 5] & (1 << (id & 31))) !== 0;

interface Line {
  /** The events that put it in persistent memory. */
  forcing: EventId[];
  /** The writes chosen on it so far. */
  survivors: EventId[];
}

/** A survivor with a later write to its location, so that its line was saved before that one. */
interface Overwritten {
  line: Line;
  successor: EventId;
}

interface Undo {
  cut: Bits;
  lost: readonly Overwritten[];
  overwrittenCount: number;
  line: Line | undefined;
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
  /** For each event: itself and everything ordered before it. */
  private readonly upTo: Bits[] = [];
  private readonly isInstant: boolean;
  private readonly lines = new Map<number, Line>();
  private readonly overwritten: Overwritten[] = [];
  /** Those whose later write is inside the cut. */
  private lost: readonly Overwritten[] = [];
  private readonly undoLog: Undo[] = [];
  private cut: Bits;
  /** The writes chosen so far, in order. */
  readonly survivors: EventId[] = [];

  constructor(readonly execution: Execution) {
    const { events, persistence } = execution;
    if (!persistence) throw new Error("the execution was taken without its order");
    this.isInstant = persistence.isInstant;
    const words = (events.length + 31) >> 5;
    const storage = new Uint32Array(words * events.length);
    for (const id of topologicalOrder(persistence.order) ?? []) {
      const bits = storage.subarray(id * words, (id + 1) * words);
      for (const before of persistence.order[id]) unite(bits, this.upTo[before]);
      bits[id >> 5] |= 1 << (id & 31);
      // An indivisible step is ordered as its last event, which therefore stands for all of it.
      for (let part = events[id].group ?? id; part < id; part++)
        bits[part >> 5] |= 1 << (part & 31);
      this.upTo[id] = bits;
    }
    this.cut = new Uint32Array(words);
    for (const { id, cacheLine } of events) {
      if (cacheLine === undefined) continue;
      if (!this.lines.has(cacheLine)) this.lines.set(cacheLine, { forcing: [], survivors: [] });
      if (isForcing(execution, id)) this.lines.get(cacheLine)!.forcing.push(id);
    }
    for (const id of execution.threads.find((thread) => thread.isSetUp)?.events ?? []) {
      unite(this.cut, this.upTo[id]);
    }
  }

  /** Whether `a` is `b`, or must take effect before it. */
  precedes(a: EventId, b: EventId): boolean {
    return has(this.upTo[b], a);
  }

  /** Whether the choices so far imply that the event came before the crash. */
  hasHappened(id: EventId): boolean {
    return has(this.cut, id);
  }

  /** The writes to a location that can survive beside the choices so far, oldest first. */
  candidates(location: number): EventId[] {
    const { coherence } = this.execution.locations[location];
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
  private hasPersisted(write: EventId): boolean {
    const { thread, cacheLine } = this.execution.events[write];
    if (thread === INITIAL_THREAD || !has(this.cut, write)) return false;
    if (this.isInstant || this.execution.threads[thread].isSetUp) return true;
    const { forcing } = this.lines.get(cacheLine!)!;
    for (const id of forcing) if (has(this.cut, id) && has(this.upTo[id], write)) return true;
    return false;
  }

  /** Lets a write survive, and says whether that is possible. Either way, `undo` takes it back. */
  choose(write: EventId, knownPosition?: number): boolean {
    const { location, cacheLine } = this.execution.events[write];
    const { coherence } = this.execution.locations[location!];
    const position = knownPosition ?? coherence.lastIndexOf(write);
    const line = this.lines.get(cacheLine!)!;
    const cutGrew = this.record(write, line);
    line.survivors.push(write);
    this.survivors.push(write);
    // A language model's order need not contain coherence, so there the next write is not enough.
    const end = this.isInstant ? coherence.length : Math.min(position + 2, coherence.length);
    for (let next = position + 1; next < end; next++) {
      const entry = { line, successor: coherence[next] };
      this.overwritten.push(entry);
      if (has(this.cut, entry.successor)) this.lost = [...this.lost, entry];
    }
    const isSettled = !cutGrew && !this.lost.some((entry) => entry.line === line);
    return isSettled || this.isPossible();
  }

  /** Puts the crash after an event, and says whether that is possible. See `choose`. */
  include(id: EventId): boolean {
    return !this.record(id) || this.isPossible();
  }

  undo(): void {
    const { cut, lost, overwrittenCount, line } = this.undoLog.pop()!;
    this.cut = cut;
    this.lost = lost;
    while (this.overwritten.length > overwrittenCount) this.overwritten.pop();
    if (line === undefined) return;
    line.survivors.pop();
    this.survivors.pop();
  }

  private record(id: EventId, line?: Line): boolean {
    const { cut, lost, overwritten } = this;
    this.undoLog.push({ cut, lost, overwrittenCount: overwritten.length, line });
    if (has(cut, id)) return false;
    this.cut = cut.slice();
    unite(this.cut, this.upTo[id]);
    this.lost = overwritten.filter(({ successor }) => has(this.cut, successor));
    return true;
  }

  /** A cycle enters the cut only from inside it, so just the lines overwritten there matter. */
  private isPossible(): boolean {
    const { lost } = this;
    if (lost.length === 0) return true;
    if (this.isInstant) return false;
    const savedEarlier: Predecessors = lost.map(({ line }) => {
      const before = this.savedAfter(line);
      return lost.flatMap(({ successor }, index) => (has(before, successor) ? [index] : []));
    });
    return topologicalOrder(savedEarlier) !== undefined;
  }

  /** Everything that comes before the instant at which the line is saved. */
  private savedAfter({ survivors, forcing }: Line): Bits {
    const before = new Uint32Array(this.cut.length);
    for (const id of survivors) unite(before, this.upTo[id]);
    for (let i = forcing.length - 1; i >= 0; i--) {
      const id = forcing[i];
      if (has(this.cut, id) && !has(before, id)) unite(before, this.upTo[id]);
    }
    return before;
  }
}

/** Whether the event, once it takes effect, has put its cache line in persistent memory. */
export function isForcing(execution: Execution, id: EventId): boolean {
  const { kind, tags, location, span } = execution.events[id];
  if (kind === "flush") return true;
  if (kind !== "write" || span === undefined) return false;
  return (
    (tags & (Tag.NonTemporal | Tag.Clock)) !== 0 ||
    execution.locations[location!].memoryType !== "wb"
  );
}

function unite(target: Bits, other: Bits): void {
  for (let i = 0; i < target.length; i++) target[i] |= other[i];
}
