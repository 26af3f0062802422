// `new` and `delete`.
import { intrinsicCall } from "../../c/calls";
import { constantValue } from "../../c/constant";
import { alignOf, sizeOf } from "../../c/layout";
import type { CodeSpan } from "../../c/token";
import type { Expression } from "../../c/tree";
import { innermost, pointerTo, SIZE, VOID, VOID_POINTER, type Type } from "../../c/types";
import * as typing from "../../c/typing";
import type { Callable } from "../entities";
import { notSupported } from "../errors";
import { libraryType } from "../library";
import { elementOf, implied, loop, onlyIf, sequence, withValue } from "../meaning/build";
import { invoke } from "../meaning/calls";
import { completeClass, isTriviallyDestructible } from "../meaning/classes";
import { convert } from "../meaning/conversions";
import { argumentsIn, initialize } from "../meaning/initialization";
import { mismatch, pointee, valueOf, type Initializer, type Operand } from "../meaning/operands";
import { choose, noMatch, type Choice } from "../meaning/overloads";
import { settledType } from "../meaning/placeholders";
import { destroy } from "../meaning/special-members";
import { fullExpression } from "../meaning/temporaries";
import { scalarOf } from "../meaning/user-conversions";
import type { CppParser } from "../parser";
import { isClass, withoutCv } from "../types";
import { parseArraySuffix, parseConversionType } from "./declarators";
import { parseArguments, parseExpression, parseParenthesisedType, parseUnary } from "./expressions";
import { atTypeId, lookingAhead } from "./lookahead";
import { parseInitializer } from "./variables";

const DEFAULT_ALIGNMENT = 16;

/** What a `new` or a `delete` asks of `operator new` or `operator delete`. */
interface Request {
  name: string;
  type: Type;
  /** Written with `::`, so that the class's own operator is passed over. */
  isGlobal: boolean;
  span: CodeSpan;
}

function isUsers(candidate: Callable): boolean {
  return candidate.kind !== "function" || !candidate.span.file.isLibrary;
}

function candidatesFor(p: CppParser, { name, type, isGlobal, span }: Request): Callable[] {
  const inner = innermost(type);
  const own =
    !isGlobal && isClass(inner) ? completeClass(inner, span).scope.member(name) : undefined;
  const found = own ?? p.shared.global.member(name);
  const candidates = found?.kind === "functions" ? found.candidates : [];
  if (own || !name.endsWith("[]") || candidates.some(isUsers)) return candidates;
  // Those of the library for arrays call those for objects, which the user may have replaced.
  return p.shared.global.overloads(name.replace("[]", ""));
}

/** Takes the first of the argument lists that an overload fits, the user's before ours. */
function chooseOperator(
  p: CppParser,
  request: Request,
  lists: (alignment: Operand[]) => Operand[][],
): Choice {
  const { name, type, span } = request;
  const align = type.kind === "void" ? 1 : alignOf(type, span);
  const alignment =
    align > DEFAULT_ALIGNMENT
      ? [typing.integer(align, libraryType(p.shared, "align_val_t"), span)]
      : [];
  const candidates = candidatesFor(p, request);
  for (const group of [lists(alignment), lists([])]) {
    const choices = group.flatMap((args) => choose({ name, candidates, args, span }) ?? []);
    if (choices.length > 0) return choices.find(({ func }) => isUsers(func)) ?? choices[0];
  }
  throw noMatch({ name, candidates, args: lists([])[0], span });
}

/** `delete[]` learns the length from the size of the block, so that must be ours. */
function requireOurs({ func }: Choice, { type, span }: Request): void {
  if (func.span.file.isLibrary || isTriviallyDestructible(type, span)) return;
  throw notSupported(
    "an array of objects with destructors from an allocation function of your own",
    span,
  );
}

function initializeArray(
  pointer: Expression,
  type: Type,
  count: Expression,
  initializer: Initializer,
): Expression[] {
  const { span } = pointer;
  const length = constantValue(count);
  if (length !== undefined) {
    const whole: Type = { kind: "array", element: type, length: Number(length) };
    return initialize(pointee(typing.convert(pointer, pointerTo(whole)), span), initializer, false);
  }
  if (argumentsIn(initializer).length > 0)
    throw notSupported("initial values for an array whose length is not a constant", span);
  return loop(0, count, (index) =>
    initialize(elementOf(pointer, index), initializer, false).map(fullExpression),
  );
}

