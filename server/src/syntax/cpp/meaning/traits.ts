// What the standard's type traits say of a type.
import { syntaxError } from "../../c/problems";
import type { CodeSpan } from "../../c/token";
import type { Expression } from "../../c/tree";
import * as c from "../../c/types";
import type { Type } from "../../c/types";
import { walk } from "../../c/walk";
import { DESTRUCTOR } from "../entities";
import { ifWellFormed, notSupported } from "../errors";
import type { Scope } from "../scope";
import { areSame, nameOf } from "../type-names";
import {
  CONST,
  cvOf,
  decayed,
  extras,
  isClass,
  isReference,
  referenceKind,
  referenceTo,
  VOLATILE,
  withCv,
  withoutCv,
  withoutReference,
} from "../types";
import { assign } from "./assignments";
import { access, functionCalled } from "./calls";
import {
  completeClass,
  functionsOf,
  hasNoConstructors,
  isAggregate,
  isEmpty,
  isTriviallyCopyable,
  isTriviallyDestructible,
  pathBetween,
} from "./classes";
import { convert } from "./conversions";
import { initialize, placeInto } from "./initialization";
import { isExpression, standIn, typeOf, type Operand } from "./operands";

function stepsOf(operand: Operand): Expression[] {
  if (isExpression(operand)) return [operand];
  return operand.kind === "construction"
    ? placeInto(standIn(referenceTo(typeOf(operand)), operand.span), operand, false)
    : [];
}

function callsIn(steps: Expression[]): Expression[] {
  const callees: Expression[] = [];
  for (const step of steps) {
    walk(step, (node) => {
      if (node.kind === "call") callees.push(node.callee);
    });
  }
  return callees;
}

const neverThrow = (steps: Expression[]): boolean =>
  callsIn(steps).every((callee) => functionCalled(callee)?.isNoexcept());

export function cannotThrow(operand: Operand): boolean {
  return neverThrow(stepsOf(operand));
}

function isDestructible(type: Type, span: CodeSpan): boolean {
  const inner = c.innermost(type);
  if (!isClass(inner)) return type.kind !== "void" && type.kind !== "function";
  return functionsOf(completeClass(inner, span), DESTRUCTOR).every(
    ({ isDeleted, isHidden }) => !isDeleted && !isHidden,
  );
}

/** The code of an operation on stand-ins, if that is well-formed. */
function attempt(
  operation: string,
  [first, ...rest]: Type[],
  span: CodeSpan,
  scope: Scope,
): Expression[] | undefined {
  if ([first, ...rest].some(({ kind }) => kind === "void")) return undefined;
  const args = rest.map((type) => standIn(type, span));
  const build = (): Expression[] | undefined => {
    if (operation === "assignable")
      return stepsOf(assign(standIn(first, span), args[0], span, scope));
    if (operation === "convertible") return stepsOf(convert(standIn(first, span), rest[0]));
    if (!isDestructible(first, span)) return undefined;
    if (operation === "destructible") return [];
    const target = { ...standIn(c.pointerTo(first), span), type: first };
    return initialize(target, { form: "parentheses", args }, false);
  };
  const wasChecked = access.isChecked;
  access.isChecked = true;
  try {
    return ifWellFormed(build);
  } finally {
    access.isChecked = wasChecked;
  }
}

const isPlain = (type: Type, kind: Type["kind"]): boolean =>
  type.kind === kind &&
  !type.isAtomic &&
  !isReference(type) &&
  !extras(type).enumeration &&
  !extras(type).isNullptr;
const isArithmetic = (type: Type): boolean => isPlain(type, "integer") || isPlain(type, "float");
const isMethodPointer = (type: Type): boolean =>
  isPlain(type, "pointer") && !!extras((type as c.PointerType).target).methodOf;
const isUnion = (type: Type): boolean => isClass(type) && type.record.isUnion;

