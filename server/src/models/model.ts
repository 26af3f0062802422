import type { Action } from "../execution/action";
import type { Execution } from "../execution/execution";
import type { FlatOrder } from "../execution/flat-order";
import type { Event, Graph } from "../execution/graph";
import type { Synchronisation } from "../execution/views";
import type { Architecture } from "../program/program";
import type { Rewriter } from "../program/rewrite";
import type { CatModel } from "./cat";

/** A model's consistency test on one graph. It may assume that the graph was consistent before. */
export interface Checker {
  /**
   * The position of the earliest write that the access may read, or go right after. The access is
   * in the graph, with no source or place yet.
   */
  floor(access: Event): number;
  /**
   * Whether the graph is still consistent now that `access` has been put coherence-before
   * `overwriter`. A coherence-last choice is never asked about: every model must accept it.
   */
  accepts?(access: Event, overwriter: Event): boolean;
  /**
   * Where there is no coherence order to choose: the position that a new write goes right after.
   * Undefined if the write makes the graph inconsistent.
   */
  onlyPlace?(write: Event): number | undefined;
  /** Tells of the events of other threads that must take effect before this one. */
  before(event: Event): (other: Event) => boolean;
  /** Calls back with the events that must take effect directly before one. For a whole graph. */
  forEachBefore(event: Event, action: Action, visit: (before: Event) => void): void;
  /** The same edges for all events at once, and faster. Only for a graph with no holes. */
  addEdges?(order: FlatOrder): void;
}

/** How executions grow where `po ∪ rf` may be cyclic. */
export interface Growth {
  /** The earlier events of its thread that must be in the graph for this one to be. */
  causes(action: Action): readonly number[];
  /** Whether a read can take its thread's write before that has its place in coherence order. */
  forwards: boolean;
}

export interface Model {
  name: string;
  /** Whose instructions the events are; none where they keep their C11 orders. */
  architecture?: Architecture;
  /** Turns an instruction into the model's own, or into `unsupported`. */
  translate: Rewriter;
  synchronisation: Synchronisation;
  /** Missing where executions grow along `po ∪ rf`. */
  growth?: Growth;
  /** Whose rules say what a register depends on. Missing where the model does not ask. */
  dependencies?: "arm" | "riscv";
  createChecker(graph: Graph): Checker;
  /** Whether non-atomic accesses can race. */
  hasRaces?: boolean;
  /** Whether a release sequence ends at the releasing thread's next store, as in C++20. */
  hasShortReleases?: boolean;
  /** Whether a `seq_cst` fence is an update of one hidden location. */
  hasFenceLocation?: boolean;
  /** Set where writes have no coherence order, and so there is no final memory. */
  lacksCoherence?: boolean;
  /** Whether the monitor's proof of robustness holds under this model. */
  isMonitored?: boolean;
  /** Whether a write can be lost in a crash. */
  hasPersistency?: boolean;
  /** Whether `memtype` means anything. */
  hasMemoryTypes?: boolean;
  /** Whether threads and memory are on RDMA nodes. */
  hasNodes?: boolean;
  /** Of a model with nodes: whether a load can overtake its CPU's stores. */
  hasStoreBuffers?: boolean;
  /** Whether `forEachBefore` covers coherence too, as in a model with one global order. */
  hasGlobalOrder?: boolean;
  /** Set where even an update need not be atomic, which only `filter` can then decide. */
  hasLooseUpdates?: boolean;
  /** For a model that is searched under a weaker one: judges each whole execution. */
  filter?(execution: Execution): boolean;
  /** What the model allows that the search does not visit, for the report. */
  caveat?: string;
  /** A user's model: the text from which its flags and undefined behaviour are read. */
  statement?: CatModel;
}
