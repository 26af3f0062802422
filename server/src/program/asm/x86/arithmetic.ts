import type { Operand } from "../../instruction";
import type { IntType, Operator } from "../../value";
import {
  countLeadingZeros,
  countOnes,
  countTrailingZeros,
  highHalf,
  join,
  reverse,
  rotateRight,
  wideProduct,
} from "../bit-tricks";
import { bits, type Input, signed, unsigned } from "../emitter";
import { setLogicalFlags, setSumFlags, setZeroAndSign, type Sum, sumOf } from "../flags";
import type { Flag, Machine } from "../machine";
import { writeRegister, type X86Handler, type X86Handlers, type X86Operands } from "./operands";
import { constant } from "../../instruction";

/**
 * Applies `operator` to the destination, at once if it is locked and else as a load and a store.
 * `setFlags` sees the old and the new value before any register changes.
 */
export function modify(
  o: X86Operands,
  operator: Operator,
  right: Input,
  bytes: number,
  setFlags: (old: Operand, result: Operand) => void,
): void {
  const m = o.machine;
  const type = bits(bytes);
  const old = o.isLocked ? m.update(o.address(0), operator, right, type) : o.fetch(0, bytes);
  const result = m.binary(operator, old, right, type);
  setFlags(old, result);
  if (!o.isLocked) o.put(0, result, bytes);
}

/** `xor eax, eax` reads nothing, which keeps the register dead before it. */
function clears(m: Machine, o: X86Operands, bytes: number): boolean {
  if (!o.is(0, "register") || !o.is(1, "register")) return false;
  const [left, right] = [o.register(0), o.register(1)];
  if (left.name !== right.name || left.kind !== right.kind) return false;
  setLogicalFlags(m, constant(0), bytes);
  o.put(0, 0, bytes);
  return true;
}

const additive =
  (operator: Sum["operator"], withCarry = false): X86Handler =>
  (m, o) => {
    const bytes = o.pair();
    if (operator === "sub" && !withCarry && clears(m, o, bytes)) return;
    const right = o.fetch(1, bytes);
    const extra = withCarry ? m.copy(m.flag("carry")) : undefined;
    modify(o, operator, extra ? m.binary("add", right, extra) : right, bytes, (left, result) =>
      setSumFlags(m, { operator, left, right, extra, bytes }, result, "borrow"),
    );
  };

const step =
  (operator: Sum["operator"]): X86Handler =>
  (m, o) => {
    o.expect(1);
    const bytes = o.size();
    modify(o, operator, 1, bytes, (left, result) =>
      setSumFlags(m, { operator, left, right: 1, bytes }, result, "keep"),
    );
  };

const logical =
  (operator: Operator): X86Handler =>
  (m, o) => {
    const bytes = o.pair();
    if (operator === "xor" && clears(m, o, bytes)) return;
    modify(o, operator, o.fetch(1, bytes), bytes, (_, result) => setLogicalFlags(m, result, bytes));
  };

export function subtract(m: Machine, left: Operand, right: Operand, bytes: number): Operand {
  const sum: Sum = { operator: "sub", left, right, bytes };
  const result = sumOf(m, sum);
  setSumFlags(m, sum, result, "borrow");
  return result;
}

function bitOf(m: Machine, value: Operand, position: Input): Operand {
  return m.binary("and", m.binary("shr", value, position), 1);
}

type Shift = "shl" | "shr" | "sar" | "rol" | "ror";

