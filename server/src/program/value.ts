import { applyToFloats, type FloatOperator } from "./float";

/** An exact integer: a number where that is safe, else a bigint. So `===` compares values. */
export type Value = number | bigint;

export interface IntType {
  readonly bytes: 1 | 2 | 4 | 8 | 16;
  readonly signed: boolean;
}

export const I32: IntType = { bytes: 4, signed: true };
export const I64: IntType = { bytes: 8, signed: true };
export const U64: IntType = { bytes: 8, signed: false };

export type Comparison = "eq" | "ne" | "lt" | "le" | "gt" | "ge";
export type Arithmetic = "add" | "sub" | "mul" | "div" | "rem" | "shl" | "shr" | "min" | "max";
export type Bitwise = "and" | "or" | "xor" | "nand" | "andnot";
export type Operator = Comparison | Arithmetic | Bitwise | FloatOperator;

export function fromBigInt(value: bigint): Value {
  const small = Number(value);
  return Number.isSafeInteger(small) ? small : value;
}

/** The value that `bytes` bytes holding `value` in two's complement stand for. */
export function wrapBytes(value: Value, bytes: number, signed: boolean): Value {
  if (typeof value === "number") {
    if (bytes >= 8 && (signed || value >= 0)) return value;
    if (bytes <= 4) {
      const unused = 32 - 8 * bytes;
      return signed ? (value << unused) >> unused : (value << unused) >>> unused;
    }
  }
  const big = BigInt(value);
  return fromBigInt(signed ? BigInt.asIntN(8 * bytes, big) : BigInt.asUintN(8 * bytes, big));
}

export function wrap(value: Value, type: IntType): Value {
  return wrapBytes(value, type.bytes, type.signed);
}

/** Bytes `[offset, offset + bytes)` of a little-endian value, read as signed. */
export function extractBytes(value: Value, offset: number, bytes: number): Value {
  const shifted = offset === 0 ? value : fromBigInt(BigInt(value) >> BigInt(8 * offset));
  return wrapBytes(shifted, bytes, true);
}

/** `whole` with the bytes `[offset, offset + bytes)`, zero so far, set to `part`. */
export function insertBytes(whole: Value, part: Value, offset: number, bytes: number): Value {
  const bits = BigInt.asUintN(8 * bytes, BigInt(part)) << BigInt(8 * offset);
  return fromBigInt(BigInt(whole) | bits);
}

/**
 * Wraps both operands to `type`, applies the operator, and wraps the result. A comparison gives
 * 1 or 0, and a shift count is taken modulo the width. Division by zero gives undefined. For
 * floats, `type` is the unsigned integer of their size.
 */
export function apply(
  operator: Operator,
  left: Value,
  right: Value,
  type: IntType,
): Value | undefined {
  const a = wrap(left, type);
  const b = wrap(right, type);
  switch (operator) {
    case "eq":
      return Number(a === b);
    case "ne":
      return Number(a !== b);
    case "lt":
      return Number(a < b);
    case "le":
      return Number(a <= b);
    case "gt":
      return Number(a > b);
    case "ge":
      return Number(a >= b);
    case "min":
      return a < b ? a : b;
    case "max":
      return a > b ? a : b;
  }
  if (isOnFloats(operator)) {
    return fromBigInt(applyToFloats(operator, BigInt(a), BigInt(b), type.bytes));
  }
  if (b === 0 && (operator === "div" || operator === "rem")) return undefined;
  if (typeof a === "number" && typeof b === "number") {
    const quick = applyToNumbers(operator, a, b);
    // Adding 0 turns -0 into 0.
    if (Number.isSafeInteger(quick)) return wrap(quick + 0, type);
  }
  return wrap(applyToBigInts(operator, BigInt(a), BigInt(b), 8 * type.bytes), type);
}

function isOnFloats(operator: Operator): operator is FloatOperator {
  return operator[1] === ".";
}

type Computed = Exclude<Operator, Comparison | "min" | "max" | FloatOperator>;

/** NaN, or an unsafe integer, where doubles cannot give the exact result. */
function applyToNumbers(operator: Computed, a: number, b: number): number {
  const narrow = (a | 0) === a && (b | 0) === b;
  switch (operator) {
    case "add":
      return a + b;
    case "sub":
      return a - b;
    case "mul":
      return a * b;
    case "div":
      return (a - (a % b)) / b;
    case "rem":
      return a % b;
    case "and":
      return narrow ? a & b : NaN;
    case "or":
      return narrow ? a | b : NaN;
    case "xor":
      return narrow ? a ^ b : NaN;
    default:
      return NaN;
  }
}

function applyToBigInts(operator: Computed, a: bigint, b: bigint, bits: number): bigint {
  switch (operator) {
    case "add":
      return a + b;
    case "sub":
      return a - b;
    case "mul":
      return a * b;
    case "div":
      return a / b;
    case "rem":
      return a % b;
    case "and":
      return a & b;
    case "or":
      return a | b;
    case "xor":
      return a ^ b;
    case "nand":
      return ~(a & b);
    case "andnot":
      return a & ~b;
    case "shl":
      return a << (b & BigInt(bits - 1));
    case "shr":
      return a >> (b & BigInt(bits - 1));
  }
}
