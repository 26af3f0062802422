import type { BinaryOperator, Expression } from "./tree";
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
function constantVariable(lvalue: Expression): bigint | undefined {
  if (lvalue.kind !== "variable" || !lvalue.type.isConst || lvalue.type.isVolatile)
    return undefined;
  const value = lvalue.variable.initializer?.at(0)?.value;
  return value?.kind === "integer" ? value.value : undefined;
}

function unwrapped(expression: Expression): bigint | undefined {
  switch (expression.kind) {
    case "integer":
      return expression.value;
    case "convert":
      return constantValue(expression.operand);
    case "address":
      return constantAddress(expression.operand);
    case "read":
      return constantVariable(expression.operand);
    case "binary": {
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
      const left = constantValue(expression.left);
      if (left === undefined) return undefined;
      const isDecided = (left !== 0n) === (expression.operator === "||");
      const last = isDecided ? left : constantValue(expression.right);
      return last === undefined ? undefined : BigInt(last !== 0n);
    }
    case "conditional": {
      const { condition, ifTrue = condition, ifFalse } = expression;
      const choice = constantValue(condition);
      return choice === undefined ? undefined : constantValue(choice === 0n ? ifFalse : ifTrue);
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
