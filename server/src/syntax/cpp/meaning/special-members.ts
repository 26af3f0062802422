// What the defaulted members of a class do. Each is written out where it is used.
import { syntaxError } from "../../c/problems";
import type { CodeSpan } from "../../c/token";
import type { Expression } from "../../c/tree";
import { BOOL, VOID } from "../../c/types";
import * as typing from "../../c/typing";
import { DESTRUCTOR, type Base, type ClassInfo, type Member } from "../entities";
import type { Scope } from "../scope";
import { nameOf } from "../type-names";
import { CONST, cvOf, isClass, isReference } from "../types";
import { assign } from "./assignments";
import { elementOf, forEachIndex, implied, sequence, withObject } from "./build";
import { calleeOf } from "./calls";
import {
  cellOf,
  classOf,
  completeClass,
  functionsOf,
  isTriviallyCopyable,
  isTriviallyDestructible,
  isUserProvided,
  partOf,
} from "./classes";
import { truthOf } from "./conversions";
import { initialize, store } from "./initialization";
import { addressOf, named, withCategory, type Category, type Initializer } from "./operands";
import { binary } from "./operators";
import { fullExpression } from "./temporaries";

export type Part = Base | Member;

export function subobject(object: Expression, part: Part): Expression {
  return "kind" in part ? cellOf(object, part) : partOf(object, part.field, implied(object.span));
}

function partsOf(info: ClassInfo): Part[] {
  return [...info.bases, ...info.members];
}

/** What a constructor's list says of a base or member. It builds the steps for `target`. */
export type Given = (part: Part, target: Expression) => Expression[] | undefined;

/** Whether the test holds of a member or, if it is anonymous, of one of its own. */
function holds(
  member: Member,
  object: Expression,
  test: (part: Member, target: Expression) => boolean,
): boolean {
  const { name, type, span } = member.field;
  const target = subobject(object, member);
  if (name !== "" || !isClass(type)) return test(member, target);
  return classOf(type, span).members.some((inner) => holds(inner, target, test));
}

/** Builds the bases and members in their order: as given, or else by default. */
export function constructParts(
  info: ClassInfo,
  object: Expression,
  isZeroed: boolean,
  given: Given = () => undefined,
): Expression[] {
  const explicit = partsOf(info).map((part) => given(part, subobject(object, part)));
  const { isUnion } = info.type.record;
  const active =
    isUnion &&
    (info.members.find((member) =>
      holds(member, object, (part, target) => !!given(part, target)),
    ) ??
      info.members.find((member) => holds(member, object, ({ initializer }) => !!initializer)));
  return partsOf(info).flatMap((part, index) => {
    const target = subobject(object, part);
    const { name, type, span } = part.field;
    const own = "kind" in part ? part.initializer : undefined;
    if (explicit[index]) return explicit[index];
    if (isUnion && part !== active) return [];
    if ("kind" in part && name === "" && isClass(type)) {
      return constructParts(classOf(type, span), target, isZeroed, given);
    }
    const initializer: Initializer = own?.(addressOf(object, implied(object.span))) ?? {
      form: "none",
    };
    return initialize(target, initializer, isZeroed).map(fullExpression);
  });
}

/** Copies or moves one object into another that is being built. Arrays too. */
export function copyInto(target: Expression, source: Expression, category: Category): Expression[] {
  const { type, span } = target;
  if (isReference(type)) return [store(target, typing.rvalue(source))];
  if (type.isAtomic) throw syntaxError(`\`${nameOf(type)}\` cannot be copied`, span);
  if (type.kind === "array") {
    return forEachIndex(type, span, (i) =>
      copyInto(elementOf(target, i), elementOf(source, i), category),
    );
  }
  if (type.kind === "record") {
    return initialize(
      target,
      { form: "parentheses", args: [withCategory(source, category)] },
      false,
    );
  }
  // A member that was never written may be copied, as it may in a whole struct.
  const isWord = type.kind !== "float" && !(source.kind === "member" && source.field.bits);
  const args = isWord ? [addressOf(source)] : [];
  const copy: Expression = {
    kind: "intrinsic",
    name: "__fenceline_copy",
    written: "copy",
    args,
    type,
    span,
  };
  return [store(target, isWord ? copy : typing.rvalue(source))];
}

