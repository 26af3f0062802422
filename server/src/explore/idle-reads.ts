// To leave out a spin iteration loses no outcome, but it can lose a fault: a read that only failed
// iterations make may race with a write or a `free` that waits for the thread to go on.
import type { Action } from "../execution/action";
import { successors, type Loop } from "../program/control-flow";
import type { Instruction, Target } from "../program/instruction";
import type { LoopVisit } from "./loops";
import type { Frame } from "./machine";
import type { Context } from "./operation";
import type { Step } from "./step";

/** Whether the iteration that has just failed made a read that can fault, and that success skips. */
export function hasIdleRead(context: Context, loop: Loop, last: LoopVisit): boolean {
  const { machine, runner } = context;
  const reads: Step[] = [];
  for (let at = context.previous; at && at.index >= last.eventCount; at = at.previous) {
    if (at.kind === "read") reads.push(at as Step);
  }
  const canRace = ({ order }: Action): boolean => runner.hasRaces && order === "plain";
  const canFault = (read: Action): boolean => {
    const { block } = read.location!;
    const canEnd = block.kind === "local" || (block.kind === "heap" && runner.mayFree);
    return (canRace(read) || canEnd) && !machine.privates.has(block);
  };
  const standsFor = (other: Action, read: Action): boolean =>
    canRace(read)
      ? canRace(other) && other.location === read.location
      : other.location!.block === read.location!.block;
  const isIdle = (read: Step): boolean => {
    let frame: Frame = read.machine.frame;
    while (frame.caller && frame.depth > machine.frame.depth) frame = frame.caller;
    return !canLeave(frame.routine.func.code, frame.at, loop.header);
  };
  // An iteration that succeeds starts with the same read.
  const first = reads.at(-1);
  return reads.some(
    (read) =>
      read !== first &&
      canFault(read) &&
      isIdle(read) &&
      !reads.some((other) => standsFor(other, read) && (other === first || !isIdle(other))),
  );
}

/** Whether the function can end, from `start`, without coming to `header` again. */
function canLeave(code: readonly Instruction[], start: Target, header: Target): boolean {
  const reached = new Set([start]);
  for (const at of reached) {
    const following = at < code.length ? successors(code, at) : [];
    if (following.length === 0) return true;
    for (const next of following) if (next !== header) reached.add(next);
  }
  return false;
}
