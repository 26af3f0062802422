// Calls, choices and threads.
import type { Answer } from "../execution/action";
import type { InstructionOf, Operand } from "../program/instruction";
import { functionAt, type Func } from "../program/program";
import { apply, I64 } from "../program/value";
import { publish } from "./accesses";
import { markResponse } from "./calls";
import { LIMITS } from "./limits";
import { cut, fault, Halted, unsupported, type Frame } from "./machine";
import { dependingOn, type Context, type Operation } from "./operation";
import { release } from "./storage";
import { CLEAN, mix, taintOf } from "./taint";

/** In a short round, recursion is cut at this many calls for each loop iteration allowed. */
const DEPTH_PER_ROUND = 8;

function calleeOf({ runner, machine }: Context, callee: Operand): Func {
  const address = machine.frame.read(callee);
  const func = functionAt(runner.program, Number(address));
  if (func) return func;
  throw fault("memory-error", `call through ${address === 0 ? "a null" : "an invalid"} pointer`);
}

/** Passing on a value that was never set is no fault; using it is. */
function peek(frame: Frame, operand: Operand): Answer {
  return "constant" in operand ? operand.constant : frame.registers[operand.register];
}

export function call(context: Context, instruction: InstructionOf<"call">): void {
  const { runner, machine } = context;
  const { frame } = machine;
  if (frame.depth >= LIMITS.callDepth) throw cut("depth");
  if (frame.depth >= DEPTH_PER_ROUND * runner.bounds.rounds) throw cut("rounds");
  const callee = runner.newFrame(calleeOf(context, instruction.callee), frame);
  instruction.args.slice(0, callee.routine.func.parameterCount).forEach((argument, register) => {
    callee.set(register, frame.read(argument), frame.taint(argument));
  });
  machine.branchOn(frame.taint(instruction.callee));
  machine.frame = callee;
}

/** Leaves the machine at the call. The outermost locals of `main` or a declared thread never end. */
export function* returnFrom(context: Context, values: readonly Operand[]): Operation {
  const { machine } = context;
  const { frame } = machine;
  if (!frame.caller) return yield* finish(context, values.length > 0 ? peek(frame, values[0]) : 0);
  if (frame.locals.length > 0) yield* release(context, frame.locals, CLEAN);
  if (frame.routine.func.operation !== undefined) {
    markResponse(
      context,
      values.map((value) => peek(frame, value)),
    );
  }
  const caller = frame.caller.copy();
  const { results } = caller.routine.func.code[caller.at] as InstructionOf<"call">;
  results.forEach((register, i) => {
    const value = values.at(i);
    caller.set(register, value && peek(frame, value), value && frame.taint(value));
  });
  machine.frame = caller;
}

export function* finish(context: Context, value: Answer): Operation {
  const { runner, machine } = context;
  if (machine.extras.hasIdled) return context.stop({ reason: "assumption" });
  if (machine.thread.isCreated) {
    const locals = [...machine.extras.threadLocals.values()];
    for (let frame: Frame | undefined = machine.frame; frame; frame = frame.caller) {
      locals.push(...frame.locals);
    }
    // The others need no event, and `release` would change the machine before the last request.
    for (const block of locals) {
      if (block.site.escapes) yield { kind: "free", block, ...dependingOn(context) };
    }
  }
  if (machine.thread.identity.startsThreads) {
    for (let index = 0; index < runner.program.threads.length; index++) {
      yield {
        kind: "spawn",
        launch: runner.launchDeclared(index, machine.extras.exports),
        ...dependingOn(context),
      };
    }
  }
  yield { kind: "end", value: value ?? 0, ...dependingOn(context) };
  context.stop({ reason: "finished", exports: machine.extras.exports });
}

export function* spawn(context: Context, instruction: InstructionOf<"spawn">): Operation {
  const { runner, machine } = context;
  const { frame, extras } = machine;
  const args = instruction.args.map((argument) => frame.read(argument));
  const func = calleeOf(context, instruction.callee);
  const launch = runner.launchChild(machine.thread, extras.spawnCount, func, args);
  yield { kind: "spawn", launch, ...dependingOn(context) };
  for (const argument of args) publish(context, argument);
  machine.effects++;
  machine.change({ spawnCount: extras.spawnCount + 1 });
  frame.set(instruction.to, launch.identity.key);
}

export function* join(context: Context, instruction: InstructionOf<"join">): Operation {
  const { runner, machine } = context;
  const target = runner.threadWithKey(machine.frame.read(instruction.handle));
  if (!target) throw fault("memory-error", "join of something that is not a thread");
  const value = yield { kind: "join", target: target.id, ...dependingOn(context) };
  machine.effects++;
  machine.frame.set(instruction.to, value);
}

export function* choose(context: Context, instruction: InstructionOf<"choose">): Operation {
  const { runner, machine } = context;
  const { frame } = machine;
  const low = frame.read(instruction.low);
  const choices = Number(apply("sub", frame.read(instruction.high), low, I64)) + 1;
  if (choices < 1) throw new Halted({ reason: "assumption" });
  if (choices > LIMITS.choices) {
    throw unsupported(`a choice of ${choices} values is past the limit of ${LIMITS.choices}`);
  }
  const range = mix(frame.taint(instruction.low), frame.taint(instruction.high));
  const taint = runner.dependencies ? mix(range, taintOf(context.index)) : CLEAN;
  const dependencies = dependingOn(context, CLEAN, CLEAN, range);
  const value = yield { kind: "choose", value: low, choices, ...dependencies };
  machine.branchOn(taint);
  machine.freeChoices++;
  machine.reads++;
  frame.set(instruction.to, value);
}

export function exportLocal({ machine }: Context, { slot, value }: InstructionOf<"export">): void {
  const exports = [...machine.extras.exports];
  exports[slot] = peek(machine.frame, value);
  machine.change({ exports });
}

export function* importLocal({ machine }: Context, request: InstructionOf<"import">): Operation {
  const value = yield { kind: "import", target: request.thread, value: request.slot };
  machine.frame.set(request.to, value ?? 0);
}
