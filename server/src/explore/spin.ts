// When a loop iteration can be left out of an execution. The thread then stops there, as blocked:
// whatever it could go on to do, it also does in the execution without that iteration.
import { acquires, type Action, type Answer, type Halt } from "../execution/action";
import type { Loop } from "../program/control-flow";
import { Tag, type Order } from "../program/instruction";
import { overwrittenFrom } from "./dead-stores";
import type { LoopVisit } from "./loops";
import type { Frame, Machine } from "./machine";
import type { Context } from "./operation";
import type { Step } from "./step";

/** The thread is back at the loop's header, with `live` in its registers. */
export function spinOf(
  context: Context,
  loop: Loop,
  last: LoopVisit,
  live: readonly Answer[],
): Halt | undefined {
  const { machine } = context;
  if (last.effects !== machine.effects) return undefined;
  if (isAsAt(context, loop, last, live) && !awaitsData(machine, loop, last)) {
    const byChoice = machine.freeChoices !== last.freeChoices;
    const { idlePoll } = machine.extras;
    const pollsNode = idlePoll === last.idlePoll ? undefined : idlePoll?.node;
    return { reason: "spin", since: last.eventCount, byChoice, pollsNode };
  }
  const instead = visitIfReadEarlier(context, loop, last);
  if (!instead || !isAsAt(context, loop, instead, live)) return undefined;
  return { reason: "spin", since: last.eventCount, byChoice: true };
}

function isAsAt(context: Context, loop: Loop, visit: LoopVisit, live: readonly Answer[]): boolean {
  const { machine, runner } = context;
  if (!live.every((value, i) => value === visit.live[i])) return false;
  if (machine.privateWrites === visit.privateWrites && visit === machine.frame.visits[loop.index]) {
    return true;
  }
  if (!visit.privates) return false;
  return machine.privates.equals(
    visit.privates,
    overwrittenFrom(machine, loop.header, runner.memory),
  );
}

/**
 * Whether a live register got its value from a read of this iteration that no branch depends on.
 * Later events do not depend on that read, so whether the thread reaches them must not either.
 */
function awaitsData({ frame, extras }: Machine, loop: Loop, last: LoopVisit): boolean {
  const { taints } = frame;
  const isLoose = (index: number): boolean =>
    index >= last.eventCount &&
    !extras.control.pick.includes(index) &&
    !extras.addressed.pick.includes(index);
  return taints !== undefined && loop.live.some((register) => taints[register].pick.some(isLoose));
}

/**
 * For a retry that carries the value of a failed compare-exchange: how the thread would have
 * reached the header had the read just before the iteration returned that value. That read can
 * stand in for the failed one if it is of the same location, and orders no more.
 */
function visitIfReadEarlier(context: Context, loop: Loop, last: LoopVisit): LoopVisit | undefined {
  const { machine, runner, previous: failed, lastAnswer } = context;
  if (runner.dependencies || failed?.kind !== "read" || !(failed.tags & Tag.Update))
    return undefined;
  if (failed.index < last.eventCount || failed.group >= 0) return undefined;
  const read = failed.earlier(last.eventCount - 1) as Step | undefined;
  if (read?.kind !== "read" || read.location !== failed.location) return undefined;
  if (!ordersNoMore(read, failed.failureOrder)) return undefined;
  let frame: Frame | undefined = read.next(lastAnswer).machine.frame;
  while (frame && frame.depth > machine.frame.depth) frame = frame.caller;
  // Frames with one caller object are in the same call, with the same state beneath them.
  if (frame?.routine !== machine.frame.routine || frame.caller !== machine.frame.caller) {
    return undefined;
  }
  const visit = frame.visits[loop.index];
  const isAlike = visit?.eventCount === last.eventCount && visit.effects === machine.effects;
  return isAlike ? visit : undefined;
}

function ordersNoMore({ failureOrder: order }: Action, other: Order): boolean {
  if (order === "seq_cst") return other === "seq_cst";
  return !acquires(order) || acquires(other);
}
