import type { Modifier } from "../../../syntax/asm/statement";
import { constant, type Operand } from "../../instruction";
import type { IntType, Operator } from "../../value";
import {
  countLeadingZeros,
  countOnes,
  countTrailingZeros,
  divideSafely,
  highHalf,
  insertBits,
  join,
  reverse,
  rotateRight,
  wideProduct,
} from "../bit-tricks";
import { bits, type Input, signed, unsigned } from "../emitter";
import { not, setLogicalFlags, setSumFlags, type Sum, sumOf, type Test, TESTS } from "../flags";
import type { Flag, Machine } from "../machine";
import { entryOf, type Handler, type Handlers, type Operands } from "../operands";

type TypeOf = (bytes: number) => IntType;

const EXTENSION_BYTES: Readonly<Record<string, number>> = { b: 1, h: 2, w: 4, x: 8 };
const always: Test = () => constant(1);

const CONDITIONS: Readonly<Record<string, Test>> = {
  eq: TESTS.zero,
  ne: not(TESTS.zero),
  cs: TESTS.carry,
  hs: TESTS.carry,
  cc: not(TESTS.carry),
  lo: not(TESTS.carry),
  mi: TESTS.sign,
  pl: not(TESTS.sign),
  vs: TESTS.overflow,
  vc: not(TESTS.overflow),
  hi: TESTS.carryAndNotZero,
  ls: not(TESTS.carryAndNotZero),
  lt: TESTS.less,
  ge: not(TESTS.less),
  le: TESTS.lessOrEqual,
  gt: not(TESTS.lessOrEqual),
  al: always,
  nv: always,
};

export function conditionNamed(code: string): Test | undefined {
  return entryOf(CONDITIONS, code);
}

function conditionAt(o: Operands, index: number): Operand {
  const test = conditionNamed(o.word(index));
  if (!test) throw o.mismatch(index, "a condition such as `eq`");
  return test(o.machine);
}

function shifted(m: Machine, name: string, value: Operand, amount: Input, bytes: number): Operand {
  if (name === "ror") return rotateRight(m, value, amount, bytes);
  if (name === "lsl") return m.binary("shl", value, amount, bits(bytes));
  return m.binary("shr", value, amount, name === "asr" ? signed(bytes) : unsigned(bytes));
}

export function modified(
  o: Operands,
  index: number,
  value: Operand,
  { name, amount }: Modifier,
  bytes: number,
): Operand {
  const m = o.machine;
  const count = o.evaluate(amount, index);
  if (name === "msl") throw o.unsupported("with `msl`");
  if (!name.includes("xt")) return shifted(m, name, value, count, bytes);
  const extended = m.convert(
    value,
    (name[0] === "s" ? signed : unsigned)(EXTENSION_BYTES[name[3]]),
  );
  return count === 0 ? extended : m.binary("shl", extended, count);
}

/** The last operand: a register or a constant, with any shift or extension after it. */
function flexible(o: Operands, index: number): Operand {
  o.expect(index + 1, index + 2);
  const value = o.value(index);
  const { bytes } = o.register(0);
  if (o.length === index + 1) {
    const isNarrower = o.is(index, "register") && o.register(index).bytes < bytes;
    return isNarrower ? o.machine.convert(value, unsigned(4)) : value;
  }
  const modifier = o.at(index + 1);
  if (modifier.kind !== "modifier") throw o.mismatch(index + 1, "a shift or an extension");
  return modified(o, index + 1, value, modifier, bytes);
}

/** An instruction with `count` operands, or any number, whose first takes the result. */
const result =
  (count: number | undefined, make: (m: Machine, o: Operands, bytes: number) => Input): Handler =>
  (m, o) => {
    if (count !== undefined) o.expect(count);
    const target = o.register(0);
    m.write(target, make(m, o, target.bytes));
  };

function flagged(m: Machine, sum: Sum, setsFlags: boolean): Operand {
  const value = sumOf(m, sum);
  if (setsFlags) setSumFlags(m, sum, value, "inverse");
  return value;
}

const additive = (operator: Sum["operator"], setsFlags = false): Handler =>
  result(undefined, (m, o, bytes) =>
    flagged(m, { operator, right: flexible(o, 2), left: o.read(1), bytes }, setsFlags),
  );

const withCarry = (operator: Sum["operator"], setsFlags = false): Handler =>
  result(3, (m, o, bytes) => {
    const extra = m.binary("xor", m.flag("carry"), operator === "add" ? 0 : 1);
    return flagged(m, { operator, left: o.read(1), right: o.read(2), extra, bytes }, setsFlags);
  });

const negate = (setsFlags: boolean): Handler =>
  result(undefined, (m, o, bytes) =>
    flagged(m, { operator: "sub", left: constant(0), right: flexible(o, 1), bytes }, setsFlags),
  );

const compare =
  (operator: Sum["operator"]): Handler =>
  (m, o) => {
    flagged(
      m,
      { operator, right: flexible(o, 1), left: o.read(0), bytes: o.register(0).bytes },
      true,
    );
  };

