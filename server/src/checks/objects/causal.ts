// Causal linearizability (Doherty, Dongol, Wehrheim and Derrick, iFM 2018), for one object.
import type { Call } from "./history";
import { OrderSearch, type DeadEnd, type Placement, type Workshop } from "./order-search";
import type { Link, Ordering } from "./ordering";
import { fits, INITIAL_STATE, type SpecState } from "./specs";

/** Where there is a legal order: two calls of it that neither commute nor communicate. */
export type CausalViolation =
  { order: Placement[]; pair: Link } | { order?: undefined; links: Link[]; deadEnd: DeadEnd };

/** `before[a][b]`, over the positions of a legal order. */
type Before = boolean[][];

/** A linear extension that is not legal, up to its first wrong call; none if all are legal. */
function illegalExtension(
  order: readonly Call[],
  before: Before,
  workshop: Workshop,
): number[] | undefined {
  const seen = new Set<string>();
  const path: number[] = [];
  // A specification may choose, so an extension is legal if any of its runs is.
  const walk = (states: SpecState[]): boolean => {
    workshop.spend();
    const key = `${path.toSorted().join()}|${states.map((state) => state.key).join("|")}`;
    if (seen.has(key)) return true;
    seen.add(key);
    return order.every((call, next) => {
      const isReady = (_: Call, other: number) => !before[other][next] || path.includes(other);
      if (path.includes(next) || !order.every(isReady)) return true;
      const transitions = states.flatMap((state) => workshop.specs.step(state, call));
      const after = transitions.filter((each) => fits(each, call)).map(({ state }) => state);
      path.push(next);
      if (after.length === 0 || !walk([...new Map(after.map((s) => [s.key, s])).values()])) {
        return false;
      }
      path.pop();
      return true;
    });
  };
  return walk([INITIAL_STATE]) ? undefined : path;
}

function brokenTriple(before: Before): [number, number, number] | undefined {
  for (let a = 0; a < before.length; a++) {
    for (let b = a + 1; b < before.length; b++) {
      const c = before[a][b] ? before[b].findIndex((isAfter, c) => isAfter && !before[a][c]) : -1;
      if (c >= 0) return [a, b, c];
    }
  }
  return undefined;
}

/** Tries each largest transitive part of `before` that keeps the forced pairs. */
function someTransitivePart(
  before: Before,
  isForced: (a: number, b: number) => boolean,
  suits: () => boolean,
): boolean {
  const triple = brokenTriple(before);
  if (!triple) return suits();
  return [triple.slice(0, 2), triple.slice(1)].some(([a, b]) => {
    if (isForced(a, b)) return false;
    before[a][b] = false;
    const isFound = someTransitivePart(before, isForced, suits);
    before[a][b] = true;
    return isFound;
  });
}

/** The last pair that the illegal extension has the other way round; if possible, a silent one. */
function swappedPair(order: Call[], path: number[], communicates: Before): Link {
  const swapped = path.flatMap((late, step) =>
    [...order.keys()]
      .filter((early) => early < late && !path.slice(0, step).includes(early))
      .map((early) => [early, late]),
  );
  const [early, late] = swapped.findLast(([a, b]) => !communicates[a][b]) ?? swapped.at(-1)!;
  return [order[early], order[late]];
}

export function findCausalViolation(
  calls: readonly Call[],
  ordering: Ordering,
  workshop: Workshop,
): CausalViolation | undefined {
  const precedes = (a: Call, b: Call): boolean => a.hasReturned && ordering.precedes(a, b);
  const links = calls.flatMap((a) => calls.filter((b) => precedes(a, b)).map((b): Link => [a, b]));
  let violation: CausalViolation | undefined;
  const accepts = (placements: readonly Placement[]): boolean => {
    const order = placements.filter(({ fate }) => fate === "placed").map(({ call }) => call);
    const isForced = (a: number, b: number): boolean => precedes(order[a], order[b]);
    // A call that never returns has no end for anything to miss.
    const communicates = order.map((from, a) =>
      order.map((to, b) => a < b && (!to.hasReturned || ordering.publishes([], from, to))),
    );
    const before = communicates.map((row) => [...row]);
    return someTransitivePart(before, isForced, () => {
      const path = illegalExtension(order, before, workshop);
      if (path)
        violation ??= { order: [...placements], pair: swappedPair(order, path, communicates) };
      return !path;
    });
  };
  const search = new OrderSearch(calls, links, { accepts }, workshop);
  if (search.find()) return undefined;
  const across = links.filter(([a, b]) => a.thread !== b.thread && !a.isSetUp);
  return violation ?? { links: across, deadEnd: search.deadEnd };
}
