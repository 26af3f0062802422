import {
  Tag,
  type FenceKind,
  type FlushKind,
  type Instruction,
  type Order,
} from "../program/instruction";
import type { Func } from "../program/program";
import type { Value } from "../program/value";
import type { Span } from "../source/source-file";
import type { Dependencies, EventKind, Flushed } from "./execution";
import type { Block, Location } from "./memory";

/**
 * `skip` holds the place of a failed compare-exchange's write, so that later events keep their
 * indices. `import` asks for a thread's final local. `halt` is no event: the thread goes no further.
 */
export type ActionKind = EventKind | "skip" | "import" | "halt";

/** What a thread gets back. Undefined is the value of memory that was never written. */
export type Answer = Value | undefined;

export type FaultCode = "assertion" | "memory-error" | "rdma-unmatched-poll";

/** `rounds` is the bound under which the short executions are tried first. */
export type Bound =
  "unroll" | "rounds" | "iterations" | "events" | "registers" | "depth" | "threads" | "memory";

export type Halt =
  | { reason: "finished"; exports: readonly Answer[] }
  | { reason: "assumption" }
  /** The loop iteration that began at event `since` changed nothing. It may have polled in vain. */
  | { reason: "spin"; since: number; byChoice: boolean; pollsNode?: number }
  | { reason: "fault"; code: FaultCode; message: string; block?: Block }
  | { reason: "cut"; bound: Bound }
  | { reason: "unsupported"; message: string };

/** The innermost place in the user's code, and the calls that led there. */
export interface Place {
  span: Span;
  callers: Span[];
}

export interface ThreadIdentity {
  /** Small and dense: the thread's slot in views. */
  readonly id: number;
  /** Derived from the spawning event, so it is the same in every execution. Also its handle. */
  readonly key: number;
  readonly isSetUp: boolean;
  /** Whether it ends by spawning the declared threads: the set-up, or recovery under `restart`. */
  readonly startsThreads?: boolean;
  /** Its index in `Program.threads`, if it is one of those. */
  readonly declared?: number;
}

/** A thread about to run. */
export interface Launch {
  identity: ThreadIdentity;
  name: string;
  node?: number;
  func: Func;
  args: readonly Value[];
  first: Action;
}

/** Indices are of events in the same thread. */
export interface Request {
  kind: ActionKind;
  location?: Location;
  /** What is written or returned, or the first value of a choice. */
  value?: Answer;
  order?: Order;
  failureOrder?: Order;
  tags?: number;
  fence?: FenceKind;
  flush?: FlushKind;
  flushed?: Flushed;
  cacheLine?: number;
  pairedRead?: number;
  isAdjacent?: boolean;
  isConditional?: boolean;
  group?: number;
  queuePair?: number;
  polled?: number;
  choices?: number;
  onlyValue?: Value;
  block?: Block;
  launch?: Launch;
  target?: number;
  halt?: Halt;
  dependencies?: Dependencies;
  addressed?: readonly number[];
}

const NONE: readonly number[] = [];

const NO_DEPENDENCIES: Dependencies = {
  address: NONE,
  data: NONE,
  control: NONE,
  pickAddress: NONE,
  pickData: NONE,
  pickControl: NONE,
};

export function acquires(order: Order): boolean {
  return order === "acquire" || order === "acq_rel" || order === "seq_cst";
}

export function releases(order: Order): boolean {
  return order === "release" || order === "acq_rel" || order === "seq_cst";
}

/**
 * What a thread does next, given all that it has got so far. A thread is a deterministic function
 * of its answers, so its actions form a tree that every execution shares.
 */
export abstract class Action {
  readonly kind: ActionKind;
  readonly index: number;
  readonly location: Location | undefined;
  readonly value: Answer;
  readonly order: Order;
  readonly failureOrder: Order;
  /** 1 if either order is `seq_cst`, else 0. */
  readonly seqCstWeight: number;
  readonly tags: number;
  readonly fence: FenceKind | undefined;
  readonly flush: FlushKind | undefined;
  readonly flushed: Flushed | undefined;
  readonly cacheLine: number;
  readonly pairedRead: Action | undefined;
  /** The write of an update, which the search puts right after its read's source. */
  readonly isAdjacent: boolean;
  /** A write that is there only because a comparison succeeded. */
  readonly isConditional: boolean;
  /** The first index of the indivisible step that this is part of, or -1. */
  readonly group: number;
  readonly queuePair: number | undefined;
  /** The index of the write that a poll completes, or -1. */
  readonly polled: number;
  /** How many values a choice has. */
  readonly choices: number;
  /** The one value with which this read lets its thread go on, if there is just one. */
  readonly onlyValue: Value | undefined;
  /** What is freed. */
  readonly block: Block | undefined;
  readonly launch: Launch | undefined;
  /** The id of the thread to join, or the index of the declared thread to import from. */
  readonly target: number;
  readonly halt: Halt | undefined;
  readonly dependencies: Dependencies;
  /** The reads that the address of some earlier access depends on. */
  readonly addressed: readonly number[];

