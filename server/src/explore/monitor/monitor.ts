// Robustness for all iterations, after Lahav and Margalit (PLDI 2019, POPL 2021). The first access
// that breaks SC follows a run that is SC. So it is enough to visit the states of the program under
// SC, each with a finite summary of which stale writes a thread could still use.
import type { Action, Answer } from "../../execution/action";
import { Memory, Restart, Sites } from "../../execution/memory";
import { Names } from "../../execution/names";
import type { Model } from "../../models/model";
import type { FunctionId, Program } from "../../program/program";
import type { Span } from "../../source/source-file";
import { Budget, Stop, type BudgetOptions } from "../budget";
import type { Evaluation } from "../leaf";
import { LIMITS } from "../limits";
import { Routines, Runner } from "../runner";
import { isDeadlock } from "./deadlock";
import { Facts, type Watched } from "./facts";
import { State } from "./state";
import { ThreadStates } from "./thread-states";
import { hasFinished, Transitions, type Listener } from "./transitions";
import { grouped } from "../../source/numbers";

/** A state in which every thread has finished. */
export interface Ending {
  depth: number;
  evaluate(id: FunctionId): Evaluation;
  names(): Names;
}

/** A depth counts the steps of a shortest run, and so bounds the iterations that it needs. */
export type Monitored =
  /** Every execution is SC, and all the states were visited. Some may show a fault. */
  | { kind: "robust"; states: number; faultDepth?: number }
  /** It also counts hidden fence updates and some failed spins, so this may be a false alarm. */
  | { kind: "alarm"; span: Span; depth: number }
  | { kind: "undecided"; why: string; span?: Span };

class Conclusion extends Error {
  constructor(readonly result: Monitored) {
    super(result.kind);
  }
}

/** What a step of a thread that runs alone costs, beside the bytes of a state. */
const STEP_BYTES = 16;

/** `visit` may be shown the same ending again. */
export function monitor(
  program: Program,
  model: Model,
  visit: (ending: Ending) => void,
  options: BudgetOptions = {},
): Monitored {
  const sites = new Sites();
  const watched: Watched = { addresses: new Set(), freedSites: new Set() };
  const budget = new Budget(options);
  for (;;) {
    try {
      return new Monitor(program, model, new Memory(program, sites), watched, budget).run(visit);
    } catch (error) {
      if (error instanceof Conclusion) return error.result;
      if (error instanceof Stop) return { kind: "undecided", why: "time ran out" };
      if (!(error instanceof Restart)) throw error;
    }
  }
}

class Monitor implements Listener {
  private readonly runner: Runner;
  private readonly conditionRunner: Runner;
  private readonly conditions: Action[] = [];
  private readonly threadStates: ThreadStates;
  private readonly transitions: Transitions;
  private readonly visited = new Set<string>();
  private bytes = 0;
  private faultDepth: number | undefined;

  constructor(
    private readonly program: Program,
    model: Model,
    private readonly memory: Memory,
    watched: Watched,
    private readonly budget: Budget,
  ) {
    const common = { memory, hasLooseUpdates: false };
    const bounds = { rounds: LIMITS.iterations };
    this.runner = new Runner({
      ...common,
      routines: new Routines(program, model.translate),
      model,
      bounds: { ...bounds, runsOn: true },
      crashes: 0,
    });
    const routines = new Routines(program, (instruction) => [instruction]);
    this.conditionRunner = new Runner({ ...common, routines, bounds, crashes: 1 });
    this.threadStates = new ThreadStates(memory, (size) => this.spend(size));
    const facts = new Facts(watched, model.hasRaces === true);
    this.transitions = new Transitions(model, this.threadStates, facts, this);
  }

  /** Breadth first, so that whatever is wrong is found by a shortest run. */
  run(visit: (ending: Ending) => void): Monitored {
    const initial = new State();
    for (const launch of this.runner.launchProgram()) this.transitions.launch(initial, launch);
    for (let level = [initial]; level.length > 0;) {
      level = level.flatMap((state) => {
        this.inspect(state, visit);
        return state.threads
          .flatMap((thread, id) => (thread ? this.transitions.from(state, id) : []))
          .filter((next) => this.isNew(next));
      });
    }
    return { kind: "robust", states: this.visited.size + 1, faultDepth: this.faultDepth };
  }

  alarm(access: Action, { depth }: State): never {
    throw new Conclusion({ kind: "alarm", span: access.place.span, depth });
  }

  fault({ depth }: State): void {
    this.faultDepth ??= depth;
  }

  giveUp(action: Action, why: string): never {
    throw new Conclusion({ kind: "undecided", why, span: action.place.span });
  }

  private isNew(state: State): boolean {
    const key = state.key();
    if (this.visited.has(key)) return false;
    this.visited.add(key);
    this.spend(key.length);
    return true;
  }

  private spend(bytes: number): void {
    this.budget.spend();
    this.bytes += bytes;
    if (this.visited.size <= LIMITS.states && this.bytes <= LIMITS.stateBytes) return;
    const states = `${grouped(LIMITS.states)} states`;
    const limit =
      this.visited.size > LIMITS.states ? states : `${LIMITS.stateBytes / 1e6} MB of states`;
    throw new Conclusion({ kind: "undecided", why: `the program is past the limit of ${limit}` });
  }

  private inspect(state: State, visit: (ending: Ending) => void): void {
    if (state.threads.every((thread) => !thread || hasFinished(thread))) {
      const names = (): Names => new Names(this.program, this.memory);
      visit({ depth: state.depth, evaluate: (id) => this.evaluate(id, state), names });
    } else if (isDeadlock(state, this.threadStates, () => this.spend(STEP_BYTES))) {
      this.fault(state);
    }
  }

  private evaluate(id: FunctionId, state: State): Evaluation {
    let action = (this.conditions[id] ??= this.conditionRunner.launchAlone(id, "condition").first);
    while (action.halt === undefined && action.kind !== "end") {
      const { location } = action;
      action = action.next(location ? state.valueAt(location) : this.import(action, state));
    }
    return action.halt ? action : action.value!;
  }

  private import({ kind, target, value }: Action, state: State): Answer {
    if (kind !== "import") return value;
    const id = this.runner.threads.findIndex(({ declared }) => declared === target);
    const halt = state.threads[id]?.at.step.halt;
    return halt?.reason === "finished" ? halt.exports[Number(value)] : 0;
  }
}
