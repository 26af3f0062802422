// What the thread library in server/include cannot say in C.
//
// A wait on a condition variable can end by itself, spuriously or at its deadline, any number of
// times. If the thread then comes back to the wait just as it was, having done nothing that others
// can notice, whatever it could go on to do it also does where the first wait lasted longer. So
// the library stops it there, and no bound on wake-ups is needed.
import type { Instruction, InstructionOf } from "../program/instruction";
import { functionAt } from "../program/program";
import type { Value } from "../program/value";
import { Halted, type Machine } from "./machine";
import { MachineKeys } from "./machine-keys";
import type { Context } from "./operation";

export interface Wait {
  /** The thread as the wait began. */
  before: Machine;
  /** If it ended by itself: the library's code for how, and the thread's counts just then. */
  end?: Pick<Machine, "effects" | "eventCount" | "freeChoices"> & { how: Value };
}

/** How the previous wait ended, if this one only repeats it; else 0. */
function beginWait({ machine, runner }: Context): Value {
  const { wait } = machine.extras;
  if (wait?.end?.effects === machine.effects) {
    const keys = new MachineKeys(runner.memory);
    if (keys.of(wait.before) === keys.of(machine)) return wait.end.how;
  }
  machine.change({ wait: undefined });
  machine.change({ wait: { before: machine.copy() } });
  return 0;
}

/** `how` is 0 where a signal ended the wait. */
function endWait({ machine }: Context, how: Value): void {
  const { effects, eventCount, freeChoices, extras } = machine;
  const end = { effects, eventCount, freeChoices, how };
  machine.change({ wait: how === 0 ? undefined : { before: extras.wait!.before, end } });
}

/** The thread repeats for ever what it has done since its wait ended, unless what it read changes. */
function stall({ machine }: Context): Halted {
  const { eventCount, freeChoices } = machine.extras.wait!.end!;
  const byChoice = freeChoices !== machine.freeChoices;
  return new Halted({ reason: "spin", since: eventCount, byChoice });
}

export function runtimeCall(context: Context, instruction: InstructionOf<"runtime">): void {
  const { machine, runner } = context;
  const value = machine.frame.read(instruction.value);
  switch (instruction.call) {
    case "beginWait":
      return machine.frame.set(instruction.to, beginWait(context));
    case "endWait":
      return endWait(context, value);
    case "stall":
      throw stall(context);
    case "atThreadExit":
      return machine.change({ atExit: functionAt(runner.program, Number(value)) });
  }
}

/** Enters the thread's exit handler, if `instruction` would end the thread. A return from `main` runs none. */
export function callsExitHandler({ machine, runner }: Context, instruction?: Instruction): boolean {
  const { frame, thread, extras } = machine;
  const isLastReturn = instruction?.op === "return" && !frame.caller;
  const isMain = !thread.isCreated && frame.routine.func.name === "main";
  const isExit = instruction?.op === "exitThread" && !instruction.endsProcess;
  if (!isExit && (!isLastReturn || isMain)) return false;
  const result = instruction.op === "return" ? instruction.values.at(0) : instruction.value;
  const value =
    result && ("constant" in result ? result.constant : frame.registers[result.register]);
  machine.frame = runner.newFrame(extras.atExit!, frame);
  machine.frame.set(0, value ?? 0);
  machine.change({ atExit: undefined });
  return true;
}
