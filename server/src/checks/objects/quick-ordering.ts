// An `Ordering` read off vector clocks. Where it is not exact it errs on the strict side: it
// tolerates more links, and finds less published, than the model does. So a pass is a pass.
import { isAccess, type Action } from "../../execution/action";
import type { FlatOrder } from "../../execution/flat-order";
import type { Event } from "../../execution/graph";
import type { ProgramOrder } from "../../models/program-order";
import { Tag } from "../../program/instruction";
import type { Call, History, Point } from "./history";
import { chainFrom, hasCycle, Relation, type Link, type Ordering } from "./ordering";
import { Probe, programOrderOf } from "./probe";

/** For each thread, how many of its events come before something. */
type Clock = Int32Array;

/** The clock of what reaches a point. */
type Past = (point: Point) => Clock;

type Test = (action: Action) => boolean;

const ANY: Test = () => true;

/** The models whose coherence axiom is that `hb ; eco?` is irreflexive. */
const COHERENT = ["rc11", "rc20", "ra", "sra"];

let plainProbes: { load: Probe; store: Probe } | undefined;

function join(target: Clock, source: Clock, from = 0, at = 0, width = target.length): void {
  for (let i = 0; i < width; i++) {
    if (source[from + i] > target[at + i]) target[at + i] = source[from + i];
  }
}

/** A release waits for all earlier accesses, but on x86 not for a streamed store or a flush. */
function precedesRelease({ kind, tags, location }: Action): boolean {
  if (kind === "flush" || tags & Tag.NonTemporal) return false;
  return kind !== "write" || location!.memoryType !== "wc";
}

/** A clock for each vertex of an order, one after another. */
interface Rows {
  order: FlatOrder;
  clocks: Int32Array;
}

/** Clocks over the events of one history. */
class Clocks {
  readonly width: number;

  constructor(
    private readonly history: History,
    /** True only of an event that has a path from all its thread's earlier ones. */
    private readonly followsAll?: Test,
  ) {
    this.width = history.threads.length;
  }

  /** What has a path to each event, counting only the events that a path may start from. */
  along(order: FlatOrder, isSource?: Test): Rows {
    const { width } = this;
    const clocks = new Int32Array(order.size * width);
    this.history.threads.forEach((thread, own) => {
      let at = order.firstOf(thread) * width + own;
      for (let index = 0, length = order.lengthOf(thread); index < length; index++, at += width) {
        const event = thread.events[index];
        if (event && (!isSource || isSource(event.action))) clocks[at] = index + 1;
      }
    });
    order.spreadMaxima(clocks, width);
    return { order, clocks };
  }

  /** What reaches a point through the earlier events of its thread that are ordered before it. */
  into({ order, clocks }: Rows, isKept = ANY): Past {
    const { width, followsAll } = this;
    return (point) => {
      const thread = this.history.threads[point.thread];
      const first = order.firstOf(thread);
      const clock = new Int32Array(width);
      for (let index = point.eventCount - 1; index >= 0; index--) {
        const { action } = thread.events[index]!;
        if (!isKept(action)) continue;
        join(clock, clocks, (first + index) * width);
        if (followsAll?.(action)) break;
      }
      return clock;
    };
  }

  private happensBefore(event: Event, target: Clock, at = 0): void {
    this.history.threads.forEach(({ identity: { id } }, thread) => {
      const count = id === event.threadId ? event.index + 1 : event.hb[id];
      if (count > target[at + thread]) target[at + thread] = count;
    });
  }

  readonly hb: Past = ({ thread, eventCount }) => {
    const clock = new Int32Array(this.width);
    if (eventCount > 0)
      this.happensBefore(this.history.threads[thread].events[eventCount - 1]!, clock);
    return clock;
  };

