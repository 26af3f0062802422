import type { Refusal } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import type { Variable } from "./tree";

export interface Qualifiers {
  isConst?: boolean;
  isVolatile?: boolean;
  isAtomic?: boolean;
  /** From an `aligned` attribute on a typedef. */
  align?: number;
}

export interface IntegerType extends Qualifiers {
  kind: "integer";
  name: string;
  bytes: 1 | 2 | 4 | 8 | 16;
  signed: boolean;
  /** The conversion rank; only `_Bool` has 0. */
  rank: number;
}

export interface FloatType extends Qualifiers {
  kind: "float";
  name: string;
  bytes: 4 | 8 | 16;
}

export interface PointerType extends Qualifiers {
  kind: "pointer";
  target: Type;
}

export interface ArrayType extends Qualifiers {
  kind: "array";
  element: Type;
  length?: number;
  /** Of a variable-length array: the hidden local that keeps its length. */
  lengthVariable?: Variable;
}

export interface RecordType extends Qualifiers {
  kind: "record";
  record: RecordInfo;
}

export interface FunctionType extends Qualifiers {
  kind: "function";
  returns: Type;
  parameters: Variable[];
  /** The hidden locals of the variable-length arrays among the parameters' types. */
  lengths: Variable[];
  isVariadic: boolean;
  hasPrototype: boolean;
}

export type Type =
  | IntegerType
  | FloatType
  | PointerType
  | ArrayType
  | RecordType
  | FunctionType
  | (Qualifiers & { kind: "void" })
  /** What an undeclared or unmodelled name stands for. Whatever needs to know more is refused. */
  | (Qualifiers & { kind: "unknown"; refusal: Refusal });

/** A struct or union, shared by all its qualified types, and completed in place. */
export interface RecordInfo {
  isUnion: boolean;
  tag?: string;
  layout?: Layout;
  /** Why it has no layout, though it was defined. */
  refusal?: Refusal;
}

export interface Layout {
  fields: Field[];
  bytes: number;
  align: number;
}

export interface Field {
  /** Empty for an anonymous struct or union. */
  name: string;
  type: Type;
  span: Span;
  /** 0 for a bit-field, whose `bits` count from the record's start. */
  offset: number;
  bits?: Bits;
  /** Named by a `transient` annotation. */
  isTransient?: boolean;
}

export interface Bits {
  start: number;
  width: number;
  /** The words that hold it. None overlaps a member that is not a bit-field. */
  units: Piece[];
}

export interface Piece {
  offset: number;
  bytes: 1 | 2 | 4 | 8 | 16;
}

function integer(name: string, bytes: IntegerType["bytes"], rank: number): IntegerType {
  return { kind: "integer", name, bytes, rank, signed: !/^(unsigned|_Bool)/.test(name) };
}

export const VOID: Type = { kind: "void" };
export const BOOL = integer("_Bool", 1, 0);
export const CHAR = integer("char", 1, 1);
export const SIGNED_CHAR = integer("signed char", 1, 1);
export const SHORT = integer("short", 2, 2);
export const INT = integer("int", 4, 3);
export const LONG = integer("long", 8, 4);
export const LONG_LONG = integer("long long", 8, 5);
export const INT128 = integer("__int128", 16, 6);
export const UNSIGNED = unsignedOf(INT);
export const SIZE = unsignedOf(LONG);
export const FLOAT: FloatType = { kind: "float", name: "float", bytes: 4 };
export const DOUBLE: FloatType = { kind: "float", name: "double", bytes: 8 };
export const LONG_DOUBLE: FloatType = { kind: "float", name: "long double", bytes: 16 };
export const VOID_POINTER = pointerTo(VOID);

export function unsignedOf(type: IntegerType): IntegerType {
  if (!type.signed) return type;
  return integer(`unsigned ${type.name.replace("signed ", "")}`, type.bytes, type.rank);
}

