// Initialisation, as steps that build an object in place.
import { constantValue } from "../../c/constant";
import { sizeOf } from "../../c/layout";
import { syntaxError } from "../../c/problems";
import type { CodeSpan } from "../../c/token";
import type { Expression } from "../../c/tree";
import { INT, unqualified, VOID, type Type } from "../../c/types";
import * as typing from "../../c/typing";
import { CONSTRUCTOR, type ClassInfo } from "../entities";
import { notSupported } from "../errors";
import { areSame, nameOf } from "../type-names";
import { extras, isClass, isReference, withoutCv } from "../types";
import { aggregateInto, textInto, textOf } from "./aggregates";
import { elementOf, forEachIndex, hasEffects, implied, withValue } from "./build";
import { argumentsOf, calleeOf, requireCallable } from "./calls";
import {
  basePath,
  completeClass,
  isAggregate,
  isTriviallyCopyable,
  isUserProvided,
  pathBetween,
  toBase,
} from "./classes";
import { convert } from "./conversions";
import { elementTypeOfList, listOf } from "./initializer-lists";
import {
  addressOf,
  categoryOf,
  isExpression,
  pointee,
  typeOf,
  valueOf,
  type Construction,
  type Initializer,
  type List,
  type Operand,
} from "./operands";
import { choose, noMatch, type Choice } from "./overloads";
import { constructParts, copyParts, subobject } from "./special-members";
import { fullExpression } from "./temporaries";

/** A write that is never atomic, and that `const` does not forbid. */
export function store(target: Expression, value: Expression): Expression {
  const span = implied(value.span);
  if (!target.type.isAtomic) return { kind: "assign", target, value, type: value.type, span };
  const args = [addressOf(target), value];
  return {
    kind: "intrinsic",
    name: "__fenceline_init",
    written: "atomic_init",
    args,
    type: VOID,
    span,
  };
}

/** What a step stores, and where, if that is all that it does. */
export function storeOf(step: Expression): { target: Expression; value: Expression } | undefined {
  if (step.kind === "assign") return step;
  if (step.kind !== "intrinsic" || step.name !== "__fenceline_init") return undefined;
  const [address, value] = step.args;
  return address.kind === "address" ? { target: address.operand, value } : undefined;
}

export function construction(type: Type, span: CodeSpan, into: Construction["into"]): Construction {
  return { kind: "construction", type: withoutCv(type), span, into };
}

/** `prvalue` has the target's type already. */
export function placeInto(target: Expression, prvalue: Operand, isZeroed: boolean): Expression[] {
  if (prvalue.kind === "construction")
    return prvalue.into({ ...target, type: withoutCv(target.type) }, isZeroed);
  const value = valueOf(prvalue);
  return isZeroed && constantValue(value) === 0n ? [] : [store(target, value)];
}

export function isPrvalueOf(type: Type, operand: Operand): boolean {
  return (
    operand.kind !== "list" &&
    categoryOf(operand) === "prvalue" &&
    areSame(withoutCv(typeOf(operand)), withoutCv(type))
  );
}

function zeroFill(target: Expression): Expression[] {
  const { type, span } = target;
  if (type.kind === "array")
    return forEachIndex(type, span, (index) => zeroFill(elementOf(target, index)));
  if (type.kind !== "record") {
    return [store(target, typing.convert(typing.integer(0, INT, span), unqualified(type)))];
  }
  const { bases, members } = completeClass(type, span);
  const bytes = ({ field }: (typeof members)[number]): number => sizeOf(field.type, span);
  const parts = type.record.isUnion
    ? members.toSorted((a, b) => bytes(b) - bytes(a)).slice(0, 1)
    : members;
  return [...bases, ...parts].flatMap((part) => zeroFill(subobject(target, part)));
}

export function chooseConstructor(
  info: ClassInfo,
  args: Operand[],
  span: CodeSpan,
  isCopyInitialization = false,
): Choice | undefined {
  const candidates = info.scope.overloads(CONSTRUCTOR);
  return choose({ name: info.name, candidates, args, span, isImplicit: isCopyInitialization });
}

/** In `T{i, ++i}` the first keeps its value, though it is only the name of a register. */
function inOrder(args: Expression[]): Expression[] {
  const last = args.findLastIndex(hasEffects);
  return args.map((each, index) =>
    index < last && each.kind !== "integer" ? withValue(each, (again) => again) : each,
  );
}

