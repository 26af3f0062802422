// Local data-race freedom and the fenced condition (Ambal, Lahav and Raad), on the threads' flows.
import { isWrite, overlap, spinsAt, type Effect, type Flow } from "./flow";
import {
  isGuaranteedBefore,
  propagate,
  type Backlog,
  type Observer,
  type Pending,
} from "./guaranteed-before";
import { Topology } from "./topology";

/** Two events of a thread that should be in `gb` and are not. */
export interface Hazard {
  /** `lifetime` is a buffer that ends under a request, which a search reports as a memory error. */
  kind: "race" | "unfenced" | "lifetime";
  flow: Flow;
  earlier: Effect;
  later: Effect;
  /** How many more polls of the earlier one's queue pair would order them, if any would. */
  polls: number | undefined;
  /** How many requests of that queue pair are then outstanding. */
  backlog: number;
}

export interface Judgement {
  topology: Topology;
  /** For each earlier event and kind, the first later event. */
  hazards: Hazard[];
  /** The polls that some path reaches with nothing outstanding. */
  unmatched: { flow: Flow; poll: Effect }[];
  /** An event at which the answer was lost, since a loop or the paths were too much to follow. */
  doubt?: Effect;
  /** Whether some backlog grew past counting, so that an unmatched poll could have been missed. */
  hasEndlessBacklog: boolean;
}

export function judge(flows: readonly Flow[], hasStoreBuffers: boolean): Judgement {
  const topology = new Topology(flows);
  const judgement: Judgement = { topology, hazards: [], unmatched: [], hasEndlessBacklog: false };
  for (const flow of flows) {
    const observer = new HazardFinder(flow, judgement, hasStoreBuffers);
    if (!propagate(flow, observer)) judgement.doubt ??= flow.effects[0];
  }
  judgement.doubt ??= topology.split;
  return judgement;
}

class HazardFinder implements Observer {
  private readonly regions: Map<Effect, number>;
  private readonly starved = new Set<Effect>();
  private readonly found = new Map<Effect, Hazard[]>();

  constructor(
    private readonly flow: Flow,
    private readonly judgement: Judgement,
    private readonly hasStoreBuffers: boolean,
  ) {
    this.regions = judgement.topology.regionsApartFrom(flow);
  }

  follows(effect: Effect): boolean {
    return effect.kind !== "lW" || (this.hasStoreBuffers && this.regions.has(effect));
  }

  visit(later: Effect, pending: readonly Pending[], backlog: Backlog): void {
    if (later.kind === "P") this.checkPoll(later, backlog[later.queuePair]);
    if (later.kind === "idle" && spinsAt(later)) this.checkPoll(later, 0);
    if (!later.extent) return;
    const region = this.regions.get(later);
    for (const each of pending) {
      if (isGuaranteedBefore(each, later)) continue;
      const earlier = each.effect;
      // Races go by the order of `rdma-sc`, in which a store is before all that follows.
      const isShared = earlier.kind !== "lW" && overlap(earlier.extent!, later.extent);
      if (isShared && later.kind === "release") this.add("lifetime", each, later, backlog);
      else if (isShared && (isWrite(earlier) || isWrite(later)))
        this.add("race", each, later, backlog);
      else if (region !== undefined && region === this.regions.get(earlier)) {
        this.add("unfenced", each, later, backlog);
      }
    }
  }

  private checkPoll(poll: Effect, outstanding: number | undefined): void {
    const { judgement } = this;
    if (outstanding === Infinity) judgement.hasEndlessBacklog = true;
    if (outstanding || this.starved.has(poll)) return;
    this.starved.add(poll);
    judgement.unmatched.push({ flow: this.flow, poll });
  }

  private add(kind: Hazard["kind"], pending: Pending, later: Effect, backlog: Backlog): void {
    const { effect: earlier } = pending;
    const polls = pending.polls[earlier.queuePair];
    const known = this.found.get(earlier) ?? [];
    const twin = known.find((hazard) => hazard.kind === kind);
    if (twin) return;
    // With a backlog past counting, the polls that have come may have been enough.
    const isVague = polls === Infinity && this.judgement.hasEndlessBacklog;
    if (later.isApproximate || isVague) {
      this.judgement.doubt ??= later;
      return;
    }
    // A request's write comes after it has been counted.
    const isCounted = later.queuePair === earlier.queuePair && isWrite(later);
    const outstanding = (backlog[earlier.queuePair] ?? 0) - Number(isCounted);
    const hazard = { kind, flow: this.flow, earlier, later, polls, backlog: outstanding };
    this.found.set(earlier, [...known, hazard]);
    this.judgement.hazards.push(hazard);
  }
}
