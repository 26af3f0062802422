// Which parts could remove one witness. Flushes, fences and orders only ever remove executions, so
// if the witness outlives a set of parts, every repair has a part from outside that set.
import type { Witness } from "../../execution/execution";
import type { Model } from "../../models/model";
import type { Span } from "../../source/source-file";
import { groupBy } from "../group-by";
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

/** A run this long of one fence or flush at successive points is judged by a few samples. */
const LONG_RUN = 8;

/** Runs of the same code, in the order of the execution. Flushes, being many, come last. */
function runsOf<P extends Point>(parts: Iterable<Part<P>>): Part<P>[][] {
  const isFlush = ([part]: Part<P>[]): number => Number(isInsertion(part) && part.slot === "flush");
  const price = ([part]: Part<P>[]): number => (isInsertion(part) ? part.code : part).price;
  const runs = groupBy(parts, (part) => (isInsertion(part) ? part.slot + part.code.text : part));
  return [...runs.values()].sort((a, b) => isFlush(a) - isFlush(b) || price(a) - price(b));
}

function halves<T>(items: readonly T[]): T[][] {
  return [items.slice(0, items.length >> 1), items.slice(items.length >> 1)];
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
    this.parts = [...new Set(traces.flatMap(({ parts }) => [...parts]))];
  }

  private outlives(parts: ReadonlySet<Part<P>>): boolean {
    return this.survivals.every((survival) => survival?.(parts) === true);
  }

  /** The parts of which one is needed besides `chosen`; undefined if `chosen` may be enough. */
  needsBeyond(chosen: readonly Part<P>[]): Part<P>[] | undefined {
    const useless = new Set([...this.tried, ...chosen]);
    const isNothingNew = useless.size === this.tried.length;
    const isOutlived = this.outlives(useless);
    if (!isOutlived && !isNothingNew) return undefined;
    const untried = this.parts.filter((part) => !useless.has(part));
    if (!isOutlived) return untried;
    const needed: Part<P>[] = [];
    const removes = (parts: Part<P>[]): boolean => !this.outlives(new Set([...useless, ...parts]));
    // Says whether all the parts were useless. To call one needed that is not is safe.
    const sort = (runs: Part<P>[][], isKnownToRemove: boolean): boolean => {
      const parts = runs.flat();
      if (!isKnownToRemove && !removes(parts)) {
        for (const part of parts) useless.add(part);
        return true;
      }
      const samples = [0, parts.length - 1, parts.length >> 1].map((index) => [parts[index]]);
      const isLongRun = runs.length === 1 && parts.length >= LONG_RUN;
      if (parts.length === 1 || (isLongRun && samples.every(removes))) {
        needed.push(...parts);
        return false;
      }
      const [first, second] = runs.length > 1 ? halves(runs) : halves(parts).map((half) => [half]);
      sort(second, sort(first, false));
      return false;
    };
    sort(runsOf(untried), false);
    return needed;
  }

  /** Cheap parts that remove the witness, of which none is spare, if it outlives `chosen`. */
  removal(chosen: readonly Part<P>[], avoided: ReadonlySet<Part<P>>): Part<P>[] | undefined {
    const base = new Set([...this.tried, ...chosen]);
    let options = this.parts
      .filter((part) => !base.has(part) && !avoided.has(part))
      .sort((a, b) => a.price - b.price);
    const taken: Part<P>[] = [];
    const removes = (count: number): boolean =>
      !this.outlives(new Set([...base, ...taken, ...options.slice(0, count)]));
    if (removes(0) || !removes(options.length)) return undefined;
    do {
      // The last part of the shortest prefix that removes it cannot be done without.
      let [low, high] = [0, options.length];
      while (high - low > 1) {
        const middle = (low + high) >> 1;
        if (removes(middle)) high = middle;
        else low = middle;
      }
      taken.push(options[low]);
      options = options.slice(0, low);
    } while (options.length > 0 && !removes(0));
    return taken;
  }
}
