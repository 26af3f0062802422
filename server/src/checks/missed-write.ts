// How the flushes of an execution lie to a write that none of them covers.
import { causalOrder } from "../execution/cycles";
import { ancestors } from "../execution/digraph";
import type { EventId, Execution, ExecutionEvent } from "../execution/execution";
import type { Program } from "../program/program";
import type { Span } from "../source/source-file";
import { nameOf } from "./words";
import { choosingCall, wrongFlushAmong, type Miss, type WrongFlush } from "./wrong-flush";

const FLUSHES_TRIED = 200;

export function framesOf({ span, callers }: ExecutionEvent): Span[] {
  return span ? [span, ...callers] : [];
}

/** The flushes of one call, line after line, go together. */
function byCall(program: Program, flushes: ExecutionEvent[], write: ExecutionEvent) {
  const callOf = (flush: ExecutionEvent) => choosingCall(program, framesOf(flush), framesOf(write));
  const calls: ExecutionEvent[][] = [];
  for (const flush of flushes) {
    const previous = calls.at(-1)?.at(-1);
    const goesOn =
      previous?.cacheLine === flush.cacheLine! - 1 && callOf(previous) === callOf(flush);
    if (goesOn) calls.at(-1)!.push(flush);
    else calls.push([flush]);
  }
  return calls;
}

function missOf(execution: Execution, flushes: ExecutionEvent[], write: ExecutionEvent): Miss {
  const { events, locations, threads } = execution;
  const [first] = flushes;
  const { address, bytes, localValue } = first.flushed!;
  const earlier = threads[first.thread].events
    .filter((id) => id < first.id)
    .map((id) => events[id]);
  const isClean = ({ cacheLine }: ExecutionEvent): boolean =>
    earlier.findLast((e) => e.cacheLine === cacheLine && e.kind !== "read")?.kind !== "write";
  const seen = earlier.findLast(
    (e) => e.location !== undefined && locations[e.location].address === address,
  );
  const lost = locations[write.location!];
  const offsetFrom = (start: unknown): number | undefined => {
    const isInside = typeof start === "number" && start >= lost.object!.address;
    return isInside && start <= lost.address ? lost.address - start : undefined;
  };
  return {
    frames: framesOf(first),
    isIdle: flushes.every(isClean),
    isOfValue: lost.bytes === 8 && write.value === address,
    offset: flushes.at(-1)!.cacheLine! < lost.cacheLine ? offsetFrom(address) : undefined,
    offsetFromTarget: offsetFrom(localValue ?? seen?.value),
    bytes,
  };
}

/** Looks at the flushes that follow the write in its thread, and come before `until`. */
export function findWrongFlush(
  program: Program,
  execution: Execution,
  id: EventId,
  until?: EventId,
): WrongFlush | undefined {
  const write = execution.events[id];
  const past = until === undefined ? undefined : ancestors(causalOrder(execution), [until]);
  const flushes = execution.events
    .filter((e) => e.kind === "flush" && e.thread === write.thread && e.id > id)
    .filter((e) => past?.has(e.id) ?? true)
    .slice(0, FLUSHES_TRIED);
  const { instruction } = write;
  const isOwn =
    instruction?.op === "store" || instruction?.op === "cas" || instruction?.op === "update";
  const text = isOwn && !instruction.span.file.isLibrary ? instruction.text : undefined;
  const misses = byCall(program, flushes, write).map((call) => missOf(execution, call, write));
  return wrongFlushAmong(
    program,
    { frames: framesOf(write), name: nameOf(execution, id), text },
    misses,
  );
}
