// How C's types look in the intermediate form.
import type { Span } from "../../source/source-file";
import { alignedPieces, layoutOf, sizeOf } from "../../syntax/c/layout";
import { LIMITS } from "../../syntax/c/limits";
import { unsupported } from "../../syntax/c/problems";
import { shownName } from "../../syntax/c/spell";
import { isVariableLength, type Piece, type RecordType, type Type } from "../../syntax/c/types";
import type { FieldShape, ScalarShape, Shape } from "../shape";
import { U64, type IntType } from "../value";

/** Of an integer or a pointer, or of the bits of a float. */
export function intTypeOf(type: Type, at: Span): IntType {
  if (type.kind === "float") {
    if (type.bytes > 8) throw unsupported("`long double` is not supported", at);
    return { bytes: type.bytes, signed: false };
  }
  if (type.kind === "unknown") throw type.refusal;
  return type.kind === "integer" ? { bytes: type.bytes, signed: type.signed } : U64;
}

/** One of the scalars that a value consists of. A struct in registers is a list of them. */
export interface Leaf {
  offset: number;
  type: IntType;
  /** Such as `.next`. */
  path: string;
}

function rawLeaf({ offset, bytes }: Piece, path: string): Leaf {
  return { offset, type: { bytes, signed: false }, path };
}

function within(leaves: Leaf[], offset: number, prefix: string): Leaf[] {
  return leaves.map((leaf) => ({
    ...leaf,
    offset: offset + leaf.offset,
    path: prefix + leaf.path,
  }));
}

function recordLeaves(type: RecordType, at: Span): Leaf[] {
  const { fields, bytes } = layoutOf(type, at);
  const members = fields.map(({ name, type, offset, bits }) =>
    bits
      ? bits.units.map((unit) => rawLeaf(unit, `.${name}`))
      : within(partLeaves(type, at), offset, name && `.${name}`),
  );
  // Neighbouring bit-fields share their words.
  if (!type.record.isUnion)
    return members.flat().filter((leaf, i, all) => i === 0 || leaf.offset > all[i - 1].offset);
  const covers = (leaves: Leaf[]) =>
    leaves.reduce((sum, leaf) => sum + leaf.type.bytes, 0) === bytes;
  return members.find(covers) ?? alignedPieces(0, bytes).map((piece) => rawLeaf(piece, ""));
}

const recordCache = new WeakMap<object, Leaf[]>();

function partLeaves(type: Type, at: Span): Leaf[] {
  if (type.kind === "float") return alignedPieces(0, type.bytes).map((piece) => rawLeaf(piece, ""));
  if (type.kind !== "array" && type.kind !== "record") return leavesOf(type, at);
  const tooMany = () =>
    unsupported(`a struct of more than ${LIMITS.copiedScalars} scalars cannot be copied whole`, at);
  if (type.kind === "record") {
    const leaves = recordCache.get(type.record) ?? recordLeaves(type, at);
    if (leaves.length > LIMITS.copiedScalars) throw tooMany();
    recordCache.set(type.record, leaves);
    return leaves;
  }
  const element = partLeaves(type.element, at);
  const length = element.length === 0 ? 0 : (type.length ?? 0);
  if (element.length * length > LIMITS.copiedScalars) throw tooMany();
  const stride = sizeOf(type.element, at);
  return Array.from({ length }, (_, index) => within(element, index * stride, `[${index}]`)).flat();
}

export function leavesOf(type: Type, at: Span): Leaf[] {
  if (type.kind === "void") return [];
  if (type.kind === "record") return partLeaves(type, at);
  return [{ offset: 0, type: intTypeOf(type, at), path: "" }];
}

export function scalarShapeOf(type: Type, at: Span): ScalarShape {
  if (type.kind === "pointer") return { kind: "scalar", bytes: 8, signed: false, pointer: true };
  if (type.kind === "float" && type.bytes <= 8)
    return { kind: "scalar", bytes: type.bytes, signed: false, isFloat: true };
  return {
    kind: "scalar",
    bytes: sizeOf(type, at),
    signed: type.kind === "integer" && type.signed,
  };
}

const shapeCache = new WeakMap<object, Shape>();

function recordShape(type: RecordType, at: Span): Shape {
  const { fields, bytes } = layoutOf(type, at);
  const named = fields.flatMap(({ name, span, type, offset, bits, isTransient }): FieldShape[] => {
    const shown = shownName({ name, span });
    if (!bits) {
      return [{ name: shown, offset, shape: shapeOf(type, at, bytes - offset), isTransient }];
    }
    return bits.units.map(({ offset, bytes }) => ({
      name,
      offset,
      shape: { kind: "scalar", bytes, signed: false },
    }));
  });
  return { kind: "record", bytes, fields: named };
}

/** An array of unknown length takes up `room` bytes. */
export function shapeOf(type: Type, at: Span, room = 0): Shape {
  if (type.kind === "record") {
    const shape = shapeCache.get(type.record) ?? recordShape(type, at);
    shapeCache.set(type.record, shape);
    return shape;
  }
  if (type.kind !== "array") return scalarShapeOf(type, at);
  const element = shapeOf(type.element, at);
  return {
    kind: "array",
    element,
    bytes: type.length === undefined ? room : type.length * element.bytes,
  };
}

/** The shape of what a pointer of this type points to, where that is known. */
export function targetShape(pointer: Type, at: Span): Shape | undefined {
  const type = pointer.kind === "pointer" ? pointer.target : undefined;
  if (!type || /^(void|function|unknown)$/.test(type.kind) || isVariableLength(type))
    return undefined;
  return type.kind === "record" && !type.record.layout ? undefined : shapeOf(type, at);
}
