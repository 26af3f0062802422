import type { Operand } from "../instruction";
import { fromBigInt, type IntType, type Value } from "../value";
import { bits, type Emitter, type Input, unsigned } from "./emitter";

// All of these are free of branches, so that they carry dependencies as one instruction does.

export function lowMask(width: number): Value {
  return fromBigInt((1n << BigInt(width)) - 1n);
}

/** Runs of `width` ones and `width` zeros in turn, with ones lowest. */
function stripes(width: number, bytes: number): Value {
  return fromBigInt(((1n << BigInt(8 * bytes)) - 1n) / ((1n << BigInt(width)) + 1n));
}

export function rotateRight(m: Emitter, value: Operand, count: Input, bytes: number): Operand {
  const type = unsigned(bytes);
  const wrapped = m.binary("shl", value, m.binary("sub", 0, count), type);
  return m.binary("or", m.binary("shr", value, count, type), wrapped, type);
}

/** Reverses the order of the `unit`-bit groups within each `container` bits. */
export function reverse(
  m: Emitter,
  value: Operand,
  unit: number,
  container: number,
  bytes: number,
): Operand {
  const type = unsigned(bytes);
  let result = value;
  for (let width = unit; width < container; width *= 2) {
    const mask = stripes(width, bytes);
    const up = m.binary("shl", m.binary("and", result, mask, type), width, type);
    const down = m.binary("and", m.binary("shr", result, width, type), mask, type);
    result = m.binary("or", up, down, type);
  }
  return result;
}

export function countOnes(m: Emitter, value: Operand, bytes: number): Operand {
  const type = unsigned(bytes);
  let result = value;
  for (let width = 1; width < 8 * bytes; width *= 2) {
    const mask = stripes(width, bytes);
    const high = m.binary("and", m.binary("shr", result, width, type), mask, type);
    result = m.binary("add", m.binary("and", result, mask, type), high, type);
  }
  return result;
}

export function countLeadingZeros(m: Emitter, value: Operand, bytes: number): Operand {
  const type = unsigned(bytes);
  let smeared = value;
  for (let width = 1; width < 8 * bytes; width *= 2) {
    smeared = m.binary("or", smeared, m.binary("shr", smeared, width, type), type);
  }
  return m.binary("sub", 8 * bytes, countOnes(m, smeared, bytes));
}

export function countTrailingZeros(m: Emitter, value: Operand, bytes: number): Operand {
  const type = unsigned(bytes);
  return countOnes(m, m.binary("andnot", m.binary("sub", value, 1, type), value, type), bytes);
}

/** Two halves of `bytes` bytes each, as one value. */
export function join(m: Emitter, low: Input, high: Input, bytes: number): Operand {
  const type = bits(2 * bytes);
  return m.binary(
    "or",
    m.convert(low, unsigned(bytes)),
    m.binary("shl", high, 8 * bytes, type),
    type,
  );
}

export function highHalf(m: Emitter, whole: Operand, bytes: number): Operand {
  return m.binary("shr", whole, 8 * bytes, bits(2 * bytes));
}

/** The product in twice the width. */
export function wideProduct(
  m: Emitter,
  left: Input,
  right: Input,
  leftType: IntType,
  rightType = leftType,
): Operand {
  return m.binary(
    "mul",
    m.convert(left, leftType),
    m.convert(right, rightType),
    bits(2 * leftType.bytes),
  );
}

/** Divides by 1 in place of 0; `byZero` is 1 where it did. */
export function divideSafely(
  m: Emitter,
  operator: "div" | "rem",
  left: Operand,
  right: Operand,
  type: IntType,
): { result: Operand; byZero: Operand } {
  const byZero = m.binary("eq", right, 0, type);
  return { result: m.binary(operator, left, m.binary("or", right, byZero, type), type), byZero };
}

/** `whole` with its `width` bits from `position` up replaced by the lowest of `part`. */
export function insertBits(
  m: Emitter,
  whole: Input,
  part: Input,
  position: number,
  width: number,
): Operand {
  const mask = fromBigInt(BigInt(lowMask(width)) << BigInt(position));
  const moved = position === 0 ? part : m.binary("shl", part, position);
  return m.binary("or", m.binary("andnot", whole, mask), m.binary("and", moved, mask));
}
