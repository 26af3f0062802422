import type { FenceKind, FlushKind, Instruction, Order } from "../program/instruction";
import type { Architecture, MemoryType } from "../program/program";
import type { Value } from "../program/value";
import type { Span } from "../source/source-file";
import type { CallHistory } from "./call-history";

/** An index into `Execution.events`. */
export type EventId = number;

export const INITIAL_THREAD = -1;

/**
 * An update is a read and then, if it succeeds, a write, both tagged `Update`. A thread that was
 * spawned opens with `start`, and each that finishes closes with `end`.
 */
export type EventKind =
  | "read"
  | "write"
  | "fence"
  | "flush"
  | "spawn"
  | "start"
  | "end"
  | "join"
  | "choose"
  | "free"
  | "poll"
  | "rfence";

export interface MemoryObject {
  kind: "global" | "heap" | "local" | "file" | "file entry";
  address: number;
  bytes: number;
}

/** What a flush was asked for. */
export interface Flushed {
  address: number;
  /** Missing from a flush of one line. */
  bytes?: number;
  /** Where `address` is that of a local which no other thread knows: the word that it holds. */
  localValue?: Value;
}

export interface ExecutionLocation {
  /** In the user's words: `journal.entries[0].value`. */
  name: string;
  address: number;
  bytes: number;
  /** Equal for locations and flushes on one cache line. */
  cacheLine: number;
  memoryType: MemoryType;
  node?: number;
  /** Lost in a crash whatever is flushed: a `transient` global, or a local. */
  isTransient?: boolean;
  /** The global, allocation or file that it is part of. */
  object?: MemoryObject;
  /** The global of a `mark`. */
  isGhost?: boolean;
  /** Its writes in coherence order, the initial one first. */
  coherence: EventId[];
}

/**
 * The earlier events of the thread that an event depends on through registers. Each `pick` set
 * includes its plain counterpart: they are `pk` and `val` in the Arm model.
 */
export interface Dependencies {
  address: readonly number[];
  data: readonly number[];
  control: readonly number[];
  pickAddress: readonly number[];
  pickData: readonly number[];
  pickControl: readonly number[];
}

export interface ExecutionEvent {
  id: EventId;
  /** An index into `Execution.threads`, or `INITIAL_THREAD`. */
  thread: number;
  kind: EventKind;
  /** Of a failed compare-exchange, its failure order. `plain` under a hardware model. */
  order: Order;
  /** Bits of `Tag`. */
  tags: number;
  fence?: FenceKind;
  flush?: FlushKind;
  flushed?: Flushed;
  /** Of a read or write: an index into `Execution.locations`. */
  location?: number;
  /** Of a read, write or flush. */
  cacheLine?: number;
  /** What was read, written or chosen. */
  value?: Value;
  /** The value as the user would write it, such as `-1` or `&second`; else what is acted on. */
  text?: string;
  /** The write that a read takes or a poll completes; the spawn of a start; the end of a join. */
  source?: EventId;
  /** Of a write: the read of its update, exclusive pair, get or put. */
  pairedRead?: EventId;
  /** The first event of the indivisible step that this is part of, as in a wide access. */
  group?: EventId;
  /** Of an RDMA event: the node that its queue pair leads to. */
  queuePair?: number;
  /** As event ids. Tracked only under the models that use them. */
  dependencies?: Dependencies;
  instruction?: Instruction;
  /** The innermost place in the user's code. An initial write has none. */
  span?: Span;
  /** The user's calls that led to `span`, innermost first. */
  callers: Span[];
}

export interface ExecutionThread {
  name: string;
  node?: number;
  /** The thread that runs `init` and then spawns the others. */
  isSetUp: boolean;
  /** In program order. */
  events: EventId[];
}

/** An execution graph as plain data, apart from the search that found it. */
export interface Execution {
  /** Whose instructions the events are; none under `sc` and the language models. */
  architecture?: Architecture;
  threads: ExecutionThread[];
  events: ExecutionEvent[];
  locations: ExecutionLocation[];
  /** What decides the crash states. Only in executions that are taken for their crashes. */
  persistence?: {
    /** For each event, those that must take effect directly before it: the model's `ob`. */
    order: EventId[][];
    /** Under a model without persistency, a write persists as it takes effect. */
    isInstant: boolean;
  };
}

export interface Edge {
  from: EventId;
  to: EventId;
  /** The relation's name in the literature: `po`, `rf`, `co`, `fr`, `race` and so on. */
  relation: string;
}

/** An execution that ends in a power failure. */
export interface Crash {
  /** The events that must have happened by then. */
  happened: EventId[];
  /** For each location that was looked at afterwards, the write that survived. */
  survivors: EventId[];
  /** What ran on the surviving state. Its initial writes hold the survivors' values. */
  recovery?: Witness;
}

/** An execution, with what it is meant to show. */
export interface Witness {
  execution: Execution;
  /** The few events that matter. */
  focus: EventId[];
  /** The edges that matter, such as a cycle. */
  edges: Edge[];
  crash?: Crash;
  /** Of a claim about objects. */
  history?: CallHistory;
  /** Under a model with one global order: what must take effect directly before each event. */
  order?: EventId[][];
  /** The first event after an allocation, and an access to it that is not ordered after that. */
  unpublished?: { from: EventId; to: EventId };
  /** The observed variables, at the end or after the crash. */
  state?: Record<string, number | string>;
}
