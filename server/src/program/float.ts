// A `float` or `double` is held as its bits, so memory and registers need to know nothing of it.
import { nearest, roundTo } from "../syntax/c/floating";

/**
 * The operands are floats of the instruction's width, but for these. `fromInteger` takes an integer
 * and `resize` a float, each with the result's bytes on the right. `toInteger` and `sqrt` ignore
 * their right operand.
 */
export type FloatOperator =
  `f.${"add" | "sub" | "mul" | "div" | "rem" | "sqrt" | Comparison | Conversion}`;

type Comparison = "eq" | "ne" | "lt" | "le" | "gt" | "ge";
type Conversion = "fromInteger" | "toInteger" | "resize";

const SINGLE = { quiet: 1n << 22n, invalid: 0xffc0_0000n };
const DOUBLE = { quiet: 1n << 51n, invalid: 0xfff8_0000_0000_0000n };

/** How many more bits of fraction a `double` has than a `float`. */
const EXTRA_FRACTION = 29n;

const view = new DataView(new ArrayBuffer(8));

export function floatFromBits(bits: bigint, bytes: number): number {
  view.setBigUint64(0, bits, true);
  return bytes === 4 ? view.getFloat32(0, true) : view.getFloat64(0, true);
}

/** A NaN is the one that x86 makes of an invalid operation. */
export function bitsOfFloat(value: number, bytes: number): bigint {
  if (Number.isNaN(value)) return (bytes === 4 ? SINGLE : DOUBLE).invalid;
  if (bytes === 4) {
    view.setFloat32(0, value, true);
    return BigInt(view.getUint32(0, true));
  }
  view.setFloat64(0, value, true);
  return view.getBigUint64(0, true);
}

/** Keeps the sign and the leading bits of the payload. */
function resizeNaN(bits: bigint, bytes: number): bigint {
  if (bytes === 4) {
    const payload = BigInt.asUintN(23, bits) << EXTRA_FRACTION;
    return ((bits >> 31n) << 63n) | BigInt.asUintN(63, DOUBLE.invalid) | payload;
  }
  const payload = BigInt.asUintN(52, bits) >> EXTRA_FRACTION;
  return ((bits >> 63n) << 31n) | BigInt.asUintN(31, SINGLE.invalid) | payload;
}

export function applyToFloats(
  operator: FloatOperator,
  left: bigint,
  right: bigint,
  bytes: number,
): bigint {
  if (operator === "f.fromInteger") {
    return bitsOfFloat(nearest(left, 1n, Number(right)), Number(right));
  }
  const [a, b] = [floatFromBits(left, bytes), floatFromBits(right, bytes)];
  // As in SSE, the first operand that is a NaN is the result.
  const result = (value: number): bigint => {
    const nan = Number.isNaN(a) ? left : Number.isNaN(b) ? right : undefined;
    return nan ? nan | (bytes === 4 ? SINGLE : DOUBLE).quiet : bitsOfFloat(value, bytes);
  };
  switch (operator) {
    case "f.add":
      return result(a + b);
    case "f.sub":
      return result(a - b);
    case "f.mul":
      return result(a * b);
    case "f.div":
      return result(a / b);
    case "f.rem":
      return result(a % b);
    case "f.sqrt":
      return result(Math.sqrt(a));
    case "f.eq":
      return BigInt(a === b);
    case "f.ne":
      return BigInt(a !== b);
    case "f.lt":
      return BigInt(a < b);
    case "f.le":
      return BigInt(a <= b);
    case "f.gt":
      return BigInt(a > b);
    case "f.ge":
      return BigInt(a >= b);
    case "f.toInteger":
      return Number.isFinite(a) ? BigInt(Math.trunc(a)) : 0n;
    case "f.resize":
      return Number.isNaN(a) ? resizeNaN(left, bytes) : bitsOfFloat(a, Number(right));
  }
}

/** The fewest digits that give the same value back: `0.1`, `2.0`, `-0.0`, `inf` or `nan`. */
export function spellFloat(bits: bigint, bytes: number): string {
  const value = floatFromBits(bits, bytes);
  if (Number.isNaN(value)) return "nan";
  if (!Number.isFinite(value)) return value < 0 ? "-inf" : "inf";
  if (Object.is(value, -0)) return "-0.0";
  let digits = 1;
  while (roundTo(Number(value.toPrecision(digits)), bytes) !== value) digits++;
  return String(Number(value.toPrecision(digits))).replace(/^-?\d+$/, "$&.0");
}