  // What a model works out once and keeps here.
  orderedAfter: readonly number[] | undefined = undefined;
  searchedAfter: readonly number[] | undefined = undefined;
  causes: readonly number[] | undefined = undefined;
  private cachedLocalWrite: Action | null | undefined = undefined;
  private cachedReleaseHead: number | undefined = undefined;
  private cachedReleaseFence: number | undefined = undefined;
  private cachedLastWrite: number | undefined = undefined;

  constructor(
    request: Request,
    readonly previous: Action | undefined,
  ) {
    this.kind = request.kind;
    this.index = previous ? previous.index + 1 : 0;
    this.location = request.location;
    this.value = request.value;
    this.order = request.order ?? "plain";
    this.failureOrder = request.failureOrder ?? this.order;
    this.seqCstWeight = Number(this.order === "seq_cst" || this.failureOrder === "seq_cst");
    this.tags = request.tags ?? 0;
    this.fence = request.fence;
    this.flush = request.flush;
    this.flushed = request.flushed;
    this.cacheLine = request.cacheLine ?? request.location?.cacheLine ?? -1;
    this.pairedRead =
      request.pairedRead === undefined ? undefined : this.earlier(request.pairedRead);
    this.isAdjacent = request.isAdjacent ?? false;
    this.isConditional = request.isConditional ?? false;
    this.group = request.group ?? -1;
    this.queuePair = request.queuePair;
    this.polled = request.polled ?? -1;
    this.choices = request.choices ?? 0;
    this.onlyValue = request.onlyValue;
    this.block = request.block;
    this.launch = request.launch;
    this.target = request.target ?? -1;
    this.halt = request.halt;
    this.dependencies = request.dependencies ?? NO_DEPENDENCIES;
    this.addressed = request.addressed ?? NONE;
  }

  abstract next(answer: Answer): Action;
  abstract get instruction(): Instruction | undefined;
  abstract get place(): Place;
  /** How many blocks the thread has allocated by now. */
  abstract get allocations(): number;
  /** Whether a guess of the thread has turned out wrong, so that the graph is no execution. */
  abstract get isContradicted(): boolean;

  /** Changes whenever the thread enters or leaves an operation of a library. */
  get latestMarker(): object | undefined {
    return undefined;
  }

  earlier(index: number): Action | undefined {
    let action = this.previous;
    while (action && action.index > index) action = action.previous;
    return action;
  }

  /** Of a write: the index of the last write of its indivisible step. */
  get lastWriteOfStep(): number {
    if (this.group < 0) return this.index;
    return (this.cachedLastWrite ??= findLastWrite(this));
  }

  /** The thread's latest earlier write to the same location: `lrs` in the Arm model. */
  get localWrite(): Action | undefined {
    if (this.cachedLocalWrite === undefined) {
      let action = this.previous;
      while (action && action.location !== this.location) action = action.previous;
      this.cachedLocalWrite = (action?.kind === "read" ? action.localWrite : action) ?? null;
    }
    return this.cachedLocalWrite ?? undefined;
  }

  /** The index of the latest release, fence or write, whose sequence this write is in; or -1. */
  get releaseHead(): number {
    this.cachedReleaseHead ??= this.findReleaseHead();
    return this.cachedReleaseHead;
  }

  /** The same where a later store does not continue a release: this write, or a fence. */
  get shortReleaseHead(): number {
    return releases(this.order)
      ? this.index
      : (this.cachedReleaseFence ??= this.findReleaseFence());
  }

  private findReleaseFence(): number {
    for (let action = this.previous; action; action = action.previous) {
      if (action.kind === "fence" && releases(action.order)) return action.index;
      if (action.cachedReleaseFence !== undefined) return action.cachedReleaseFence;
    }
    return -1;
  }

  private findReleaseHead(): number {
    if (releases(this.order)) return this.index;
    for (let action = this.previous; action; action = action.previous) {
      if (action.kind === "fence" && releases(action.order)) return action.index;
      const isAtomicWrite = action.kind === "write" && action.order !== "plain";
      if (isAtomicWrite && action.location === this.location) return action.releaseHead;
    }
    return -1;
  }
}

function findLastWrite(write: Action): number {
  for (let last = write; ;) {
    const next = last.next(last.value);
    if (next.kind !== "write" || next.group !== write.group) return last.index;
    last = next;
  }
}

export function isAccess({ kind }: { kind: ActionKind }): boolean {
  return kind === "read" || kind === "write";
}

export function isHidden({ tags }: Action): boolean {
  return (tags & Tag.Hidden) !== 0;
}

export function isThreadEvent({ kind }: { kind: ActionKind }): boolean {
  return kind === "spawn" || kind === "start" || kind === "end" || kind === "join";
}
