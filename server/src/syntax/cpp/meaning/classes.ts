// What is known of a class, and the way to its bases and members.
import type { Span } from "../../../source/source-file";
import { layoutOf } from "../../c/layout";
import { syntaxError } from "../../c/problems";
import type { CodeSpan } from "../../c/token";
import type { Expression } from "../../c/tree";
import {
  innermost,
  type Field,
  type Layout,
  type RecordInfo,
  type RecordType,
  type Type,
} from "../../c/types";
import {
  CONSTRUCTOR,
  DESTRUCTOR,
  type Base,
  type Callable,
  type ClassInfo,
  type CppFunction,
  type Member,
} from "../entities";
import { Scope } from "../scope";
import { areSame, nameOf } from "../type-names";
import { addCv, CONST, cvOf, isClass, withoutCv } from "../types";
import { implied } from "./build";
import { addImplicitMembers } from "./implicit-members";
import { categoryOf, named, objectOf, withCategory, type Operand } from "./operands";

const classes = new WeakMap<RecordInfo, ClassInfo>();

function register(
  record: RecordInfo,
  name: string,
  parent: Scope | undefined,
  span: Span,
): ClassInfo {
  const scope = new Scope("class", parent, name);
  const info: ClassInfo = {
    type: { kind: "record", record },
    name,
    span,
    scope,
    bases: [],
    members: [],
  };
  scope.owner = info;
  classes.set(record, info);
  return info;
}

/** To ask for the layout of a class whose body was put off reads that body. */
export function newClass(name: string, isUnion: boolean, parent: Scope, span: Span): ClassInfo {
  let layout: Layout | undefined;
  const record: RecordInfo = {
    isUnion,
    tag: name === "" ? undefined : parent.qualify(name),
    get layout() {
      info.complete?.();
      return layout;
    },
    set layout(given) {
      layout = given;
    },
  };
  const info = register(record, name, parent, span);
  return info;
}

/** Makes a member's name known, and for an anonymous union or struct, its members' names. */
export function addMember(info: ClassInfo, member: Member): void {
  info.members.push(member);
  const { name, type } = member.field;
  if (name !== "") return info.scope.declare(name, member);
  if (type.kind !== "record") return;
  for (const [inner, { entity }] of classOf(type, member.field.span).scope.entries) {
    if (entity.kind !== "member") continue;
    const lift = (each: Member): Member =>
      each.within
        ? { ...each, owner: info, within: lift(each.within) }
        : { ...each, owner: info, within: member };
    info.scope.declare(inner, lift(entity));
  }
}

/** The class, be it complete or not. A struct of our C headers becomes one here. */
export function classOf({ record }: RecordType, at: Span): ClassInfo {
  const known = classes.get(record);
  if (known) return known;
  const info = register(record, record.tag ?? "", undefined, at);
  for (const field of record.layout?.fields ?? [])
    addMember(info, { kind: "member", field, owner: info });
  addImplicitMembers(info);
  return Object.assign(info, { isDefined: true });
}

export function completeClass(type: RecordType, at: Span): ClassInfo {
  layoutOf(type, at);
  return classOf(type, at);
}

export function basePath(derived: ClassInfo, base: ClassInfo): Base[] | undefined {
  if (derived === base) return [];
  derived.complete?.();
  for (const step of derived.bases) {
    const rest = basePath(step.info, base);
    if (rest) return [step, ...rest];
  }
  return undefined;
}

/** The base that stands for the `std::atomic` which the class is derived from. */
export function atomicBaseOf(info: ClassInfo, atomic: Type): ClassInfo | undefined {
  info.complete?.();
  if (info.instanceOf?.template.name === "std::__atomic_base")
    return areSame(info.members[0].field.type, withoutCv(atomic)) ? info : undefined;
  return info.bases.map((base) => atomicBaseOf(base.info, atomic)).find(Boolean);
}

/** The bases to go through from one type to the other, if both are classes and there is a way. */
export function pathBetween(derived: Type, base: Type, at: Span): Base[] | undefined {
  const holder = base.isAtomic && isClass(derived) && atomicBaseOf(classOf(derived, at), base);
  if (holder)
    return [
      ...(pathBetween(derived, holder.type, at) ?? []),
      { field: holder.members[0].field, info: holder },
    ];
  if (!isClass(derived) || !isClass(base)) return undefined;
  return basePath(classOf(derived, at), classOf(base, at));
}

