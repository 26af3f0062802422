// What the claims about objects share: one execution, and one search's memory of earlier ones.
import type { Leaf } from "../../explore/leaf";
import type { Library } from "../../program/objects/library";
import { AtomicRunner } from "./atomic-run";
import { ExactOrdering } from "./exact-ordering";
import { Frozen } from "./extension";
import { HistoryReader, keyOf, partsOf, type Call, type History } from "./history";
import { findViolation, type KnownOrders, type Question, type Violation } from "./linearizability";
import type { Workshop } from "./order-search";
import type { Link, Ordering } from "./ordering";
import { QuickOrdering } from "./quick-ordering";
import { Specifications } from "./specs";

const REMEMBERED_PASSES = 300_000;
const REMEMBERED_HISTORIES = 2_000;

/** Valid for one attempt of a search, since it knows locations by identity. */
export class Bench implements Workshop {
  readonly specs: Specifications;
  private readonly reader: HistoryReader;
  private readonly passes = new Set<string>();
  private readonly orders = new Map<string, KnownOrders[]>();
  readonly spend: () => void;

  constructor(leaf: Leaf, library: Library) {
    const { program, memory } = leaf.runner;
    const runner = new AtomicRunner(program, memory);
    this.spend = () => leaf.spend();
    this.specs = new Specifications(runner, this.spend);
    this.reader = new HistoryReader(library.operations, runner);
  }

  study(leaf: Leaf): Study {
    return new Study(this.reader.read(leaf), this);
  }

  /** For each part of a history. Many graphs have the same calls and results. */
  ordersFor(history: string): KnownOrders[] {
    if (!this.orders.has(history)) {
      if (this.orders.size >= REMEMBERED_HISTORIES) this.orders.clear();
      this.orders.set(history, []);
    }
    return this.orders.get(history)!;
  }

  /** Runs a check unless one with the same key has passed. */
  unlessPassed<Failure>(key: string, check: () => Failure | undefined): Failure | undefined {
    if (this.passes.has(key)) return undefined;
    const failure = check();
    if (failure) return failure;
    if (this.passes.size >= REMEMBERED_PASSES) this.passes.clear();
    this.passes.add(key);
    return undefined;
  }
}

export interface Demand {
  synchronizes: boolean;
  inRealTime: boolean;
}

/** One execution. Valid only during the search's visit. */
export class Study {
  private cachedQuick: QuickOrdering | undefined;
  private cachedFrozen: Frozen | undefined;
  private cachedExact: ExactOrdering | undefined;
  private cachedKey: string | undefined;
  private cachedShapeKey: string | undefined;

  constructor(
    readonly history: History,
    readonly bench: Bench,
  ) {}

  get quick(): QuickOrdering {
    return (this.cachedQuick ??= new QuickOrdering(this.history));
  }

  get frozen(): Frozen {
    return (this.cachedFrozen ??= new Frozen(this.history));
  }

  get exact(): ExactOrdering {
    return (this.cachedExact ??= new ExactOrdering(this.frozen));
  }

  /** Exact where no links are asked about. */
  get happensBefore(): Ordering {
    return this.quick.knowsHappensBefore ? this.quick : this.exact;
  }

  /** The calls with their results, and how they nest. */
  get key(): string {
    this.cachedKey ??= this.history.calls.reduce(
      (key, call) => `${key}${call.outer?.id ?? ""}(${keyOf(call)})`,
      "",
    );
    return this.cachedKey;
  }

  /** With the links that it tolerates. */
  get shapeKey(): string {
    return (this.cachedShapeKey ??= `${this.key} links ${this.quick.toleranceKey}`);
  }

  /** The first part of the history that does not meet the demand. */
  violation(demand: Demand): Violation | undefined {
    const { quick } = this;
    const links = demand.inRealTime ? `${this.key} time ${quick.timeKey}` : this.shapeKey;
    const key = demand.synchronizes ? `${links} publishing ${quick.publishingKey}` : links;
    const search = (isQuick: boolean): Violation | undefined => {
      const known = isQuick ? this.bench.ordersFor(this.key) : [];
      for (const [index, part] of partsOf(this.history.calls).entries()) {
        const question = this.question(part, demand, isQuick);
        known[index] ??= new Map();
        const violation = findViolation(question, this.bench, known[index]);
        if (violation) return violation;
      }
      return undefined;
    };
    const suspected = this.bench.unlessPassed(key, () => search(true));
    return suspected && (quick.isExact ? suspected : search(false));
  }

  question(calls: readonly Call[], demand: Demand, isQuick: boolean): Question {
    const { quick } = this;
    const { synchronizes, inRealTime } = demand;
    const publishes = (links: readonly Link[]) => (from: Call, to: Call) =>
      this.publishes(inRealTime ? [] : links, from, to, isQuick);
    return {
      calls,
      tolerates: (links) => (inRealTime ? quick.fitsInTime(links) : this.tolerates(links, isQuick)),
      isMonotone: isQuick || inRealTime,
      rules: synchronizes ? (links) => ({ publishes: publishes(links) }) : undefined,
    };
  }

  tolerates(links: readonly Link[], isQuick = false): boolean {
    const { quick } = this;
    return quick.tolerates(links) && (isQuick || quick.isExact || this.exact.tolerates(links));
  }

  publishes(links: readonly Link[], from: Call, to: Call, isQuick = false): boolean {
    if (this.quick.publishes(links, from, to)) return true;
    return !isQuick && !this.quick.isExact && this.exact.publishes(links, from, to);
  }
}
