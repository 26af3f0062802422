// Operators and conversions on values of C's scalar types.
import type { Span } from "../../source/source-file";
import type { BinaryOperator } from "../../syntax/c/tree";
import { isBool, typeName, type Type } from "../../syntax/c/types";
import { bitsOfFloat, type FloatOperator } from "../float";
import { constant, type Operand } from "../instruction";
import { BINARY_OPERATORS } from "../operators";
import { fromBigInt, I32, type Operator } from "../value";
import { ZERO } from "./builder";
import type { Frame } from "./frame";
import { intTypeOf } from "./representation";

export function floatConstant(value: number, type: Type, span: Span): Operand {
  return constant(fromBigInt(bitsOfFloat(value, intTypeOf(type, span).bytes)));
}

/** The operator for operands of `type`. `xor` on floats is negation, which is done on the bits. */
export function operatorFor(operator: Operator, type: Type): Operator {
  return type.kind === "float" && operator !== "xor"
    ? (`f.${operator}` as FloatOperator)
    : operator;
}

export function operate(
  f: Frame,
  operator: BinaryOperator,
  left: Operand,
  right: Operand,
  type: Type,
  span: Span,
): Operand {
  const known = operatorFor(BINARY_OPERATORS[operator], type);
  return f.binary(known, left, right, intTypeOf(type, span), span);
}

/** Something that is zero just if the value is false, as -0.0 is. */
export function truthOf(f: Frame, operand: Operand, type: Type, span: Span): Operand {
  return type.kind === "float" ? operate(f, "!=", operand, ZERO, type, span) : operand;
}

/** C leaves the result undefined where it does not fit, and machines differ. */
function floatToInteger(f: Frame, operand: Operand, from: Type, to: Type, span: Span): Operand {
  const [source, target] = [intTypeOf(from, span), intTypeOf(to, span)];
  const whole = f.binary("f.toInteger", operand, ZERO, source, span);
  const limit = Number(1n << BigInt(8 * target.bytes - Number(target.signed)));
  const compare = (operator: BinaryOperator, bound: number): Operand =>
    operate(f, operator, operand, floatConstant(bound, from, span), from, span);
  const least = target.signed ? -limit : 0;
  // `least - 1` may round to `least`.
  const isAbove = f.binary("or", compare(">", least - 1), compare("==", least), I32, span);
  const fits = f.binary("and", isAbove, compare("<", limit), I32, span);
  if ("constant" in fits && fits.constant === 1) return whole;
  f.when(f.binary("eq", fits, ZERO, I32, span), span, () =>
    f.refuse(
      `this value does not fit in \`${typeName(to)}\`, so its conversion is undefined`,
      span,
    ),
  );
  return whole;
}

export function convertValue(
  f: Frame,
  operand: Operand,
  from: Type,
  to: Type,
  span: Span,
): Operand {
  const [source, target] = [intTypeOf(from, span), intTypeOf(to, span)];
  if (isBool(to) && !isBool(from)) return operate(f, "!=", operand, ZERO, from, span);
  if (to.kind !== "float") {
    return from.kind === "float"
      ? floatToInteger(f, operand, from, to, span)
      : f.convert(operand, source, target, span);
  }
  if (from.kind === "float" && from.bytes === to.bytes) return operand;
  const operator = from.kind === "float" ? "f.resize" : "f.fromInteger";
  return f.binary(operator, operand, constant(to.bytes), source, span);
}