export function partOf(
  object: Expression,
  field: Field,
  span: CodeSpan,
  isMutable = false,
): Expression {
  const cv = cvOf(object.type) & (isMutable ? ~CONST : ~0);
  return { kind: "member", object, field, type: addCv(field.type, cv), span };
}

export function throughBases(object: Expression, path: Base[]): Expression {
  return path.reduce((inner, { field }) => partOf(inner, field, object.span), object);
}

export function toBase(object: Expression, base: ClassInfo): Expression {
  const path = pathBetween(object.type, base.type, object.span);
  if (path) return throughBases(object, path);
  const message = `\`${nameOf(object.type)}\` is not derived from \`${nameOf(base.type)}\``;
  throw syntaxError(message, object.span);
}

/** The member itself, even where it is a reference. */
export function cellOf(
  object: Expression,
  member: Member,
  span = implied(object.span),
): Expression {
  const holder = member.within ? cellOf(object, member.within) : object;
  return partOf(holder, member.field, span, member.isMutable);
}

export function accessMember(operand: Operand, member: Member, span: CodeSpan): Expression {
  const cell = cellOf(toBase(objectOf(operand), member.owner), member, span);
  const object = named(cell);
  return object === cell ? withCategory(cell, categoryOf(operand)) : object;
}

export function functionsOf(info: ClassInfo, name: string): CppFunction[] {
  return info.scope.overloads(name).filter((each) => each.kind === "function");
}

export function isUserProvided({ isDefaulted, isDeleted }: CppFunction): boolean {
  return !isDefaulted && !isDeleted;
}

/** Whether a test holds of every class that an object of this type is, or is made of. */
function holdsThroughout(test: (info: ClassInfo) => boolean, ofAtomic: boolean) {
  const known = new WeakMap<ClassInfo, boolean>();
  const holds = (given: Type, at: Span): boolean => {
    const type = innermost(given);
    if (type.kind === "unknown") throw type.refusal;
    if (!isClass(type)) return ofAtomic || !type.isAtomic;
    const info = completeClass(type, at);
    const parts = [...info.bases, ...info.members];
    const result =
      known.get(info) ?? (test(info) && parts.every(({ field }) => holds(field.type, at)));
    known.set(info, result);
    return result;
  };
  return holds;
}

function hasOwnDestructor(info: ClassInfo): boolean {
  return functionsOf(info, DESTRUCTOR).some(isUserProvided);
}

export const isTriviallyDestructible = holdsThroughout((info) => !hasOwnDestructor(info), true);

/** Such a class is copied, passed and returned as a C struct is. */
export const isTriviallyCopyable = holdsThroughout((info) => {
  const copying = (name: string): CppFunction[] =>
    functionsOf(info, name).filter(({ special }) => special === "copy" || special === "move");
  const constructors = copying(CONSTRUCTOR);
  return (
    !hasOwnDestructor(info) &&
    ![...constructors, ...copying("operator=")].some(isUserProvided) &&
    constructors.some(({ isDeleted }) => !isDeleted)
  );
}, false);

/** No constructor of the user's can leave a part of it uninitialised. */
export const hasNoConstructors = holdsThroughout(
  (info) =>
    info.scope
      .overloads(CONSTRUCTOR)
      .every((each) => each.kind === "function" && !isUserProvided(each)),
  true,
);

export function isPassedInMemory(type: Type, at: Span): boolean {
  return (type.kind === "record" || !!type.isAtomic) && !isTriviallyCopyable(type, at);
}

export function isAggregate(info: ClassInfo): boolean {
  const isImplicit = (each: Callable): boolean => each.kind === "function" && !!each.isImplicit;
  return (
    !info.hasHiddenMembers && !info.isClosure && info.scope.overloads(CONSTRUCTOR).every(isImplicit)
  );
}

export function isEmpty(info: ClassInfo): boolean {
  return info.members.length === 0 && info.bases.every((base) => isEmpty(base.info));
}
