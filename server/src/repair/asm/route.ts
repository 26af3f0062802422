// Which points a thread passed between its events: an estimate, as in c/route.ts.
import { spanKey } from "../../source/source-file";
import type { Placed } from "../language";
import { successorsOf, type Line, type Listing, type Point } from "./listing";

/** The points on a shortest way from one line to another, or to a return, that makes no event. */
function way(from: Line, to: Line | undefined, eventful: ReadonlySet<Line>): Point[] | undefined {
  const cameFrom = new Map<Line, Line>();
  const queue = [from];
  for (const line of queue) {
    for (const next of successorsOf(line)) {
      if (cameFrom.has(next)) continue;
      cameFrom.set(next, line);
      if (to ? next === to : next.flow === "return") return pointsBack(from, next, cameFrom);
      if (!eventful.has(next)) queue.push(next);
    }
  }
  return undefined;
}

/** One point is as good as the next, so only the ends are kept, and the first outside a loop. */
function pointsBack(from: Line, to: Line, cameFrom: ReadonlyMap<Line, Line>): Point[] {
  const points: (Point | undefined)[] = [];
  let line = to;
  do {
    const previous = cameFrom.get(line)!;
    points.push(line.before, previous.next === line ? previous.after : undefined);
    line = previous;
  } while (line !== from);
  const passed = [...new Set(points.reverse())].filter((point) => point !== undefined);
  return passed.filter(
    ({ loopDepth }, index) =>
      index === 0 || index === passed.length - 1 || loopDepth < passed[index - 1].loopDepth,
  );
}

export function routeThrough(listing: Listing, thread: readonly Placed[]): Point[][] {
  const linesOf = ({ frames }: Placed): (Line | undefined)[] =>
    frames.map((f) => listing.locate(f));
  const eventful = new Set(thread.flatMap((placed) => linesOf(placed).at(-1) ?? []));
  const leave = (line: Line | undefined): Point[] =>
    (line && way(line, undefined, eventful)) ?? (line?.after ? [line.after] : []);
  const enter = (line: Line | undefined): Point[] => (line?.before ? [line.before] : []);
  let recent: Placed[] = [];
  const between = (a: Placed, b: Placed): Point[] => {
    const [from, to] = [a, b].map(linesOf);
    let shared = 0;
    const deepest = Math.min(from.length, to.length) - 1;
    while (shared < deepest && spanKey(a.frames[shared]) === spanKey(b.frames[shared])) shared++;
    const across = (depth: number, middle: Point[]): Point[] => [
      ...new Set([
        ...from
          .slice(depth + 1)
          .reverse()
          .flatMap(leave),
        ...middle,
        ...to.slice(depth + 1).flatMap(enter),
      ]),
    ];
    const { instruction, kind, group } = b.event;
    const isRepeat =
      (group === undefined || group !== a.event.group) &&
      recent.some(({ event }) => event.instruction === instruction && event.kind === kind);
    if (from[shared] === to[shared] && from[shared] && !isRepeat) return across(shared, []);
    for (let depth = Math.min(shared, deepest); depth >= 0; depth--) {
      const [start, end] = [from[depth], to[depth]];
      if (!start || !end) break;
      const middle = way(start, end, eventful);
      if (middle) return across(depth, middle);
    }
    return across(shared - 1, []);
  };
  return thread.map((placed, index) => {
    const points = between(thread[index - 1] ?? { ...placed, frames: [] }, placed);
    if (points.length > 0) recent = [];
    recent.push(placed);
    return points;
  });
}