const shift =
  (kind: Shift): X86Handler =>
  (m, o) => {
    o.expect(1, 2);
    const bytes = o.size(1);
    const top = 8 * bytes - 1;
    const count = m.binary("and", o.length === 1 ? 1 : o.value(1), bytes === 8 ? 63 : 31);
    const old = m.convert(o.fetch(0, bytes), kind === "sar" ? signed(bytes) : unsigned(bytes));
    const isRotation = kind === "rol" || kind === "ror";
    const result = isRotation
      ? rotateRight(m, old, kind === "ror" ? count : m.binary("sub", 0, count), bytes)
      : m.binary(
          kind === "shl" ? "shl" : "shr",
          old,
          count,
          kind === "shr" ? unsigned(8) : signed(8),
        );
    const carry = (): Operand => {
      if (isRotation) return bitOf(m, result, kind === "rol" ? 0 : top);
      return bitOf(
        m,
        old,
        kind === "shl" ? m.binary("sub", top + 1, count) : m.binary("sub", count, 1),
      );
    };
    // A count of zero leaves the flags alone.
    const neverZero = o.length === 1 || (o.is(1, "immediate") && Number(o.constant(1)) % 32 !== 0);
    const update = (flag: Flag, value: () => Operand): void =>
      m.setFlag(flag, () => (neverZero ? value() : m.select(count, value(), m.flag(flag))));
    update("carry", carry);
    update("overflow", () => bitOf(m, m.binary("xor", old, result), top));
    if (!isRotation) {
      update("zero", () => m.binary("eq", result, 0, bits(bytes)));
      update("sign", () => bitOf(m, result, top));
    }
    o.put(0, result, bytes);
  };

/** BMI's `shlx` and its kin, which leave the flags alone. */
const plainShift =
  (operator: Operator, typeOf: (bytes: number) => IntType): X86Handler =>
  (m, o) => {
    o.expect(3);
    const bytes = o.size();
    o.put(0, m.binary(operator, o.fetch(1, bytes), o.read(2), typeOf(bytes)), bytes);
  };

function multiply(m: Machine, left: Operand, right: Operand, type: IntType): Operand {
  const product = wideProduct(m, left, right, type);
  const overflowed = (): Operand =>
    m.binary("ne", product, m.convert(product, type), bits(2 * type.bytes));
  m.setFlag("carry", overflowed);
  m.setFlag("overflow", overflowed);
  return product;
}

/** To `rdx:rax`, or for bytes to `ah:al`. */
function writeAccumulators(m: Machine, low: Operand, high: Operand, bytes: number): void {
  writeRegister(m, { name: "rax", bytes }, low);
  writeRegister(
    m,
    bytes === 1 ? { name: "rax", bytes, kind: "high" } : { name: "rdx", bytes },
    high,
  );
}

const widening =
  (typeOf: (bytes: number) => IntType): X86Handler =>
  (m, o) => {
    o.expect(1);
    const bytes = o.size();
    const product = multiply(m, m.get("rax"), o.fetch(0, bytes), typeOf(bytes));
    writeAccumulators(m, product, highHalf(m, product, bytes), bytes);
  };

const divide =
  (typeOf: (bytes: number) => IntType): X86Handler =>
  (m, o) => {
    o.expect(1);
    const bytes = o.size();
    const divisor = m.convert(o.fetch(0, bytes), typeOf(bytes));
    const dividend = bytes === 1 ? m.get("rax") : join(m, m.get("rax"), m.get("rdx"), bytes);
    const wide = typeOf(2 * bytes);
    const quotient = m.binary("div", dividend, divisor, wide);
    const fits = m.binary("eq", quotient, m.convert(quotient, typeOf(bytes)), wide);
    m.emit({ op: "assert", condition: fits, text: "the quotient fits its register" });
    writeAccumulators(m, quotient, m.binary("rem", dividend, divisor, wide), bytes);
  };

const count =
  (counter: typeof countOnes): X86Handler =>
  (m, o) => {
    const bytes = o.pair();
    const source = o.fetch(1, bytes);
    const result = counter(m, source, bytes);
    setZeroAndSign(m, result, bytes);
    m.setFlag("carry", () => (counter === countOnes ? 0 : m.binary("eq", source, 0, bits(bytes))));
    o.put(0, result, bytes);
  };

