// IEEE 754 binary32 and binary64, rounded to nearest, ties to even.

/** The significand's bits, and the exponent of the least subnormal number. */
const FORMATS = {
  single: { precision: 24, leastExponent: -149 },
  double: { precision: 53, leastExponent: -1074 },
};

/** No literal is out of range by its digits alone once its exponent is past this many more. */
const EXPONENT_RANGE = 1200;

/** More digits than these matter only by being non-zero: a tie has at most 767. */
const SIGNIFICANT_DIGITS = 800;

/** One operation on floats, done in doubles and rounded again, is still correctly rounded. */
export function roundTo(value: number, bytes: number): number {
  return bytes === 4 ? Math.fround(value) : value;
}

function bitLength(value: bigint): number {
  return value.toString(2).length;
}

/** Rounds an exact ratio just once; by way of a double, a `float` would be rounded twice. */
export function nearest(numerator: bigint, denominator: bigint, bytes: number): number {
  if (numerator <= 0n) return numerator === 0n ? 0 : -nearest(-numerator, denominator, bytes);
  const { precision, leastExponent } = bytes === 4 ? FORMATS.single : FORMATS.double;
  const scaled = (exponent: number): [bigint, bigint] =>
    exponent < 0
      ? [numerator << BigInt(-exponent), denominator]
      : [numerator, denominator << BigInt(exponent)];
  let exponent = bitLength(numerator) - bitLength(denominator) - precision;
  const [high, low] = scaled(exponent);
  if (bitLength(high / low) > precision) exponent++;
  exponent = Math.max(exponent, leastExponent);
  const [top, bottom] = scaled(exponent);
  const [whole, twiceRest] = [top / bottom, 2n * (top % bottom)];
  const roundsUp = twiceRest > bottom || (twiceRest === bottom && whole % 2n === 1n);
  const significand = Number(whole + BigInt(roundsUp));
  // In two steps, so that neither power is subnormal.
  const half = Math.trunc(exponent / 2);
  return roundTo(significand * powerOfTwo(half) * powerOfTwo(exponent - half), bytes);
}

function powerOfTwo(exponent: number): number {
  const power = Number(1n << BigInt(Math.abs(exponent)));
  return exponent < 0 ? 1 / power : power;
}

/** The value of a decimal or hexadecimal literal, in lower case and without its suffix. */
export function literalValue(text: string, bytes: number): number {
  const isHex = text.startsWith("0x");
  const [mantissa, written = "0"] = isHex ? text.slice(2).split("p") : text.split("e");
  const [before, after = ""] = mantissa.split(".");
  const all = (before + after).replace(/^0+/, "");
  const isLong = all.length > SIGNIFICANT_DIGITS;
  const sticky = /[^0]/.test(all.slice(SIGNIFICANT_DIGITS)) ? "1" : "0";
  const digits = isLong ? all.slice(0, SIGNIFICANT_DIGITS) + sticky : all;
  const places = all.length - digits.length - after.length;
  const range = EXPONENT_RANGE + 4 * digits.length;
  const exact = Number(written) + places * (isHex ? 4 : 1);
  const exponent = Math.max(-range, Math.min(range, exact));
  const significand = BigInt(`${isHex ? "0x" : ""}0${digits}`);
  const power = (isHex ? 2n : 10n) ** BigInt(Math.abs(exponent));
  return exponent < 0
    ? nearest(significand, power, bytes)
    : nearest(significand * power, 1n, bytes);
}
