// Runs a function by itself, outside the search: a specification, or an annotation's expression.
import type { Answer } from "../../execution/action";
import type { Memory } from "../../execution/memory";
import type { Caller } from "../../explore/calls";
import { Interpreter } from "../../explore/interpreter";
import { LIMITS } from "../../explore/limits";
import { Machine, type ThreadDescription } from "../../explore/machine";
import type { PrivateMemory } from "../../explore/private-memory";
import { Routines, Runner } from "../../explore/runner";
import type { Step } from "../../explore/step";
import type { FunctionId, Program } from "../../program/program";
import { Refusal } from "../../source/diagnostic";

export interface Circumstances extends Omit<Caller, "syncsFrom"> {
  thread: ThreadDescription;
  allocations: number;
  privates?: PrivateMemory;
}

export class AtomicRunner {
  private readonly runner: Runner;

  constructor(program: Program, memory: Memory) {
    // A call that is made here is no call of the client's.
    const functions = program.functions.map((func) => ({ ...func, operation: undefined }));
    this.runner = new Runner({
      routines: new Routines({ ...program, functions }, (instruction) => [instruction]),
      memory,
      bounds: { rounds: LIMITS.iterations },
      crashes: 0,
      hasLooseUpdates: false,
    });
  }

  /** The first step. The caller answers each in turn, until the `end`. */
  start(id: FunctionId, args: readonly Answer[], circumstances: Circumstances): Step {
    const { runner } = this;
    const { thread, allocations, privates, threadId, callId } = circumstances;
    const func = runner.program.functions[id];
    const frame = runner.newFrame(func);
    for (let index = 0; index < func.parameterCount; index++) frame.set(index, args.at(index));
    const identity = { ...thread.identity, isSetUp: false };
    const machine = new Machine({ ...thread, identity }, frame, privates?.copy());
    machine.allocations = allocations;
    machine.change({ caller: { threadId, callId, syncsFrom: [] } });
    return new Interpreter(runner, machine, undefined, []).run(true);
  }
}

/** For a step that is neither an event nor the end. */
export function refuseHalt({ halt, place }: Step, subject: string): never {
  const cause = halt && "message" in halt ? halt.message : "it does not come to an end";
  throw new Refusal("unsupported", `${subject} cannot be evaluated: ${cause}`, place.span);
}
