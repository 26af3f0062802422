import type { Operand } from "../instruction";
import { bits, type Input, signed, unsigned } from "./emitter";
import type { Machine } from "./machine";

export function setZeroAndSign(m: Machine, result: Operand, bytes: number): void {
  m.setFlag("zero", () => m.binary("eq", result, 0, bits(bytes)));
  m.setFlag("sign", () => m.binary("lt", result, 0, signed(bytes)));
}

/** After `and` and its kin. Arm's flags all depend on the operands, the cleared ones too. */
export function setLogicalFlags(m: Machine, result: Operand, bytes: number): void {
  setZeroAndSign(m, result, bytes);
  m.setFlag("carry", () => m.binary("and", result, 0));
  m.setFlag("overflow", () => m.binary("and", result, 0));
}

export interface Sum {
  operator: "add" | "sub";
  left: Operand;
  right: Input;
  /** 1 or 0: the carry of `adc` or the borrow of `sbb`. */
  extra?: Operand;
  bytes: number;
}

export function sumOf(m: Machine, { operator, left, right, extra, bytes }: Sum): Operand {
  const result = m.binary(operator, left, right, bits(bytes));
  return extra ? m.binary(operator, result, extra, bits(bytes)) : result;
}

/** `carry` says what a subtraction leaves there: x86's borrow, or Arm's inverse of it. */
export function setSumFlags(
  m: Machine,
  sum: Sum,
  result: Operand,
  carry: "borrow" | "inverse" | "keep",
): void {
  const { operator, left, right, extra, bytes } = sum;
  const isAdd = operator === "add";
  setZeroAndSign(m, result, bytes);
  m.setFlag("overflow", () => {
    const type = signed(bytes);
    const signsAllow = m.binary("xor", isAdd ? result : left, right, type);
    return m.binary(
      "lt",
      m.binary("and", m.binary("xor", left, result, type), signsAllow, type),
      0,
      type,
    );
  });
  if (carry === "keep") return;
  m.setFlag("carry", () => {
    const type = unsigned(bytes);
    const [low, high] = isAdd ? [result, left] : [left, right];
    let wrapped = m.binary("lt", low, high, type);
    if (extra)
      wrapped = m.binary("or", wrapped, m.binary("and", m.binary("eq", low, high, type), extra));
    return !isAdd && carry === "inverse" ? m.binary("xor", wrapped, 1) : wrapped;
  });
}

export type Test = (m: Machine) => Operand;

const less: Test = (m) => m.binary("xor", m.flag("sign"), m.flag("overflow"));

export const TESTS = {
  zero: (m) => m.flag("zero"),
  sign: (m) => m.flag("sign"),
  carry: (m) => m.flag("carry"),
  overflow: (m) => m.flag("overflow"),
  less,
  lessOrEqual: (m) => m.binary("or", less(m), m.flag("zero")),
  carryOrZero: (m) => m.binary("or", m.flag("carry"), m.flag("zero")),
  carryAndNotZero: (m) => m.binary("andnot", m.flag("carry"), m.flag("zero")),
} satisfies Record<string, Test>;

export function not(test: Test): Test {
  return (m) => m.binary("xor", test(m), 1);
}
