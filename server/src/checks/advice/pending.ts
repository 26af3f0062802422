// The writes along one path that are not yet durable. In doubt, a flush is taken to cover a write.
import { CACHE_LINE_BYTES } from "../../program/program";
import type { Span } from "../../source/source-file";
import type { Miss } from "../wrong-flush";
import { areRelated, constantOf, keyOf, known, plus, termOfKind, type Sum } from "./sums";

const MISSES_KEPT = 8;

export interface Pending {
  address: Sum;
  /** Missing where the size is not known. */
  bytes?: number;
  value?: Sum;
  /** Its place, and then the calls that led there. */
  frames: readonly Span[];
  text?: string;
  /** Set once a flush covers it. */
  flush?: readonly Span[];
  misses: readonly Miss[];
}

export interface Flush {
  address: Sum;
  /** Missing from a flush of one line. */
  bytes?: Sum;
  /** The word at its address, if that is known. */
  word?: Sum;
  frames: readonly Span[];
}

/** Each object is taken to start a line. */
const lineStart = (offset: number): number =>
  Math.floor(offset / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;

/** Whether a loop has loaded the pointer, which another loop may then load again. */
function isElement({ terms }: Sum): boolean {
  return [...terms].some(([{ kind, loop }, count]) => count === 1 && kind !== "stride" && loop);
}

/** What is left of the write: itself if the flush misses it, and nothing if it covers it. */
function remainder(write: Pending, flush: Flush): Pending | undefined {
  if (!areRelated(write.address, flush.address)) {
    return isElement(write.address) && isElement(flush.address) ? undefined : write;
  }
  const bytes = flush.bytes ? (constantOf(flush.bytes) ?? Infinity) : 1;
  const [at, from] = [write.address.constant, flush.address.constant];
  const difference = [...plus(write.address, flush.address, -1).terms];
  const writeVaries = difference.some(([, count]) => count > 0);
  const flushVaries = difference.filter(([, count]) => count < 0);
  if (flushVaries.length > 0) {
    const sweeps = bytes === Infinity || flushVaries.some(([{ loop }]) => loop);
    return writeVaries || (sweeps && lineStart(from) <= at) ? undefined : write;
  }
  if (writeVaries) return lineStart(from) <= at && at < from + bytes ? undefined : write;
  const [start, end] = [lineStart(from), lineStart(from + bytes - 1) + CACHE_LINE_BYTES];
  const writeEnd = at + (write.bytes ?? 1);
  if (bytes === 0 || end <= at || writeEnd <= start) return write;
  if (start > at) return { ...write, bytes: start - at };
  if (writeEnd <= end) return undefined;
  return { ...write, address: plus(write.address, known(end - at)), bytes: writeEnd - end };
}

function offsetFrom(start: Sum | undefined, { address }: Pending): number | undefined {
  const offset =
    start && areRelated(start, address) ? constantOf(plus(address, start, -1)) : undefined;
  return offset !== undefined && offset >= 0 ? offset : undefined;
}

function missOf(write: Pending, flush: Flush, isIdle: boolean): Miss {
  return {
    frames: flush.frames,
    isIdle,
    isOfValue: !!write.value && keyOf(write.value) === keyOf(flush.address),
    offset: offsetFrom(flush.address, write),
    offsetFromTarget: offsetFrom(flush.word, write),
    bytes: constantOf(flush.bytes),
  };
}

/** `onCovered` is told of each write that the flush reaches. */
export function afterFlush(
  pending: readonly Pending[],
  flush: Flush,
  onCovered: (write: Pending) => void,
): Pending[] {
  const isRelated = pending.some(({ address }) => areRelated(address, flush.address));
  // A range of unknown size through another pointer may be the whole pool.
  const isOpen = flush.bytes !== undefined && constantOf(flush.bytes) === undefined;
  const coversAll = isOpen && !isRelated && !termOfKind(flush.address, "local");
  const rests = pending.map((write) => (write.flush ? write : remainder(write, flush)));
  const isIdle = rests.every((rest, index) => rest === pending[index]);
  return pending.flatMap((write, index) => {
    if (write.flush) return [write];
    const rest = rests[index];
    const flushed = { ...write, flush: flush.frames };
    if (coversAll) return [flushed];
    if (rest !== write) onCovered(write);
    if (!rest) return [flushed];
    const misses = [...rest.misses, missOf(rest, flush, isIdle)].slice(0, MISSES_KEPT);
    return rest === write ? [{ ...rest, misses }] : [flushed, { ...rest, misses }];
  });
}

export function afterFence(pending: readonly Pending[]): Pending[] {
  return pending.filter(({ flush }) => !flush);
}

export function afterWrite(pending: readonly Pending[], write: Pending): Pending[] {
  const isOverwritten = ({ address, bytes }: Pending): boolean =>
    keyOf(address) === keyOf(write.address) && (bytes ?? Infinity) <= (write.bytes ?? Infinity);
  return [...pending.filter((other) => !isOverwritten(other)), write];
}
