import type { Edge } from "../../execution/execution";
import type { Algebra, Bits, Pair } from "./algebra";
import { cyclicPart, type Frame } from "./frame";
import type { Presentation } from "./presentation";
import type { Check, Recursion, Term } from "./terms";

/** An edge between vertices. A `vague` one says only that a relation holds, not why. */
interface Step {
  from: number;
  to: number;
  relation?: string;
  vague?: boolean;
}

/** How many ways to explain one thing are compared. */
const CANDIDATES = 16;

/** Fewer edges are better, and among as many, those that say more than `po`. */
function cost(steps: Step[]): number {
  const costOf = ({ vague, relation }: Step): number =>
    vague ? 1000 : relation === "po" ? 11 : 10;
  return steps.reduce((sum, step) => sum + costOf(step), 0);
}

function cheapest(candidates: Step[][]): Step[] {
  return candidates.reduce((best, steps) => (cost(steps) < cost(best) ? steps : best));
}

/** A shortest path of at least one edge; empty if there is none. */
function shortestPath(algebra: Algebra, relation: Bits, start: number, goal: number): Pair[] {
  const reachedFrom = new Map<number, number>();
  const queue = [start];
  for (const vertex of queue) {
    if (algebra.has(relation, vertex, goal)) {
      const path: Pair[] = [[vertex, goal]];
      while (path[0][0] !== start) path.unshift([reachedFrom.get(path[0][0])!, path[0][0]]);
      return path;
    }
    for (const next of algebra.row(relation, vertex)) {
      if (next === start || reachedFrom.has(next)) continue;
      reachedFrom.set(next, vertex);
      queue.push(next);
    }
  }
  return [];
}

/** Traces a pair of a derived relation back to the edges of the execution that put it there. */
class Tracer {
  private readonly traced = new Map<Frame, Map<string, Step[]>>();

  trace(term: Term, within: Frame, from: number, to: number): Step[] {
    const frame = within.home(term);
    const known = this.traced.get(frame) ?? new Map<string, Step[]>();
    this.traced.set(frame, known);
    const key = `${term.id} ${from} ${to}`;
    const steps =
      known.get(key) ??
      this.derive(term, frame, from, to).map((step) => ({
        ...step,
        relation: step.relation ?? term.label,
      }));
    known.set(key, steps);
    return steps;
  }

  private derive(term: Term, frame: Frame, from: number, to: number): Step[] {
    const { algebra } = frame;
    const [left, right] = term.operands;
    switch (term.op) {
      case "identity":
        return [];
      case "primitive":
        if (term.primitive.isEdge) return [{ from, to }];
        return from === to ? [] : [{ from, to, vague: true }];
      case "variable":
        if (term.binder.kind === "choice") return [{ from, to }];
        return this.unfold(term.binder, term.index, frame.assignment!.outer, from, to);
      case "fixpoint":
        return this.unfold(term.binder, term.index, frame, from, to);
      case "union":
      case "intersection": {
        const sides = term.operands.filter((side) => algebra.has(frame.value(side), from, to));
        return cheapest(sides.map((side) => this.trace(side, frame, from, to)));
      }
      case "difference":
        return this.trace(left, frame, from, to);
      case "inverse":
        return this.trace(left, frame, to, from).map(inverted).reverse();
      case "closure":
        return shortestPath(algebra, frame.value(left), from, to).flatMap((pair) =>
          this.trace(left, frame, ...pair),
        );
      case "sequence": {
        const second = frame.value(right);
        const middles = algebra
          .row(frame.value(left), from)
          .filter((m) => algebra.has(second, m, to));
        const via = (middle: number): Step[] => [
          ...this.trace(left, frame, from, middle),
          ...this.trace(right, frame, middle, to),
        ];
        return cheapest(middles.slice(0, CANDIDATES).map(via));
      }
      default:
        return [{ from, to, vague: true }];
    }
  }

  /** Goes to the round that first gave the pair, so that the tracing ends. */
  private unfold(binder: Recursion, index: number, frame: Frame, from: number, to: number): Step[] {
    const body = binder.bodies[index];
    const round = frame.rounds(binder).find((r) => frame.algebra.has(r.value(body), from, to));
    return this.trace(body, round!, from, to);
  }
}

