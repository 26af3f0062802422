// Implicit conversions: how good each is for overloading, and the code that it takes.
import { textOf } from "../../../source/source-file";
import { constantValue } from "../../c/constant";
import type { Expression } from "../../c/tree";
import {
  BOOL,
  INT,
  isArithmetic,
  isBool,
  pointerTo,
  unqualified,
  type PointerType,
  type RecordType,
  type Type,
} from "../../c/types";
import * as typing from "../../c/typing";
import type { Base } from "../entities";
import { ifWellFormed } from "../errors";
import { areSame, nameOf } from "../type-names";
import {
  CONST,
  cvOf,
  decayed,
  extras,
  isClass,
  isReference,
  withoutCv,
  withoutReference,
  type ReferenceType,
} from "../types";
import { withValue } from "./build";
import { completeClass, pathBetween, throughBases } from "./classes";
import { functionOfType, isSole } from "./function-values";
import { construct, isPrvalueOf, prvalueOf } from "./initialization";
import { elementTypeOfList } from "./initializer-lists";
import {
  addressOf,
  categoryOf,
  isExpression,
  mismatch,
  objectOf,
  pointee,
  typeOf,
  valueOf,
  type List,
  type Operand,
} from "./operands";
import { materialize } from "./temporaries";
import { byConversionFunction, byUser } from "./user-conversions";

export const Rank = {
  Exact: 0,
  ToUnderlying: 1,
  Promotion: 2,
  Conversion: 3,
  ToBool: 4,
  User: 5,
  Ellipsis: 6,
} as const;

export interface Conversion {
  rank: number;
  /** How many bases it goes through. */
  distance?: number;
  /** The qualifiers that it adds to what a pointer points to. */
  adds?: number;
  binding?: { type: Type; isRvalue?: boolean };
  /** Of one that the user defines: the function, and the standard conversion after it. */
  via?: object;
  after?: Conversion;
  makesList?: boolean;
  /** A prvalue of the target's type; for a reference, the pointer. */
  build(): Operand;
}

export interface Options {
  /** `explicit` conversion functions count, as in direct initialisation. */
  isExplicit?: boolean;
  isStandardOnly?: boolean;
}

const TO_VOID_POINTER = 1000;

function isSubset(a: number, b: number): boolean {
  return a !== b && (a & b) === a;
}

/** Negative if `a` is better, positive if `b` is, and 0 if neither. */
export function compare(a: Conversion, b: Conversion): number {
  const prefer = (test: (x: Conversion, y: Conversion) => boolean | undefined): number =>
    Number(!!test(b, a)) - Number(!!test(a, b));
  const byForm = prefer((x, y) => x.makesList && !y.makesList) || a.rank - b.rank;
  if (byForm !== 0) return byForm;
  if (a.rank === Rank.User)
    return a.via === b.via && a.after && b.after ? compare(a.after, b.after) : 0;
  return (
    (a.distance && b.distance ? a.distance - b.distance : 0) ||
    prefer((x, y) => x.binding?.isRvalue === true && y.binding?.isRvalue === false) ||
    prefer((x, y) => isSubset(x.adds ?? 0, y.adds ?? 0)) ||
    prefer(
      ({ binding: x }, { binding: y }) =>
        x &&
        y &&
        areSame(withoutCv(x.type), withoutCv(y.type)) &&
        isSubset(cvOf(x.type), cvOf(y.type)),
    )
  );
}

export function promotedType(type: Type): Type {
  return extras(type).enumeration?.promoted ?? typing.promotedType(unqualified(type));
}

function isNullConstant(operand: Operand): boolean {
  if (!isExpression(operand) || categoryOf(operand) !== "prvalue") return false;
  // Our C headers define `NULL` as `(void *)0`.
  const isVoidPointer = operand.type.kind === "pointer" && operand.type.target.kind === "void";
  const isLiteral =
    operand.kind === "integer" &&
    (!operand.spelling || /^\d/.test(textOf(operand.spelling))) &&
    !isBool(operand.type) &&
    !extras(operand.type).enumeration;
  return (
    (isVoidPointer || (isLiteral && operand.type.kind === "integer")) &&
    constantValue(operand) === 0n
  );
}

/** Whether a pointer to `from` may become one to `to` by adding qualifiers alone. */
function isQualificationOf(to: Type, from: Type): boolean {
  if ((cvOf(from) & ~cvOf(to)) !== 0) return false;
  if (areSame(withoutCv(to), withoutCv(from))) return true;
  const areSimilar =
    to.kind === "pointer" && from.kind === "pointer" && !to.isAtomic && !from.isAtomic;
  return areSimilar && (cvOf(to) & CONST) !== 0 && isQualificationOf(to.target, from.target);
}