export function integerOfSize(bytes: number, signed: boolean): IntegerType | undefined {
  const type = [SIGNED_CHAR, SHORT, INT, LONG, INT128].find((type) => type.bytes === bytes);
  return type && (signed ? type : unsignedOf(type));
}

export function pointerTo(target: Type): PointerType {
  return { kind: "pointer", target };
}

export function isBool(type: Type): boolean {
  return type.kind === "integer" && type.rank === 0;
}

export function isArithmetic(type: Type): boolean {
  return type.kind === "integer" || type.kind === "float";
}

export function isScalar(type: Type): boolean {
  return isArithmetic(type) || type.kind === "pointer";
}

export function qualified(type: Type, qualifiers: Qualifiers): Type {
  const { isConst, isVolatile, isAtomic } = qualifiers;
  if (!isConst && !isVolatile && !isAtomic) return type;
  if (type.kind === "array") return { ...type, element: qualified(type.element, qualifiers) };
  return {
    ...type,
    isConst: type.isConst || isConst,
    isVolatile: type.isVolatile || isVolatile,
    isAtomic: type.isAtomic || isAtomic,
  };
}

export function unqualified(type: Type): Type {
  if (!type.isConst && !type.isVolatile && !type.isAtomic) return type;
  return { ...type, isConst: false, isVolatile: false, isAtomic: false };
}

/** What an array, or an array of arrays, is made of. */
export function innermost(type: Type): Type {
  return type.kind === "array" ? innermost(type.element) : type;
}

export function isVariableLength(type: Type): boolean {
  return type.kind === "array" && (!!type.lengthVariable || isVariableLength(type.element));
}

/** C11 6.2.7. */
export function areCompatible(a: Type, b: Type): boolean {
  if (a.kind === "unknown" || b.kind === "unknown") return true;
  if (!a.isConst !== !b.isConst || !a.isVolatile !== !b.isVolatile) return false;
  if (!a.isAtomic !== !b.isAtomic) return false;
  switch (a.kind) {
    case "void":
      return b.kind === "void";
    case "integer":
    case "float":
      return b.kind === a.kind && a.name === b.name;
    case "pointer":
      return b.kind === "pointer" && areCompatible(a.target, b.target);
    case "record":
      return b.kind === "record" && a.record === b.record;
    case "array":
      if (b.kind !== "array" || !areCompatible(a.element, b.element)) return false;
      return a.length === undefined || b.length === undefined || a.length === b.length;
    case "function":
      return b.kind === "function" && haveSameSignature(a, b);
  }
}

function haveSameSignature(a: FunctionType, b: FunctionType): boolean {
  const same = (x: Type, y: Type) => areCompatible(unqualified(x), unqualified(y));
  if (!same(a.returns, b.returns)) return false;
  if (!a.hasPrototype || !b.hasPrototype) return true;
  if (a.isVariadic !== b.isVariadic || a.parameters.length !== b.parameters.length) return false;
  return a.parameters.every(({ type }, index) => same(type, b.parameters[index].type));
}

/** The type as C spells it, around the declarator `inner`. */
export function typeName(type: Type, inner = ""): string {
  const named = (name: string) =>
    `${type.isConst ? "const " : ""}${type.isAtomic ? "_Atomic " : ""}${name} ${inner}`.trim();
  const grouped = inner.startsWith("*") ? `(${inner})` : inner;
  switch (type.kind) {
    case "pointer":
      return typeName(type.target, `*${inner}`);
    case "array":
      return typeName(type.element, `${grouped}[${type.length ?? ""}]`);
    case "function": {
      const parameters = type.parameters.map((parameter) => typeName(parameter.type));
      return typeName(type.returns, `${grouped}(${parameters.join(", ")})`);
    }
    case "record":
      return named(`${type.record.isUnion ? "union" : "struct"} ${type.record.tag ?? "{...}"}`);
    case "void":
    case "unknown":
      return named(type.kind);
    default:
      return named(type.name);
  }
}
