import type { Range } from "../../source/source-file";

/** A counterexample as plain data, in the user's own names, ready to be drawn. */
export interface Drawing {
  /** One sentence that says what went wrong. The user's names stand in `backticks`. */
  summary: string;
  model: string;
  /** The execution, and then the recovery that follows each crash. */
  scenes: Scene[];
  /** Of a claim about objects. */
  timeline?: Timeline;
  /** The observed variables, at the end or after the crash. */
  state: { name: string; value: string }[];
}

/** An index into `Scene.events`. */
export type EventIndex = number;

export interface Scene {
  title: string;
  /** The columns, from the left. */
  lanes: Lane[];
  /** In an order to step through, which keeps each thread in program order. */
  events: DrawnEvent[];
  /** The edges that matter. */
  edges: DrawnEdge[];
  /** Whether the edges close a cycle, which no single order of the events can explain. */
  cyclic: boolean;
  crash?: DrawnCrash;
  /** How many events were left out of a very long execution. */
  omitted: number;
}

export interface Lane {
  thread: string;
  node?: number;
  /** Of a lane of the network card: the node that its queue pair leads to. */
  queuePair?: number;
}

export interface Place {
  path: string;
  range: Range;
}

export interface DrawnEvent {
  lane: number;
  kind: "read" | "write" | "update" | "fence" | "flush" | "other";
  /** What happened: `write data = 42`. */
  text: string;
  /** How: `release`, `non-temporal`. */
  manner?: string;
  /** Where a read's value came from, in words. */
  origin?: string;
  /** The event that it reads from, completes or was started by. */
  source?: EventIndex;
  place?: Place;
  /** The source text at `place`, on one line. */
  code?: string;
  /** The lines, from 1, of the calls that led there, innermost first. */
  callerLines: number[];
  /** One of the few events that matter. */
  focus: boolean;
}

export interface DrawnEdge {
  from: EventIndex;
  to: EventIndex;
  /** Its name in the literature. */
  relation: string;
  /** A word or two to write on the arrow. */
  label: string;
  /** A sentence in plain words. */
  explanation: string;
}

/** Crash point `k` is a power failure after the first `k` events of `timeline`. */
export interface DrawnCrash {
  /** The scene's events in one order in which they can take effect. */
  timeline: EventIndex[];
  /** The crash point of the counterexample. */
  point: number;
  locations: CrashLocation[];
}

export interface CrashLocation {
  name: string;
  /** Its writes, oldest first, starting with the initial value. */
  versions: Version[];
  /** The version that survives in the counterexample, if anything looked at the location. */
  survivor?: number;
}

export interface Version {
  value: string;
  /** None for a value that was there from the start. */
  event?: EventIndex;
  /** The crash points `[from, until)` at which persistent memory may hold it. */
  survives: { from: number; until: number };
}

/** The calls to a library, a lane for each thread. Numbers of calls index `calls`. */
export interface Timeline {
  lanes: string[];
  calls: DrawnCall[];
  columns: number;
  /** The columns that a crash comes just before. */
  crashes: number[];
  /** The client makes the first call return before the second begins. */
  links: [number, number][];
  /** The legal order found, or the longest one. */
  order: number[];
  /** The calls that the order leaves out, as it may. */
  dropped: number[];
  /** The call at fault, why, and the other call that the reason names. */
  culprit?: { call: number; reason: string; other?: number; isUnplaced?: boolean };
}

export interface DrawnCall {
  lane: number;
  /** Such as `push(&stack, 1)`. */
  text: string;
  result?: string;
  /** It never returned, or not durably before the crash. */
  isPending: boolean;
  /** It covers the columns `[from, until)`. */
  from: number;
  until: number;
  place?: Place;
  events: { text: string; place?: Place; line?: number; isLost?: boolean }[];
  /** How many more events it has. */
  omitted: number;
}