/** Moves a pointer by some bytes, unless it is null. */
export function movePointer(
  pointer: Expression,
  path: Base[],
  sign: "+" | "-",
  type: Type,
): Expression {
  const { span } = pointer;
  const bytes = path.reduce((sum, { field }) => sum + field.offset, 0);
  if (bytes === 0) return typing.convert(pointer, type);
  return withValue(pointer, (again) => {
    const stride = typing.integer(1, INT, span);
    const moved: Expression = {
      kind: "offset",
      operator: sign,
      pointer: again,
      index: typing.integer(bytes, INT, span),
      stride,
      type,
      span,
    };
    return typing.conditional(again, moved, typing.integer(0, type, span), span);
  });
}

function toPointer(operand: Operand, from: Type, to: PointerType): Conversion | undefined {
  const build = (): Expression => typing.convert(valueOf(operand), to);
  if (extras(from).isNullptr || isNullConstant(operand)) return { rank: Rank.Conversion, build };
  if (from.kind !== "pointer" || extras(to).isNullptr) return undefined;
  const adds = cvOf(to.target);
  if (isQualificationOf(to.target, from.target))
    return { rank: Rank.Exact, adds: adds || CONST, build };
  if ((cvOf(from.target) & ~adds) !== 0 || from.target.kind === "function") return undefined;
  if (to.target.kind === "void")
    return { rank: Rank.Conversion, distance: TO_VOID_POINTER, adds, build };
  const path = pathBetween(from.target, to.target, operand.span);
  return (
    path && {
      rank: Rank.Conversion,
      distance: path.length,
      adds,
      build: () => movePointer(valueOf(operand), path, "+", to),
    }
  );
}

function toScalar(operand: Operand, to: Type, { isExplicit }: Options): Conversion | undefined {
  const from = unqualified(decayed(typeOf(operand)));
  const build = (): Expression => typing.convert(valueOf(operand), to);
  if (areSame(from, to)) return { rank: Rank.Exact, build: () => valueOf(operand) };
  if (to.kind === "pointer") return toPointer(operand, from, to);
  if (from.kind === "pointer") {
    return isBool(to) && (isExplicit || !extras(from).isNullptr)
      ? { rank: Rank.ToBool, build }
      : undefined;
  }
  const { enumeration } = extras(from);
  if (!isArithmetic(from) || !isArithmetic(to) || enumeration?.isScoped || extras(to).enumeration)
    return undefined;
  // One with a fixed type goes to that more readily than to what that is promoted to.
  if (enumeration?.isFixed && areSame(enumeration.underlying, to))
    return { rank: Rank.ToUnderlying, build };
  const isPromotion =
    from.kind === "float"
      ? nameOf(from) === "float" && nameOf(to) === "double"
      : areSame(promotedType(from), to);
  return { rank: isPromotion ? Rank.Promotion : Rank.Conversion, build };
}

export function bindDirectly(operand: Operand, to: ReferenceType): Conversion | undefined {
  const [from, { target }] = [typeOf(operand), to];
  const path = areSame(withoutCv(from), withoutCv(target))
    ? []
    : pathBetween(from, target, operand.span);
  if (!path || (cvOf(from) & ~cvOf(target)) !== 0) return undefined;
  const isLvalue = categoryOf(operand) === "lvalue";
  const isRvalue = to.reference === "rvalue";
  const fits = isRvalue ? !isLvalue : isLvalue || cvOf(target) === CONST;
  if (!fits && target.kind !== "function") return undefined;
  return {
    rank: path.length > 0 ? Rank.Conversion : Rank.Exact,
    distance: path.length,
    binding: { type: target, isRvalue: isRvalue !== (target.kind === "function") },
    build() {
      const object = throughBases(objectOf(operand), path);
      const isBitField = object.kind === "member" && object.field.bits && cvOf(target) & CONST;
      const address = addressOf(
        isBitField ? materialize(typing.convert(valueOf(object), withoutCv(target))) : object,
      );
      return { ...address, type: pointerTo(target) };
    },
  };
}

function toReference(
  operand: Operand,
  to: ReferenceType,
  options: Options,
): Conversion | undefined {
  const { target } = to;
  const only =
    operand.kind === "list" && operand.items.length === 1 ? operand.items[0].value : operand;
  if (only.kind !== "list" && only.kind !== "overloads") {
    const from = typeOf(only);
    const isRelated =
      areSame(withoutCv(from), withoutCv(target)) || pathBetween(from, target, only.span);
    if (isRelated) return bindDirectly(only, to);
  }
  const takesTemporary = to.reference === "rvalue" || cvOf(target) === CONST;
  const byFunction = options.isStandardOnly
    ? undefined
    : byConversionFunction(operand, to, options);
  if (byFunction || !takesTemporary) return byFunction;
  const inner = findConversion(operand, target, options);
  if (!inner) return undefined;
  const binding = { type: target, isRvalue: to.reference === "rvalue" };
  const build = (): Expression => addressOf(materialize(inner.build(), withoutCv(target)));
  return { ...inner, binding, after: inner.after && { ...inner.after, binding }, build };
}

