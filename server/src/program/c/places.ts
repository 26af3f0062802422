// Reads and writes of objects, wherever they live.
import type { Span } from "../../source/source-file";
import { sizeOf } from "../../syntax/c/layout";
import { unsupported } from "../../syntax/c/problems";
import type { Variable } from "../../syntax/c/tree";
import { typeName, type Bits, type Type } from "../../syntax/c/types";
import {
  constant,
  register,
  type Access,
  type Operand,
  type Order,
  type Register,
} from "../instruction";
import { fromBigInt, U64, type IntType } from "../value";
import { ZERO } from "./builder";
import type { Frame } from "./frame";
import { intTypeOf, leavesOf } from "./representation";

export type Home =
  | { kind: "register"; register: Register }
  | { kind: "memory"; address: Operand }
  /** A thread's local, as a condition sees it. */
  | { kind: "export"; thread: number; variable: Variable };

export interface Place {
  home: Home;
  offset: number;
  type: Type;
  bits?: Bits;
  /** As the source spells it. */
  text: string;
}

export function inMemory(address: Operand, type: Type, text: string): Place {
  return { home: { kind: "memory", address }, offset: 0, type, text };
}

export function addressOf(f: Frame, { home, offset, text }: Place, span: Span): Operand {
  if (home.kind === "memory") return f.offset(home.address, offset, span);
  throw unsupported(
    `a condition can use \`${text}\` only by value, or with a constant index`,
    span,
  );
}

/** The integer type in which an object is accessed in one step. */
export function wordOf(type: Type, span: Span): IntType {
  if (type.kind !== "record" && type.kind !== "array") return intTypeOf(type, span);
  const bytes = ([1, 2, 4, 8, 16] as const).find((size) => size === sizeOf(type, span));
  if (bytes && type.kind === "record") return { bytes, signed: false };
  throw unsupported(`an atomic access to \`${typeName(type)}\` is not supported`, span);
}

/** Joins a struct's scalars into one word. */
export function pack(f: Frame, values: Operand[], type: Type, span: Span): Operand {
  if (type.kind !== "record") return values[0];
  const word = wordOf(type, span);
  return leavesOf(type, span).reduce((whole: Operand, leaf, index) => {
    const raw = f.convert(
      values[index],
      leaf.type,
      { bytes: leaf.type.bytes, signed: false },
      span,
    );
    return f.binary(
      "or",
      f.binary("shl", raw, constant(8 * leaf.offset), word, span),
      whole,
      word,
      span,
    );
  }, ZERO);
}

export function unpack(f: Frame, whole: Operand, type: Type, span: Span): Operand[] {
  if (type.kind !== "record") return [whole];
  const word = wordOf(type, span);
  return leavesOf(type, span).map((leaf) =>
    f.convert(f.binary("shr", whole, constant(8 * leaf.offset), word, span), word, leaf.type, span),
  );
}

export function accessTo(f: Frame, place: Place, order: Order, span: Span): Access {
  const type = wordOf(place.type, span);
  return {
    address: addressOf(f, place, span),
    type,
    order: f.isCondition ? "plain" : order,
    text: place.text,
  };
}

function part(place: Place, offset: number, path = ""): Place {
  const text = path === "" ? place.text : place.text.replace(/^\*(.*)/, "(*$1)") + path;
  return { ...place, offset: place.offset + offset, text: text.replace(/^\(\*(\w+)\)\./, "$1->") };
}

export function loadWord(
  f: Frame,
  place: Place,
  type: IntType,
  span: Span,
  copy?: boolean,
): Operand {
  const { home, offset, text } = place;
  if (home.kind === "export") {
    const slot = f.module.exportSlot(home.thread, home.variable, offset, type);
    return f.compute((to) => ({ op: "import", to, thread: home.thread, slot }), span);
  }
  const address = addressOf(f, place, span);
  return f.compute((to) => ({ op: "load", to, address, type, order: "plain", text, copy }), span);
}

function storeWord(f: Frame, place: Place, type: IntType, value: Operand, span: Span): void {
  f.emit(
    {
      op: "store",
      address: addressOf(f, place, span),
      type,
      order: "plain",
      text: place.text,
      value,
    },
    span,
  );
}

function bitFieldWord({ width }: Bits): IntType {
  return width > 64 ? { bytes: 16, signed: false } : U64;
}

