// Sizes and offsets as the System V ABI for x86-64 has them.
import type { Span } from "../../source/source-file";
import { syntaxError, unsupported } from "./problems";
import { typeName, type Field, type Layout, type Piece, type RecordType, type Type } from "./types";

export function alignUp(value: number, align: number): number {
  return Math.ceil(value / align) * align;
}

export function layoutOf(type: RecordType, at: Span): Layout {
  const { layout, refusal } = type.record;
  if (layout) return layout;
  throw refusal ?? syntaxError(`\`${typeName(type)}\` is not defined`, at);
}

/** Refuses, at `at`, a type that has no constant size. */
export function sizeOf(type: Type, at: Span): number {
  switch (type.kind) {
    case "integer":
    case "float":
      return type.bytes;
    case "pointer":
      return 8;
    case "void":
    case "function":
      return 1;
    case "record":
      return layoutOf(type, at).bytes;
    case "unknown":
      throw type.refusal;
    case "array":
      if (type.length !== undefined) return type.length * sizeOf(type.element, at);
      if (type.lengthVariable)
        throw unsupported("a variable-length array is not supported here", at);
      throw syntaxError(`the length of \`${typeName(type)}\` is not known`, at);
  }
}

export function alignOf(type: Type, at: Span): number {
  if (type.align !== undefined) return type.align;
  if (type.kind === "array") return alignOf(type.element, at);
  if (type.kind !== "record") return sizeOf(type, at);
  const { bytes, align } = layoutOf(type, at);
  return type.isAtomic && [2, 4, 8, 16].includes(bytes) ? Math.max(bytes, align) : align;
}

/** Cuts the bytes `[start, end)` into aligned words, the widest first. */
export function alignedPieces(start: number, end: number, widest = 8): Piece[] {
  const pieces: Piece[] = [];
  for (let offset = start; offset < end;) {
    const fits = (size: number) => size <= widest && offset % size === 0 && offset + size <= end;
    const bytes = ([8, 4, 2] as const).find(fits) ?? 1;
    pieces.push({ offset, bytes });
    offset += bytes;
  }
  return pieces;
}

export interface MemberDeclaration {
  name: string;
  type: Type;
  span: Span;
  width?: number;
  align?: number;
  isPacked?: boolean;
}

export interface RecordOptions {
  isUnion: boolean;
  isPacked?: boolean;
  align?: number;
  /** From `#pragma pack`. */
  maxAlign?: number;
}

export function layOut(members: MemberDeclaration[], options: RecordOptions): Layout {
  const fields: Field[] = [];
  const runs: Field[][] = [[]];
  let align = options.align ?? 1;
  let end = 0;
  for (const { name, type, span, width, ...member } of members) {
    const isPacked = options.isPacked || member.isPacked;
    const natural = alignOf(type, span);
    const wanted = Math.max(isPacked ? 1 : natural, member.align ?? 1);
    const memberAlign = Math.min(wanted, options.maxAlign ?? wanted);
    const isFlexible = type.kind === "array" && type.length === undefined && !type.lengthVariable;
    const size = isFlexible ? 0 : 8 * sizeOf(type, span);
    let bit = options.isUnion ? 0 : end;
    if (width === undefined || member.align) bit = alignUp(bit, 8 * memberAlign);
    if (width !== undefined) {
      const mayStraddle = isPacked || options.maxAlign !== undefined;
      const straddles = (bit % (8 * natural)) + width > size;
      if (width === 0 || (straddles && !mayStraddle)) bit = alignUp(bit, 8 * natural);
    }
    end = Math.max(end, bit + (width ?? size));
    if (!width || options.isUnion) runs.push([]);
    if (width !== undefined && name === "") continue;
    align = Math.max(align, memberAlign);
    const field: Field = { name, type, span, offset: width === undefined ? bit / 8 : 0 };
    fields.push(field);
    if (width === undefined) continue;
    field.bits = { start: bit, width, units: [] };
    runs[runs.length - 1].push(field);
  }
  const layout = { fields, align, bytes: alignUp(Math.ceil(end / 8), align) };
  for (const run of runs) if (run.length > 0) assignUnits(run, layout, options.isUnion);
  return layout;
}

/** Adjacent bit-fields are one memory location (C11 3.14), which their neighbours are no part of. */
function assignUnits(run: Field[], { fields, bytes, align }: Layout, isUnion: boolean): void {
  const firstByte = ({ bits, offset }: Field) => (bits ? Math.floor(bits.start / 8) : offset);
  const next = isUnion ? undefined : fields.at(fields.indexOf(run[run.length - 1]) + 1);
  const widest = Math.min(align, Math.max(...run.map(({ type, span }) => sizeOf(type, span))));
  const lastBit = Math.max(...run.map(({ bits }) => (bits ? bits.start + bits.width : 0)));
  const end = Math.min(next ? firstByte(next) : bytes, alignUp(Math.ceil(lastBit / 8), widest));
  const units = alignedPieces(firstByte(run[0]), end, widest);
  for (const { bits } of run) {
    if (!bits) continue;
    bits.units = units.filter(
      (unit) =>
        8 * unit.offset < bits.start + bits.width && bits.start < 8 * (unit.offset + unit.bytes),
    );
  }
}

const positions = new WeakMap<readonly Field[], Map<string, number>>();

/** Without a scan, so that a long struct costs no more for each use than a short one. */
export function positionOf(fields: readonly Field[], field: Field | string): number {
  if (typeof field !== "string")
    return field.name === "" ? fields.indexOf(field) : positionOf(fields, field.name);
  let byName = positions.get(fields);
  if (!byName) positions.set(fields, (byName = new Map(fields.map(({ name }, at) => [name, at]))));
  return byName.get(field) ?? -1;
}

/** The fields to go through to reach `name`: more than one inside an anonymous member. */
export function pathToField(type: RecordType, name: string, at: Span): Field[] | undefined {
  const { fields } = layoutOf(type, at);
  const position = positionOf(fields, name);
  if (position >= 0) return [fields[position]];
  for (const field of fields) {
    const inner =
      field.name === "" && field.type.kind === "record" && pathToField(field.type, name, at);
    if (inner) return [field, ...inner];
  }
  return undefined;
}

export function fieldNames(type: Type): string[] {
  const fields = (type.kind === "record" && type.record.layout?.fields) || [];
  return fields.flatMap((field) => (field.name === "" ? fieldNames(field.type) : [field.name]));
}