function fromList(list: List, to: Type, options: Options): Conversion | undefined {
  const build = (): Operand => prvalueOf(to, { form: "braces", list }, list.span);
  const values = list.items.map(({ value }) => value);
  const element = to.kind === "array" ? to.element : elementTypeOfList(to, list.span);
  if (element || !isClass(to)) {
    if (values.length > (to.kind === "array" ? (to.length ?? 0) : element ? Infinity : 1))
      return undefined;
    const ranks = values.map(
      (value) => findConversion(value, element ?? to, options)?.rank ?? Infinity,
    );
    const rank = ranks.reduce((worst, each) => Math.max(worst, each), Rank.Exact);
    return rank === Infinity
      ? undefined
      : { rank, makesList: !!element && to.kind !== "array", build };
  }
  const [first] = values;
  const isCopy =
    values.length === 1 &&
    first.kind !== "list" &&
    first.kind !== "overloads" &&
    pathBetween(typeOf(first), to, list.span);
  if (isCopy) return findConversion(first, to, options);
  if (options.isStandardOnly) return undefined;
  const built = ifWellFormed(build);
  return (
    built && {
      rank: Rank.User,
      via: to.record,
      after: { rank: Rank.Exact, build },
      build: () => built,
    }
  );
}

function toClass(operand: Operand, to: Type, options: Options): Conversion | undefined {
  if (isPrvalueOf(to, operand)) return { rank: Rank.Exact, build: () => operand };
  const { span } = operand;
  const path = operand.kind === "overloads" ? undefined : pathBetween(typeOf(operand), to, span);
  if (path) {
    const build = (): Operand => construct(completeClass(to as RecordType, span), [operand], span);
    return { rank: path.length > 0 ? Rank.Conversion : Rank.Exact, distance: path.length, build };
  }
  if (options.isStandardOnly || !isClass(to)) return undefined;
  return byUser(operand, completeClass(to, span), options);
}

export function findConversion(
  operand: Operand,
  type: Type,
  options: Options = {},
): Conversion | undefined {
  if (type.kind === "unknown") throw type.refusal;
  if (operand.kind === "overloads") {
    const inner = withoutReference(type);
    const target = inner.kind === "pointer" ? inner.target : inner;
    const chosen = target.kind === "function" ? functionOfType(operand, target) : undefined;
    if (chosen)
      return findConversion(operand.isAddress ? typing.rvalue(chosen) : chosen, type, options);
    if (!isClass(inner) && !(isBool(inner) && isSole(operand))) return undefined;
  }
  if (isReference(type)) return toReference(operand, type, options);
  const to = withoutCv(type);
  if (operand.kind === "list") return fromList(operand, to, options);
  const from = operand.kind === "overloads" ? undefined : typeOf(operand);
  if (from?.isAtomic && !to.isAtomic) {
    // `std::atomic<T>::operator T`.
    const loaded = typing.rvalue(pointee(typing.integer(0, INT, operand.span), operand.span, from));
    const after = options.isStandardOnly
      ? undefined
      : findConversion(loaded, to, { ...options, isStandardOnly: true });
    if (after)
      return {
        rank: Rank.User,
        via: Rank,
        after,
        build: () => convert(valueOf(operand), to, options),
      };
  }
  if (to.kind === "record" || to.isAtomic) return toClass(operand, to, options);
  if (from && isClass(from))
    return options.isStandardOnly ? undefined : byConversionFunction(operand, to, options);
  return from?.kind === "void" || from?.isAtomic ? undefined : toScalar(operand, to, options);
}

export function convert(operand: Operand, type: Type, options: Options = {}): Operand {
  const conversion = findConversion(operand, type, options);
  if (conversion) return conversion.build();
  throw mismatch(`\`${nameOf(type)}\``, operand);
}

/** The operand as a condition. A scalar is left as it is, since a branch tests it against zero. */
export function truthOf(operand: Operand): Expression {
  const isScalar = operand.kind !== "list" && typeOf(operand).kind !== "record";
  return isScalar
    ? typing.scalar(valueOf(operand))
    : valueOf(convert(operand, BOOL, { isExplicit: true }));
}
