import { Refusal } from "../../../source/diagnostic";
import type { Span } from "../../../source/source-file";
import { call } from "../calls";
import { findIntrinsic } from "../intrinsics";
import { sizeOf } from "../layout";
import { recoverable, syntaxError, unsupported } from "../problems";
import type { Binding, Scope } from "../scope";
import { siteOf, type CodeSpan, type Token } from "../token";
import {
  newVariable,
  type Expression,
  type FunctionSymbol,
  type Statement,
  type Variable,
} from "../tree";
import {
  areCompatible,
  isVariableLength,
  qualified,
  typeName,
  type FunctionType,
  type Type,
} from "../types";
import { addressOf, reference, rvalue } from "../typing";
import { parseDeclarator, type Declarator } from "./declarators";
import { parseAssignment, parseConstant } from "./expressions";
import { parseInitializer } from "./initializers";
import { parseText } from "./literals";
import type { Parser } from "./parser";
import { skipInitializer } from "./recovery";
import { parseSpecifiers, type Specifiers } from "./specifiers";

/** Unwinds to the top level, where parsing goes on at `resumeAt`. */
export class UnclosedFunction extends Error {
  constructor(
    /** The innermost open brace, if known. */
    readonly brace: Span | undefined,
    readonly resumeAt: number,
  ) {
    super("unclosed function");
  }
}

export function clash(message: string, span: Span, earlier: Span | undefined): Refusal {
  const related =
    earlier && !earlier.file.isLibrary ? [{ span: earlier, message: "declared here" }] : undefined;
  return new Refusal("syntax", message, span, related);
}

export function bind(p: Parser, name: string, binding: Binding & { span: Span }): void {
  const earlier = p.scope.bindings.get(name);
  const repeatsTypedef =
    earlier?.kind === "typedef" &&
    binding.kind === "typedef" &&
    areCompatible(earlier.type, binding.type);
  if (earlier && !repeatsTypedef && !binding.span.file.isLibrary) {
    p.problems.add(clash(`\`${name}\` is already declared`, binding.span, earlier.span).diagnostic);
  }
  p.scope.bindings.set(name, binding);
}

export function parseStaticAssert(p: Parser): void {
  const start = p.position;
  p.advance();
  p.expect("(");
  const holds = parseConstant(p) !== 0n;
  const reason = p.accept(",") ? `: ${parseText(p)}` : "";
  p.expect(")");
  if (!holds) p.problems.syntax(`this static assertion fails${reason}`, p.spanFrom(start));
  p.expectSemicolon();
}

/** The scope of names with linkage: the file's, or that of our headers. */
function linkageScope(p: Parser): Scope {
  let { scope } = p;
  while (scope.parent?.parent) scope = scope.parent;
  return scope;
}

/** What an earlier declaration made of the name, if this one declares it again. */
function redeclared<Kind extends "variable" | "function">(
  p: Parser,
  kind: Kind,
  { name, type, span }: Declarator,
): Extract<Binding, { kind: Kind }> | undefined {
  const earlier = linkageScope(p).bindings.get(name);
  if (!earlier) return undefined;
  if (earlier.kind !== kind) throw clash(`\`${name}\` is already declared`, span, earlier.span);
  if (!areCompatible(earlier.type, type)) {
    const message = `\`${name}\` is already declared as \`${typeName(earlier.type)}\``;
    p.problems.add(clash(message, span, earlier.span).diagnostic);
  }
  return earlier as Extract<Binding, { kind: Kind }>;
}

function publish(p: Parser, binding: Variable | FunctionSymbol): void {
  linkageScope(p).bindings.set(binding.name, binding);
  p.scope.bindings.set(binding.name, binding);
}

/** Each declaration of a name adds to what the earlier ones said. A `static` one is final. */
function link(symbol: Variable | FunctionSymbol, declarator: Declarator, isFirst: boolean): void {
  const { name, label, storage, isWeak, aliasOf } = declarator;
  if (isFirst && !storage.has("static")) symbol.linkage = { name, strength: "strong" };
  if (aliasOf !== undefined) symbol.aliasOf = aliasOf;
  const { linkage } = symbol;
  if (!linkage) return;
  if (label !== undefined && !declarator.span.file.isLibrary) linkage.name = label;
  if (isWeak) linkage.strength = "weak";
  else if (storage.has("inline") && linkage.strength === "strong") linkage.strength = "inline";
}

export function declareFunction(
  p: Parser,
  declarator: Declarator,
  type: FunctionType,
): FunctionSymbol {
  const { name, span, label, refusal } = declarator;
  if (refusal) throw refusal;
  const hidden = p.scope.lookup(name);
  if (hidden?.kind === "intrinsic" && hidden.span) {
    const message = `\`${name}\` is the intrinsic here, since the function is declared further down`;
    p.problems.add(clash(message, hidden.span, span).diagnostic);
  }
  const earlier = redeclared(p, "function", declarator);
  const symbol = earlier ?? { kind: "function", name, type, span };
  link(symbol, declarator, !earlier);
  symbol.runsFirst ??= declarator.runsFirst;
  symbol.runsLast ??= declarator.runsLast;
  if (type.hasPrototype && !symbol.definition) symbol.type = type;
  if (label !== undefined && span.file.isLibrary) symbol.intrinsic = findIntrinsic(label);
  publish(p, symbol);
  return symbol;
}