const TESTS: Partial<Record<string, (type: Type, span: CodeSpan, other: Type) => boolean>> = {
  is_same: (a, _, b) => areSame(a, b),
  is_base_of: (base, span, derived) => !!pathBetween(derived, base, span),
  is_void: (type) => type.kind === "void",
  is_null_pointer: (type) => !!extras(type).isNullptr,
  is_integral: (type) => isPlain(type, "integer"),
  is_floating_point: (type) => isPlain(type, "float"),
  is_arithmetic: isArithmetic,
  is_fundamental: (type) => isArithmetic(type) || type.kind === "void" || !!extras(type).isNullptr,
  is_scalar: (type) => c.isScalar(type) && !type.isAtomic && !isReference(type),
  is_object: (type) => !isReference(type) && type.kind !== "void" && type.kind !== "function",
  is_signed: (type) => isArithmetic(type) && (type.kind !== "integer" || type.signed),
  is_unsigned: (type) => isArithmetic(type) && type.kind === "integer" && !type.signed,
  is_pointer: (type) => isPlain(type, "pointer") && !isMethodPointer(type),
  is_member_function_pointer: isMethodPointer,
  is_reference: isReference,
  is_lvalue_reference: (type) => referenceKind(type) === "lvalue",
  is_rvalue_reference: (type) => referenceKind(type) === "rvalue",
  is_array: (type) => type.kind === "array",
  is_function: (type) => type.kind === "function",
  is_enum: (type) => !!extras(type).enumeration && !type.isAtomic,
  is_class: (type) => !!type.isAtomic || (isClass(type) && !isUnion(type)),
  is_union: isUnion,
  is_const: (type) => (cvOf(type) & CONST) !== 0,
  is_volatile: (type) => (cvOf(type) & VOLATILE) !== 0,
  is_empty: (type, span) => isClass(type) && !isUnion(type) && isEmpty(completeClass(type, span)),
  is_aggregate: (type, span) =>
    type.kind === "array" || (isClass(type) && isAggregate(completeClass(type, span))),
  // A class with a virtual function is refused.
  is_polymorphic: (type, span) => isClass(type) && !completeClass(type, span),
  is_trivially_copyable: (type, span) => !isReference(type) && isTriviallyCopyable(type, span),
  is_trivial: (type, span) =>
    !isReference(type) &&
    isTriviallyCopyable(type, span) &&
    initialize({ ...standIn(c.INT, span), type }, { form: "none" }, false).length === 0 &&
    hasNoConstructors(type, span),
};

export function testTrait(name: string, types: Type[], span: CodeSpan, scope: Scope): boolean {
  const [first, second] = types;
  const test = TESTS[name];
  if (test) return test(first, span, second);
  const [, manner, operation] =
    /^is_(nothrow_|trivially_|)(constructible|assignable|destructible|convertible)$/.exec(name) ??
    [];
  if (!operation) throw notSupported(`\`std::${name}\``, span);
  if (operation === "convertible" && types.every(({ kind }) => kind === "void")) return true;
  const steps = attempt(operation, types, span, scope);
  if (!steps || manner === "") return !!steps;
  if (manner === "nothrow_") return neverThrow(steps);
  return (
    callsIn(steps).length === 0 &&
    (operation === "assignable" || isTriviallyDestructible(first, span))
  );
}

function withSign(type: Type, signed: boolean, span: CodeSpan): Type {
  if (type.kind !== "integer") throw syntaxError(`\`${nameOf(type)}\` is not an integer`, span);
  const base =
    type.rank === c.LONG_LONG.rank ? c.LONG_LONG : (c.integerOfSize(type.bytes, true) ?? c.INT);
  return withCv(signed ? base : c.unsignedOf(base), cvOf(type));
}

const TRANSFORMS: Partial<Record<string, (type: Type, span: CodeSpan) => Type>> = {
  decay: decayed,
  remove_reference: withoutReference,
  remove_cv: withoutCv,
  remove_cvref: (type) => withoutCv(withoutReference(type)),
  remove_const: (type) => withCv(type, cvOf(type) & ~CONST),
  remove_volatile: (type) => withCv(type, cvOf(type) & ~VOLATILE),
  remove_pointer: (type) =>
    type.kind === "pointer" && isPlain(type, "pointer") ? type.target : type,
  remove_extent: (type) => (type.kind === "array" ? type.element : type),
  add_const: (type) => withCv(type, cvOf(type) | CONST),
  add_pointer: (type) => c.pointerTo(withoutReference(type)),
  add_lvalue_reference: (type) => (type.kind === "void" ? type : referenceTo(type)),
  add_rvalue_reference: (type) => (type.kind === "void" ? type : referenceTo(type, "rvalue")),
  make_signed: (type, span) => withSign(type, true, span),
  make_unsigned: (type, span) => withSign(type, false, span),
  underlying_type(type, span) {
    const { enumeration } = extras(type);
    if (enumeration) return enumeration.underlying;
    throw syntaxError(`\`${nameOf(type)}\` is not an enumeration`, span);
  },
};

export function transformType(name: string, type: Type, span: CodeSpan): Type {
  const transform = TRANSFORMS[name];
  if (transform) return transform(type, span);
  throw notSupported(`\`std::${name}\``, span);
}
