import type { Span } from "../../../source/source-file";
import { constantValue } from "../constant";
import { LimitExceeded, LIMITS } from "../limits";
import { syntaxError, unsupported } from "../problems";
import { Scope } from "../scope";
import { siteOf, type Token } from "../token";
import { newVariable, type Variable } from "../tree";
import { pointerTo, qualified, SIZE, type Qualifiers, type Type } from "../types";
import { convert, integral } from "../typing";
import { atAttribute, parseAttributes, withMode, type Attributes } from "./attributes";
import { bind } from "./declarations";
import { parseAssignment } from "./expressions";
import { canonical, isKeyword } from "./keywords";
import { parseText } from "./literals";
import { atIdentifierList, parseOldStyleParameters } from "./old-style";
import type { Parser } from "./parser";
import { acceptQualifier, parseSpecifiers, type Specifiers } from "./specifiers";

export interface Declarator extends Attributes {
  /** Empty in an abstract declarator. */
  name: string;
  span: Span;
  type: Type;
  /** From `__asm__("label")`. */
  label?: string;
  storage: ReadonlySet<string>;
}

type Mode = "named" | "abstract" | "parameter";
type Derivation = (base: Type) => Type;

function parsePointer(p: Parser, attributes: Attributes): Derivation {
  const qualifiers: Qualifiers = {};
  do parseAttributes(p, attributes);
  while (acceptQualifier(p, qualifiers));
  return (base) => qualified(pointerTo(base), qualifiers);
}

function parseArraySuffix(p: Parser, mode: Mode): Derivation {
  const start = p.position;
  p.expect("[");
  while (p.accept("static") || acceptQualifier(p, {}));
  if (p.at("*") && p.peek().text === "]") p.advance();
  const size = p.at("]") ? undefined : integral(parseAssignment(p));
  p.expect("]");
  const span = p.spanFrom(start);
  const known = size && constantValue(size);
  if (known !== undefined && known < 0n) throw syntaxError("this array's length is negative", span);
  if (known !== undefined && known > 2n ** 48n)
    throw new LimitExceeded("this array has too many bytes", LIMITS.objectBytes, span);
  let lengthVariable: Variable | undefined;
  if (size && known === undefined) {
    if (!p.function && mode !== "parameter")
      throw syntaxError("this array's length is not constant", span);
    lengthVariable = newVariable("", SIZE, span, "automatic");
    lengthVariable.initializer = [{ offset: 0, type: SIZE, value: convert(size, SIZE) }];
    p.lengths.push(lengthVariable);
  }
  return (element) => {
    if (element.kind === "void" || element.kind === "function") {
      throw syntaxError(
        `an array cannot hold ${element.kind === "void" ? "`void`" : "functions"}`,
        span,
      );
    }
    return {
      kind: "array",
      element,
      length: known === undefined ? undefined : Number(known),
      lengthVariable,
    };
  };
}

export function parseParameter(p: Parser, specifiers = parseSpecifiers(p)): Variable {
  const { name, span, type, refusal } = parseDeclarator(p, specifiers, "parameter");
  if (type.kind === "void") throw syntaxError("a parameter cannot be `void`", span);
  let adjusted: Type = type.kind === "function" ? pointerTo(type) : type;
  if (type.kind === "array") {
    adjusted = pointerTo(type.element);
    p.lengths = p.lengths.filter((length) => length !== type.lengthVariable);
  }
  const variable = newVariable(
    name,
    refusal ? { kind: "unknown", refusal } : adjusted,
    span,
    "automatic",
  );
  if (name !== "") bind(p, name, variable);
  return variable;
}

function parseParameters(p: Parser): Derivation {
  const open = p.expect("(");
  if (atIdentifierList(p)) return parseOldStyleParameters(p);
  const hasPrototype = !p.at(")");
  const parameters: Variable[] = [];
  const outerLengths = p.lengths;
  let isVariadic = false;
  let lengths: Variable[];
  p.lengths = [];
  try {
    if (p.at("void") && p.peek().text === ")") p.advance();
    p.scoped(
      () => {
        while (!p.at(")") && !isVariadic) {
          if (parameters.length > 0 && !p.accept(",")) throw p.expected("`,` or `)`");
          isVariadic = p.accept("...");
          if (!isVariadic) parameters.push(parseParameter(p));
        }
      },
      new Scope(p.scope, p.scope.tags),
    );
  } finally {
    lengths = p.lengths;
    p.lengths = outerLengths;
  }
  p.expect(")");
  return (returns) => {
    if (returns.kind === "array" || returns.kind === "function") {
      throw syntaxError("a function cannot return an array or a function", siteOf(open));
    }
    return { kind: "function", returns, parameters, lengths, isVariadic, hasPrototype };
  };
}

/** At `(`: whether it groups a declarator, or else opens a list of parameters. */
function opensGroup(p: Parser, mode: Mode): boolean {
  const { kind, text } = p.peek();
  if (mode === "named" || text === "*" || text === "(" || text === "[") return true;
  const isName = kind === "name" && !isKeyword(text) && p.scope.lookup(text)?.kind !== "typedef";
  return mode === "parameter" && isName && /^[)[(]$/.test(p.peek(2).text);
}

/** The steps from the base type to the declared one, in the order in which they apply. */
function parseDerivations(
  p: Parser,
  mode: Mode,
  attributes: Attributes,
): { name?: Token; steps: Derivation[] } {
  const { depth } = p;
  const pointers: Derivation[] = [];
  parseAttributes(p, attributes);
  while (p.accept("*")) {
    p.deepen();
    pointers.push(parsePointer(p, attributes));
  }
  let inner: { name?: Token; steps: Derivation[] } = { steps: [] };
  if (p.at("(") && opensGroup(p, mode)) {
    p.advance();
    inner = p.nested(() => parseDerivations(p, mode, attributes));
    p.expect(")");
  } else if (mode === "named" || (mode === "parameter" && p.atName)) {
    inner.name = p.expectName();
  }
  const suffixes: Derivation[] = [];
  while (p.at("(") || (p.at("[") && !atAttribute(p))) {
    p.deepen();
    suffixes.unshift(p.nested(() => (p.at("(") ? parseParameters(p) : parseArraySuffix(p, mode))));
  }
  p.depth = depth;
  return { name: inner.name, steps: [...pointers, ...suffixes, ...inner.steps] };
}

export function parseDeclarator(p: Parser, specifiers: Specifiers, mode: Mode): Declarator {
  const declarator: Declarator = { ...specifiers, name: "", span: siteOf(p.token) };
  const { name, steps } = parseDerivations(p, mode, declarator);
  declarator.type = steps.reduce((type, step) => step(type), specifiers.type);
  if (name) {
    const { file, start, end } = siteOf(name);
    declarator.name = name.text;
    declarator.span = { file, start, end };
  }
  const isLabelled = canonical(p.token.text) === "asm" && !(p.function && p.atNewLine);
  if (isLabelled && mode === "named") {
    const keyword = p.advance();
    p.expect("(");
    declarator.label = parseText(p);
    p.expect(")");
    if (declarator.storage.has("register")) {
      declarator.refusal = unsupported(
        "a variable in a named register is not supported",
        siteOf(keyword),
      );
    }
  }
  parseAttributes(p, declarator);
  declarator.type = withMode(declarator.type, declarator.mode);
  return declarator;
}

export function parseTypeName(p: Parser): Type {
  const { type, refusal } = parseDeclarator(p, parseSpecifiers(p), "abstract");
  return refusal ? { kind: "unknown", refusal } : type;
}
