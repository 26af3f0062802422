// The initial value of a global, where its initialisation only stores constants.
import { constantFloat, constantValue } from "../../c/constant";
import type { Expression, Initializer, Variable } from "../../c/tree";
import * as typing from "../../c/typing";
import { evaluate } from "./constants";
import { storeOf } from "./initialization";

interface Position {
  variable: Variable;
  offset: number;
}

function positionAt(pointer: Expression): Position | undefined {
  if (pointer.kind === "address") return positionOf(pointer.operand);
  if (pointer.kind === "convert") return positionAt(pointer.operand);
  if (pointer.kind !== "offset") return undefined;
  const [base, index, stride] = [
    positionAt(pointer.pointer),
    constantValue(pointer.index),
    constantValue(pointer.stride),
  ];
  if (!base || index === undefined || stride === undefined) return undefined;
  return {
    ...base,
    offset: base.offset + Number(index * stride) * (pointer.operator === "+" ? 1 : -1),
  };
}

/** Where an lvalue is in a variable, if that is known without running anything. */
export function positionOf(object: Expression): Position | undefined {
  if (object.kind === "variable") return { variable: object.variable, offset: 0 };
  if (object.kind === "dereference") return positionAt(object.pointer);
  const base = object.kind === "member" ? positionOf(object.object) : undefined;
  return base && object.kind === "member"
    ? { ...base, offset: base.offset + object.field.offset }
    : undefined;
}

function isFunctionAddress(value: Expression): boolean {
  if (value.kind === "convert") return isFunctionAddress(value.operand);
  return value.kind === "address" && value.operand.kind === "function";
}

function asConstant(value: Expression): Expression | undefined {
  if (value.type.kind === "float") return constantFloat(value) === undefined ? undefined : value;
  if (value.type.kind === "record") return undefined;
  if (isFunctionAddress(value) || positionAt(value)?.variable.storage === "static") return value;
  const known = evaluate(value);
  return known === undefined
    ? undefined
    : value.kind === "integer"
      ? value
      : typing.integer(known, value.type, value.span);
}

function flattened(step: Expression): Expression[] {
  if (step.kind !== "statements" || step.result) return [step];
  const inner = step.body.flatMap((statement) =>
    statement.kind === "expression" ? [statement.expression] : [],
  );
  return inner.length === step.body.length ? inner.flatMap(flattened) : [step];
}

export function staticValues(variable: Variable, steps: Expression[]): Initializer[] | undefined {
  const entries: Initializer[] = [];
  for (const step of steps.flatMap(flattened)) {
    const stored = storeOf(step);
    const position = stored && positionOf(stored.target);
    const value = position?.variable === variable && stored ? asConstant(stored.value) : undefined;
    if (!stored || !position || !value) return undefined;
    const { target } = stored;
    entries.push({
      offset: position.offset,
      type: target.type,
      bits: target.kind === "member" ? target.field.bits : undefined,
      value,
    });
  }
  return entries;
}
