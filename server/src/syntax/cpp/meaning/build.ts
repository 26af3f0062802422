// Small pieces of tree that the source implies.
import { SourceFile } from "../../../source/source-file";
import type { CodeSpan } from "../../c/token";
import { newVariable, type Expression, type Statement, type Variable } from "../../c/tree";
import { SIZE, VOID, type Type } from "../../c/types";
import * as typing from "../../c/typing";
import { walk } from "../../c/walk";
import { addressOf, pointee } from "./operands";

/** `unroll` does not count a loop whose header is ours. */
const IMPLIED = new SourceFile("<c++/implied>", "", true).span(0, 0);

/** For code that stands for the text at `span` without being written there. */
export function implied(span: CodeSpan): CodeSpan {
  return { ...span, fromMacro: true };
}

export function statementOf(expression: Expression): Statement {
  return { kind: "expression", expression, span: expression.span };
}

export function blockValue(body: Statement[], span: CodeSpan, result?: Expression): Expression {
  return { kind: "statements", body, result, type: result?.type ?? VOID, span };
}

export function sequence(steps: Expression[], span: CodeSpan, result?: Expression): Expression {
  if (steps.length === 0 && result) return result;
  return blockValue(steps.map(statementOf), span, result);
}

export function hiddenVariable(value: Expression): Variable {
  const variable = newVariable("", value.type, value.span, "automatic");
  variable.initializer = [{ offset: 0, type: value.type, value }];
  return variable;
}

export function read(variable: Variable, span: CodeSpan): Expression {
  return typing.rvalue(typing.reference(variable, span));
}

/** Evaluates `value` once, for code that needs it several times, or later. */
export function withValue(value: Expression, use: (again: Expression) => Expression): Expression {
  const { span } = value;
  const variable = hiddenVariable(value);
  const result = use(read(variable, span));
  return blockValue([{ kind: "declaration", variables: [variable], span }], result.span, result);
}

export function withObject(object: Expression, use: (again: Expression) => Expression): Expression {
  if (object.kind === "variable") return use(object);
  return withValue(addressOf(object), (pointer) => use(pointee(pointer, object.span)));
}

export function onlyIf(condition: Expression, step: Expression): Expression {
  const { span } = step;
  return blockValue([{ kind: "if", condition, then: statementOf(step), span }], span);
}

export function elementOf(array: Expression, index: Expression | number): Expression {
  const span = implied(array.span);
  const count = typeof index === "number" ? typing.integer(index, SIZE, span) : index;
  return typing.dereference(typing.binary("+", array, count, span), span);
}

/** Runs the steps for each index from `first` up to `end`, or from the top down. */
export function loop(
  first: number,
  end: Expression,
  steps: (index: Expression) => Expression[],
  isDownwards = false,
): Expression[] {
  const span = implied(end.span);
  const constant = (value: number): Expression => typing.integer(value, SIZE, span);
  const counter = hiddenVariable(constant(first));
  const count = read(counter, span);
  const fromTop = typing.binary("-", typing.binary("-", end, count, span), constant(1), span);
  const body = steps(isDownwards ? fromTop : count).map(statementOf);
  if (body.length === 0) return [];
  const statement: Statement = {
    kind: "loop",
    form: "for",
    header: IMPLIED,
    start: { kind: "declaration", variables: [counter], span },
    condition: typing.binary("<", count, end, span),
    step: typing.modify("+", typing.reference(counter, span), constant(1), false, span),
    body: { kind: "block", body, isImplicit: true, span },
    span,
  };
  return [blockValue([statement], span)];
}

/** Short arrays are written out, so that a global's initial value stays a constant. */
const WRITTEN_OUT = 64;

export function forEachIndex(
  type: Type,
  span: CodeSpan,
  steps: (index: Expression) => Expression[],
  { first = 0, isDownwards = false } = {},
): Expression[] {
  const length = type.kind === "array" ? (type.length ?? 0) : 0;
  const isNested = type.kind === "array" && type.element.kind === "array";
  const constant = (value: number): Expression => typing.integer(value, SIZE, implied(span));
  if (length - first > WRITTEN_OUT || isNested)
    return loop(first, constant(length), steps, isDownwards);
  const indices = Array.from({ length: length - first }, (_, index) => first + index);
  return (isDownwards ? indices.reverse() : indices).flatMap((index) => steps(constant(index)));
}

/** An atomic load is one, since it may synchronise, and so is a `throw`. */
export function hasEffects(expression: Expression): boolean {
  let found = false;
  walk(expression, (node) => {
    const loaded = node.kind === "read" ? node.operand.type : undefined;
    found ||=
      /^(assign|modify|call|intrinsic|asm|unsupported)$/.test(node.kind) ||
      !!loaded?.isAtomic ||
      !!loaded?.isVolatile;
  });
  return found;
}
