import { liveRegisters } from "../program/control-flow";
import type { LoopVisit } from "./loops";
import type { Frame, Machine } from "./machine";

const NOTHING_DEAD = (): boolean => false;

/** Whether two states that follow one step can only ever behave alike. */
export function areEquivalent(a: Machine, b: Machine): boolean {
  const haveSameCounts =
    a.extras === b.extras &&
    a.eventCount === b.eventCount &&
    a.allocations === b.allocations &&
    a.effects === b.effects &&
    a.reads === b.reads &&
    a.privateWrites === b.privateWrites &&
    a.failedUpdates === b.failedUpdates &&
    a.freeChoices === b.freeChoices;
  return (
    haveSameCounts && isSameFrame(a.frame, b.frame) && a.privates.equals(b.privates, NOTHING_DEAD)
  );
}

function isSameFrame(a: Frame, b: Frame): boolean {
  const { routine, at } = a;
  if (routine !== b.routine || at !== b.at || a.caller !== b.caller || a.locals !== b.locals) {
    return false;
  }
  if (a.taints !== undefined || a.visits.length !== b.visits.length) return false;
  routine.live ??= liveRegisters(routine.func.code);
  for (const register of routine.live.at(at) ?? []) {
    if (a.registers[register] !== b.registers[register]) return false;
  }
  return a.visits.every((visit, index) => isSameVisit(visit, b.visits[index]));
}

function isSameVisit(a: LoopVisit | undefined, b: LoopVisit | undefined): boolean {
  if (a === b) return true;
  if (!a?.privates || !b?.privates) return false;
  return (
    a.iterations === b.iterations &&
    a.readingIterations === b.readingIterations &&
    a.eventCount === b.eventCount &&
    a.effects === b.effects &&
    a.idlePoll === b.idlePoll &&
    a.privateWrites === b.privateWrites &&
    a.live.every((value, i) => value === b.live[i]) &&
    a.privates.equals(b.privates, NOTHING_DEAD)
  );
}
