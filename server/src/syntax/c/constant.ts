import { nearest, roundTo } from "./floating";
import type { BinaryOperator, Expression, ExpressionOf } from "./tree";
import { isBool, type Type } from "./types";

/** The value converted to an integer or pointer type. */
export function wrapTo(value: bigint, type: Type): bigint {
  if (isBool(type)) return BigInt(value !== 0n);
  if (type.kind !== "integer") return BigInt.asUintN(64, value);
  const bits = 8 * type.bytes;
  return type.signed ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value);
}

function compute(operator: BinaryOperator, a: bigint, b: bigint, bits: bigint): bigint | undefined {
  switch (operator) {
    case "+":
      return a + b;
    case "-":
      return a - b;
    case "*":
      return a * b;
    case "/":
      return b === 0n ? undefined : a / b;
    case "%":
      return b === 0n ? undefined : a % b;
    case "<<":
      return a << (b & (bits - 1n));
    case ">>":
      return a >> (b & (bits - 1n));
    case "&":
      return a & b;
    case "|":
      return a | b;
    case "^":
      return a ^ b;
    case "==":
      return BigInt(a === b);
    case "!=":
      return BigInt(a !== b);
    case "<":
      return BigInt(a < b);
    case "<=":
      return BigInt(a <= b);
    case ">":
      return BigInt(a > b);
    case ">=":
      return BigInt(a >= b);
  }
}

/** For the old spelling of `offsetof`, `&((T *)0)->member`. */
function constantAddress(lvalue: Expression): bigint | undefined {
  if (lvalue.kind === "dereference") return constantValue(lvalue.pointer);
  if (lvalue.kind !== "member") return undefined;
  const base = constantAddress(lvalue.object);
  return base === undefined ? undefined : base + BigInt(lvalue.field.offset);
}

/** Compilers take `const int n = 4` for a constant, though the standard does not. */
function initialConstant(lvalue: Expression): Expression | undefined {
  if (lvalue.kind !== "variable" || !lvalue.type.isConst || lvalue.type.isVolatile)
    return undefined;
  const { initializer, linkage } = lvalue.variable;
  return linkage?.strength === "weak" ? undefined : initializer?.at(0)?.value;
}

function computeFloat(operator: BinaryOperator, a: number, b: number): number {
  switch (operator) {
    case "+":
      return a + b;
    case "-":
      return a - b;
    case "*":
      return a * b;
    case "/":
      return a / b;
    case "^":
      return -a;
    default:
      return Number(compute(operator, BigInt(a > b), BigInt(a < b), 8n));
  }
}

function unroundedFloat(expression: Expression, bytes: number): number | undefined {
  switch (expression.kind) {
    case "float":
      return expression.value;
    case "convert": {
      const whole = constantValue(expression.operand);
      return whole === undefined ? constantFloat(expression.operand) : nearest(whole, 1n, bytes);
    }
    case "read": {
      const value = initialConstant(expression.operand);
      return value?.kind === "float" ? value.value : undefined;
    }
    case "binary":
      return floatOperation(expression);
    case "conditional": {
      const { condition, ifTrue, ifFalse } = expression;
      const choice = constantTruth(condition);
      return ifTrue && choice !== undefined ? constantFloat(choice ? ifTrue : ifFalse) : undefined;
    }
    default:
      return undefined;
  }
}

function floatOperation({ operator, left, right }: ExpressionOf<"binary">): number | undefined {
  const b = constantFloat(right);
  const a = b === undefined ? undefined : constantFloat(left);
  return a === undefined || b === undefined ? undefined : computeFloat(operator, a, b);
}

/** The value of a constant `float` or `double`. A NaN is left to the lowering, which has its bits. */
export function constantFloat(expression: Expression): number | undefined {
  const { type } = expression;
  if (type.kind !== "float" || type.bytes > 8) return undefined;
  const value = unroundedFloat(expression, type.bytes);
  return value === undefined || Number.isNaN(value) ? undefined : roundTo(value, type.bytes);
}

function constantTruth(expression: Expression): boolean | undefined {
  const value = constantFloat(expression) ?? constantValue(expression);
  return value === undefined ? undefined : Number(value) !== 0;
}

/** A float that the integer type cannot hold has no value there. */
function truncated({ operand, type }: ExpressionOf<"convert">): bigint | undefined {
  const value = constantFloat(operand);
  if (value !== undefined && isBool(type)) return BigInt(value !== 0);
  if (value === undefined || !Number.isFinite(value)) return undefined;
  const whole = BigInt(Math.trunc(value));
  return wrapTo(whole, type) === whole ? whole : undefined;
}

function unwrapped(expression: Expression): bigint | undefined {
  switch (expression.kind) {
    case "integer":
      return expression.value;
    case "convert":
      return expression.operand.type.kind === "float"
        ? truncated(expression)
        : constantValue(expression.operand);
    case "address":
      return constantAddress(expression.operand);
    case "read": {
      const value = initialConstant(expression.operand);
      return value?.kind === "integer" ? value.value : undefined;
    }
    case "binary": {
      if (expression.left.type.kind === "float") {
        const holds = floatOperation(expression);
        return holds === undefined ? undefined : BigInt(holds);
      }
      const right = constantValue(expression.right);
      const left = right === undefined ? undefined : constantValue(expression.left);
      if (left === undefined || right === undefined) return undefined;
      const bytes = expression.type.kind === "integer" ? expression.type.bytes : 8;
      return compute(expression.operator, left, right, BigInt(8 * bytes));
    }
    case "offset": {
      const { pointer, index, stride } = expression;
      const [base, count, bytes] = [pointer, index, stride].map(constantValue);
      if (base === undefined || count === undefined || bytes === undefined) return undefined;
      return compute(expression.operator, base, count * bytes, 64n);
    }
    case "logical": {
      const left = constantTruth(expression.left);
      if (left === undefined) return undefined;
      const last = left === (expression.operator === "||") ? left : constantTruth(expression.right);
      return last === undefined ? undefined : BigInt(last);
    }
    case "conditional": {
      const { condition, ifTrue = condition, ifFalse } = expression;
      const choice = constantTruth(condition);
      return choice === undefined ? undefined : constantValue(choice ? ifTrue : ifFalse);
    }
    default:
      return undefined;
  }
}

/** The value of an integer constant expression (C11 6.6), which has no side effect. */
export function constantValue(expression: Expression): bigint | undefined {
  if (expression.type.kind !== "integer" && expression.type.kind !== "pointer") return undefined;
  const value = unwrapped(expression);
  return value === undefined ? undefined : wrapTo(value, expression.type);
}
