// The NIC flush order, `nfo`: of a read and a write on one side of a queue pair, one comes wholly first.
import { ancestors, topologicalOrder } from "../execution/digraph";

/** Vertices of a graph. The read must come before `issued`, or after `landed`. */
export interface FlushPair {
  read: number;
  issued: number;
  landed: number;
}

type Arc = [from: number, to: number];

/** Whether each pair can be given a direction that leaves the graph acyclic. Changes the graph. */
export function canOrient(before: number[][], pairs: readonly FlushPair[]): boolean {
  for (;;) {
    const order = topologicalOrder(before);
    if (!order) return false;
    const rank = new Int32Array(order.length);
    order.forEach((vertex, position) => (rank[vertex] = position));
    const broken = pairs.filter(
      ({ read, issued, landed }) => rank[issued] < rank[read] && rank[read] < rank[landed],
    );
    if (broken.length === 0) return true;
    const choices = broken.map((pair) => directionsOf(before, pair));
    if (choices.some((arcs) => arcs.length === 0)) return false;
    const forced = choices.filter((arcs) => arcs.length === 1).flat();
    // Guessing only once nothing is forced keeps unrelated pairs from multiplying the work.
    if (forced.length === 0)
      return choices[0].some((arc) => canOrient(withArc(before, arc), pairs));
    for (const [from, to] of forced) before[to].push(from);
  }
}

function directionsOf(before: number[][], { read, issued, landed }: FlushPair): Arc[] {
  const arcs: Arc[] = [
    [read, issued],
    [landed, read],
  ];
  return arcs.filter(([from, to]) => !ancestors(before, [from]).has(to));
}

function withArc(before: number[][], [from, to]: Arc): number[][] {
  return before.map((befores, vertex) => (vertex === to ? [...befores, from] : [...befores]));
}
