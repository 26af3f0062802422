import type { Operand } from "../../instruction";
import type { IntType, Operator } from "../../value";
import {
  countLeadingZeros,
  countOnes,
  countTrailingZeros,
  divideSafely,
  highHalf,
  reverse,
  rotateRight,
  wideProduct,
} from "../bit-tricks";
import { type Input, signed, unsigned } from "../emitter";
import type { Machine } from "../machine";
import { entryOf, type Handler, type Handlers, type Operands } from "../operands";

type TypeOf = (bytes: number) => IntType;
type Binary = (m: Machine, left: Operand, right: Operand, bytes: number) => Operand;

const plain =
  (operator: Operator, typeOf: TypeOf = signed): Binary =>
  (m, left, right, bytes) =>
    m.binary(operator, left, right, typeOf(bytes));

const inverting =
  (operator: Operator): Binary =>
  (m, left, right) =>
    m.binary(operator, left, m.binary("xor", right, -1));

const multiplyHigh =
  (leftType: TypeOf, rightType: TypeOf): Binary =>
  (m, left, right, bytes) =>
    highHalf(m, wideProduct(m, left, right, leftType(bytes), rightType(bytes)), bytes);

/** Division by zero gives all ones, and leaves the dividend as the remainder. */
const divide =
  (operator: "div" | "rem", typeOf: TypeOf): Binary =>
  (m, left, right, bytes) => {
    const { result, byZero } = divideSafely(m, operator, left, right, typeOf(bytes));
    return m.binary("or", result, m.binary("mul", byZero, operator === "div" ? -1 : left));
  };

const shiftAdd =
  (count: number): Binary =>
  (m, left, right) =>
    m.binary("add", m.binary("shl", left, count), right);

/** By arithmetic, since the result depends on both sources whichever way it goes. */
const zeroUnless =
  (operator: Operator): Binary =>
  (m, left, right) =>
    m.binary("mul", left, m.binary(operator, right, 0));

const onBit =
  (operator: Operator): Binary =>
  (m, left, right, bytes) =>
    m.binary(operator, left, m.binary("shl", 1, right, signed(bytes)));

/** Without the `i` of an immediate form or the `w` of a 32-bit one. */
const BINARY: Readonly<Record<string, Binary>> = {
  add: plain("add"),
  sub: plain("sub"),
  and: plain("and"),
  or: plain("or"),
  xor: plain("xor"),
  sll: plain("shl"),
  srl: plain("shr", unsigned),
  sra: plain("shr"),
  slt: plain("lt"),
  sltu: plain("lt", unsigned),
  sgt: plain("gt"),
  sgtu: plain("gt", unsigned),
  mul: plain("mul"),
  mulh: multiplyHigh(signed, signed),
  mulhu: multiplyHigh(unsigned, unsigned),
  mulhsu: multiplyHigh(signed, unsigned),
  div: divide("div", signed),
  divu: divide("div", unsigned),
  rem: divide("rem", signed),
  remu: divide("rem", unsigned),
  min: plain("min"),
  minu: plain("min", unsigned),
  max: plain("max"),
  maxu: plain("max", unsigned),
  andn: plain("andnot"),
  orn: inverting("or"),
  xnor: inverting("xor"),
  ror: rotateRight,
  rol: (m, left, right, bytes) => rotateRight(m, left, m.binary("sub", 0, right), bytes),
  sh1add: shiftAdd(1),
  sh2add: shiftAdd(2),
  sh3add: shiftAdd(3),
  bset: onBit("or"),
  bclr: onBit("andnot"),
  binv: onBit("xor"),
  bext: (m, left, right, bytes) => m.binary("and", m.binary("shr", left, right, signed(bytes)), 1),
  "czero.eqz": zeroUnless("ne"),
  "czero.nez": zeroUnless("eq"),
};

type Unary = (m: Machine, value: Operand, bytes: number) => Operand;

const extend =
  (type: IntType): Unary =>
  (m, value) =>
    m.convert(value, type);
const againstZero =
  (operator: Operator): Unary =>
  (m, value) =>
    m.binary(operator, value, 0);

const UNARY: Readonly<Record<string, Unary>> = {
  mv: (_, value) => value,
  not: (m, value) => m.binary("xor", value, -1),
  neg: (m, value) => m.binary("sub", 0, value),
  seqz: againstZero("eq"),
  snez: againstZero("ne"),
  sltz: againstZero("lt"),
  sgtz: againstZero("gt"),
  "sext.b": extend(signed(1)),
  "sext.h": extend(signed(2)),
  "sext.w": extend(signed(4)),
  "zext.b": extend(unsigned(1)),
  "zext.h": extend(unsigned(2)),
  "zext.w": extend(unsigned(4)),
  clz: countLeadingZeros,
  ctz: countTrailingZeros,
  cpop: countOnes,
  rev8: (m, value, bytes) => reverse(m, value, 8, 8 * bytes, bytes),
};

/** Registers hold their values sign-extended. */
export function writeResult(o: Operands, value: Input, bytes: number = o.machine.word.bytes): void {
  o.machine.write(o.register(0), value, signed(bytes));
}

const loadConstant: Handler = (_, o) => {
  o.expect(2);
  writeResult(o, o.constant(1));
};

export const CONSTANTS: Handlers = {
  li: loadConstant,
  la: loadConstant,
  lla: loadConstant,
  lga: loadConstant,
  lui(m, o) {
    o.expect(2);
    writeResult(o, m.binary("shl", o.constant(1), 12), 4);
  },
  auipc(m, o) {
    if (o.expression(1).kind !== "relocation") throw o.unsupported("without a relocation");
    loadConstant(m, o);
  },
};

export function arithmeticHandler(mnemonic: string): Handler | undefined {
  const zeroExtends = mnemonic.endsWith(".uw");
  const isWord = /^[a-z]+w$/.test(mnemonic);
  const stem = mnemonic.replace(isWord ? /w$/ : /\.uw$/, "");
  const unary = entryOf(UNARY, stem);
  const binary = entryOf(BINARY, stem) ?? entryOf(BINARY, stem.replace(/i(u?)$/, "$1"));
  if (!unary && !binary) return undefined;
  return (m, o) => {
    const bytes = isWord ? 4 : m.word.bytes;
    // A relocation for the linker may follow, as in `add a0, a0, tp, %tprel_add(x)`.
    if (o.length === 4 && o.expression(3).kind === "relocation") o.constant(3);
    else o.expect(unary ? 2 : 3);
    const left = zeroExtends ? m.convert(o.read(1), unsigned(4)) : o.read(1);
    if (unary) writeResult(o, unary(m, left, bytes), bytes);
    else if (binary) writeResult(o, binary(m, left, o.value(2), bytes), bytes);
  };
}