/** The low `width` bits of `raw`, as a value of the field's type. */
function narrow(f: Frame, raw: Operand, place: Place, bits: Bits, span: Span): Operand {
  const word = { ...bitFieldWord(bits), signed: intTypeOf(place.type, span).signed };
  const unused = constant(8 * word.bytes - bits.width);
  if (word.signed) {
    const signed = f.convert(raw, bitFieldWord(bits), word, span);
    return f.binary("shr", f.binary("shl", signed, unused, word, span), unused, word, span);
  }
  return f.binary("and", raw, constant(fromBigInt((1n << BigInt(bits.width)) - 1n)), word, span);
}

/** To the left by `count` bits, or to the right if that is negative. */
function shift(f: Frame, value: Operand, count: number, word: IntType, span: Span): Operand {
  return f.binary(count < 0 ? "shr" : "shl", value, constant(Math.abs(count)), word, span);
}

function readBits(f: Frame, place: Place, bits: Bits, span: Span): Operand {
  const word = bitFieldWord(bits);
  const raw = bits.units.reduce((whole: Operand, { offset, bytes }) => {
    const unit = loadWord(f, part(place, offset), { bytes, signed: false }, span);
    return f.binary("or", shift(f, unit, 8 * offset - bits.start, word, span), whole, word, span);
  }, ZERO);
  return narrow(f, raw, place, bits, span);
}

function writeBits(f: Frame, place: Place, bits: Bits, value: Operand, span: Span): Operand {
  const word = bitFieldWord(bits);
  const raw = f.convert(value, intTypeOf(place.type, span), word, span);
  const ones = ((1n << BigInt(bits.width)) - 1n) << BigInt(bits.start);
  for (const { offset, bytes } of bits.units) {
    const type = { bytes, signed: false };
    const mask = constant(fromBigInt(BigInt.asUintN(8 * bytes, ones >> BigInt(8 * offset))));
    const old = loadWord(f, part(place, offset), type, span, true);
    const mine = f.binary(
      "and",
      shift(f, raw, bits.start - 8 * offset, word, span),
      mask,
      type,
      span,
    );
    const merged = f.binary("or", f.binary("andnot", old, mask, type, span), mine, type, span);
    storeWord(f, part(place, offset), type, merged, span);
  }
  return narrow(f, raw, place, bits, span);
}

export function readAtomic(f: Frame, place: Place, order: Order, span: Span): Operand[] {
  const access = accessTo(f, place, order, span);
  return unpack(
    f,
    f.compute((to) => ({ op: "load", to, ...access }), span),
    place.type,
    span,
  );
}

export function writeAtomic(
  f: Frame,
  place: Place,
  values: Operand[],
  order: Order,
  span: Span,
): void {
  const value = pack(f, values, place.type, span);
  f.emit({ op: "store", ...accessTo(f, place, order, span), value }, span);
}

export function read(f: Frame, place: Place, span: Span): Operand[] {
  const { home, type, bits } = place;
  const leaves = leavesOf(type, span);
  if (home.kind === "register") return [register(home.register)];
  if (bits) return [readBits(f, place, bits, span)];
  if (type.isAtomic && home.kind === "memory") return readAtomic(f, place, "seq_cst", span);
  const copy = type.kind === "record" || undefined;
  return leaves.map((leaf) =>
    loadWord(f, part(place, leaf.offset, leaf.path), leaf.type, span, copy),
  );
}

/** A write that is never atomic, as an initialisation is. Returns what the object now holds. */
export function initialize(f: Frame, place: Place, values: Operand[], span: Span): Operand[] {
  const { home, type, bits } = place;
  if (home.kind === "register") {
    f.move(home.register, values[0], span);
    return [register(home.register)];
  }
  if (bits) return [writeBits(f, place, bits, values[0], span)];
  if (type.isAtomic) writeAtomic(f, place, values, "plain", span);
  else
    leavesOf(type, span).forEach((leaf, i) =>
      storeWord(f, part(place, leaf.offset, leaf.path), leaf.type, values[i], span),
    );
  return values;
}

export function write(f: Frame, place: Place, values: Operand[], span: Span): Operand[] {
  if (!place.type.isAtomic || place.home.kind !== "memory" || place.bits)
    return initialize(f, place, values, span);
  writeAtomic(f, place, values, "seq_cst", span);
  return values;
}