export function constructWith(info: ClassInfo, choice: Choice, span: CodeSpan): Operand {
  const { func } = choice;
  const { type } = info;
  requireCallable(func, span);
  const args = inOrder(argumentsOf(choice, span));
  if (func.owner && func.owner !== info) {
    const base = func.owner;
    return construction(type, span, (target, isZeroed) =>
      constructParts(info, target, isZeroed, (part) => {
        if (!("info" in part) || !basePath(part.info, base)) return undefined;
        return placeInto(
          toBase(target, part.info),
          constructWith(part.info, choice, span),
          isZeroed,
        );
      }),
    );
  }
  if (!func.isDefaulted) {
    const callee = calleeOf(func, span);
    return construction(type, span, (target) => [
      { kind: "call", callee, args: [addressOf(target, implied(span)), ...args], type: VOID, span },
    ]);
  }
  if (func.special === "default") {
    return construction(type, span, (target, isZeroed) => constructParts(info, target, isZeroed));
  }
  const source = pointee(args[0], args[0].span);
  if (isTriviallyCopyable(type, span)) return typing.rvalue(source);
  const category = func.special === "move" ? "xvalue" : "lvalue";
  return construction(type, span, (target) => [copyParts(info, target, source, category)]);
}

export function construct(info: ClassInfo, args: Operand[], span: CodeSpan): Operand {
  if (args.length === 1 && isPrvalueOf(info.type, args[0])) return args[0];
  const choice = chooseConstructor(info, args, span);
  if (choice) return constructWith(info, choice, span);
  if (!isAggregate(info) || args.length > info.bases.length + info.members.length) {
    throw noMatch({ name: info.name, candidates: info.scope.overloads(CONSTRUCTOR), args, span });
  }
  const list: List = { kind: "list", items: args.map((value) => ({ value })), span };
  return construction(info.type, span, (target, isZeroed) => aggregateInto(target, list, isZeroed));
}

function valueInitialize(target: Expression, isZeroed: boolean): Expression[] {
  const { type, span } = target;
  if (type.kind === "array") {
    return forEachIndex(type, span, (index) =>
      valueInitialize(elementOf(target, index), isZeroed).map(fullExpression),
    );
  }
  if (isReference(type)) throw syntaxError("a reference must be initialised", span);
  if (!isClass(type)) return isZeroed ? [] : zeroFill(target);
  const info = completeClass(type, span);
  const chosen = chooseConstructor(info, [], span)?.func;
  const isOwn = chosen !== undefined && isUserProvided(chosen);
  const zeros = isZeroed || isOwn ? [] : zeroFill(target);
  return [...zeros, ...placeInto(target, construct(info, [], span), isZeroed || !isOwn)];
}

function defaultInitialize(target: Expression, isZeroed: boolean): Expression[] {
  const { type, span } = target;
  if (type.kind === "array") {
    return forEachIndex(type, span, (index) =>
      defaultInitialize(elementOf(target, index), isZeroed).map(fullExpression),
    );
  }
  if (isReference(type)) throw syntaxError("a reference must be initialised", span);
  return isClass(type)
    ? placeInto(target, construct(completeClass(type, span), [], span), isZeroed)
    : [];
}

function classFromList(
  target: Expression,
  info: ClassInfo,
  list: List,
  isZeroed: boolean,
): Expression[] {
  const { span } = list;
  const args = list.items.map(({ value }) => value);
  const isItself =
    args.length === 1 &&
    args[0].kind !== "list" &&
    args[0].kind !== "overloads" &&
    !!pathBetween(unqualified(typeOf(args[0])), info.type, span);
  if (isAggregate(info) && !isItself) return aggregateInto(target, list, isZeroed);
  const element = elementTypeOfList(info.type, span);
  if (element && !isItself) return placeInto(target, listOf(info, element, list), isZeroed);
  if (args.length === 0 && chooseConstructor(info, [], span))
    return valueInitialize(target, isZeroed);
  const candidates = info.scope.overloads(CONSTRUCTOR).filter((each) => {
    const first =
      each.kind === "refused"
        ? undefined
        : ("pattern" in each ? each.pattern : each).type.parameters.at(0);
    return first && elementTypeOfList(first.type, span);
  });
  const byList = choose({ name: info.name, candidates, args: [list], span });
  return placeInto(
    target,
    byList ? constructWith(info, byList, span) : construct(info, args, span),
    isZeroed,
  );
}