  /** `hb? ; eco ; hb?`. */
  stale(): Past {
    const { width } = this;
    const { threads } = this.history;
    const rank = (access: Event): number =>
      access.kind === "write" ? 2 * access.position : 2 * access.source!.position + 1;
    const byLocation = new Map<object, Clock>();
    const earlierThan = ({ history }: Event): Clock => {
      let clocks = byLocation.get(history);
      if (clocks) return clocks;
      const { writes, reads } = history;
      clocks = new Int32Array((2 * writes.length + 1) * width);
      for (const access of [...writes.slice(1), ...reads]) {
        this.happensBefore(access, clocks, (rank(access) + 1) * width);
      }
      for (let at = width; at < clocks.length; at += width) {
        join(clocks, clocks, at - width, at, width);
      }
      byLocation.set(history, clocks);
      return clocks;
    };
    const upTo = threads.map(({ events, cursor }) => {
      const clocks = new Int32Array((cursor + 1) * width);
      for (let index = 0; index < cursor; index++) {
        const event = events[index]!;
        const at = (index + 1) * width;
        join(clocks, clocks, at - width, at, width);
        if (isAccess(event)) join(clocks, earlierThan(event), rank(event) * width, at, width);
      }
      return clocks;
    });
    return (point) => {
      const clock = new Int32Array(width);
      this.hb(point).forEach((count, thread) => join(clock, upTo[thread], count * width));
      return clock;
    };
  }
}

/** From a call's start to a call's end, unless said. The load and store are relaxed ones. */
interface Paths {
  /** From a link's load to a link's store. A cycle of these is not tolerated. */
  cycle: Past;
  /** Those of them that order what comes before and after. */
  chain: Past;
  /** One of these closes a `chain` into a cycle too. */
  stale?: Past;
  /** From a store to a load: `≺`. */
  before: Past;
  storeToLink: Past;
  linkToLoad: Past;
  /** In real time. */
  time: Past;
}

function lazily(make: () => Past): Past {
  let past: Past | undefined;
  return (point) => (past ??= make())(point);
}

function globalPaths(history: History, order: ProgramOrder): Paths {
  const clocks = new Clocks(history, order.followsAll);
  const edges = history.leaf.directOrder();
  plainProbes ??= { load: new Probe({ kind: "read" }), store: new Probe({ kind: "write" }) };
  const { load, store } = plainProbes;
  const precedesLoad: Test = (action) => order.keeps(action, load);
  const fromLink = clocks.along(edges);
  let fromStore: Rows | undefined;
  const afterStore = (): Rows =>
    (fromStore ??= clocks.along(edges, (action) => order.keeps(store, action)));
  const cycle = clocks.into(fromLink, precedesRelease);
  const linkToLoad = clocks.into(fromLink, precedesLoad);
  return {
    cycle,
    chain: cycle,
    before: lazily(() => clocks.into(afterStore(), precedesLoad)),
    storeToLink: lazily(() => clocks.into(afterStore(), precedesRelease)),
    linkToLoad,
    time: linkToLoad,
  };
}

function languagePaths(history: History, isAllSeqCst: boolean): Paths {
  const { leaf } = history;
  const clocks = new Clocks(history);
  const { hb } = clocks;
  const time = lazily(() => clocks.into(clocks.along(leaf.directOrder())));
  const common = { chain: hb, before: hb, storeToLink: hb, linkToLoad: hb, time };
  // Between `seq_cst` accesses a link is an edge of `psc`, so they tolerate what SC does.
  if (isAllSeqCst) return { ...common, cycle: clocks.into(clocks.along(leaf.sequentialOrder())) };
  const stale = COHERENT.includes(leaf.model.name) ? lazily(() => clocks.stale()) : undefined;
  return { ...common, cycle: time, stale };
}

/** Of a user's model nothing is known. */
function unknownPaths({ threads }: History): Paths {
  const nothing = new Int32Array(threads.length);
  const none: Past = () => nothing;
  return {
    cycle: none,
    chain: none,
    before: none,
    storeToLink: none,
    linkToLoad: none,
    time: none,
  };
}

export class QuickOrdering implements Ordering {
  /** Whether it tolerates just what the model does. */
  readonly isExact: boolean;
  /** Whether `≺`, in the graph with no links, is just the model's. */
  readonly knowsHappensBefore: boolean;
  private readonly paths: Paths;
  private readonly relations = new Map<Past, Relation>();
  private completions: Relation | undefined;

