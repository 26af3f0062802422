import type { CodeSpan } from "../../c/token";
import type { Expression } from "../../c/tree";
import { pointerTo, type Type } from "../../c/types";
import * as typing from "../../c/typing";
import { notSupported } from "../errors";
import { areSame, nameOf } from "../type-names";
import { extras, isClass, isReference, withoutCv, type ReferenceType } from "../types";
import { pathBetween } from "./classes";
import { findConversion, movePointer } from "./conversions";
import { prvalueOf } from "./initialization";
import { addressOf, mismatch, referent, typeOf, valueOf, withSpan, type Operand } from "./operands";
import { discard } from "./temporaries";
import { scalarOf } from "./user-conversions";

/** `static` also stands for a cast in C's form, which tries that first. */
export type CastKind = "static" | "reinterpret";

/** Between pointers to a class and its base, in either direction, or else bit for bit. */
function castPointer(pointer: Expression, to: Type, kind: CastKind): Expression {
  const { type: from, span } = pointer;
  if (kind === "static" && from.kind === "pointer" && to.kind === "pointer") {
    const [owner, other] = [extras(from.target).methodOf, extras(to.target).methodOf];
    if (owner && other && !areSame(owner, other))
      throw notSupported("a cast between pointers to the methods of different classes", span);
    const up = pathBetween(from.target, to.target, span);
    const path = up ?? pathBetween(to.target, from.target, span);
    if (path) return movePointer(pointer, path, up ? "+" : "-", to);
  }
  return typing.convert(typing.scalar(pointer), to);
}

function castToReference(
  operand: Operand,
  type: ReferenceType,
  kind: CastKind,
  span: CodeSpan,
): Operand {
  const [from, { target }] = [typeOf(operand), type];
  const isSame = areSame(withoutCv(from), withoutCv(target));
  const isRelated = isSame || pathBetween(from, target, span) || pathBetween(target, from, span);
  const conversion =
    kind === "static" && !isRelated
      ? findConversion(operand, type, { isExplicit: true })
      : undefined;
  const pointer = conversion
    ? valueOf(conversion.build())
    : isSame
      ? addressOf(operand)
      : castPointer(addressOf(operand), pointerTo(target), kind);
  return withSpan(referent(pointer, type, span), span);
}

export function cast(operand: Operand, given: Type, kind: CastKind, span: CodeSpan): Operand {
  if (given.kind === "unknown") throw given.refusal;
  if (isReference(given)) return castToReference(operand, given, kind, span);
  const type = withoutCv(given);
  if (type.kind === "void") return { ...discard(operand), span };
  if (type.kind === "record" || type.isAtomic)
    return prvalueOf(type, { form: "parentheses", args: [operand] }, span);
  const conversion =
    kind === "static" || operand.kind === "overloads"
      ? findConversion(operand, type, { isExplicit: true })
      : undefined;
  if (!conversion && isClass(typeOf(operand)) && !extras(type).enumeration)
    throw mismatch(`\`${nameOf(type)}\``, operand);
  const value = conversion
    ? valueOf(conversion.build())
    : castPointer(scalarOf(operand), type, kind);
  return { kind: "convert", operand: value, type, span };
}
