// Which code the file's threads and recovery really run. Nothing is known about the rest.
import type { Subject } from "../../checks/subject";
import type { Action } from "../../execution/action";
import { exploreEveryRun } from "../../explore/every-run";
import type { Leaf } from "../../explore/leaf";
import { constant, type Instruction } from "../../program/instruction";
import type { Program } from "../../program/program";
import { rewriteFunction } from "../../program/rewrite";
import { spanKey, type Span } from "../../source/source-file";

const WATCHED = ["fence", "flush", "call", "rfence", "load", "store", "update", "cas"];

/** A fence need not be an event under every model, but a choice among one value always is. */
function withMarkers(program: Program, keys: Set<string>, markers: Set<Instruction>): Program {
  const functions = program.functions.map((func) => {
    const marked = rewriteFunction(func, (instruction) => {
      const { op, span } = instruction;
      const isWatched = WATCHED.includes(op) || op.endsWith("Exclusive");
      if (!isWatched || !keys.has(spanKey(span))) return [instruction];
      const [low, high] = [constant(0), constant(0)];
      const marker: Instruction = { op: "choose", to: func.registerCount, low, high, span };
      markers.add(marker);
      return [marker, instruction];
    });
    return { ...marked, registerCount: func.registerCount + 1 };
  });
  return { ...program, functions };
}

export class Coverage {
  /** For each place, the chains of calls by which it is reached. */
  private readonly routes = new Map<string, Map<string, string[]>>();

  constructor({ program, models, bounds }: Subject, places: readonly Span[]) {
    const markers = new Set<Instruction>();
    const marked = withMarkers(program, new Set(places.map(spanKey)), markers);
    const seen = new WeakSet<Action>();
    const visit = ({ graph }: Leaf): void => {
      for (const { kind, action } of graph.liveEvents()) {
        if (kind !== "choose" || seen.has(action)) continue;
        seen.add(action);
        if (markers.has(action.instruction!)) this.add(action);
      }
    };
    const concerns = (instruction: Instruction): boolean => markers.has(instruction);
    for (const model of models) exploreEveryRun(marked, model, { visit, concerns }, bounds);
  }

  /** Whether some execution gets to the place other than through one of the `removed` calls. */
  reaches(place: Span, removed: readonly { span: Span }[] = []): boolean {
    const gone = new Set(removed.map(({ span }) => spanKey(span)));
    const routes = [...(this.routes.get(spanKey(place))?.values() ?? [])];
    return routes.some((calls) => !calls.some((call) => gone.has(call)));
  }

  /** How many calls deep the place can lie. */
  depthOf(place: Span): number {
    const routes = [...(this.routes.get(spanKey(place))?.values() ?? [])];
    return routes.reduce((depth, calls) => Math.max(depth, calls.length), 0);
  }

  private add({ place }: Action): void {
    const key = spanKey(place.span);
    const calls = place.callers.map(spanKey);
    const routes = this.routes.get(key) ?? new Map<string, string[]>();
    this.routes.set(key, routes.set(calls.join(), calls));
  }
}
