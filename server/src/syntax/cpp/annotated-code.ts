// How the code in annotations, and the operands of `asm`, are read in C++.
import type { Dialect } from "../c/parse/parser";
import { syntaxError } from "../c/problems";
import type { Scope as CScope } from "../c/scope";
import type { Expression, FunctionDefinition } from "../c/tree";
import { VOID } from "../c/types";
import type { Span } from "../../source/source-file";
import { entityOfC } from "./library";
import { impliedDefinition } from "./meaning/definitions";
import { categoryOf, isExpression, valueOf } from "./meaning/operands";
import { fullExpression } from "./meaning/temporaries";
import { parseExpression } from "./parse/expressions";
import { parseStatements } from "./parse/statements";
import type { CppParser, Frame } from "./parser";
import { Scope } from "./scope";

/** The annotations about objects put names of their own into C's scopes, below the unit's. */
function withGivenNames(names: Scope, given: CScope): Scope {
  if (!given.parent?.parent) return names;
  const scope = new Scope("block", withGivenNames(names, given.parent));
  for (const [name, binding] of given.bindings) scope.declare(name, entityOfC(binding));
  return scope;
}

function expression(p: CppParser): Expression {
  const operand = p.with({ names: withGivenNames(p.names, p.scope) }, () => parseExpression(p));
  const isObject = isExpression(operand) && categoryOf(operand) === "lvalue";
  return fullExpression(isObject ? operand : valueOf(operand));
}

function snippetFunction(p: CppParser, name: string, nameSpan: Span): FunctionDefinition {
  const frame: Frame = { name, returns: VOID, labels: new Map(), inLoop: false, first: {} };
  const names = new Scope("block", withGivenNames(p.names, p.scope));
  const body = p.with({ names, function: frame }, () => parseStatements(p));
  if (!p.atEnd) throw syntaxError("this `}` closes nothing", p.here);
  return impliedDefinition(name, nameSpan, body, p.spanFrom(0));
}

export function dialectOf(p: CppParser): Dialect {
  return {
    expression: () => expression(p),
    snippetFunction: (name, nameSpan) => snippetFunction(p, name, nameSpan),
  };
}