function listInitialize(target: Expression, list: List, isZeroed: boolean): Expression[] {
  const { type, span } = target;
  const { items } = list;
  if (isClass(type)) return classFromList(target, completeClass(type, span), list, isZeroed);
  if (type.kind === "array") return aggregateInto(target, list, isZeroed);
  if (isReference(type)) return [store(target, valueOf(convert(list, type)))];
  if (items.length === 0) return valueInitialize(target, isZeroed);
  if (items.length > 1)
    throw syntaxError(`too many initial values for \`${nameOf(type)}\``, list.span);
  const [{ value }] = items;
  const isNumber = isExpression(value) && typeOf(value).kind === "integer";
  if (isNumber && extras(type).enumeration?.isFixed)
    return placeInto(target, typing.convert(valueOf(value), withoutCv(type)), isZeroed);
  return initialize(target, { form: "parentheses", args: [value] }, isZeroed);
}

/** As in C++20, an atomic with no initial value starts as `T()`. */
function initializeAtomic(
  target: Expression,
  initializer: Initializer,
  isZeroed: boolean,
): Expression[] {
  const { type, span } = target;
  const args = argumentsIn(initializer);
  if (args.length === 1 && isPrvalueOf(type, args[0])) return placeInto(target, args[0], isZeroed);
  if (args.length > 1) throw syntaxError(`too many initial values for \`${nameOf(type)}\``, span);
  const source = args.find(isExpression);
  if (source && areSame(withoutCv(typeOf(source)), withoutCv(type)))
    throw syntaxError(`the copy constructor of \`${nameOf(type)}\` is deleted`, source.span);
  const inner = unqualified(type);
  const value =
    args.length === 1
      ? convert(args[0], inner)
      : prvalueOf(inner, { form: "parentheses", args }, span);
  if (value.kind !== "construction") return placeInto(target, value, isZeroed);
  // Built in place while that needs only stores, so that a global's initial value stays a constant.
  const steps = value.into({ ...target, type: inner }, isZeroed);
  return isZeroed && steps.every(storeOf) ? steps : placeInto(target, valueOf(value), isZeroed);
}

export function argumentsIn(initializer: Initializer): Operand[] {
  if (initializer.form === "none") return [];
  if (initializer.form === "parentheses") return initializer.args;
  const value = initializer.form === "copy" ? initializer.value : initializer.list;
  return value.kind === "list" ? value.items.map((item) => item.value) : [value];
}

/** `target` may be evaluated any number of times. For a reference it is the reference itself. */
export function initialize(
  target: Expression,
  initializer: Initializer,
  isZeroed: boolean,
): Expression[] {
  const { type, span } = target;
  if (type.kind === "unknown") throw type.refusal;
  if (type.isAtomic) return initializeAtomic(target, initializer, isZeroed);
  if (initializer.form === "none") return defaultInitialize(target, isZeroed);
  if (initializer.form === "braces") return listInitialize(target, initializer.list, isZeroed);
  const isDirect = initializer.form === "parentheses";
  const args = isDirect ? initializer.args : [initializer.value];
  const [first] = args;
  if (args.length === 0) return valueInitialize(target, isZeroed);
  if (first.kind === "list" && (!isDirect || type.kind === "array"))
    return listInitialize(target, first, isZeroed);
  if (type.kind === "array") {
    if (textOf(type, first)) return textInto(target, first, isZeroed);
    if (first.kind === "construction" && isPrvalueOf(type, first))
      return placeInto(target, first, isZeroed);
    throw notSupported("initialising an array without braces", span);
  }
  if (isDirect && isClass(type))
    return placeInto(target, construct(completeClass(type, span), args, span), isZeroed);
  if (args.length > 1) throw syntaxError(`too many initial values for \`${nameOf(type)}\``, span);
  return placeInto(target, convert(first, type, { isExplicit: isDirect }), isZeroed);
}

/** `T(...)` or `T{...}`. */
export function prvalueOf(type: Type, initializer: Initializer, span: CodeSpan): Operand {
  const built = construction(type, span, (target, isZeroed) =>
    initialize({ ...target, span: implied(span) }, initializer, isZeroed),
  );
  // Built once here, so that what is ill-formed shows even where it is never used.
  const steps = built.into(pointee(typing.integer(0, INT, span), span, type), false);
  const isScalar = type.kind !== "record" && type.kind !== "array" && !type.isAtomic;
  const value = isScalar ? storeOf(steps[0])?.value : undefined;
  return value ? { ...value, span } : built;
}
