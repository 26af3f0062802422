// Operators: the user's overloads first, and then the built-in ones, typed as C types them.
import type { CodeSpan } from "../../c/token";
import type { BinaryOperator, Expression } from "../../c/tree";
import { BOOL, INT, isScalar, unqualified, VOID, type Type } from "../../c/types";
import * as typing from "../../c/typing";
import type { Callable } from "../entities";
import { notSupported } from "../errors";
import type { Scope } from "../scope";
import { areSame } from "../type-names";
import { addCv, cvOf, decayed, extras, isClass, referenceTo, withoutCv } from "../types";
import { blockValue, hasEffects, implied, onlyIf, sequence, statementOf } from "./build";
import { foundByArguments, invoke, membersNamed } from "./calls";
import { convert, findConversion, promotedType, Rank, truthOf } from "./conversions";
import { construction, placeInto } from "./initialization";
import {
  addressOf,
  alsoLvalue,
  categoryOf,
  isExpression,
  mismatch,
  pointee,
  typeOf,
  valueOf,
  withCategory,
  type Operand,
} from "./operands";
import { choose, noMatch, type Choice } from "./overloads";
import { discard } from "./temporaries";
import { scalarOf } from "./user-conversions";

export const ASSIGNMENT = /^([-+*/%&|^]|<<|>>)?=$/;

const COMPARISON = /=|^[<>]$/;

function typeIfAny(operand: Operand): Type {
  return operand.kind === "list" || operand.kind === "overloads" ? VOID : typeOf(operand);
}

/** Those that are no members: of the namespaces around, and what a block's `using` brings in. */
function freeOperators(name: string, scope: Scope, place: number): Callable[] {
  const outer = scope.kind === "namespace" ? undefined : scope.parent;
  const found = !outer
    ? scope.lookup(name, place)
    : scope.owner
      ? undefined
      : scope.member(name, place);
  const own = found?.kind === "functions" ? found.candidates : [];
  return outer ? [...own, ...freeOperators(name, outer, place)] : own;
}

/** Whether the built-in operator needs less converting of the operands than the choice does. */
function losesToBuiltIn({ conversions, object }: Choice, args: Operand[]): boolean {
  const types = args.map(typeIfAny);
  if (!types.some(isClass))
    return !conversions.some(({ rank }, i) => rank === Rank.Exact && extras(types[i]).enumeration);
  return (
    !object &&
    conversions.every(({ rank }) => rank === Rank.User) &&
    types.some(isScalar) &&
    args.every((each, i) => !isClass(types[i]) || membersNamed(each, "(conversion)").length > 0)
  );
}

/** The call of `operator op`, if one is declared that takes these operands. */
export function overloaded(
  operator: string,
  args: Operand[],
  span: CodeSpan,
  scope: Scope,
  place = Infinity,
): Operand | undefined {
  const types = args.map(typeIfAny);
  const hasClass = types.some(isClass);
  if (!hasClass && !types.some((type) => extras(type).enumeration && !type.isAtomic))
    return undefined;
  const name = `operator${operator}`;
  const visible = /^(=|\[\]|->)$/.test(operator) ? [] : freeOperators(name, scope, place);
  const others = [...visible, ...foundByArguments(name, args)];
  const candidates = [...new Set([...membersNamed(args[0], name), ...others])];
  const choice = choose({ name, candidates, args, span, isOperator: true });
  return choice && !losesToBuiltIn(choice, args)
    ? invoke(choice, span, ASSIGNMENT.test(operator))
    : undefined;
}

/** An operand of arithmetic, in which an enumeration counts as an integer. */
export function arithmeticOperand(operand: Operand): Expression {
  const value = scalarOf(operand);
  return extras(value.type).enumeration ? typing.convert(value, promotedType(value.type)) : value;
}

/** Says that no overload fits, where C would only say that a class is no number. */
export function builtIn<T>(operator: string, args: Operand[], span: CodeSpan, build: () => T): T {
  const isStuck = (operand: Operand): boolean =>
    isClass(typeIfAny(operand)) && membersNamed(operand, "(conversion)").length === 0;
  const stuck = args.find(isStuck);
  if (!stuck) return build();
  const name = `operator${operator}`;
  throw noMatch({ name, candidates: membersNamed(stuck, "operator="), args, span });
}

