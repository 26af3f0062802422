// `=`, `+=` and its kin, `++` and `--`.
import { syntaxError } from "../../c/problems";
import type { CodeSpan } from "../../c/token";
import type { BinaryOperator, Expression } from "../../c/tree";
import { INT, unqualified } from "../../c/types";
import * as typing from "../../c/typing";
import { walk } from "../../c/walk";
import type { Scope } from "../scope";
import { areSame, nameOf } from "../type-names";
import { isClass, withoutCv } from "../types";
import { hasEffects, sequence, withObject, withValue } from "./build";
import { membersNamed } from "./calls";
import { convert } from "./conversions";
import {
  addressOf,
  alsoLvalue,
  categoryOf,
  isExpression,
  mismatch,
  objectOf,
  pointee,
  typeOf,
  valueOf,
  type Operand,
} from "./operands";
import { arithmeticOperand, builtIn, overloaded } from "./operators";
import { noMatch } from "./overloads";

/** C++17 evaluates the right side first, and our C does not. This is whether that could show. */
export function orderMatters(target: Expression, value: Expression): boolean {
  if (hasEffects(target)) return value.kind !== "integer";
  const changed = new Set<object>();
  walk(value, (node) => {
    const object =
      node.kind === "assign" || node.kind === "modify"
        ? node.target
        : node.kind === "address" && node.operand;
    if (object && object.kind === "variable") changed.add(object.variable);
  });
  let readsWhatMayChange = false;
  walk(target, (node) => {
    if (node.kind !== "read") return;
    const variable = node.operand.kind === "variable" ? node.operand.variable : undefined;
    const isSafe =
      variable?.storage === "automatic" && variable.addressUses === 0 && !changed.has(variable);
    readsWhatMayChange ||= !isSafe;
  });
  return readsWhatMayChange && hasEffects(value);
}

function changing(
  operand: Operand,
  value: Expression,
  span: CodeSpan,
  change: (target: Expression, value: Expression) => Expression,
): Expression {
  if (categoryOf(operand) !== "lvalue") throw mismatch("an lvalue", operand);
  const target = objectOf(operand);
  const inOrder = (use: (again: Expression) => Expression): Expression =>
    orderMatters(target, value) ? withValue(value, use) : use(value);
  const result = inOrder((again) => change(target, again));
  // The operators of `std::atomic` give a value.
  if (target.type.isAtomic) return result;
  return alsoLvalue(result, target.type, () => {
    const address = inOrder((again) =>
      withObject(target, (object) => sequence([change(object, again)], span, addressOf(object))),
    );
    return pointee(address, span);
  });
}

export function assign(target: Operand, source: Operand, span: CodeSpan, scope: Scope): Operand {
  const type = typeOf(target);
  if (isClass(type)) {
    const args = [target, source];
    const own = overloaded("=", args, span, scope);
    if (own) return own;
    throw noMatch({ name: "operator=", candidates: membersNamed(target, "operator="), args, span });
  }
  if (type.isAtomic && isExpression(source) && areSame(withoutCv(typeOf(source)), withoutCv(type)))
    throw syntaxError(`the copy assignment of \`${nameOf(type)}\` is deleted`, span);
  const value = valueOf(convert(source, unqualified(type)));
  return changing(target, value, span, (object, again) => typing.assign(object, again, span));
}

/** `operator` is that of `+=` and its kin, without the `=`. */
export function modify(
  operator: string,
  target: Operand,
  source: Operand,
  span: CodeSpan,
  scope: Scope,
): Operand {
  const args = [target, source];
  return (
    overloaded(`${operator}=`, args, span, scope) ??
    builtIn(`${operator}=`, args, span, () =>
      changing(target, arithmeticOperand(source), span, (object, again) =>
        typing.modify(operator as BinaryOperator, object, again, false, span),
      ),
    )
  );
}

export function increment(
  operator: string,
  target: Operand,
  isPostfix: boolean,
  span: CodeSpan,
  scope: Scope,
): Operand {
  const one = typing.integer(1, INT, span);
  const step = (object: Expression): Expression =>
    typing.modify(operator === "++" ? "+" : "-", object, one, isPostfix, span);
  return (
    overloaded(
      operator,
      isPostfix ? [target, typing.integer(0, INT, span)] : [target],
      span,
      scope,
    ) ??
    builtIn(operator, [target], span, () =>
      isPostfix ? step(objectOf(target)) : changing(target, one, span, step),
    )
  );
}
