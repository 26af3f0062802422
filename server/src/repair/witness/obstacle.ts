// Which parts could remove one witness. Flushes, fences and orders only ever remove executions, so
// if the witness outlives a set of parts, every repair has a part from outside that set.
import type { Witness } from "../../execution/execution";
import type { Model } from "../../models/model";
import type { Span } from "../../source/source-file";
import type { Point } from "../language";
import { isInsertion, type Part } from "../parts";
import { judgesOf } from "./judges";
import { Trace, type Setting } from "./trace";

type Survival<P extends Point> = (parts: ReadonlySet<Part<P>>) => boolean;

/** With the parts that the witness was found with, where a judge agrees that it outlives them. */
function survivalOf<P extends Point>(
  trace: Trace<P>,
  model: Model,
  tried: readonly Part<P>[],
): Survival<P> | undefined {
  for (const judge of judgesOf(trace.witness, model)) {
    if (judge(trace.stepsWith(new Set(tried)))) return (parts) => judge(trace.stepsWith(parts));
    if (!judge(trace.stepsWith(new Set()))) continue;
    // Some were laid where the thread did not pass. Their real events are in the witness anyway.
    const isNew = (part: Part<P>): boolean => !tried.includes(part);
    return (parts) => judge(trace.stepsWith(new Set([...parts].filter(isNew))));
  }
  return undefined;
}

/** Flushes come last, as there are most of them. */
function rank(part: Part<Point>): number {
  return isInsertion(part) && part.slot === "flush" ? 1 : 0;
}

export class Obstacle<P extends Point> {
  private readonly parts: Part<P>[];
  /** One for the run and for each recovery. Missing where no judge can tell. */
  private readonly survivals: (Survival<P> | undefined)[];

  /** `tried` are the parts of the text in which the witness was found. */
  constructor(
    witness: Witness,
    model: Model,
    original: (span: Span) => Span | undefined,
    setting: Setting<P>,
    private readonly tried: readonly Part<P>[],
  ) {
    const traces: Trace<P>[] = [];
    for (let run: Witness | undefined = witness; run; run = run.crash?.recovery) {
      traces.push(new Trace(run, model, original, setting));
    }
    this.survivals = traces.map((trace) => survivalOf(trace, model, tried));
    this.parts = [...new Set(traces.flatMap(({ parts }) => [...parts]))].sort(
      (a, b) => rank(a) - rank(b) || a.price - b.price,
    );
  }

  private outlives(parts: ReadonlySet<Part<P>>): boolean {
    return this.survivals.every((survival) => survival?.(parts) === true);
  }

  /** The parts of which one is needed besides `chosen`; undefined if `chosen` may be enough. */
  needsBeyond(chosen: readonly Part<P>[]): Part<P>[] | undefined {
    const useless = new Set([...this.tried, ...chosen]);
    const untried = this.parts.filter((part) => !useless.has(part));
    if (!this.outlives(useless))
      return useless.size === new Set(this.tried).size ? untried : undefined;
    const needed: Part<P>[] = [];
    const grow = (parts: Part<P>[], isKnownToRemove: boolean): boolean => {
      if (!isKnownToRemove) {
        for (const part of parts) useless.add(part);
        if (this.outlives(useless)) return true;
        for (const part of parts) useless.delete(part);
      }
      if (parts.length === 1) needed.push(parts[0]);
      else grow(parts.slice(parts.length >> 1), grow(parts.slice(0, parts.length >> 1), false));
      return false;
    };
    grow(untried, false);
    return needed;
  }
}