function commonPointer(a: Expression, b: Expression): [Expression, Expression] {
  const arePointers = a.type.kind === "pointer" && b.type.kind === "pointer";
  const toB = arePointers ? findConversion(a, b.type) : undefined;
  const toA = arePointers && !toB ? findConversion(b, a.type) : undefined;
  return [toB ? valueOf(toB.build()) : a, toA ? valueOf(toA.build()) : b];
}

function negated(operand: Operand, span: CodeSpan): Expression {
  return { ...typing.unary("!", truthOf(operand), span), type: BOOL };
}

/** C++20 tries `a == b` the other way round, and for `a != b`. */
function rewritten(
  operator: string,
  left: Operand,
  right: Operand,
  span: CodeSpan,
  scope: Scope,
): Operand | undefined {
  if (operator !== "==" && operator !== "!=") return undefined;
  const equal =
    (operator === "!=" && overloaded("==", [left, right], span, scope)) ||
    overloaded("==", [right, left], span, scope);
  return equal && operator === "!=" ? negated(equal, span) : equal;
}

export function binary(
  operator: string,
  left: Operand,
  right: Operand,
  span: CodeSpan,
  scope: Scope,
  place?: number,
): Operand {
  if (operator === "<=>") throw notSupported("`<=>`", span);
  const own =
    overloaded(operator, [left, right], span, scope, place) ??
    rewritten(operator, left, right, span, scope);
  if (own) return own;
  if (operator === ",") return afterEffects(discard(left), right);
  if (operator === "&&" || operator === "||") {
    return { ...typing.logical(operator, truthOf(left), truthOf(right), span), type: BOOL };
  }
  return builtIn(operator, [left, right], span, () => {
    const scoped = [left, right].find((each) => extras(typeIfAny(each)).enumeration?.isScoped);
    if (scoped && !COMPARISON.test(operator)) throw mismatch("a number", scoped);
    const operands = commonPointer(arithmeticOperand(left), arithmeticOperand(right));
    const result = typing.binary(operator as BinaryOperator, ...operands, span);
    return COMPARISON.test(operator) ? { ...result, type: BOOL } : result;
  });
}

/** The operand, with `effects` evaluated before it. */
export function afterEffects(effects: Expression, operand: Operand): Operand {
  const { span } = operand;
  if (!hasEffects(effects) || operand.kind === "overloads") return operand;
  if (operand.kind === "construction") {
    return construction(operand.type, span, (target, isZeroed) => [
      effects,
      ...operand.into(target, isZeroed),
    ]);
  }
  const category = categoryOf(operand);
  if (category === "prvalue") return sequence([effects], span, valueOf(operand));
  return lvalueOr(category, typeOf(operand), span, (use) =>
    sequence([effects], span, use(operand)),
  );
}

/** A glvalue that is computed as a value where that will do, and else through its address. */
function lvalueOr(
  category: "lvalue" | "xvalue",
  type: Type,
  span: CodeSpan,
  combine: (use: (operand: Operand) => Expression) => Expression,
): Expression {
  const object = (): Expression =>
    pointee(
      combine((operand) => addressOf(operand)),
      span,
      type,
    );
  const isScalar = /^(integer|float|pointer)$/.test(type.kind) && !type.isAtomic;
  return isScalar && category === "lvalue"
    ? alsoLvalue(combine(valueOf), type, object)
    : withCategory(object(), category);
}

export function unary(
  operator: string,
  operand: Operand,
  span: CodeSpan,
  scope: Scope,
  place?: number,
): Operand {
  // `&f` stays the overloads of `f`, from which the use picks one.
  if (operator === "&" && operand.kind === "overloads")
    return { ...operand, span, isAddress: true };
  const own = overloaded(operator, [operand], span, scope, place);
  if (own) return own;
  if (operator === "!") return negated(operand, span);
  if (operator === "&") {
    if (categoryOf(operand) !== "lvalue") throw mismatch("an lvalue", operand);
    return addressOf(operand, span);
  }
  return builtIn(operator, [operand], span, () => {
    const value = arithmeticOperand(operand);
    if (operator === "*") return typing.dereference(value, span);
    return operator === "+" && value.type.kind === "pointer"
      ? value
      : typing.unary(operator, value, span);
  });
}

