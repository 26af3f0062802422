// Expressions before they are put to use, and their value categories.
import { syntaxError } from "../../c/problems";
import { spell } from "../../c/spell";
import type { CodeSpan, Token } from "../../c/token";
import { isLvalue, type Expression } from "../../c/tree";
import { pointerTo, type Type } from "../../c/types";
import * as typing from "../../c/typing";
import type { Argument, Callable } from "../entities";
import { nameOf } from "../type-names";
import { isReference, referenceKind, referenceTo } from "../types";
import { soleFunction } from "./function-values";
import { materialize } from "./temporaries";

/** A prvalue of class type. It is built where it is needed, so it is never copied there. */
export interface Construction {
  kind: "construction";
  type: Type;
  span: CodeSpan;
  /** The steps that build it in `target`, which may be evaluated any number of times. */
  into(target: Expression, isZeroed: boolean): Expression[];
}

export interface Overloads {
  kind: "overloads";
  name: string;
  span: CodeSpan;
  candidates: Callable[];
  templateArguments?: Argument[];
  object?: Operand;
  /** An unqualified name, to which the arguments' namespaces add. */
  usesArguments?: boolean;

  /** Written with `&`. */
  isAddress?: boolean;
}

export interface List {
  kind: "list";
  span: CodeSpan;
  items: { value: Operand; designator?: Token }[];
}

export type Operand = Expression | Construction | Overloads | List;

export type Initializer =
  | { form: "none" }
  | { form: "copy"; value: Operand }
  | { form: "parentheses"; args: Operand[] }
  | { form: "braces"; list: List };

export type Category = "lvalue" | "xvalue" | "prvalue";

const expiring = new WeakSet<Operand>();

/** C's `a = b`, `++a` and `c ? a : b` are values. To make lvalues of them only on demand keeps locals in registers. */
const lvalueForms = new WeakMap<Operand, { type: Type; build: () => Expression }>();

export function isExpression(operand: Operand): operand is Expression {
  return !/^(construction|overloads|list)$/.test(operand.kind);
}

export function alsoLvalue(value: Expression, type: Type, build: () => Expression): Expression {
  lvalueForms.set(value, { type, build });
  return value;
}

export function asXvalue(lvalue: Expression): Expression {
  const copy = { ...lvalue };
  expiring.add(copy);
  return copy;
}

export function withCategory(lvalue: Expression, category: Category): Expression {
  return category === "lvalue" ? { ...lvalue } : asXvalue(lvalue);
}

export function withSpan(operand: Operand, span: CodeSpan): Operand {
  const copy = { ...operand, span };
  const form = lvalueForms.get(operand);
  if (form) lvalueForms.set(copy, form);
  if (expiring.has(operand)) expiring.add(copy);
  return copy;
}

export function typeOf(operand: Operand): Type {
  if (operand.kind === "list") throw syntaxError("a list in braces has no type", operand.span);
  if (operand.kind === "overloads") return soleFunction(operand).type;
  const type = lvalueForms.get(operand)?.type ?? operand.type;
  if (type.kind === "unknown") throw type.refusal;
  return type;
}

export function categoryOf(operand: Operand): Category {
  if (expiring.has(operand)) return "xvalue";
  if (operand.kind === "overloads") return operand.isAddress ? "prvalue" : "lvalue";
  if (operand.kind === "function") return "lvalue";
  return isExpression(operand) && (isLvalue(operand) || lvalueForms.has(operand))
    ? "lvalue"
    : "prvalue";
}

/** As `decltype((operand))`. */
export function typeWithCategory(operand: Operand): Type {
  const category = categoryOf(operand);
  if (category === "prvalue") return typeOf(operand);
  return referenceTo(typeOf(operand), category === "lvalue" ? "lvalue" : "rvalue");
}

/** The object that the operand is, or for a prvalue a temporary that holds it. */
export function objectOf(operand: Operand): Expression {
  if (operand.kind === "list" || categoryOf(operand) === "prvalue") return materialize(operand);
  if (operand.kind === "overloads") return soleFunction(operand);
  return lvalueForms.get(operand)?.build() ?? (operand as Expression);
}

/** Its value as C has it: of a scalar, or of a class that is copied bit by bit. */
export function valueOf(operand: Operand): Expression {
  if (operand.kind === "overloads") return typing.rvalue(soleFunction(operand));
  return typing.rvalue(isExpression(operand) ? operand : objectOf(operand));
}

export function addressOf(operand: Operand, span = operand.span): Expression {
  const object = objectOf(operand);
  if (object.kind === "member" && object.field.bits) return typing.addressOf(object, span);
  if (object.kind === "variable") object.variable.addressUses++;
  return { kind: "address", operand: object, type: pointerTo(object.type), span };
}

/** The object that a pointer, or the pointer that a reference is, leads to. */
export function pointee(pointer: Expression, span: CodeSpan, type?: Type): Expression {
  const target = type ?? (pointer.type.kind === "pointer" ? pointer.type.target : pointer.type);
  const isPlain = pointer.kind === "address" && pointer.operand.type.kind === target.kind;
  return isPlain && pointer.operand.type.kind !== "array"
    ? { ...pointer.operand, type: target }
    : { kind: "dereference", pointer, type: target, span };
}

/** What an expression gives whose type is a reference, and whose value is that pointer. */
export function referent(pointer: Expression, type: Type, span: CodeSpan): Expression {
  if (!isReference(type)) return pointer;
  const object = pointee(pointer, span, type.target);
  return referenceKind(type) === "rvalue" && type.target.kind !== "function"
    ? asXvalue(object)
    : object;
}

/** What naming a variable or member gives: for a reference, the object that it is bound to. */
export function named(cell: Expression): Expression {
  const { type, span } = cell;
  if (!isReference(type)) return cell;
  const pointer: Expression = { kind: "read", operand: cell, type: pointerTo(type.target), span };
  return { kind: "dereference", pointer, type: type.target, span };
}

/** As `std::declval`: for code that is typed but never run. */
export function standIn(type: Type, span: CodeSpan): Expression {
  const reference = referenceTo(type, "rvalue");
  return referent(typing.integer(0, pointerTo(reference.target), span), reference, span);
}

export function describe(operand: Operand): string {
  if (operand.kind === "list") return "{...}";
  return operand.kind === "overloads" ? operand.name : nameOf(typeOf(operand));
}

export function mismatch(expected: string, found: Operand): Error {
  const text = isExpression(found) ? `\`${spell(found)}\`` : "this";
  return syntaxError(`expected ${expected}, but ${text} is \`${describe(found)}\``, found.span);
}