/** `head` is the text before the initial value, by which messages name the object. */
function allocate(
  p: CppParser,
  request: Request,
  placement: Operand[],
  count: Expression | undefined,
  initializer: Initializer,
  head: CodeSpan,
): Expression {
  const { type, span } = request;
  const each = typing.integer(sizeOf(type, span), SIZE, implied(span));
  const bytes = count ? typing.binary("*", count, each, implied(span)) : each;
  const choice = chooseOperator(p, request, (alignment) => [[bytes, ...alignment, ...placement]]);
  if (count) requireOurs(choice, request);
  const block = typing.convert(valueOf(invoke(choice, span)), pointerTo(type));
  const mayBeNull = !choice.func.span.file.isLibrary && choice.func.isNoexcept();
  return withValue({ ...block, span: head }, (pointer) => {
    const steps = count
      ? initializeArray(pointer, type, count, initializer)
      : initialize(pointee(pointer, implied(span)), initializer, false);
    return sequence(mayBeNull ? [onlyIf(pointer, sequence(steps, span))] : steps, span, pointer);
  });
}

function atPlacement(p: CppParser): boolean {
  return p.at("(") && lookingAhead(p, () => !!p.advance() && !p.bracketed(() => atTypeId(p)));
}

function parseInnerLengths(p: CppParser, element: Type): Type {
  if (!p.at("[")) return element;
  const wrap = parseArraySuffix(p);
  return wrap(p.nested(() => parseInnerLengths(p, element)));
}

export function parseNew(p: CppParser): Operand {
  const start = p.position;
  const isGlobal = p.accept("::");
  p.advance();
  const placement = atPlacement(p) ? parseArguments(p) : [];
  let written = p.at("(") ? parseParenthesisedType(p) : parseConversionType(p);
  let count: Expression | undefined;
  if (p.accept("[")) {
    count = valueOf(
      convert(
        p.bracketed(() => parseExpression(p)),
        SIZE,
      ),
    );
    p.expect("]");
    written = parseInnerLengths(p, written);
  } else if (written.kind === "array") {
    [count, written] = [typing.integer(written.length ?? 0, SIZE, p.here), written.element];
  }
  const head = p.spanFrom(start);
  const initializer: Initializer = p.at("(") || p.at("{") ? parseInitializer(p) : { form: "none" };
  const span = p.spanFrom(start);
  const type = count ? written : settledType(written, initializer, span);
  const request = { name: count ? "operator new[]" : "operator new", type, isGlobal, span };
  const build = (length?: Expression): Expression =>
    allocate(p, request, placement, length, initializer, head);
  return count && constantValue(count) === undefined ? withValue(count, build) : build(count);
}

function destroyArray(pointer: Expression, type: Type, span: CodeSpan): Expression[] {
  const bytes = intrinsicCall("__fenceline_block_bytes", "delete[]", [pointer], span);
  const count = typing.binary("/", bytes, typing.integer(sizeOf(type, span), SIZE, span), span);
  return [
    withValue(count, (length) =>
      sequence(
        loop(0, length, (index) => destroy(elementOf(pointer, index)), true),
        span,
      ),
    ),
  ];
}

export function parseDelete(p: CppParser): Operand {
  const start = p.position;
  const isGlobal = p.accept("::");
  p.advance();
  const isArray = p.accept("[") && !!p.expect("]");
  const operand = scalarOf(p.nested(() => parseUnary(p)));
  const span = p.spanFrom(start);
  if (operand.type.kind !== "pointer") throw mismatch("a pointer", operand);
  const type = withoutCv(operand.type.target);
  const request = { name: isArray ? "operator delete[]" : "operator delete", type, isGlobal, span };
  const release = (pointer: Expression): { choice: Choice; step: Expression } => {
    const address = typing.convert(pointer, VOID_POINTER);
    const size = typing.integer(sizeOf(type, span), SIZE, span);
    const choice = chooseOperator(p, request, (alignment) => [
      [address, ...alignment],
      [address, size, ...alignment],
    ]);
    if (isArray) requireOurs(choice, request);
    return { choice, step: { ...valueOf(invoke(choice, span)), type: VOID } };
  };
  const isTrivial = isTriviallyDestructible(type, span);
  const direct = isTrivial ? release(operand) : undefined;
  if (direct?.choice.func.span.file.isLibrary) return direct.step;
  return withValue(operand, (pointer) => {
    const ending = isTrivial
      ? []
      : isArray
        ? destroyArray(pointer, type, implied(span))
        : destroy(pointee(pointer, span, type));
    return onlyIf(pointer, sequence([...ending, release(pointer).step], span));
  });
}