export function subscript(array: Operand, index: Operand, span: CodeSpan, scope: Scope): Operand {
  return (
    overloaded("[]", [array, index], span, scope) ??
    builtIn("[]", [array, index], span, () => {
      const sum = typing.binary("+", scalarOf(array), arithmeticOperand(index), implied(span));
      if (sum.type.kind !== "pointer") throw mismatch("an array or a pointer", array);
      const element = typing.dereference(sum, span);
      return typeOf(array).kind === "array" ? withCategory(element, categoryOf(array)) : element;
    })
  );
}

/** The object that `operand->` leads to. */
export function throughArrow(operand: Operand, span: CodeSpan, scope: Scope): Expression {
  let pointer = operand;
  for (let steps = 0; isClass(typeOf(pointer)); steps++) {
    const next = steps < 16 ? overloaded("->", [pointer], implied(span), scope) : undefined;
    if (!next) throw builtIn("->", [pointer], span, () => mismatch("a pointer", operand));
    pointer = next;
  }
  // The pointer goes by the name of what holds it, so that a message says `p->next`.
  const value =
    pointer === operand ? valueOf(pointer) : { ...valueOf(pointer), span: operand.span };
  return typing.dereference(value, implied(span));
}

function branchType(first: Operand, second: Operand): Type {
  const [a, b] = [first, second].map((operand) => unqualified(decayed(typeOf(operand))));
  if (areSame(a, b)) return a;
  if ([a, b].every(({ kind }) => kind === "integer" || kind === "float")) {
    const zero = (type: Type): Expression =>
      typing.convert(typing.integer(0, INT, first.span), promotedType(type));
    return typing.binary("+", zero(a), zero(b), first.span).type;
  }
  const [toFirst, toSecond] = [findConversion(second, a), findConversion(first, b)];
  if (toFirst && toSecond && (isClass(a) || isClass(b)))
    throw notSupported("a `?:` whose branches convert to each other", first.span);
  if (toFirst && toSecond)
    return extras(a).isNullptr || (a.kind === "pointer" && a.target.kind === "void") ? b : a;
  if (toFirst ?? toSecond) return toFirst ? a : b;
  throw mismatch("the other branch's type", second);
}

export function conditional(
  test: Operand,
  first: Operand,
  second: Operand,
  span: CodeSpan,
): Operand {
  const condition = truthOf(test);
  const either = (ifTrue: Expression, ifFalse: Expression): Expression => ({
    kind: "conditional",
    condition,
    ifTrue,
    ifFalse,
    type: ifTrue.type,
    span,
  });
  const [a, b] = [typeOf(first), typeOf(second)];
  if (a.kind === "void" && b.kind === "void") return either(discard(first), discard(second));
  if (a.kind === "void" || b.kind === "void") {
    // One branch is a `throw`, which nothing comes back from.
    const [throwing, other] = a.kind === "void" ? [first, second] : [second, first];
    return afterEffects(
      onlyIf(a.kind === "void" ? condition : typing.unary("!", condition, span), discard(throwing)),
      other,
    );
  }
  const category = categoryOf(first);
  if (category !== "prvalue" && category === categoryOf(second) && a.kind !== "function") {
    const cv = cvOf(a) | cvOf(b);
    const reference = [a, b]
      .map((type) => referenceTo(addCv(type, cv), category === "lvalue" ? "lvalue" : "rvalue"))
      .find((type) =>
        [first, second].every(
          (each) =>
            findConversion(each, type)?.distance !== undefined &&
            (isClass(a) || areSame(withoutCv(a), withoutCv(b))),
        ),
      );
    if (reference) {
      const adapted = (operand: Operand): Operand =>
        isClass(a) ? pointee(valueOf(convert(operand, reference)), operand.span) : operand;
      return lvalueOr(category, reference.target, span, (use) =>
        either(use(adapted(first)), use(adapted(second))),
      );
    }
  }
  const type = branchType(first, second);
  const [yes, no] = [first, second].map((operand) => convert(operand, type));
  if (isExpression(yes) && isExpression(no)) return { ...either(yes, no), type };
  return construction(type, span, (target, isZeroed) => {
    const [then, otherwise] = [yes, no].map((operand) =>
      statementOf(sequence(placeInto(target, operand, isZeroed), span)),
    );
    return [blockValue([{ kind: "if", condition, then, otherwise, span }], span)];
  });
}
