import type { Action } from "../execution/action";
import type { Event, Graph, GraphThread } from "../execution/graph";
import { x86Mapping } from "./mappings";
import type { Checker, Model } from "./model";
import { canOrient, type FlushPair } from "./rdma-flushes";
import { isPlain, isPlainStore, issuedAfter, landedBefore, nicKindOf } from "./rdma-order";

type Visit = (before: Event) => void;

/** `rdma-tso` where the CPUs have store buffers, else `rdma-sc`. */
export function rdmaModel(name: string, hasStoreBuffers: boolean): Model {
  return {
    name,
    architecture: "x86",
    translate: x86Mapping(name, { hasRdma: true }),
    synchronisation: "none",
    growth: { causes: issuedAfter, forwards: false },
    hasNodes: true,
    hasStoreBuffers,
    hasGlobalOrder: true,
    createChecker: (graph) => new RdmaChecker(graph, hasStoreBuffers),
  };
}

/**
 * A delayed write has two moments: it is issued, and later it lands. Any other event has one. With
 * `ib` between issues and `ob` between landings, both are irreflexive exactly where the one graph
 * of moments is acyclic. `floor` decides that, but for the pairs that `nfo` is free to direct.
 */
class RdmaChecker implements Checker {
  private readonly toIssue: Event[] = [];
  private readonly toLand: Event[] = [];
  private issued = 0;
  private landed = 0;

  constructor(
    private readonly graph: Graph,
    private readonly hasStoreBuffers: boolean,
  ) {}

  floor(access: Event): number {
    const { writes } = access.history;
    let floor = writes.length - 1;
    // The CPU's earlier store bounds even a load that does not wait for it: that is `rb_b`.
    const isOwnStore = ({ thread, index, action }: Event): boolean =>
      thread === access.thread && index < access.index && action.queuePair === undefined;
    if (isOwnStore(writes[floor])) return floor;
    this.markBefore(access, writes[floor]);
    while (floor > 0 && writes[floor].mark !== this.landed && !isOwnStore(writes[floor])) floor--;
    return floor;
  }

  accepts(): boolean {
    const pairs = this.graph.schedule.flatMap(freePairs);
    return pairs.length === 0 || canOrient(this.moments(), pairs);
  }

  before(event: Event): (other: Event) => boolean {
    this.markBefore(event, undefined);
    const { landed } = this;
    return (other) => other.mark === landed;
  }

  /** `ob`, less the free part of `nfo`. */
  forEachBefore(event: Event, _action: Action, visit: Visit): void {
    this.forEachLanded(event, visit);
    const issues = new Set([event]);
    for (const { thread, action } of issues) {
      for (const index of issuedAfter(action)) {
        const before = thread.events[index]!;
        if (this.isDelayed(before)) issues.add(before);
        else visit(before);
      }
    }
  }

  private isDelayed({ kind, action }: Event): boolean {
    if (kind === "write" && action.queuePair !== undefined) return true;
    return this.hasStoreBuffers && isPlainStore(action);
  }

  /** The events that have taken effect directly before this one does. */
  private forEachLanded(event: Event, visit: Visit): void {
    const { thread, action, source } = event;
    for (const index of landedBefore(action)) visit(thread.events[index]!);
    if (event.after === undefined) return;
    if (event.kind === "write") {
      const { writes, reads } = event.history;
      const overwritten = writes[event.position - 1];
      if (overwritten.index >= 0) visit(overwritten);
      for (const read of reads) if (read.source === overwritten) visit(read);
    } else if (source !== undefined && source.index >= 0) {
      const isForwarded = source.thread === thread && isPlain(action) && isPlain(source.action);
      if (!isForwarded) visit(source);
    }
  }

  /** Marks the moments before the root's last, but stops early once `goal` has landed. */
  private markBefore(root: Event, goal: Event | undefined): void {
    const { toIssue, toLand } = this;
    this.issued = this.graph.newMark();
    this.landed = this.graph.newMark();
    toIssue.length = toLand.length = 0;
    this.reachLanding(root);
    while (goal?.mark !== this.landed) {
      const landing = toLand.pop();
      if (landing) this.forEachLanded(landing, this.reachLanding);
      const event = landing ?? toIssue.pop();
      if (!event) return;
      for (const index of issuedAfter(event.action)) this.reachIssue(event.thread.events[index]!);
    }
  }

  private readonly reachLanding = (event: Event): void => {
    if (event.mark === this.landed) return;
    event.mark = this.landed;
    this.toLand.push(event);
  };

  private reachIssue(event: Event): void {
    if (!this.isDelayed(event)) return this.reachLanding(event);
    if (event.mark === this.issued || event.mark === this.landed) return;
    event.mark = this.issued;
    this.toIssue.push(event);
  }

  /** For each moment, those directly before it. */
  private moments(): number[][] {
    const before = Array.from({ length: 2 * this.graph.size }, (): number[] => []);
    const issueOf = (event: Event): number => landingOf(event) + Number(this.isDelayed(event));
    for (const event of this.graph.liveEvents()) {
      const [issue, landing] = [issueOf(event), landingOf(event)];
      this.forEachLanded(event, (other) => before[landing].push(landingOf(other)));
      for (const index of issuedAfter(event.action)) {
        before[issue].push(issueOf(event.thread.events[index]!));
      }
      // Last, so that a topological order tends to have the two moments side by side.
      if (issue !== landing) before[landing].push(issue);
    }
    return before;
  }
}

/** The vertex of an event's taking effect. That of a delayed write's issue is the next. */
function landingOf({ stamp }: Event): number {
  return 2 * stamp;
}

function flushPair(read: Event, write: Event): FlushPair {
  return { read: landingOf(read), landed: landingOf(write), issued: landingOf(write) + 1 };
}

/** Program order directs every pair but those of a put and an earlier get that it can overtake. */
function freePairs({ events }: GraphThread): FlushPair[] {
  const pairs: FlushPair[] = [];
  let gets: Event[] = [];
  for (const event of events) {
    if (event?.action.queuePair === undefined) continue;
    const { queuePair, polled } = event.action;
    const kind = nicKindOf(event.action);
    if (kind === "nrR" || kind === "nlW") {
      gets.push(event);
    } else if (kind === "nF") {
      gets = gets.filter(({ action }) => action.queuePair !== queuePair);
    } else if (kind === undefined) {
      gets = gets.filter(({ index }) => index !== polled && index !== polled - 1);
    } else {
      for (const get of gets) {
        if (get.action.queuePair !== queuePair || get.kind === event.kind) continue;
        pairs.push(kind === "nlR" ? flushPair(event, get) : flushPair(get, event));
      }
    }
  }
  return pairs;
}
