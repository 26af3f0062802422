// C++'s types are C's with more to them, so that one lowering serves both languages. A reference
// is a pointer, an enumeration an integer, and `std::atomic<T>` is `_Atomic T`.
import type { Refusal } from "../../source/diagnostic";
import * as c from "../c/types";
import type { FunctionType, IntegerType, PointerType, Type } from "../c/types";
import type { Variable } from "../c/tree";
import type { Argument, Template, TemplateParameter } from "./entities";
import type { Scope } from "./scope";

export type ReferenceKind = "lvalue" | "rvalue";

export interface ReferenceType extends PointerType {
  reference: ReferenceKind;
}

export interface Enumeration {
  name: string;
  isScoped: boolean;
  underlying: IntegerType;
  /** Its declaration settles `underlying`. */
  isFixed: boolean;
  /** What an unscoped one becomes in arithmetic. */
  promoted: Type;
  scope: Scope;
}

/** What stands for a type, or a constant, that is not known until a template is used. */
export type Pattern =
  | { form: "parameter"; parameter: TemplateParameter }
  | { form: "instance"; template: Template; args: Argument[] }
  /** `C<T>`, where `C` is itself a parameter. */
  | { form: "applied"; template: Type; args: Argument[] }
  | { form: "expansion"; of: Argument }
  /** Nothing can be deduced from it. */
  | { form: "opaque"; text: string }
  | { form: "auto" | "decltype(auto)" }
  /** A class template with its arguments left out. */
  | { form: "deduced"; template: Template };

interface Extras {
  enumeration?: Enumeration;
  pattern?: Pattern;
  /** Of an array whose length depends on a template's parameter. */
  lengthPattern?: Type;
  /** Of the function that a pointer to a method points to: the class, with the method's `const`. */
  methodOf?: Type;
  isNullptr?: boolean;
}

export function extras(type: Type): Extras {
  return type as Extras;
}

export function withExtras<T extends Type>(type: T, more: Extras): T {
  return { ...type, ...more };
}

export const NULLPTR = withExtras(c.VOID_POINTER, { isNullptr: true });

export function patternType(pattern: Pattern, refusal: Refusal): Type {
  return withExtras<Type>({ kind: "unknown", refusal }, { pattern });
}

export function patternOf(argument: Argument): Pattern | undefined {
  return argument.kind === "unknown" ? extras(argument).pattern : undefined;
}

export function isReference(type: Type): type is ReferenceType {
  return "reference" in type;
}

/** A reference to a reference collapses. */
export function referenceTo(target: Type, reference: ReferenceKind = "lvalue"): ReferenceType {
  if (!isReference(target)) return { kind: "pointer", target, reference };
  return reference === "lvalue" ? referenceTo(target.target) : target;
}

export function withoutReference(type: Type): Type {
  return isReference(type) ? (type as PointerType).target : type;
}

export function referenceKind(type: Type): ReferenceKind | undefined {
  return isReference(type) ? type.reference : undefined;
}

/** An `_Atomic` struct is a `std::atomic`, and has none of the struct's members. */
export function isClass(type: Type): type is c.RecordType & { isAtomic?: false } {
  return type.kind === "record" && !type.isAtomic;
}

export const CONST = 1;
export const VOLATILE = 2;

/** `const` and `volatile`, as bits. */
export function cvOf(type: Type): number {
  const { isConst, isVolatile } = c.innermost(type);
  return (isConst ? CONST : 0) | (isVolatile ? VOLATILE : 0);
}

export function withCv(type: Type, cv: number): Type {
  if (cvOf(type) === cv || isReference(type) || type.kind === "function") return type;
  if (type.kind === "array") return { ...type, element: withCv(type.element, cv) };
  return { ...type, isConst: (cv & CONST) !== 0, isVolatile: (cv & VOLATILE) !== 0 };
}

export function addCv(type: Type, cv: number): Type {
  return withCv(type, cvOf(type) | cv);
}

export function withoutCv(type: Type): Type {
  return withCv(type, 0);
}

export function decayed(given: Type): Type {
  const type = withoutReference(given);
  if (type.kind === "array") return c.pointerTo(type.element);
  return type.kind === "function" ? c.pointerTo(type) : withoutCv(type);
}

export function functionType(returns: Type, parameters: Variable[]): FunctionType {
  return {
    kind: "function",
    returns,
    parameters,
    lengths: [],
    isVariadic: false,
    hasPrototype: true,
  };
}

/** The types that this one is built from. */
export function partsOf(argument: Argument): Argument[] {
  const pattern = patternOf(argument);
  if (pattern?.form === "instance") return pattern.args;
  if (pattern?.form === "applied") return [pattern.template, ...pattern.args];
  if (pattern?.form === "expansion") return [pattern.of];
  switch (argument.kind) {
    case "pointer":
      return [argument.target];
    case "array": {
      const { lengthPattern } = extras(argument);
      return lengthPattern ? [argument.element, lengthPattern] : [argument.element];
    }
    case "function": {
      const { methodOf } = extras(argument);
      const types = [argument.returns, ...argument.parameters.map(({ type }) => type)];
      return methodOf ? [...types, methodOf] : types;
    }
    default:
      return [];
  }
}

export function findPart(
  argument: Argument,
  test: (part: Argument) => boolean,
): Argument | undefined {
  if (test(argument)) return argument;
  for (const part of partsOf(argument)) {
    const found = findPart(part, test);
    if (found) return found;
  }
  return undefined;
}

export function isDependent(argument: Argument): boolean {
  return findPart(argument, (part) => patternOf(part) !== undefined) !== undefined;
}

/** Why the type cannot be known, if it is built from one that is not modelled. */
export function refusalIn(argument: Argument): Refusal | undefined {
  const part = findPart(argument, (each) => each.kind === "unknown" && !patternOf(each));
  return part?.kind === "unknown" ? part.refusal : undefined;
}
