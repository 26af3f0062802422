import type { Action, Bound } from "../execution/action";
import { Graph } from "../execution/graph";
import { Memory, Restart, Sites } from "../execution/memory";
import { speaksOfCrashes } from "../models/choice";
import type { Model } from "../models/model";
import type { Func, FunctionId, Program } from "../program/program";
import { Refusal } from "../source/diagnostic";
import type { Span } from "../source/source-file";
import { Budget, Stop, type BudgetOptions, type StopReason } from "./budget";
import { ConditionRunner } from "./condition";
import { Leaf, noFinalMemory, type Setting } from "./leaf";
import { LIMITS } from "./limits";
import { Parking, UnorderedWrites } from "./parking";
import { Splitter, type Share } from "./split";
import { SplitUpdate } from "./revisit";
import { Routines, Runner } from "./runner";
import { Search } from "./search";
import { Asymmetry, Symmetry } from "./symmetry";

/** Iterations that read shared memory, per entry to a loop. Each round tries longer executions. */
const ROUNDS = [8, 64, 512, LIMITS.iterations];

/** A round that has been cut cannot be the last, so it is left after this many steps. */
const STEPS_IN_A_CUT_ROUND = 50_000;

/**
 * A loop that has passed this many iterations in some executions and ended sooner in others most
 * likely has no end, and its longest executions may lie far into the search. So unless `unroll`
 * says how far to go, each further round gets only so many steps.
 */
const SUSPECT_ITERATIONS = 64;
const STEPS_FOR_A_SUSPECT_LOOP = 1_000_000;

export interface ExploreOptions extends BudgetOptions {
  /** Overrides the program's own. */
  unroll?: number;
  /** Visit one execution of each class that differs only in swapping like threads. */
  symmetry?: boolean;
  /** Visit only this searcher's share of the executions. */
  share?: Share;
  /** Called every millisecond or so, with an estimate of the share that is done. */
  onProgress?: (fraction: () => number) => void;
}

export interface Visitor {
  /** May throw `Stop("satisfied")`. Every leaf is a real execution, whatever restarts follow. */
  visit(leaf: Leaf): void;
  /** The search begins again, and will visit the same executions once more. */
  restart?(): void;
  /** From here on only a share of the executions is visited, unless a restart follows. */
  split?(share: Share): void;
  /** How the latest attempt went, whether or not it ran to its end. */
  conclude?(conclusion: Conclusion): void;
}

export interface Conclusion {
  /** How many tasks the search was cut into. */
  tasks: number;
  /** Where symmetry reduction was asked for: true if it applied, else why it did not. */
  symmetry?: true | string;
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
  canPark: boolean;
  /** Why symmetry reduction is off, though it was asked for. */
  asymmetry?: string;
  routines: Routines;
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
  if (model.lacksCoherence) requireNoFinalMemory(program, model);
  const knowledge: Knowledge = {
    sites: new Sites(),
    width: { threads: 16 },
    hasLooseUpdates: model.hasLooseUpdates === true,
    canPark: model.growth === undefined && !model.lacksCoherence,
    asymmetry: model.lacksCoherence
      ? "the model has no coherence order"
      : model.growth && "the model allows cycles of program order and reads-from",
    routines: new Routines(program, model.translate),
  };
  let longLoop: Span | undefined;
  let suspect: Span | undefined;
  let attempt: Attempt | undefined;
  let { share } = options;
  for (let round = 0; ; visitor.restart?.()) {
    // The other searchers may not have seen the cause of this restart, so this one does it all.
    if (attempt && attempt.task >= 0) share = undefined;
    attempt = new Attempt(model, knowledge, { ...options, share }, ROUNDS[round], suspect);
    try {
      attempt.run(visitor);
    } catch (error) {
      if (error instanceof SplitUpdate) knowledge.hasLooseUpdates = true;
      if (error instanceof UnorderedWrites) knowledge.canPark = false;
      if (error instanceof Asymmetry) knowledge.asymmetry = error.message;
      if (error instanceof Restart) continue;
      if (!(error instanceof Stop)) throw error;
      const { reason } = error;
      const span = attempt.longLoop ?? longLoop;
      if (reason !== "round") return [...attempt.lastingCuts(), { kind: "stopped", reason, span }];
    }
    longLoop = attempt.longLoop;
    if (!longLoop) return attempt.lastingCuts();
    const isOpenEnded = attempt.hasFinishedOne && (options.unroll ?? program.unroll) === undefined;
    const isLong = attempt.isLongBeforeCrash && ROUNDS[round] >= SUSPECT_ITERATIONS;
    if (isOpenEnded && isLong) suspect = longLoop;
    round++;
  }
}

function requireNoFinalMemory(program: Program, model: Model): void {
  const global = program.observables.find(({ isGlobal }) => isGlobal);
  if (global) throw noFinalMemory(model, `\`${global.key}\` has no final value`, global.span);
  if (!speaksOfCrashes(program)) return;
  const span = program.claims.at(0)?.span ?? program.functions[program.recovery!].span;
  throw noFinalMemory(model, "what a crash leaves is not defined", span);
}

/** A global order that keeps each read before what follows it leaves `po ∪ rf ∪ co` no cycle. */
function ordersWrites({ hasGlobalOrder, synchronisation }: Model): boolean {
  return hasGlobalOrder === true && synchronisation === "every read";
}