function inverted({ from, to, relation, vague }: Step): Step {
  if (vague || !relation) return { from: to, to: from, relation, vague };
  const turned = relation.endsWith("^-1") ? relation.slice(0, -3) : `${relation}^-1`;
  return { from: to, to: from, relation: turned };
}

function shortestCycles(algebra: Algebra, relation: Bits): Pair[][] {
  const reach = algebra.closure(relation);
  const starts = algebra.row(
    algebra.set((vertex) => algebra.has(reach, vertex, vertex)),
    0,
  );
  const cycles = starts.map((start) => shortestPath(algebra, relation, start, start));
  return cycles.sort((a, b) => a.length - b.length).slice(0, CANDIDATES);
}

/** Cycles that close only because an indivisible step may be entered and left at different parts. */
function cyclesThroughSteps(frame: Frame, relation: Bits): Pair[][] {
  const { algebra, shown } = frame;
  const leaders = shown.leaders ?? [];
  const pairs = algebra.pairs(relation);
  const between = ([from, to]: Pair): Pair =>
    pairs.find(([a, b]) => leaders[a] === from && leaders[b] === to)!;
  return shortestCycles(algebra, frame.contract(relation)).map((cycle) => cycle.map(between));
}

function offendingSteps({ test, subject }: Check, frame: Frame): Step[] {
  const { algebra } = frame;
  const tracer = new Tracer();
  const cyclic = cyclicPart(test, subject);
  const relation = frame.value(cyclic ?? subject);
  if (cyclic) {
    const cycles = algebra.isAcyclic(relation)
      ? cyclesThroughSteps(frame, relation)
      : shortestCycles(algebra, relation);
    return cheapest(
      cycles.map((cycle) => cycle.flatMap((pair) => tracer.trace(cyclic, frame, ...pair))),
    );
  }
  const pairs = algebra.pairs(relation).filter(([from, to]) => test === "empty" || from === to);
  const explain = ([from, to]: Pair): Step[] => {
    // A path back to its start says more with a vague step in it than as one edge.
    if (test !== "empty") return tracer.trace(subject, frame, from, to);
    // Both sides of `rmw & (fre; coe)` are needed to see what is wrong.
    const sides = subject.op === "intersection" ? subject.operands : [subject];
    const clear = sides
      .map((side) => tracer.trace(side, frame, from, to))
      .filter((steps) => !steps.some(({ vague }) => vague));
    return clear.length > 0 ? clear.flat() : [{ from, to, relation: subject.label, vague: true }];
  };
  return cheapest(pairs.slice(0, CANDIDATES).map(explain));
}

/** Many models spell `fr` out. */
function foldFromReads(steps: Step[]): Step[] {
  const folded: Step[] = [];
  for (const step of steps) {
    const last = folded.at(-1);
    if (last?.relation === "rf^-1" && step.relation === "co" && last.to === step.from) {
      folded[folded.length - 1] = { from: last.from, to: step.to, relation: "fr" };
    } else {
      folded.push(step);
    }
  }
  return folded;
}

/** Where an update is one vertex, gives each edge the part of it that the edge belongs to. */
function toEdges(steps: Step[], { vertices }: Presentation, fallback: string): Edge[] {
  const edges = steps.map(({ from, to, relation = fallback }): Edge => {
    const leavesRead = relation === "fr" || relation === "rf^-1";
    const entersWrite = leavesRead || relation === "co";
    return {
      from: ((leavesRead ? undefined : vertices[from].write) ?? vertices[from].event).id,
      to: ((entersWrite ? vertices[to].write : undefined) ?? vertices[to].event).id,
      relation,
    };
  });
  return edges.flatMap((edge, index) => {
    const next = (index + 1) % edges.length;
    const { read, write } = vertices[steps[index].to];
    const crossesUpdate = steps[index].to === steps[next].from && edge.to !== edges[next].from;
    if (!crossesUpdate || !read || !write) return [edge];
    return [edge, { from: read.id, to: write.id, relation: "rmw" }];
  });
}

/** The edges that make a relation cyclic, reflexive or inhabited, as `check` finds it. */
export function explain(check: Check, frame: Frame): Edge[] {
  if (check.subject.sort === "set") return [];
  return toEdges(foldFromReads(offendingSteps(check, frame)), frame.shown, check.name);
}
