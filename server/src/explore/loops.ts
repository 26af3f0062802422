import type { Answer, Halt } from "../execution/action";
import type { Loop } from "../program/control-flow";
import type { Target } from "../program/instruction";
import { hasIdleRead } from "./idle-reads";
import { LIMITS } from "./limits";
import { cut, type Frame } from "./machine";
import type { Context } from "./operation";
import type { PrivateMemory } from "./private-memory";
import { spinOf } from "./spin";

export interface LoopBounds {
  /** From `unroll`. */
  unroll?: number;
  /** Iterations that read shared memory, per entry to a loop, in this round of the search. */
  rounds: number;
  /** No loop is cut and no spin stops its thread: the caller sees for itself what repeats. */
  runsOn?: boolean;
}

/** The thread as it was when it last reached a loop's header. */
export interface LoopVisit {
  /** The iterations so far that `unroll` counts, and those that the round does. */
  iterations: number;
  readingIterations: number;
  live: readonly Answer[];
  privates: PrivateMemory | undefined;
  eventCount: number;
  effects: number;
  reads: number;
  privateWrites: number;
  failedUpdates: number;
  freeChoices: number;
  idlePoll: object | undefined;
}

/** Records a thread's arrival at a loop's header from `from`. Gives the halt if it spins. */
export function reachHeader(context: Context, loop: Loop, from: Target): Halt | undefined {
  const { machine } = context;
  const { bounds } = context.runner;
  if (bounds.runsOn) return undefined;
  const { frame } = machine;
  const last = loop.latches.has(from) ? frame.visits[loop.index] : undefined;
  const live = loop.live.map((register) => frame.registers[register]);
  const spin = last && spinOf(context, loop, last, live);
  if (spin) {
    // One such iteration is enough to show any fault that they have.
    if (machine.extras.hasIdled || !hasIdleRead(context, loop, last)) return spin;
    machine.change({ hasIdled: true });
  }
  const isIdle = last?.effects === machine.effects;
  const looksSame = isIdle && live.every((value, i) => value === last.live[i]);
  const hasRead = last !== undefined && last.reads !== machine.reads;
  const isRetry = spin !== undefined || (isIdle && last.failedUpdates !== machine.failedUpdates);
  const hasEvents = last !== undefined && last.eventCount !== machine.eventCount;
  const visits = frame.visits.slice();
  const visit = (visits[loop.index] = {
    iterations: last ? last.iterations + Number(!isRetry) : 0,
    readingIterations: last ? last.readingIterations + Number(hasRead) : 0,
    live,
    // A loop that only computes would copy its arrays once per iteration, and to no purpose.
    privates: !last || hasEvents || looksSame ? machine.privates.copy() : undefined,
    eventCount: machine.eventCount,
    effects: machine.effects,
    reads: machine.reads,
    privateWrites: machine.privateWrites,
    failedUpdates: machine.failedUpdates,
    freeChoices: machine.freeChoices,
    idlePoll: machine.extras.idlePoll,
  });
  frame.visits = visits;
  if (loop.marker === undefined) enterBody(frame, loop, bounds);
  // The library's own loops end with their arguments, so the short rounds need not cut them.
  const limit = loop.span.file.isLibrary ? LIMITS.iterations : bounds.rounds;
  if (visit.readingIterations > limit) {
    throw cut(limit < LIMITS.iterations ? "rounds" : "iterations", loop.span);
  }
  return undefined;
}

export function enterBody(frame: Frame, loop: Loop, { unroll }: LoopBounds): void {
  if (unroll === undefined || loop.span.file.isLibrary) return;
  if ((frame.visits[loop.index]?.iterations ?? 0) >= Math.max(unroll, 1)) {
    throw cut("unroll", loop.span);
  }
}
