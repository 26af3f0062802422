// Judges a witness under `rc11` or `rc20`, with vector clocks. Its order of `seq_cst` events is a little
// stronger than the model's, which a judge may be.
import { acquires, releases } from "../../execution/action";
import { topologicalOrder } from "../../execution/digraph";
import type { Execution, Witness } from "../../execution/execution";
import { racingPair, type Judge, type Step } from "./step";

/** For each thread, the position of its latest step that happens before; -1 if none does. */
type Clock = readonly number[];

function join(a: Clock, b: Clock | undefined): Clock {
  return !b || b.every((at, thread) => at <= a[thread]) ? a : a.map((at, t) => Math.max(at, b[t]));
}

interface ThreadState {
  clock: Clock;
  /** What its atomic reads have seen, for a later fence to acquire. */
  unacquired: Clock;
  releaseFence?: Clock;
  releasesByLocation: Map<number, Clock>;
}

class HappensBefore {
  /** By position. A step's own thread is not kept up to date in it. */
  readonly clocks: Clock[] = [];
  readonly positions: number[] = [];

  constructor(
    readonly steps: readonly Step[],
    { events, threads }: Execution,
    hasShortReleases: boolean,
  ) {
    const empty: Clock = threads.map(() => -1);
    const states = threads.map((): ThreadState => ({
      clock: empty,
      unacquired: empty,
      releasesByLocation: new Map(),
    }));
    const messages: (Clock | undefined)[] = [];
    steps.forEach(({ thread, kind, order, event }, position) => {
      const state = states[thread];
      const now = (): Clock => state.clock.with(thread, position);
      const received = event?.source === undefined ? undefined : messages[event.source];
      if (kind === "start" || kind === "join") state.clock = join(state.clock, received);
      else if (kind === "spawn" || kind === "end") messages[event!.id] = now();
      else if (kind === "fence") {
        if (acquires(order)) state.clock = join(state.clock, state.unacquired);
        if (releases(order)) state.releaseFence = now();
      } else if (kind === "read" && order !== "plain") {
        state.unacquired = join(state.unacquired, received);
        if (acquires(order)) state.clock = join(state.clock, received);
      } else if (kind === "write" && order !== "plain") {
        const { id, location, pairedRead } = event!;
        if (hasShortReleases) state.releasesByLocation.delete(location!);
        if (releases(order)) state.releasesByLocation.set(location!, now());
        const carried = pairedRead === undefined ? undefined : messages[events[pairedRead].source!];
        const own = join(state.releaseFence ?? empty, state.releasesByLocation.get(location!));
        messages[id] = join(own, carried);
      }
      this.clocks.push(state.clock);
      if (event) this.positions[event.id] = position;
    });
  }

  holds(a: number, b: number): boolean {
    const { thread } = this.steps[a];
    return thread === this.steps[b].thread ? a < b : a <= this.clocks[b][thread];
  }
}

/** Accesses to one location are in `eco` exactly when this rises. */
function ecoRanks({ events, locations }: Execution): number[] {
  const ranks: number[] = [];
  for (const { coherence } of locations) coherence.forEach((id, index) => (ranks[id] = 2 * index));
  for (const { id, kind, source } of events) if (kind === "read") ranks[id] = ranks[source!] + 1;
  return ranks;
}

function isCoherent(hb: HappensBefore, ranks: number[]): boolean {
  const earlier = new Map<number, number[]>();
  return hb.steps.every(({ event }, position) => {
    if (event?.location === undefined) return true;
    const others = earlier.get(event.location) ?? [];
    earlier.set(event.location, others);
    const isStale = others.some(
      (other) => ranks[other] > ranks[event.id] && hb.holds(hb.positions[other], position),
    );
    others.push(event.id);
    return !isStale;
  });
}

/** One `seq_cst` step precedes another by `hb`, or by `eco` with `hb` next to each fence. */
function isSeqCstAcyclic(hb: HappensBefore, ranks: number[], { locations }: Execution): boolean {
  const { steps, clocks } = hb;
  if (steps.filter(({ order }) => order === "seq_cst").length < 2) return true;
  const [SC, AFTER_ANY, AFTER_FENCE, PAST_ECO] = [0, 1, 2, 3].map((copy) => copy * steps.length);
  const graph = Array.from({ length: 4 * steps.length }, (): number[] => []);
  const rankVertices = locations.map(({ coherence }) => {
    const first = graph.length;
    for (let rank = 0; rank <= 2 * coherence.length; rank++)
      graph.push(rank ? [first + rank - 1] : []);
    return first;
  });
  const latest: number[] = [];
  steps.forEach(({ thread, kind, order, event }, at) => {
    for (const before of clocks[at].with(thread, latest[thread] ?? -1)) {
      if (before < 0) continue;
      graph[AFTER_ANY + at].push(AFTER_ANY + before);
      graph[AFTER_FENCE + at].push(AFTER_FENCE + before);
      graph[PAST_ECO + at].push(PAST_ECO + before);
      if (steps[before].order !== "seq_cst") continue;
      graph[AFTER_ANY + at].push(SC + before);
      if (steps[before].kind === "fence") graph[AFTER_FENCE + at].push(SC + before);
    }
    latest[thread] = at;
    const isSeqCst = order === "seq_cst";
    if (isSeqCst) graph[SC + at].push(AFTER_ANY + at);
    if (isSeqCst && kind === "fence") graph[SC + at].push(PAST_ECO + at);
    if (event?.location === undefined) return;
    const rank = rankVertices[event.location] + ranks[event.id];
    graph[rank + 1].push(AFTER_FENCE + at);
    graph[PAST_ECO + at].push(rank);
    if (!isSeqCst) return;
    graph[rank + 1].push(SC + at);
    graph[SC + at].push(rank);
  });
  return topologicalOrder(graph) !== undefined;
}

export function releaseAcquireJudge(witness: Witness, hasShortReleases = false): Judge {
  const { execution, unpublished } = witness;
  const ranks = ecoRanks(execution);
  const race = racingPair(witness);
  return (steps) => {
    const hb = new HappensBefore(steps, execution, hasShortReleases);
    if (race) {
      const [a, b] = [hb.positions[race.from], hb.positions[race.to]];
      const isFreed = execution.events[race.from].kind === "free";
      if (hb.holds(b, a) || (!isFreed && hb.holds(a, b))) return false;
    }
    if (unpublished) {
      // A fence that is added just before the first event after the allocation serves as well.
      let first = hb.positions[unpublished.from];
      while (first > 0 && !steps[first - 1].event) first--;
      if (hb.holds(first, hb.positions[unpublished.to])) return false;
    }
    return isCoherent(hb, ranks) && isSeqCstAcyclic(hb, ranks, execution);
  };
}