function requireStruct(info: ClassInfo, span: CodeSpan): void {
  if (!info.type.record.isUnion) return;
  throw syntaxError(`\`${nameOf(info.type)}\` cannot be copied`, span);
}

export function copyParts(
  info: ClassInfo,
  target: Expression,
  source: Expression,
  category: Category,
): Expression {
  requireStruct(info, target.span);
  return withObject(source, (from) => {
    const copy = (part: Part) => copyInto(subobject(target, part), subobject(from, part), category);
    return sequence(partsOf(info).flatMap(copy), implied(target.span));
  });
}

function assignOne(
  target: Expression,
  source: Expression,
  category: Category,
  scope: Scope,
): Expression[] {
  const { type, span } = target;
  if (isReference(type) || type.isAtomic || cvOf(type) & CONST) {
    throw syntaxError(`a class with a member of type \`${nameOf(type)}\` cannot be assigned`, span);
  }
  if (type.kind === "array") {
    return forEachIndex(type, span, (i) =>
      assignOne(elementOf(target, i), elementOf(source, i), category, scope),
    );
  }
  if (type.kind !== "record") return copyInto(target, source, category);
  const assignment = assign(target, withCategory(source, category), span, scope);
  return [typing.cast(addressOf(assignment), VOID, span)];
}

/** Gives the target's address. */
export function assignParts(
  info: ClassInfo,
  target: Expression,
  source: Expression,
  category: Category,
): Expression {
  const span = implied(target.span);
  const isWhole = isTriviallyCopyable(info.type, span);
  if (!isWhole) requireStruct(info, span);
  return withObject(source, (from) =>
    withObject(target, (to) => {
      const assignPart = (part: Part) =>
        assignOne(subobject(to, part), subobject(from, part), category, info.scope);
      const steps = isWhole ? [store(to, typing.rvalue(from))] : partsOf(info).flatMap(assignPart);
      return sequence(steps, span, addressOf(to, span));
    }),
  );
}

function areEqual(a: Expression, b: Expression, scope: Scope): Expression[] {
  const { type, span } = a;
  if (type.kind !== "array") return [truthOf(binary("==", named(a), named(b), span, scope))];
  const indices = Array.from({ length: type.length ?? 0 }, (_, index) => index);
  return indices.flatMap((index) => areEqual(elementOf(a, index), elementOf(b, index), scope));
}

/** `operator== = default`. */
export function compareParts(
  info: ClassInfo,
  left: Expression,
  right: Expression,
  span: CodeSpan,
): Expression {
  return withObject(left, (a) =>
    withObject(right, (b) => {
      const tests = partsOf(info).flatMap((part) =>
        areEqual(subobject(a, part), subobject(b, part), info.scope),
      );
      const all = tests.reduce(
        (sum, test) => typing.logical("&&", sum, test, implied(span)),
        typing.integer(1, BOOL, span),
      );
      return { ...all, type: BOOL };
    }),
  );
}

export function destroyParts(info: ClassInfo, object: Expression): Expression[] {
  if (info.type.record.isUnion) return [];
  return partsOf(info)
    .reverse()
    .flatMap((part) => destroy(subobject(object, part)));
}

/** `object` may be evaluated any number of times. */
export function destroy(object: Expression): Expression[] {
  const { type, span } = object;
  if (isTriviallyDestructible(type, span)) return [];
  if (!isClass(type)) {
    return forEachIndex(type, span, (index) => destroy(elementOf(object, index)), {
      isDownwards: true,
    });
  }
  const info = completeClass(type, span);
  const destructor = functionsOf(info, DESTRUCTOR).find(isUserProvided);
  if (!destructor) return destroyParts(info, object);
  const args = [addressOf(object, implied(span))];
  return [
    { kind: "call", callee: calleeOf(destructor, span), args, type: VOID, span: implied(span) },
  ];
}
