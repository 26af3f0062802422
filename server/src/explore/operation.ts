import type { Action, Answer, Halt, Request } from "../execution/action";
import type { Dependencies } from "../execution/execution";
import type { Machine } from "./machine";
import type { Runner } from "./runner";
import { asPick, CLEAN, taintOf, type Taint } from "./taint";

/**
 * An instruction that may need events: it yields a request for each and gets the answer. It is run
 * again from its start for each new answer, so it must change the machine only after its last yield.
 */
export type Operation<Result = void> = Generator<Request, Result, Answer>;

export interface Context {
  readonly runner: Runner;
  readonly machine: Machine;
  /** The thread's latest action, and the index that its next will have. */
  readonly previous: Action | undefined;
  index: number;
  /** What the latest action was answered. */
  readonly lastAnswer: Answer;
  /** Ends the thread once the instruction is complete. */
  stop(halt: Halt): void;
}

/** What a request needs in order to be ordered by its dependencies, where the model has any. */
export function dependingOn(
  { runner, machine }: Context,
  address: Taint = CLEAN,
  data: Taint = CLEAN,
  guess: Taint = CLEAN,
): Pick<Request, "dependencies" | "addressed"> | undefined {
  if (!runner.dependencies) return undefined;
  const { control, addressed } = machine.extras;
  const dependencies: Dependencies = {
    address: address.value,
    data: data.value,
    control: [...control.value, ...guess.value],
    pickAddress: address.pick,
    pickData: data.pick,
    pickControl: [...control.pick, ...asPick(guess).pick],
  };
  return { dependencies, addressed: addressed.pick };
}

export interface Choice {
  value: number;
  /** The caller must have the thread branch on this. */
  taint: Taint;
}

/** One of `count` numbers from 0. Only the first can be undone by a revisit, so put the usual first. */
export function* chooseAmong(context: Context, count: number): Operation<Choice> {
  const taint = context.runner.dependencies ? taintOf(context.index) : CLEAN;
  const value = yield { kind: "choose", value: 0, choices: count, ...dependingOn(context) };
  return { value: Number(value), taint };
}