const FLAG_BITS: [Flag, number][] = [
  ["sign", 3],
  ["zero", 2],
  ["carry", 1],
  ["overflow", 0],
];

const compareIf =
  (operator: Sum["operator"]): Handler =>
  (m, o) => {
    o.expect(4);
    const condition = m.copy(conditionAt(o, 3));
    const otherwise = o.below(2, 16);
    flagged(m, { operator, left: o.read(0), right: o.value(1), bytes: o.register(0).bytes }, true);
    for (const [flag, bit] of FLAG_BITS) {
      m.setFlag(flag, () => m.select(condition, m.flag(flag), (otherwise >> bit) & 1));
    }
  };

const logical = (operator: Operator, { inverts = false, setsFlags = false } = {}): Handler =>
  result(undefined, (m, o, bytes) => {
    const right = flexible(o, 2);
    const value = m.binary(
      operator,
      o.read(1),
      inverts ? m.binary("xor", right, -1) : right,
      bits(bytes),
    );
    if (setsFlags) setLogicalFlags(m, value, bytes);
    return value;
  });

const shift = (name: string): Handler =>
  result(3, (m, o, bytes) => shifted(m, name, o.read(1), o.value(2), bytes));
const extend = (type: IntType): Handler => result(2, (m, o) => m.convert(o.read(1), type));
const extreme = (operator: Operator, typeOf: TypeOf): Handler =>
  result(3, (m, o, bytes) => m.binary(operator, o.read(1), o.value(2), typeOf(bytes)));

/** `source` is the type of the factors where they are narrower than the product. */
const multiply = (operator: Sum["operator"], count: 3 | 4, source?: IntType): Handler =>
  result(count, (m, o) => {
    const [left, right] = [1, 2].map((at) => (source ? m.convert(o.read(at), source) : o.read(at)));
    return m.binary(operator, count === 4 ? o.read(3) : 0, m.binary("mul", left, right));
  });

const multiplyHigh = (typeOf: TypeOf): Handler =>
  result(3, (m, o) => highHalf(m, wideProduct(m, o.read(1), o.read(2), typeOf(8)), 8));

const divide = (typeOf: TypeOf): Handler =>
  result(3, (m, o, bytes) => {
    const { result: quotient, byZero } = divideSafely(
      m,
      "div",
      o.read(1),
      o.read(2),
      typeOf(bytes),
    );
    return m.binary("and", quotient, m.binary("sub", byZero, 1));
  });

type Change = (m: Machine, value: Operand) => Operand;
const same: Change = (_, value) => value;
const incremented: Change = (m, value) => m.binary("add", value, 1);
const inverted: Change = (m, value) => m.binary("xor", value, -1);
const negated: Change = (m, value) => m.binary("sub", 0, value);

const choose = (change: Change): Handler =>
  result(4, (m, o) => m.select(conditionAt(o, 3), o.read(1), change(m, o.read(2))));
const changeIf = (change: Change): Handler =>
  result(3, (m, o) => m.select(conditionAt(o, 2), change(m, o.read(1)), o.read(1)));

type Fill = "zero" | "sign" | "keep";

/** Moves `width` bits from `from` in the source to `to` in the destination. */
function moveField(
  o: Operands,
  fill: Fill,
  source: Input,
  from: number,
  to: number,
  width: number,
): Operand {
  const m = o.machine;
  const size = 8 * o.register(0).bytes;
  if (width < 1 || Math.max(from, to) + width > size)
    throw o.mismatch(-1, "a field that fits the register");
  const topped = m.binary("shl", source, 64 - from - width);
  const field = m.binary("shr", topped, 64 - width, fill === "sign" ? signed(8) : unsigned(8));
  return fill === "keep" ? insertBits(m, o.read(0), field, to, width) : m.binary("shl", field, to);
}

const extractField = (fill: Fill): Handler =>
  result(4, (_, o) => moveField(o, fill, o.read(1), o.below(2, 64), 0, o.below(3, 65)));
const insertField = (fill: Fill): Handler =>
  result(4, (_, o) => moveField(o, fill, o.read(1), 0, o.below(2, 64), o.below(3, 65)));

const bitfieldMove = (fill: Fill): Handler =>
  result(4, (_, o, bytes) => {
    const [rotation, top] = [o.below(2, 8 * bytes), o.below(3, 8 * bytes)];
    return top >= rotation
      ? moveField(o, fill, o.read(1), rotation, 0, top - rotation + 1)
      : moveField(o, fill, o.read(1), 0, 8 * bytes - rotation, top + 1);
  });

const reversal = (unit: number, container?: number): Handler =>
  result(2, (m, o, bytes) => reverse(m, o.read(1), unit, container ?? 8 * bytes, bytes));
const counting = (counter: typeof countOnes): Handler =>
  result(2, (m, o, bytes) => counter(m, o.read(1), bytes));

