// A flush that was meant for a lost write and misses it: the wrong pointer, or too short a range.
import { CACHE_LINE_BYTES, type Program } from "../program/program";
import type { Label } from "../source/diagnostic";
import type { Edit } from "../source/edit";
import { lineOf, spanKey, textOf, type Span } from "../source/source-file";
import { sizeOf } from "../syntax/c/layout";
import { spell, spellTarget } from "../syntax/c/spell";
import { withoutConversions, type Expression } from "../syntax/c/tree";
import type { Type } from "../syntax/c/types";
import { walk } from "../syntax/c/walk";

export interface WrongFlush {
  /** A clause for the headline. */
  reason: string;
  /** On the argument at fault. */
  label: Label;
  /** What was probably meant. It has not been checked. */
  edits: Edit[];
}

export interface MissedWrite {
  /** Its place, and then the calls that led there. */
  frames: readonly Span[];
  /** In backticks. */
  name: string;
  /** The object as the write spells it, unless a library makes the write. */
  text?: string;
}

/** How a later flush lies to a write that it does not cover. */
export interface Miss {
  frames: readonly Span[];
  /** Whether it has no use as it stands. */
  isIdle: boolean;
  /** Whether its address is the value that was written. */
  isOfValue: boolean;
  /** From its address to the write, where that lies further on in the same object. */
  offset?: number;
  /** The same, from where the word at its address points. */
  offsetFromTarget?: number;
  /** The size that a library was given. */
  bytes?: number;
}

/** A call as the user wrote it. */
interface Call {
  span: Span;
  pointer: Expression;
  size?: Expression;
}

const callsByProgram = new WeakMap<Program, Map<string, Expression[]>>();

function callsOf(program: Program): Map<string, Expression[]> {
  const calls = new Map<string, Expression[]>();
  for (const { body } of program.unit?.functions ?? []) {
    walk(body, (node) => {
      const isCall = node.kind === "call" || node.kind === "intrinsic";
      if (isCall && !calls.has(spanKey(node.span))) calls.set(spanKey(node.span), node.args);
    });
  }
  return calls;
}

/** The arguments of the call that is written at a place. */
export function argumentsAt(program: Program, span: Span): Expression[] {
  if (!callsByProgram.has(program)) callsByProgram.set(program, callsOf(program));
  return (callsByProgram.get(program)!.get(spanKey(span)) ?? []).map(withoutConversions);
}

function targetOf(pointer: Expression | undefined): Type | undefined {
  return pointer?.type.kind === "pointer" ? pointer.type.target : undefined;
}

/** Whether a pointer to this says nothing of what lies there. */
export function isRaw(target: Type): boolean {
  return target.kind === "void" || (target.kind === "integer" && target.bytes === 1);
}

/** A helper's `void *` or `char *` says less than what its caller passed. */
function isTelling(pointer: Expression | undefined): boolean {
  const target = targetOf(pointer);
  return target !== undefined && (pointer!.kind === "address" || !isRaw(target));
}

/** Of the calls that lead to a flush and not to the write, the one that chose what to flush. */
export function choosingCall(
  program: Program,
  frames: readonly Span[],
  writeFrames: readonly Span[],
): Span | undefined {
  const shared = writeFrames.map(spanKey).reverse();
  const inwards = frames.toReversed();
  const first = inwards.findIndex((frame, depth) => spanKey(frame) !== shared[depth]);
  const own = first < 0 ? [] : inwards.slice(first);
  const pointerAt = (span: Span): Expression | undefined => argumentsAt(program, span).at(0);
  return own.findLast((s) => isTelling(pointerAt(s))) ?? own.find((s) => targetOf(pointerAt(s)));
}

function replace(expression: Expression | undefined, newText: string): Edit[] {
  return !expression || expression.span.fromMacro ? [] : [{ span: expression.span, newText }];
}

/** `x`, where the whole argument is `sizeof x` or `sizeof(x)`. */
function sizeofOperand(size: Expression | undefined): string | undefined {
  const match = size && /^sizeof\s*(?:\(([^()]*)\)|([^()]*))$/.exec(textOf(size.span));
  return (match?.[1] ?? match?.[2])?.trim();
}

