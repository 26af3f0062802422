// Lays out a class as the Itanium C++ ABI does, which decides what shares a cache line.
import {
  alignOf,
  layOut,
  sizeOf,
  type MemberDeclaration,
  type RecordOptions,
} from "../../c/layout";
import { CHAR, innermost, type Field, type Type } from "../../c/types";
import type { ClassInfo } from "../entities";
import { isClass, isReference } from "../types";
import { classOf, isAggregate, isEmpty, isTriviallyCopyable } from "./classes";
import { limitParts } from "./sizes";

export interface Placement {
  width?: number;
  align?: number;
  isPacked?: boolean;
  /** `[[no_unique_address]]`. */
  mayOverlap?: boolean;
}

/** Only then is a base's padding kept, and not filled with the members of the derived class. */
function isPlainOldData(type: Type, field: Field): boolean {
  const inner = innermost(type);
  if (!isClass(inner)) return !inner.isAtomic && !isReference(inner);
  const info = classOf(inner, field.span);
  return (
    info.bases.length === 0 &&
    isAggregate(info) &&
    isTriviallyCopyable(inner, field.span) &&
    info.members.every((member) => !member.initializer && isPlainOldData(member.field.type, field))
  );
}

function dataBytes({ type, span }: Field): number {
  if (!isClass(type)) return sizeOf(type, span);
  const { bases, members } = classOf(type, span);
  const end = ({ offset, bits, ...field }: Field): number =>
    bits ? Math.ceil((bits.start + bits.width) / 8) : offset + sizeOf(field.type, span);
  const ends = [
    ...bases.map(({ field }) => field.offset + dataBytes(field)),
    ...members.map(({ field }) => end(field)),
  ];
  return Math.max(0, ...ends);
}

/** The classes of the objects that start where an object of this type does. */
function classesAtStart({ type, span }: Field): ClassInfo[] {
  const inner = innermost(type);
  if (!isClass(inner)) return [];
  const info = classOf(inner, span);
  const parts = [...info.bases, ...info.members].filter(({ field }) => field.offset === 0);
  return [info, ...parts.flatMap(({ field }) => classesAtStart(field))];
}

/** `placements` has an entry for each member, and for each bit-field that has no name. */
export function layOutClass(
  info: ClassInfo,
  placements: (Placement & { field: Field })[],
  options: Omit<RecordOptions, "isUnion">,
): void {
  limitParts(info);
  const { record } = info.type;
  const parts = [...info.bases.map(({ field }) => ({ field, mayOverlap: true })), ...placements];
  const isHollow = ({ field: { type, span }, mayOverlap }: (typeof parts)[number]): boolean =>
    !!mayOverlap && isClass(type) && isEmpty(classOf(type, span));
  const firstSolid = parts.find((part) => !isHollow(part))?.field;
  // Two objects of one class never share an address.
  const taken = new Set(firstSolid && classesAtStart(firstSolid));
  const hollow = new Set<Field>();
  const declarations = parts.map((part): MemberDeclaration => {
    const { field } = part;
    const align = alignOf(field.type, field.span);
    const stub = (length: number): Type => ({ kind: "array", element: CHAR, length, align });
    const declaration = { ...part, name: field.name, span: field.span, type: field.type };
    if (isHollow(part)) {
      const own = classesAtStart(field);
      if (own.some((each) => taken.has(each))) return declaration;
      for (const each of own) taken.add(each);
      hollow.add(field);
      return { ...declaration, type: stub(0) };
    }
    const isShrunk = part.mayOverlap && !isPlainOldData(field.type, field);
    return isShrunk ? { ...declaration, type: stub(dataBytes(field)) } : declaration;
  });
  const layout = layOut(declarations, { ...options, isUnion: record.isUnion });
  const fields = [...info.bases, ...info.members].map(({ field }) => field);
  fields.forEach((field, index) => {
    const { offset, bits } = layout.fields[index];
    Object.assign(field, { offset: hollow.has(field) ? 0 : offset, bits });
  });
  record.layout = { fields, align: layout.align, bytes: Math.max(layout.bytes, layout.align) };
}