/** Which 16 bits `movk` writes, and the value for them, in place. */
function keptMove(m: Machine, o: Operands): Operand {
  const value = o.expression(1);
  const group = value.kind === "relocation" ? /^abs_g(\d)/.exec(value.name) : null;
  const modifier = o.length > 2 ? o.at(2) : undefined;
  const position =
    modifier?.kind === "modifier"
      ? Number(o.evaluate(modifier.amount, 2))
      : 16 * Number(group?.[1] ?? 0);
  if (![0, 16, 32, 48].includes(position)) throw o.mismatch(-1, "a shift of 0, 16, 32 or 48");
  return insertBits(m, o.read(0), m.binary("shr", flexible(o, 1), position), position, 16);
}

export const ARITHMETIC: Handlers = {
  mov: result(undefined, (_, o) => flexible(o, 1)),
  movz: result(undefined, (_, o) => flexible(o, 1)),
  movn: result(undefined, (m, o) => inverted(m, flexible(o, 1))),
  mvn: result(undefined, (m, o) => inverted(m, flexible(o, 1))),
  movk: result(undefined, keptMove),
  adr: result(2, (_, o) => o.constant(1)),
  adrp: result(2, (m, o) => m.binary("andnot", o.constant(1), 0xfff)),
  add: additive("add"),
  adds: additive("add", true),
  sub: additive("sub"),
  subs: additive("sub", true),
  adc: withCarry("add"),
  adcs: withCarry("add", true),
  sbc: withCarry("sub"),
  sbcs: withCarry("sub", true),
  neg: negate(false),
  negs: negate(true),
  cmp: compare("sub"),
  cmn: compare("add"),
  ccmp: compareIf("sub"),
  ccmn: compareIf("add"),
  and: logical("and"),
  ands: logical("and", { setsFlags: true }),
  orr: logical("or"),
  eor: logical("xor"),
  bic: logical("andnot"),
  bics: logical("andnot", { setsFlags: true }),
  orn: logical("or", { inverts: true }),
  eon: logical("xor", { inverts: true }),
  tst: (m, o) =>
    setLogicalFlags(m, m.binary("and", o.read(0), flexible(o, 1)), o.register(0).bytes),
  lsl: shift("lsl"),
  lslv: shift("lsl"),
  lsr: shift("lsr"),
  lsrv: shift("lsr"),
  asr: shift("asr"),
  asrv: shift("asr"),
  ror: shift("ror"),
  rorv: shift("ror"),
  extr: result(4, (m, o, bytes) =>
    m.binary("shr", join(m, o.read(2), o.read(1), bytes), o.below(3, 8 * bytes), bits(2 * bytes)),
  ),
  sxtb: extend(signed(1)),
  sxth: extend(signed(2)),
  sxtw: extend(signed(4)),
  uxtb: extend(unsigned(1)),
  uxth: extend(unsigned(2)),
  uxtw: extend(unsigned(4)),
  mul: multiply("add", 3),
  madd: multiply("add", 4),
  mneg: multiply("sub", 3),
  msub: multiply("sub", 4),
  smull: multiply("add", 3, signed(4)),
  smaddl: multiply("add", 4, signed(4)),
  smnegl: multiply("sub", 3, signed(4)),
  smsubl: multiply("sub", 4, signed(4)),
  umull: multiply("add", 3, unsigned(4)),
  umaddl: multiply("add", 4, unsigned(4)),
  umnegl: multiply("sub", 3, unsigned(4)),
  umsubl: multiply("sub", 4, unsigned(4)),
  smulh: multiplyHigh(signed),
  umulh: multiplyHigh(unsigned),
  sdiv: divide(signed),
  udiv: divide(unsigned),
  abs: result(2, (m, o, bytes) => m.binary("max", o.read(1), negated(m, o.read(1)), signed(bytes))),
  smax: extreme("max", signed),
  smin: extreme("min", signed),
  umax: extreme("max", unsigned),
  umin: extreme("min", unsigned),
  csel: choose(same),
  csinc: choose(incremented),
  csinv: choose(inverted),
  csneg: choose(negated),
  cinc: changeIf(incremented),
  cinv: changeIf(inverted),
  cneg: changeIf(negated),
  cset: result(2, (m, o) => m.select(conditionAt(o, 1), 1, 0)),
  csetm: result(2, (m, o) => m.select(conditionAt(o, 1), -1, 0)),
  ubfx: extractField("zero"),
  sbfx: extractField("sign"),
  bfxil: extractField("keep"),
  ubfiz: insertField("zero"),
  sbfiz: insertField("sign"),
  bfi: insertField("keep"),
  bfc: result(3, (_, o) => moveField(o, "keep", 0, 0, o.below(1, 64), o.below(2, 65))),
  ubfm: bitfieldMove("zero"),
  sbfm: bitfieldMove("sign"),
  bfm: bitfieldMove("keep"),
  rbit: reversal(1),
  rev: reversal(8),
  rev16: reversal(8, 16),
  rev32: reversal(8, 32),
  rev64: reversal(8, 64),
  clz: counting(countLeadingZeros),
  ctz: counting(countTrailingZeros),
  cnt: counting(countOnes),
};