/** Whether the byte at an offset is part of what a pointer to the type stands for. */
function holds(type: Type | undefined, offset: number | undefined, at: Span): boolean {
  if (!type || offset === undefined) return false;
  const last = type.kind === "record" ? type.record.layout?.fields.at(-1)?.type : type;
  const isOpen = !last || (last.kind === "array" && !last.length);
  return isOpen || !isAggregate(type) || offset < sizeOf(type, at);
}

function isAggregate(type: Type | undefined): boolean {
  return type?.kind === "record" || type?.kind === "array";
}

function hasWrong({ span }: Call, what: string): string {
  return `the flush on line ${lineOf(span)} has the wrong ${what}`;
}

/** `flush(p)` where `p` itself was written. */
function flushesTarget(call: Call, miss: Miss, write: MissedWrite): WrongFlush | undefined {
  const { pointer, size } = call;
  const text = spell(pointer);
  const isMeant = miss.isOfValue && (text === write.text || miss.isIdle);
  if (pointer.kind !== "read" || !isMeant) return undefined;
  const slot = write.text ?? text;
  const message = `this flushes what \`${slot}\` points to, not the pointer itself`;
  return {
    reason: hasWrong(call, `pointer, \`${text}\` for \`&${slot}\``),
    label: { span: pointer.span, message },
    edits: [...replace(pointer, `&${slot}`), ...replace(size, `sizeof(${slot})`)],
  };
}

/** `flush(&p)` where `*p` was written. */
function flushesPointer(call: Call, miss: Miss): WrongFlush | undefined {
  const { pointer, span, size } = call;
  if (pointer.kind !== "address" || !miss.isIdle) return undefined;
  const { operand } = pointer;
  if (!holds(targetOf(operand), miss.offsetFromTarget, span)) return undefined;
  const text = spell(operand);
  const message = `this flushes the pointer \`${text}\` itself, not what it points to`;
  const resized = sizeofOperand(size) === text ? size : undefined;
  return {
    reason: hasWrong(call, `pointer, \`&${text}\` for \`${text}\``),
    label: { span: pointer.span, message },
    edits: [...replace(pointer, text), ...replace(resized, `sizeof(${spellTarget(operand)})`)],
  };
}

/** A range that starts at the right object and ends before the write. */
function stopsShort(call: Call, miss: Miss, write: MissedWrite): WrongFlush | undefined {
  const { pointer, size, span } = call;
  const isAddress = pointer.kind === "address";
  // An array is the whole of itself here, and does not decay.
  const type = isAddress ? pointer.operand.type : targetOf(pointer);
  const isPart = pointer.kind === "offset" || (isAddress && !isAggregate(type));
  if (isPart || !holds(type, miss.offset, span)) return undefined;
  const text = spell(pointer);
  const object = isAddress ? spell(pointer.operand) : spellTarget(pointer);
  const where = `${write.name} is at byte ${miss.offset}`;
  if (!size) {
    if (!isAggregate(type)) return undefined;
    const message = `this flushes ${CACHE_LINE_BYTES} bytes, and ${where}`;
    const reason = `the flush on line ${lineOf(span)} covers only one cache line of \`${object}\``;
    return { reason, label: { span, message }, edits: [] };
  }
  const operand = sizeofOperand(size);
  const isOfPointer = operand?.endsWith("*") || (operand === text && operand !== object);
  const fault = isOfPointer ? "is the size of a pointer" : "stops short of the write";
  const covered = miss.bytes === undefined ? "too few bytes" : `${miss.bytes} bytes`;
  return {
    reason: hasWrong(call, `size, since \`${spell(size)}\` ${fault}`),
    label: { span: size.span, message: `this covers ${covered} from \`${text}\`, and ${where}` },
    edits: isAggregate(type) ? replace(size, `sizeof(${object})`) : [],
  };
}

/** The first of the flushes that looks as if it was meant for the write. */
export function wrongFlushAmong(
  program: Program,
  write: MissedWrite,
  misses: Iterable<Miss>,
): WrongFlush | undefined {
  for (const miss of misses) {
    const span = choosingCall(program, miss.frames, write.frames);
    if (!span) continue;
    const [pointer, second] = argumentsAt(program, span) as [Expression, Expression?];
    const call = { span, pointer, size: second?.type.kind === "integer" ? second : undefined };
    const wrong =
      flushesTarget(call, miss, write) ??
      flushesPointer(call, miss) ??
      stopsShort(call, miss, write);
    if (wrong) return wrong;
  }
  return undefined;
}