/** One search, from an empty graph, under one bound on loops. */
class Attempt implements Setting {
  /** Where this round cut an execution that a longer one may not. */
  longLoop: Span | undefined;
  hasFinishedOne = false;
  /** A loop in recovery is as long as what survived, so that it varies is no sign of anything. */
  isLongBeforeCrash = false;
  private isEndless = false;
  private readonly cuts = new Map<Span, Cut>();
  private readonly memory: Memory;
  private readonly budget: Budget;
  private readonly runs: Leaf[] = [];
  private readonly inspections = new Map<string, Leaf>();
  private conditions: ConditionRunner | undefined;
  private splitter: Splitter | undefined;
  private symmetry: Symmetry | undefined;

  constructor(
    readonly model: Model,
    private readonly knowledge: Knowledge,
    private readonly options: ExploreOptions,
    private readonly rounds: number,
    private readonly suspect: Span | undefined,
  ) {
    this.memory = new Memory(this.program, knowledge.sites);
    this.budget = new Budget(options);
  }

  private get program(): Program {
    return this.knowledge.routines.program;
  }

  get task(): number {
    return this.splitter?.task ?? -1;
  }

  run(visitor: Visitor): void {
    const { share } = this.options;
    this.splitter = new Splitter(share, () => {
      this.memory.isShared = share !== undefined;
      if (share) visitor.split?.(share);
    });
    const first = this.newRun(0, this.splitter);
    this.budget.onLook = () => {
      // By the last round the short executions have all been tried.
      const allowance = this.rounds === LIMITS.iterations ? 0 : STEPS_IN_A_CUT_ROUND;
      const isHopeless = this.longLoop !== undefined || this.isEndless;
      if (isHopeless && this.budget.steps > allowance) throw new Stop("round");
      if (this.suspect && this.budget.steps > STEPS_FOR_A_SUSPECT_LOOP) {
        this.cuts.set(this.suspect, { kind: "bound", bound: "rounds", span: this.suspect });
        throw new Stop("round");
      }
      this.options.onProgress?.(() => first.search.fraction);
    };
    try {
      first.explore((leaf) => {
        if (leaf.runner.ranksAddresses && this.symmetry?.isUsed) {
          throw new Asymmetry("the program orders or hashes the addresses of its allocations");
        }
        this.hasFinishedOne ||= leaf.isFinished;
        visitor.visit(leaf);
      });
    } finally {
      const why =
        this.knowledge.asymmetry ?? "no two threads have the same code and no reported local";
      const symmetry = this.options.symmetry ? this.symmetry?.isUsed || why : undefined;
      visitor.conclude?.({ tasks: this.task + 1, symmetry });
    }
  }

  lastingCuts(): Cut[] {
    return [...this.cuts.values()];
  }

  noteStuck(action: Action, isRecovery: boolean): void {
    const { halt } = action;
    if (halt?.reason !== "cut" && halt?.reason !== "unsupported") return;
    const { place } = action;
    if (halt.reason === "unsupported") {
      const refusal = new Refusal("unsupported", halt.message, place.span);
      // So that what a header lacks is shown at the call that reached it.
      Object.assign(refusal.diagnostic, { callers: place.callers });
      throw refusal;
    }
    if (halt.bound === "rounds") {
      this.longLoop ??= place.span;
      this.isLongBeforeCrash ||= !isRecovery;
      return;
    }
    if (halt.bound !== "unroll") this.isEndless = true;
    this.cuts.set(place.span, { kind: "bound", bound: halt.bound, span: place.span });
  }

  spend(): void {
    this.budget.spend();
  }

  condition(id: FunctionId): Action {
    return (this.conditions ??= new ConditionRunner(this.program, this.memory)).start(id);
  }

  recoveryAfter(crashes: number): Leaf | undefined {
    if (this.program.recovery === undefined) return undefined;
    return (this.runs[crashes] ??= this.newRun(crashes));
  }

  inspectionAfter(crashes: number, key: string, make: () => Func): Leaf {
    const name = `${crashes} ${key}`;
    if (!this.inspections.has(name))
      this.inspections.set(name, this.newRun(crashes, undefined, make()));
    return this.inspections.get(name)!;
  }

  private newRun(crashes: number, splitter?: Splitter, entry?: Func): Leaf {
    const { model, memory, program, rounds } = this;
    const { routines, hasLooseUpdates, canPark, width } = this.knowledge;
    const bounds = { unroll: this.options.unroll ?? program.unroll, rounds };
    const runner = new Runner({ routines, memory, model, bounds, crashes, hasLooseUpdates });
    const launches =
      crashes === 0
        ? runner.launchProgram()
        : [entry ? runner.launchAlone(entry, "recovery") : runner.launchRecovery()];
    const graph = new Graph(width, crashes > 0);
    const isSymmetric = crashes === 0 && this.options.symmetry && !this.knowledge.asymmetry;
    const symmetry = isSymmetric ? new Symmetry(graph, program, ordersWrites(model)) : undefined;
    this.symmetry ??= symmetry;
    const parking = canPark && !symmetry ? new Parking(model.hasRaces === true) : undefined;
    const keepsStepsWhole = ordersWrites(model) && !symmetry;
    const reductions = { parking, symmetry, splitter, keepsStepsWhole };
    const search = new Search(graph, model, launches, this.budget, reductions);
    return new Leaf(this, search, runner, crashes);
  }
}
