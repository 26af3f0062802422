import { call } from "../calls";
import { syntaxError } from "../problems";
import { siteOf } from "../token";
import type { FunctionDefinition, FunctionSymbol, Statement, StatementOf } from "../tree";
import { VOID, type FunctionType } from "../types";
import { reference } from "../typing";
import type { Span } from "../../../source/source-file";
import { clash, UnclosedFunction } from "./declarations";
import type { Declarator } from "./declarators";
import { receivePromoted } from "./old-style";
import { Parser, type FunctionContext } from "./parser";
import { parseBlock, parseStatements } from "./statements";

function inFunction<T>(p: Parser, name: string, type: FunctionType, parse: () => T): T {
  const context: FunctionContext = {
    name,
    returns: type.returns,
    labels: new Map(),
    inLoop: false,
  };
  p.function = context;
  try {
    const body = parse();
    for (const [label, { target, firstUse, isDefined }] of context.labels) {
      const [written] = label.split(" ");
      target.refusal = p.unknown.excuseFor(written);
      if (!isDefined && !target.refusal)
        p.problems.syntax(`there is no label \`${written}\``, firstUse);
    }
    return body;
  } finally {
    p.function = undefined;
  }
}

function parseBody(p: Parser, { name, span }: Declarator, type: FunctionType): FunctionDefinition {
  const scope = p.scope.child();
  for (const parameter of type.parameters) scope.bindings.set(parameter.name, parameter);
  return p.scoped(() => {
    const [received, prologue] = type.hasPrototype ? [type, []] : receivePromoted(p, type);
    const body = inFunction(p, name, type, () => parseBlock(p, scope));
    body.body.unshift(...prologue);
    return { name, nameSpan: span, type: received, body };
  });
}

/** At the opening brace of the function's body. */
export function parseDefinition(
  p: Parser,
  symbol: FunctionSymbol,
  declarator: Declarator,
  type: FunctionType,
): void {
  if (symbol.definition) {
    p.problems.add(
      clash(`\`${symbol.name}\` is already defined`, declarator.span, symbol.span).diagnostic,
    );
  }
  symbol.span = declarator.span;
  const isOldStyle = !type.hasPrototype && type.parameters.length > 0;
  if (!isOldStyle) symbol.type = { ...type, hasPrototype: true };
  let definition: FunctionDefinition | undefined;
  if (declarator.span.file.isLibrary) {
    const { position, scope } = p;
    p.skipBrackets();
    symbol.definition = () => {
      const later = new Parser(p.tokens, scope, p.problems);
      later.libraryFunction = p.libraryFunction;
      later.seek(position);
      return (definition ??= parseBody(later, declarator, type));
    };
  } else {
    const parsed = parseBody(p, declarator, type);
    symbol.definition = () => parsed;
    if (isOldStyle && !symbol.type.hasPrototype) symbol.type = parsed.type;
  }
}

/** The body of a function that stands for an intrinsic, for calls through a pointer. */
export function forwardingDefinition(symbol: FunctionSymbol): FunctionDefinition {
  const { name, type, span } = symbol;
  const args = type.parameters.map((parameter) => reference(parameter, span));
  const value = call({ kind: "function", symbol, type, span }, args, span);
  return {
    name,
    nameSpan: span,
    type,
    body: { kind: "block", body: [{ kind: "return", value, span }], span },
  };
}

/** Makes a function of the statements of an annotation, which are all of the parser's tokens. */
export function parseSnippetFunction(p: Parser, name: string, nameSpan: Span): FunctionDefinition {
  if (p.dialect) return p.dialect.snippetFunction(name, nameSpan);
  const type: FunctionType = {
    kind: "function",
    returns: VOID,
    parameters: [],
    lengths: [],
    isVariadic: false,
    hasPrototype: true,
  };
  let statements: Statement[];
  try {
    statements = inFunction(p, name, type, () => p.scoped(() => parseStatements(p)));
  } catch (error) {
    if (!(error instanceof UnclosedFunction)) throw error;
    throw syntaxError("this `{` is never closed", error.brace ?? nameSpan);
  }
  if (!p.atEnd) p.problems.syntax("this `}` closes nothing", siteOf(p.token));
  const body: StatementOf<"block"> = {
    kind: "block",
    body: statements,
    isImplicit: true,
    span: p.spanFrom(0),
  };
  return { name, nameSpan, type, body };
}
