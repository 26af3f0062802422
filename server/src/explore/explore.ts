import type { Action, Bound } from "../execution/action";
import { Graph } from "../execution/graph";
import { Memory, Restart, Sites } from "../execution/memory";
import type { Model } from "../models/model";
import type { FunctionId, Program } from "../program/program";
import { Refusal } from "../source/diagnostic";
import type { Span } from "../source/source-file";
import { Budget, Stop, type BudgetOptions, type StopReason } from "./budget";
import { Leaf, type Setting } from "./leaf";
import { LIMITS } from "./limits";
import { SplitUpdate } from "./revisit";
import { Routines, Runner } from "./runner";
import { Search } from "./search";

/** Iterations that read shared memory, per entry to a loop. Each round tries longer executions. */
const ROUNDS = [8, 64, 512, LIMITS.iterations];

/** A round that has been cut cannot be the last, so it is left after this many steps. */
const STEPS_IN_A_CUT_ROUND = 100_000;

export interface ExploreOptions extends BudgetOptions {
  /** Overrides the program's own. */
  unroll?: number;
  /** Called every millisecond or so, with an estimate of the share that is done. */
  onProgress?: (fraction: () => number) => void;
}

export interface Visitor {
  /** May throw `Stop("satisfied")`. Every leaf is a real execution, whatever restarts follow. */
  visit(leaf: Leaf): void;
  /** The search begins again, and will visit the same executions once more. */
  restart?(): void;
}

/** Why some executions were not visited. */
export type Cut =
  | { kind: "bound"; bound: Bound; span: Span }
  /** `span` is a loop that may have no end. */
  | { kind: "stopped"; reason: Exclude<StopReason, "round">; span?: Span };

/** What a restart has found out about the program. */
interface Knowledge {
  sites: Sites;
  width: { threads: number };
  hasLooseUpdates: boolean;
  routines: Routines;
  conditions: Routines;
}

/**
 * Visits each consistent execution of a program in which no thread can move. Gives the cuts, so
 * none if the search was complete. Throws a `Refusal` where a thread meets what is not modelled.
 */
export function explore(
  program: Program,
  model: Model,
  visitor: Visitor,
  options: ExploreOptions = {},
): Cut[] {
  if (program.threads.length === 0) return [];
  const knowledge: Knowledge = {
    sites: new Sites(),
    width: { threads: 16 },
    hasLooseUpdates: model.hasLooseUpdates === true,
    routines: new Routines(program, model.translate),
    conditions: new Routines(program, (instruction) => [instruction]),
  };
  let longLoop: Span | undefined;
  for (let round = 0; ; visitor.restart?.()) {
    const attempt = new Attempt(model, knowledge, options, ROUNDS[round]);
    try {
      attempt.run(visitor);
    } catch (error) {
      if (error instanceof SplitUpdate) knowledge.hasLooseUpdates = true;
      if (error instanceof Restart) continue;
      if (!(error instanceof Stop)) throw error;
      const { reason } = error;
      const span = attempt.longLoop ?? longLoop;
      if (reason !== "round") return [...attempt.lastingCuts(), { kind: "stopped", reason, span }];
    }
    longLoop = attempt.longLoop;
    if (!longLoop) return attempt.lastingCuts();
    round++;
  }
}

/** One search, from an empty graph, under one bound on loops. */
class Attempt implements Setting {
  /** Where this round cut an execution that a longer one may not. */
  longLoop: Span | undefined;
  private isEndless = false;
  private readonly cuts = new Map<Span, Cut>();
  private readonly memory: Memory;
  private readonly budget: Budget;
  private readonly runs: Leaf[] = [];
  private readonly conditions: Action[] = [];
  private conditionRunner: Runner | undefined;

  constructor(
    readonly model: Model,
    private readonly knowledge: Knowledge,
    private readonly options: ExploreOptions,
    private readonly rounds: number,
  ) {
    this.memory = new Memory(this.program, knowledge.sites);
    this.budget = new Budget(options);
  }

  private get program(): Program {
    return this.knowledge.routines.program;
  }

  run(visitor: Visitor): void {
    const first = this.newRun(0);
    this.budget.onLook = () => {
      // By the last round the short executions have all been tried.
      const allowance = this.rounds === LIMITS.iterations ? 0 : STEPS_IN_A_CUT_ROUND;
      const isHopeless = this.longLoop !== undefined || this.isEndless;
      if (isHopeless && this.budget.steps > allowance) throw new Stop("round");
      this.options.onProgress?.(() => first.search.fraction);
    };
    first.explore((leaf) => visitor.visit(leaf));
  }

  lastingCuts(): Cut[] {
    return [...this.cuts.values()];
  }

  noteStuck(action: Action): void {
    const { halt } = action;
    if (halt?.reason !== "cut" && halt?.reason !== "unsupported") return;
    const { place } = action;
    if (halt.reason === "unsupported") throw new Refusal("unsupported", halt.message, place.span);
    if (halt.bound === "rounds") {
      this.longLoop ??= place.span;
      return;
    }
    if (halt.bound !== "unroll") this.isEndless = true;
    this.cuts.set(place.span, { kind: "bound", bound: halt.bound, span: place.span });
  }

  spend(): void {
    this.budget.spend();
  }

  condition(id: FunctionId): Action {
    this.conditionRunner ??= new Runner({
      routines: this.knowledge.conditions,
      memory: this.memory,
      bounds: { rounds: LIMITS.iterations },
      // Past any real run, so that its locals are nobody else's.
      crashes: 255,
      hasLooseUpdates: false,
    });
    return (this.conditions[id] ??= this.conditionRunner.launchAlone(id, "condition").first);
  }

  recoveryAfter(crashes: number): Leaf | undefined {
    if (this.program.recovery === undefined) return undefined;
    return (this.runs[crashes] ??= this.newRun(crashes));
  }

  private newRun(crashes: number): Leaf {
    const { model, memory, program, rounds } = this;
    const { routines, hasLooseUpdates, width } = this.knowledge;
    const bounds = { unroll: this.options.unroll ?? program.unroll, rounds };
    const runner = new Runner({ routines, memory, model, bounds, crashes, hasLooseUpdates });
    const launches =
      crashes === 0 ? runner.launchProgram() : [runner.launchAlone(program.recovery!, "recovery")];
    const search = new Search(new Graph(width, crashes > 0), model, launches, this.budget);
    return new Leaf(this, search, runner, crashes);
  }
}
