import { isAccess, isThreadEvent, type Action } from "../execution/action";
import { topologicalOrder } from "../execution/digraph";
import { sees, type Event, type Graph } from "../execution/graph";
import { coherenceFloor } from "../execution/views";
import { forEachCommunication, GlobalOrderChecker } from "./global-order";
import type { Checker } from "./model";
import { EVERY_PAIR } from "./program-order";

/** The views decide coherence and the search decides atomicity, which leaves `acyclic(psc)`. */
export class Rc11Checker implements Checker {
  private readonly sequential: GlobalOrderChecker;

  constructor(private readonly graph: Graph) {
    this.sequential = new GlobalOrderChecker(graph, EVERY_PAIR);
  }

  floor(access: Event): number {
    return coherenceFloor(access);
  }

  accepts(access: Event, overwriter: Event): boolean {
    if (this.graph.seqCstCount < 2) return true;
    // `psc` lies between two relations in which a new cycle is far cheaper to look for.
    if (this.precedesAmongSeqCst(overwriter, access)) return false;
    const isBefore = this.sequential.before(access);
    return !isBefore(overwriter) || isPscAcyclic(this.graph.liveEvents().filter(isBefore));
  }

  /** In `po ∪ rf ∪ co ∪ fr` between `seq_cst` events alone, all of which is in `psc`. */
  private precedesAmongSeqCst(earlier: Event, later: Event): boolean {
    if (earlier.order !== "seq_cst") return false;
    const mark = this.graph.newMark();
    const pending: Event[] = [];
    const reach = (event: Event): void => {
      if (event.order !== "seq_cst" || event.mark === mark) return;
      event.mark = mark;
      pending.push(event);
    };
    reach(later);
    while (pending.length > 0 && earlier.mark !== mark) {
      const event = pending.pop()!;
      const { events } = event.thread;
      let index = event.index - 1;
      while (index >= 0 && events[index]!.order !== "seq_cst") index--;
      if (index >= 0) reach(events[index]!);
      forEachCommunication(event, reach);
    }
    return earlier.mark === mark;
  }

  before(event: Event): (other: Event) => boolean {
    return (other) => happensBefore(other, event);
  }

  forEachBefore(event: Event, _action: Action, visit: (before: Event) => void): void {
    if (event.index > 0) visit(event.thread.events[event.index - 1]!);
    if (event.source) visit(event.source);
  }
}

function happensBefore(a: Event, b: Event): boolean {
  return sees(b, b.hb, a);
}

function isInModel(event: Event): boolean {
  return isAccess(event) || event.kind === "fence" || isThreadEvent(event);
}

function isSameLocation(a: Event, b: Event): boolean {
  return isAccess(a) && a.action.location === b.action.location;
}

/** Accesses to one location are in `eco` exactly when this rises. */
function ecoRank(access: Event): number {
  return access.kind === "write" ? 2 * access.position : 2 * access.source!.position + 1;
}

/** The nearest event in the thread, in that direction, that is not on the same location. */
function neighbourElsewhere(event: Event, direction: 1 | -1): Event | undefined {
  for (let index = event.index + direction; index >= 0; index += direction) {
    const other = event.thread.events.at(index);
    if (!other || (isInModel(other) && !isSameLocation(event, other))) return other;
  }
  return undefined;
}

/**
 * A `psc` edge is a path through copies of the graph: from a `seq_cst` event to the start of an
 * `scb` edge, to its end, and to a `seq_cst` event; or between fences, over `hb` and `eco`.
 */
function isPscAcyclic(candidates: Event[]): boolean {
  const events = candidates.filter(isInModel);
  const count = events.length;
  const [SC, SCB_START, SCB_END, ECO_START, ECO_END] = [0, 1, 2, 3, 4].map((copy) => copy * count);
  const edges = Array.from({ length: 5 * count }, (): number[] => []);
  const later = events.map((event) => neighbourElsewhere(event, 1));
  const earlier = events.map((event) => neighbourElsewhere(event, -1));
  const isScFence = (event: Event): boolean => event.kind === "fence" && event.order === "seq_cst";

  events.forEach((a, i) => {
    if (a.order === "seq_cst") {
      edges[SCB_START + i].push(SC + i);
      edges[SC + i].push(SCB_END + i);
    }
    events.forEach((b, j) => {
      const isHb = happensBefore(a, b);
      const isLocal = isSameLocation(a, b);
      const isEco = isLocal && ecoRank(a) < ecoRank(b);
      const [leaves, arrives] = [later[i], earlier[j]];
      const isScb = isHb
        ? a.thread === b.thread || isLocal || (leaves && arrives && happensBefore(leaves, arrives))
        : isEco && b.kind === "write";
      if (isScb) edges[SCB_END + j].push(SCB_START + i);
      if (isEco) edges[ECO_END + j].push(ECO_START + i);
      if (!isHb) return;
      if (isScFence(a)) {
        edges[SCB_START + j].push(SC + i);
        edges[ECO_START + j].push(SC + i);
      }
      if (isScFence(b)) edges[SC + j].push(SCB_END + i, ECO_END + i);
      if (isScFence(a) && isScFence(b)) edges[SC + j].push(SC + i);
    });
  });
  return topologicalOrder(edges) !== undefined;
}
