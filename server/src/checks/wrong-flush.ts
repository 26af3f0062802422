// A flush that was meant for a lost write and misses it: the wrong pointer, or too short a range.
import { causalOrder } from "../execution/cycles";
import { ancestors } from "../execution/digraph";
import type { EventId, Execution, ExecutionEvent, ExecutionLocation } from "../execution/execution";
import { CACHE_LINE_BYTES, type Program } from "../program/program";
import type { Label } from "../source/diagnostic";
import type { Edit } from "../source/edit";
import { lineOf, spanKey, textOf, type Span } from "../source/source-file";
import { sizeOf } from "../syntax/c/layout";
import { spell, spellTarget } from "../syntax/c/spell";
import { withoutConversions, type Expression } from "../syntax/c/tree";
import type { Type } from "../syntax/c/types";
import { walk } from "../syntax/c/walk";
import { nameOf } from "./words";

export interface WrongFlush {
  /** A clause for the headline. */
  reason: string;
  /** On the argument at fault. */
  label: Label;
  /** What was probably meant. It has not been checked. */
  edits: Edit[];
}

/** A call as the user wrote it, and what it came to. */
interface FlushCall {
  span: Span;
  pointer: Expression;
  size?: Expression;
  /** Its flushes, in order. */
  events: ExecutionEvent[];
}

interface Lost {
  execution: Execution;
  write: ExecutionEvent;
  location: ExecutionLocation;
  name: string;
}

/** Outermost first. */
function framesOf({ span, callers }: ExecutionEvent): Span[] {
  return span ? [span, ...callers].reverse() : [];
}

const argumentsCache = new WeakMap<Program, Map<string, Expression[]>>();

/** The arguments of the call that is written at a place. */
export function argumentsAt(program: Program, span: Span): Expression[] {
  let calls = argumentsCache.get(program);
  if (!calls) {
    argumentsCache.set(program, (calls = new Map<string, Expression[]>()));
    const found = calls;
    for (const { body } of program.unit?.functions ?? []) {
      walk(body, (node) => {
        const isCall = node.kind === "call" || node.kind === "intrinsic";
        if (isCall && !found.has(spanKey(node.span))) found.set(spanKey(node.span), node.args);
      });
    }
  }
  return (calls.get(spanKey(span)) ?? []).map(withoutConversions);
}

function targetOf({ type }: Expression): Type | undefined {
  return type.kind === "pointer" ? type.target : undefined;
}

/** A helper's `void *` or `char *` says less than what its caller passed. */
function isTelling(pointer: Expression): boolean {
  const target = targetOf(pointer);
  const isRaw = target?.kind === "void" || (target?.kind === "integer" && target.bytes === 1);
  return target !== undefined && (pointer.kind === "address" || !isRaw);
}

/** Of the calls that lead to a flush and not to the write, the one that chose what to flush. */
function callOf(program: Program, flush: ExecutionEvent, write: ExecutionEvent): Span | undefined {
  const shared = framesOf(write).map(spanKey);
  const frames = framesOf(flush);
  const first = frames.findIndex((frame, depth) => spanKey(frame) !== shared[depth]);
  const own = first < 0 ? [] : frames.slice(first);
  const passes = (span: Span, test: (pointer: Expression) => unknown): boolean => {
    const [pointer] = argumentsAt(program, span);
    return pointer !== undefined && Boolean(test(pointer));
  };
  return own.findLast((s) => passes(s, isTelling)) ?? own.find((s) => passes(s, targetOf));
}

function callsAmong(program: Program, flushes: ExecutionEvent[], { write }: Lost): FlushCall[] {
  const calls: FlushCall[] = [];
  for (const flush of flushes) {
    const span = callOf(program, flush, write);
    if (!span) continue;
    const last = calls.at(-1);
    const previous = last?.events.at(-1);
    if (last?.span === span && previous?.cacheLine === flush.cacheLine! - 1) {
      last.events.push(flush);
      continue;
    }
    const [pointer, second] = argumentsAt(program, span) as [Expression, Expression?];
    const size = second?.type.kind === "integer" ? second : undefined;
    calls.push({ span, pointer, size, events: [flush] });
  }
  return calls;
}

/** Whether a call has no use as it stands: the thread has nothing unflushed on its lines. */
function isIdle({ events: flushes }: FlushCall, { events }: Execution): boolean {
  return flushes.every(({ id, thread, cacheLine }) => {
    const last = events.findLast(
      (e) => e.id < id && e.thread === thread && e.cacheLine === cacheLine && e.kind !== "read",
    );
    return last?.kind !== "write";
  });
}

function replace({ span }: Expression, newText: string): Edit[] {
  return span.fromMacro ? [] : [{ span, newText }];
}

/** The expression with its `sizeof`, if that is all of the argument, made that of `object`. */
function resize({ size }: FlushCall, object: string): Edit[] {
  return size && /^sizeof\b/.test(textOf(size.span)) ? replace(size, `sizeof(${object})`) : [];
}

/** `flush(p)` where `p` itself was written. */
function flushesTarget(call: FlushCall, lost: Lost): WrongFlush | undefined {
  const { pointer, span, events } = call;
  const text = spell(pointer);
  const isNamed = `\`${text}\`` === lost.name || text === writtenAs(lost.write);
  const isValue = lost.location.bytes === 8 && lost.write.value === events[0].flushed?.address;
  if (pointer.kind !== "read" || !(isNamed || (isValue && isIdle(call, lost.execution)))) {
    return undefined;
  }
  const slot = writtenAs(lost.write) ?? text;
  return {
    reason: `the flush on line ${lineOf(span)} has the wrong pointer, \`${text}\` for \`&${slot}\``,
    label: {
      span: pointer.span,
      message: `this flushes what \`${slot}\` points to, not the pointer itself`,
    },
    edits: [...replace(pointer, `&${slot}`), ...resize(call, slot)],
  };
}

