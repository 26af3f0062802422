import { Tag } from "../program/instruction";
import type { MemoryType } from "../program/program";
import { topologicalOrder } from "./digraph";
import type { EventId, Execution } from "./execution";

/** All that decides the crash states of an execution. Lists are by event unless they say so. */
export interface CrashFacts {
  /** Under a model without persistency, a write persists as it takes effect. */
  isInstant: boolean;
  /** How many numbers a set of events takes, at a bit for each. */
  words: number;
  /** A set for each event: itself and everything ordered before it. */
  upTo: Int32Array;
  /** The set of what comes before any crash. */
  start: number[];
  /** Whether a write is the set-up's, and so persistent from the start. */
  isSetUp: boolean[];
  locationOf: number[];
  lineOf: number[];
  /** By location: its writes, the initial one first. */
  coherence: EventId[][];
  /** By line: the events that put it in persistent memory. */
  forcing: EventId[][];
}

export function setBit(sets: Int32Array | number[], at: number, id: number): void {
  sets[at + (id >> 5)] |= 1 << (id & 31);
}

export function crashFactsOf(execution: Execution): CrashFacts {
  const { events, threads, locations, persistence } = execution;
  if (!persistence) throw new Error("the execution was taken without its order");
  const words = (events.length + 31) >> 5;
  const upTo = new Int32Array(words * events.length);
  for (const id of topologicalOrder(persistence.order) ?? []) {
    const at = id * words;
    for (const before of persistence.order[id]) {
      for (let i = 0; i < words; i++) upTo[at + i] |= upTo[before * words + i];
    }
    // An indivisible step is ordered as its last event, which therefore stands for all of it.
    for (let part = events[id].group ?? id; part <= id; part++) setBit(upTo, at, part);
  }
  const start = new Array<number>(words).fill(0);
  const isSetUp = events.map(() => false);
  for (const id of threads.find((thread) => thread.isSetUp)?.events ?? []) {
    isSetUp[id] = true;
    for (let i = 0; i < words; i++) start[i] |= upTo[id * words + i];
  }
  const lines = new Map<number, number>();
  const forcing: EventId[][] = [];
  const lineOf = events.map(({ id, cacheLine }) => {
    if (cacheLine === undefined) return -1;
    if (!lines.has(cacheLine)) lines.set(cacheLine, forcing.push([]) - 1);
    const line = lines.get(cacheLine)!;
    if (isForcing(execution, id)) forcing[line].push(id);
    return line;
  });
  const locationOf = events.map(({ location }) => location ?? -1);
  const coherence = locations.map((location) => location.coherence);
  const { isInstant } = persistence;
  return { isInstant, words, upTo, start, isSetUp, locationOf, lineOf, coherence, forcing };
}

/** Whether the event, once it takes effect, has put its cache line in persistent memory. */
export function isForcing(execution: Execution, id: EventId): boolean {
  const { kind, tags, location, span } = execution.events[id];
  if (kind === "flush") return true;
  if (kind !== "write" || span === undefined) return false;
  return isWrittenThrough(tags, execution.locations[location!].memoryType);
}

export function isWrittenThrough(tags: number, memoryType: MemoryType): boolean {
  return (tags & (Tag.NonTemporal | Tag.Clock)) !== 0 || memoryType !== "wb";
}