  constructor(private readonly history: History) {
    const { model, runner, graph } = history.leaf;
    const order = programOrderOf(history.leaf);
    if (order || model.statement) {
      this.paths = order ? globalPaths(history, order) : unknownPaths(history);
      this.knowsHappensBefore = order !== undefined && !runner.hasGroups;
      this.isExact = this.knowsHappensBefore && model.synchronisation === "every read";
      return;
    }
    const atomics =
      graph.seqCstCount > 0 ? graph.liveEvents().filter((e) => e.order !== "plain") : [];
    const seqCst = atomics.filter((event) => event.order === "seq_cst");
    const isAllSeqCst =
      model.name === "rc11" && seqCst.length > 0 && seqCst.length === atomics.length;
    const isKnown = COHERENT.includes(model.name) && !runner.hasGroups;
    this.paths = languagePaths(history, isAllSeqCst && isKnown && history.leaf.isSequential());
    this.knowsHappensBefore = isKnown && !seqCst.some(({ kind }) => kind === "fence");
    const hasOwnAxioms = model.name === "sra" || (seqCst.length > 0 && !!this.paths.stale);
    this.isExact = this.knowsHappensBefore && !hasOwnAxioms;
  }

  tolerates(links: readonly Link[]): boolean {
    const { cycle, chain, stale } = this.paths;
    if (hasCycle(links, this.relation(cycle))) return false;
    return !stale || !hasCycle(links, this.relation(chain), this.relation(stale));
  }

  publishes(links: readonly Link[], from: Call, to: Call): boolean {
    const { before, storeToLink, chain, linkToLoad } = this.paths;
    if (this.relation(before).has(from, to)) return true;
    const first = links.filter((link) => this.relation(storeToLink).has(from, link[0]));
    const reached = [...chainFrom(first, links, this.relation(chain))];
    return reached.some((link) => this.relation(linkToLoad).has(link[1], to));
  }

  precedes(from: Call, to: Call): boolean {
    this.completions ??= this.between("returned", "invoked", this.paths.before);
    return this.completions.has(from, to);
  }

  /** Whether the links fit a run in which a return does not wait for buffered stores. */
  fitsInTime(links: readonly Link[]): boolean {
    return !hasCycle(links, this.relation(this.paths.time));
  }

  /** Whether the one call returns after the other has begun, in every such run. */
  endsAfterStart(ending: Call, starting: Call): boolean {
    return this.relation(this.paths.time).has(starting, ending);
  }

  /** Equal for the graphs of equal calls that tolerate the same links. */
  get toleranceKey(): string {
    const { cycle, chain, stale } = this.paths;
    return this.keyOf(stale ? [cycle, chain, stale] : [cycle]);
  }

  get publishingKey(): string {
    const { before, storeToLink, chain, linkToLoad } = this.paths;
    return this.keyOf([before, storeToLink, chain, linkToLoad]);
  }

  get timeKey(): string {
    return this.keyOf([this.paths.time]);
  }

  private keyOf(pasts: Past[]): string {
    return pasts.reduce((key, past) => key + this.relation(past).key, "");
  }

  private relation(past: Past): Relation {
    let relation = this.relations.get(past);
    if (!relation) this.relations.set(past, (relation = this.between("invoked", "returned", past)));
    return relation;
  }

  private between(start: "invoked" | "returned", end: typeof start, past: Past): Relation {
    const { calls } = this.history;
    const clocks = calls.map((call) => past(call[end]));
    return new Relation(calls, (from, to) => {
      const { thread, rank, eventCount } = from[start];
      return (thread === to.thread && rank < to[end].rank) || clocks[to.id][thread] > eventCount;
    });
  }
}

/** For each write, how many events of its own thread are issued before it leaves its buffer. */
export function issuedBeforeCommit(history: History): (write: Event) => number {
  const clocks = new Clocks(history);
  const { order, clocks: reached } = clocks.along(history.leaf.directOrder());
  return (write) =>
    reached[order.vertexOf(write) * clocks.width + history.threads.indexOf(write.thread)];
}