function declareVariable(p: Parser, { storage }: Specifiers, declarator: Declarator): Variable {
  const { name, type, span, align, refusal } = declarator;
  if (type.kind === "void") throw syntaxError(`\`${name}\` cannot be \`void\``, span);
  const hasLinkage = !p.function || storage.has("extern");
  const isStatic = hasLinkage || storage.has("static");
  const duration = storage.has("_Thread_local") ? "thread" : isStatic ? "static" : "automatic";
  const earlier = hasLinkage ? redeclared(p, "variable", declarator) : undefined;
  const variable = earlier ?? newVariable(name, type, span, duration);
  if (type.kind === "array" && type.length !== undefined) variable.type = type;
  const onlyDeclares = storage.has("extern") && !p.at("=");
  if (!onlyDeclares && earlier?.isExternal) variable.span = span;
  variable.isExternal = onlyDeclares && (earlier?.isExternal ?? true);
  variable.align ??= align;
  variable.refusal ??= refusal;
  if (hasLinkage) link(variable, declarator, !earlier);
  if (hasLinkage) publish(p, variable);
  else bind(p, name, variable);
  return variable;
}

function cleanupCall(p: Parser, name: Token, variable: Variable): Expression {
  const symbol = p.scope.lookup(name.text);
  if (!symbol) throw p.unknown.refusal(name, "name", p.scope);
  const span: CodeSpan = { ...variable.span, fromMacro: true };
  if (symbol.kind !== "function")
    throw syntaxError(`\`${name.text}\` is not a function`, siteOf(name));
  const address = addressOf(reference(variable, span), span);
  return call({ kind: "function", symbol, type: symbol.type, span }, [address], span);
}

function parseInferredInitializer(p: Parser, variable: Variable): void {
  p.expect("=");
  // The new name is not in scope in its own initialiser.
  p.scope.bindings.delete(variable.name);
  const value = rvalue(parseAssignment(p));
  variable.type = qualified(value.type, variable.type);
  variable.initializer = [{ offset: 0, type: variable.type, value }];
  p.scope.bindings.set(variable.name, variable);
}

function parseVariable(p: Parser, specifiers: Specifiers, declarator: Declarator): Variable {
  const variable = declareVariable(p, specifiers, declarator);
  const isAutomatic = variable.storage === "automatic";
  const start = p.position;
  if (isAutomatic) p.addLocal(variable);
  try {
    if (variable.initializer && p.at("=")) {
      throw clash(`\`${variable.name}\` is already defined`, declarator.span, variable.span);
    }
    if (specifiers.isInferred) parseInferredInitializer(p, variable);
    else if (p.accept("=")) parseInitializer(p, variable);
    if (isAutomatic && variable.refusal) throw variable.refusal;
    if (isAutomatic && declarator.cleanup)
      variable.cleanup = cleanupCall(p, declarator.cleanup, variable);
    if (isAutomatic && !isVariableLength(variable.type)) sizeOf(variable.type, variable.span);
  } catch (error) {
    variable.refusal = recoverable(error);
    if (p.function) throw error;
    if (variable.refusal.diagnostic.code === "syntax") p.problems.add(variable.refusal.diagnostic);
    skipInitializer(p, start);
  }
  return variable;
}

function typedefType({ type, align, refusal }: Declarator): Type {
  if (refusal) return { kind: "unknown", refusal };
  return align === undefined ? type : { ...type, align };
}

/** Called with each function that is declared. It may read a body, and then returns true. */
export type FunctionHandler = (declarator: Declarator, type: FunctionType) => boolean;

/** Returns the automatic variables declared. */
export function parseDeclaration(p: Parser, onFunction: FunctionHandler): Variable[] {
  const variables: Variable[] = [];
  while (p.accept("__extension__"));
  if (p.at("_Static_assert")) {
    parseStaticAssert(p);
    return variables;
  }
  const specifiers = parseSpecifiers(p);
  // After `struct s {...}` with no semicolon comes the next declaration's type.
  const lacksName = p.at(";") || (p.peek(-1).text === "}" && p.token.kind === "name" && !p.atName);
  for (let hasMore = !lacksName; hasMore; hasMore = p.accept(",")) {
    const declarator = parseDeclarator(p, specifiers, "named");
    const { name, type, span } = declarator;
    variables.push(...p.lengths.splice(0));
    if (specifiers.storage.has("typedef")) {
      bind(p, name, { kind: "typedef", type: typedefType(declarator), span });
    } else if (type.kind === "function") {
      if (onFunction(declarator, type)) return variables;
    } else {
      const variable = parseVariable(p, specifiers, declarator);
      if (variable.storage === "automatic") variables.push(variable);
    }
  }
  p.expectSemicolon();
  return variables;
}

export function parseLocalDeclaration(p: Parser): Statement {
  const start = p.position;
  const first = siteOf(p.token);
  const variables = parseDeclaration(p, (declarator, type) => {
    if (!p.at("{")) {
      declareFunction(p, declarator, type);
      return false;
    }
    if (first.file.position(first.start).character === 0)
      throw new UnclosedFunction(undefined, start);
    throw unsupported("a nested function is not supported", declarator.span);
  });
  return { kind: "declaration", variables, span: p.spanFrom(start) };
}