const scan =
  (isReverse: boolean): X86Handler =>
  (m, o) => {
    const bytes = o.pair();
    const source = o.fetch(1, bytes);
    const isZero = m.binary("eq", source, 0, bits(bytes));
    const position = isReverse
      ? m.binary("sub", 8 * bytes - 1, countLeadingZeros(m, source, bytes))
      : countTrailingZeros(m, source, bytes);
    m.setFlag("zero", () => isZero);
    m.when(m.binary("xor", isZero, 1), () => o.put(0, position, bytes));
  };

const bitTest =
  (operator?: Operator): X86Handler =>
  (m, o) => {
    const bytes = o.pair();
    const type = bits(bytes);
    const position = m.binary("and", o.value(1), 8 * bytes - 1);
    const mask = m.binary("shl", 1, position, type);
    let old: Operand;
    if (o.is(0, "memory")) {
      // A register may pick a bit outside the word that the address names.
      const beyond = o.is(1, "register") ? m.binary("sub", o.read(1), position, signed(bytes)) : 0;
      const address = m.offset(o.address(0), m.binary("shr", beyond, 3));
      old = o.isLocked ? m.update(address, operator, mask, type) : m.load(address, type);
      if (operator && !o.isLocked) m.store(address, m.binary(operator, old, mask, type), type);
    } else {
      old = m.copy(o.read(0));
      if (operator) o.put(0, m.binary(operator, old, mask, type), bytes);
    }
    m.setFlag("carry", () => bitOf(m, old, position));
  };

export const ARITHMETIC: X86Handlers = {
  add: additive("add"),
  sub: additive("sub"),
  adc: additive("add", true),
  sbb: additive("sub", true),
  inc: step("add"),
  dec: step("sub"),
  and: logical("and"),
  or: logical("or"),
  xor: logical("xor"),
  andn(m, o) {
    o.expect(3);
    const bytes = o.size();
    const result = m.binary("andnot", o.fetch(2, bytes), o.read(1));
    setLogicalFlags(m, result, bytes);
    o.put(0, result, bytes);
  },
  not(_, o) {
    o.expect(1);
    modify(o, "xor", -1, o.size(), () => {});
  },
  neg(m, o) {
    o.expect(1);
    const bytes = o.size();
    modify(o, "mul", -1, bytes, (old) => subtract(m, constant(0), old, bytes));
  },
  cmp(m, o) {
    const bytes = o.pair();
    subtract(m, o.fetch(0, bytes), o.fetch(1, bytes), bytes);
  },
  test(m, o) {
    const bytes = o.pair();
    setLogicalFlags(m, m.binary("and", o.fetch(0, bytes), o.fetch(1, bytes), bits(bytes)), bytes);
  },
  shl: shift("shl"),
  sal: shift("shl"),
  shr: shift("shr"),
  sar: shift("sar"),
  rol: shift("rol"),
  ror: shift("ror"),
  shlx: plainShift("shl", unsigned),
  shrx: plainShift("shr", unsigned),
  sarx: plainShift("shr", signed),
  mul: widening(unsigned),
  imul(m, o) {
    o.expect(1, 3);
    if (o.length === 1) return widening(signed)(m, o);
    const bytes = o.size();
    o.put(
      0,
      multiply(m, o.fetch(o.length - 2, bytes), o.fetch(o.length - 1, bytes), signed(bytes)),
      bytes,
    );
  },
  div: divide(unsigned),
  idiv: divide(signed),
  popcnt: count(countOnes),
  lzcnt: count(countLeadingZeros),
  tzcnt: count(countTrailingZeros),
  bsf: scan(false),
  bsr: scan(true),
  bswap(m, o) {
    o.expect(1);
    const bytes = o.size();
    o.put(0, reverse(m, o.read(0), 8, 8 * bytes, bytes), bytes);
  },
  bt: bitTest(),
  bts: bitTest("or"),
  btr: bitTest("andnot"),
  btc: bitTest("xor"),
  stc: (m) => m.setFlag("carry", () => 1),
  clc: (m) => m.setFlag("carry", () => 0),
};
