import { topologicalOrder, type Predecessors } from "./digraph";
import type { EventId, Execution } from "./execution";
import { Tag } from "../program/instruction";

type Bits = Uint32Array;

const has = (bits: Bits, id: number): boolean => (bits[id >> 5] & (1 << (id & 31))) !== 0;

/** A survivor with a later write to its location, so that its line was saved before that one. */
interface Overwritten {
  line: number;
  successor: EventId;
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
  /** By line: the events that put it in persistent memory, and the survivors chosen on it. */
  private readonly forcing = new Map<number, EventId[]>();
  private readonly survivorsByLine = new Map<number, EventId[]>();
  private readonly overwritten: Overwritten[] = [];
  private readonly undoLog: { cut: Bits; overwrittenCount: number; line?: number }[] = [];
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
    for (const event of events) {
      if (isForcing(execution, event.id)) append(this.forcing, event.cacheLine!, event.id);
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
    const { events, threads, locations } = this.execution;
    const { coherence } = locations[location];
    // What the set-up wrote has persisted.
    const first = coherence.findLastIndex(
      (id, position) => position === 0 || threads[events[id].thread].isSetUp,
    );
    const possible: EventId[] = [];
    for (let position = first; position < coherence.length; position++) {
      if (this.choose(coherence[position], position)) possible.push(coherence[position]);
      this.undo();
    }
    return possible;
  }

  /** Lets a write survive, and says whether that is possible. Either way, `undo` takes it back. */
  choose(write: EventId, knownPosition?: number): boolean {
    const { location, cacheLine } = this.execution.events[write];
    const { coherence } = this.execution.locations[location!];
    const position = knownPosition ?? coherence.indexOf(write);
    const line = cacheLine!;
    const cutGrew = this.record(write, line);
    append(this.survivorsByLine, line, write);
    this.survivors.push(write);
    // A language model's order need not contain coherence, so there the next write is not enough.
    const successors = coherence.slice(position + 1, this.isInstant ? undefined : position + 2);
    for (const successor of successors) this.overwritten.push({ line, successor });
    const isSettled = !cutGrew && successors.length === 0 && this.isOnlySurvivor(line);
    return isSettled || this.isPossible();
  }

  /** Puts the crash after an event, and says whether that is possible. See `choose`. */
  include(id: EventId): boolean {
    return !this.record(id) || this.isPossible();
  }

  undo(): void {
    const { cut, overwrittenCount, line } = this.undoLog.pop()!;
    this.cut = cut;
    this.overwritten.length = overwrittenCount;
    if (line === undefined) return;
    this.survivorsByLine.get(line)!.pop();
    this.survivors.pop();
  }

  private isOnlySurvivor(line: number): boolean {
    return this.survivorsByLine.get(line)!.length === 1;
  }

  private record(id: EventId, line?: number): boolean {
    this.undoLog.push({ cut: this.cut, overwrittenCount: this.overwritten.length, line });
    if (has(this.cut, id)) return false;
    this.cut = this.cut.slice();
    unite(this.cut, this.upTo[id]);
    return true;
  }

  /** A cycle enters the cut only from inside it, so just the lines overwritten there matter. */
  private isPossible(): boolean {
    const lost = this.overwritten.filter(({ successor }) => has(this.cut, successor));
    if (lost.length === 0) return true;
    if (this.isInstant) return false;
    const savedEarlier: Predecessors = lost.map(({ line }) => {
      const before = this.savedAfter(line);
      return lost.flatMap(({ successor }, index) => (has(before, successor) ? [index] : []));
    });
    return topologicalOrder(savedEarlier) !== undefined;
  }

  /** Everything that comes before the instant at which the line is saved. */
  private savedAfter(line: number): Bits {
    const before = new Uint32Array(this.cut.length);
    for (const id of this.survivorsByLine.get(line)!) unite(before, this.upTo[id]);
    const forcing = this.forcing.get(line) ?? [];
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
  return (tags & Tag.NonTemporal) !== 0 || execution.locations[location!].memoryType !== "wb";
}

function unite(target: Bits, other: Bits): void {
  for (let i = 0; i < target.length; i++) target[i] |= other[i];
}

function append(map: Map<number, EventId[]>, key: number, id: EventId): void {
  const list = map.get(key);
  if (list) list.push(id);
  else map.set(key, [id]);
}
