import type { Action } from "../execution/action";
import { Memory, Sites } from "../execution/memory";
import type { FunctionId, Program } from "../program/program";
import { LIMITS } from "./limits";
import { Routines, Runner } from "./runner";

/** Past any real run's count of crashes, so that a condition's locals are nobody else's. */
const AFTER_ALL_RUNS = 255;

/** Starts the functions that only read a state: conditions and observables. */
export class ConditionRunner {
  private readonly runner: Runner;
  private readonly firstActions: Action[] = [];

  constructor(program: Program, memory = new Memory(program, new Sites())) {
    this.runner = new Runner({
      routines: new Routines(program, (instruction) => [instruction]),
      memory,
      bounds: { rounds: LIMITS.iterations },
      crashes: AFTER_ALL_RUNS,
      hasLooseUpdates: false,
    });
  }

  start(id: FunctionId): Action {
    return (this.firstActions[id] ??= this.runner.launchAlone(id, "condition").first);
  }
}
