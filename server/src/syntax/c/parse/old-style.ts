// Definitions in the style of `int f(a, b) char a; float b; { ... }`.
import { syntaxError, unsupported } from "../problems";
import { Scope } from "../scope";
import { siteOf, type Token } from "../token";
import { newVariable, type Statement, type Variable } from "../tree";
import { INT, type FunctionType, type Type } from "../types";
import { assignable, promotedArgumentType, reference } from "../typing";
import { atAttribute } from "./attributes";
import { parseParameter } from "./declarators";
import type { Parser } from "./parser";
import { parseSpecifiers, startsDeclaration } from "./specifiers";

/** Just after the `(` of a declarator. */
export function atIdentifierList(p: Parser): boolean {
  const start = p.position;
  const isBare = () => p.atName && p.scope.lookup(p.token.text)?.kind !== "typedef";
  if (p.function || !isBare()) return false;
  while (isBare() && p.peek().text === ",") p.seek(p.position + 2);
  const isList = isBare() && p.peek().text === ")";
  p.seek(p.position + 2);
  const defines = isList && (p.at("{") || (startsDeclaration(p) && !atAttribute(p)));
  p.seek(start);
  return defines;
}

function parseDeclarations(p: Parser, names: Token[]): Map<string, Variable> {
  const declared = new Map<string, Variable>();
  while (!p.at("{")) {
    const specifiers = parseSpecifiers(p);
    do {
      const variable = parseParameter(p, specifiers);
      if (!names.some(({ text }) => text === variable.name))
        throw syntaxError(`\`${variable.name}\` is not a parameter`, variable.span);
      declared.set(variable.name, variable);
    } while (p.accept(","));
    p.expect(";");
  }
  const length = p.lengths.splice(0).at(0);
  if (length) throw unsupported("a variable-length array is not supported here", length.span);
  return declared;
}

/** Reads up to the body. */
export function parseOldStyleParameters(p: Parser): (returns: Type) => FunctionType {
  const names: Token[] = [];
  do names.push(p.expectName());
  while (p.accept(","));
  p.expect(")");
  const declared = p.scoped(() => parseDeclarations(p, names), new Scope(p.scope, p.scope.tags));
  const parameters = names.map(
    (name) => declared.get(name.text) ?? newVariable(name.text, INT, siteOf(name), "automatic"),
  );
  const rest = { lengths: [], isVariadic: false, hasPrototype: false };
  return (returns) => ({ kind: "function", returns, parameters, ...rest });
}

/**
 * With no prototype, callers pass promoted arguments. A parameter of a narrower type becomes a
 * local, declared by the statement that is given back, which starts as the argument.
 */
export function receivePromoted(p: Parser, type: FunctionType): [FunctionType, Statement[]] {
  const prologue: Statement[] = [];
  const parameters = type.parameters.map((variable) => {
    const { span } = variable;
    const promoted = promotedArgumentType(variable.type);
    if (promoted === variable.type) return variable;
    const given = newVariable("", promoted, span, "automatic");
    const value = assignable(reference(given, span), variable.type);
    variable.initializer = [{ offset: 0, type: variable.type, value }];
    p.addLocal(variable);
    prologue.push({ kind: "declaration", variables: [variable], span });
    return given;
  });
  return [{ ...type, parameters }, prologue];
}