function writtenAs({ instruction }: ExecutionEvent): string | undefined {
  const isOwn = instruction && "text" in instruction && !instruction.span.file.isLibrary;
  return isOwn ? instruction.text : undefined;
}

/** What the flushed word holds, as far as the thread has seen. */
function valueAt({ events, locations }: Execution, flush: ExecutionEvent): unknown {
  const { address, localValue } = flush.flushed!;
  const isThere = ({ id, thread, location }: ExecutionEvent): boolean =>
    id < flush.id && thread === flush.thread && locations[location ?? -1]?.address === address;
  return localValue ?? events.findLast(isThere)?.value;
}

/** Whether the lost write is part of what a pointer with this type and value stands for. */
function reaches(type: Type | undefined, start: unknown, { location }: Lost, at: Span): boolean {
  const { object, address } = location;
  if (!type || typeof start !== "number" || start > address || start < object!.address)
    return false;
  const isSized =
    type.kind === "record" ? !!type.record.layout : type.kind === "array" && !!type.length;
  if (!isSized) return true;
  const last = type.kind === "record" ? type.record.layout!.fields.at(-1)?.type : undefined;
  return (last?.kind === "array" && !last.length) || address < start + sizeOf(type, at);
}

/** `flush(&p)` where `*p` was written. */
function flushesPointer(call: FlushCall, lost: Lost): WrongFlush | undefined {
  const { pointer, span, events, size } = call;
  if (pointer.kind !== "address" || pointer.operand.type.kind !== "pointer") return undefined;
  const { operand } = pointer;
  const isAimed = reaches(targetOf(operand), valueAt(lost.execution, events[0]), lost, span);
  if (!isAimed || !isIdle(call, lost.execution)) return undefined;
  const text = spell(operand);
  const isOfPointer = size && sizeofOperand(size) === text;
  return {
    reason: `the flush on line ${lineOf(span)} has the wrong pointer, \`&${text}\` for \`${text}\``,
    label: {
      span: pointer.span,
      message: `this flushes the pointer \`${text}\` itself, not what it points to`,
    },
    edits: [...replace(pointer, text), ...(isOfPointer ? resize(call, spellTarget(operand)) : [])],
  };
}

function sizeofOperand({ span }: Expression): string | undefined {
  return /^sizeof\s*\(?\s*(.*?)\s*\)?$/s.exec(textOf(span))?.[1];
}

/** The type of the whole object that a pointer argument names; an array does not decay. */
function objectType(pointer: Expression): Type | undefined {
  return pointer.kind === "address" ? pointer.operand.type : targetOf(pointer);
}

/** A range that starts at the right object and ends before the write. */
function stopsShort(call: FlushCall, lost: Lost): WrongFlush | undefined {
  const { pointer, size, span, events } = call;
  const type = objectType(pointer);
  const { address: start, bytes } = events[0].flushed!;
  const isWhole = pointer.kind !== "address" || type?.kind === "record" || type?.kind === "array";
  const isBefore = events.at(-1)!.cacheLine! < lost.location.cacheLine;
  if (!isWhole || pointer.kind === "offset" || !isBefore) return undefined;
  if (!reaches(type, start, lost, span)) return undefined;
  const text = spell(pointer);
  const object = pointer.kind === "address" ? spell(pointer.operand) : spellTarget(pointer);
  const where = `${lost.name} is at byte ${lost.location.address - start}`;
  const flush = `the flush on line ${lineOf(span)}`;
  if (!size) {
    const message = `this flushes the first ${CACHE_LINE_BYTES} bytes at most, and ${where}`;
    const reason = `${flush} covers only the first cache line of \`${object}\``;
    return { reason, label: { span, message }, edits: [] };
  }
  const operand = sizeofOperand(size);
  const isPointerSize =
    operand !== undefined && (operand.endsWith("*") || operand === text) && object !== operand;
  const written = `\`${spell(size)}\``;
  const covered =
    bytes === undefined ? `${events.length * CACHE_LINE_BYTES} bytes at most` : `${bytes} bytes`;
  return {
    reason: isPointerSize
      ? `${flush} has the wrong size, since ${written} is the size of a pointer`
      : `${flush} has the wrong size, since ${written} stops short of the write`,
    label: { span: size.span, message: `this covers ${covered} from \`${text}\`, and ${where}` },
    edits:
      type?.kind === "record" || type?.kind === "array" ? replace(size, `sizeof(${object})`) : [],
  };
}

/** Looks at the flushes that follow the write in its thread, and come before `until`. */
export function findWrongFlush(
  program: Program,
  execution: Execution,
  id: EventId,
  until?: EventId,
): WrongFlush | undefined {
  const { events, locations } = execution;
  const write = events[id];
  const lost = {
    execution,
    write,
    location: locations[write.location!],
    name: nameOf(execution, id),
  };
  const past = until === undefined ? undefined : ancestors(causalOrder(execution), [until]);
  const flushes = events.filter(
    (e) =>
      e.kind === "flush" && e.thread === write.thread && e.id > id && (past?.has(e.id) ?? true),
  );
  for (const call of callsAmong(program, flushes.slice(0, FLUSHES_TRIED), lost)) {
    const wrong = flushesTarget(call, lost) ?? flushesPointer(call, lost) ?? stopsShort(call, lost);
    if (wrong) return wrong;
  }
  return undefined;
}

const FLUSHES_TRIED = 200;
