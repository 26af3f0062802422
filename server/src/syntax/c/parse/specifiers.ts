import { syntaxError, unsupported } from "../problems";
import { siteOf } from "../token";
import * as types from "../types";
import type { Qualifiers, Type } from "../types";
import { atAttribute, parseAlignment, parseAttributes, type Attributes } from "./attributes";
import { parseTypeName } from "./declarators";
import { parseExpression } from "./expressions";
import { canonical, isKeyword, STORAGE_KEYWORDS, TYPE_KEYWORDS } from "./keywords";
import type { Parser } from "./parser";
import { parseEnum, parseRecord } from "./tagged-types";

export interface Specifiers extends Attributes {
  type: Type;
  storage: Set<string>;
  /** `__auto_type`: the initialiser gives the type. */
  isInferred: boolean;
}

/** By their words in alphabetical order, less `signed`, `unsigned` and a needless `int`. */
const BASIC_TYPES: Partial<Record<string, Type>> = {
  void: types.VOID,
  _Bool: types.BOOL,
  char: types.CHAR,
  short: types.SHORT,
  "int short": types.SHORT,
  "": types.INT,
  int: types.INT,
  long: types.LONG,
  "int long": types.LONG,
  "long long": types.LONG_LONG,
  "int long long": types.LONG_LONG,
  __int128: types.INT128,
  float: types.FLOAT,
  double: types.DOUBLE,
  "double long": types.LONG_DOUBLE,
};

const BASIC_WORD = /^(void|_Bool|char|short|int|long|(un)?signed|__int128|float|double|_Complex)$/;

/** Whether an undeclared name is used as a type: `T x`, `T *x =`, or `(T *)`. */
function looksLikeType(p: Parser, distance: number): boolean {
  const next = p.peek(distance + 1);
  if (next.kind === "name") {
    const word = canonical(next.text);
    return isKeyword(word) ? /^(const|volatile)$/.test(word) : !next.startsLine;
  }
  let after = distance + 1;
  while (p.peek(after).text === "*") after++;
  if (after === distance + 1) return false;
  const { kind, text } = p.peek(after);
  const startsStatement = /^[;{}]$/.test(p.peek(distance - 1).text);
  return text === ")" || (kind === "name" && (startsStatement || p.peek(after + 1).text === "="));
}

export function startsType(p: Parser, distance = 0): boolean {
  const { kind, text } = p.peek(distance);
  if (kind !== "name") return false;
  if (isKeyword(text)) return TYPE_KEYWORDS.has(canonical(text));
  const binding = p.scope.lookup(text);
  if (binding) return binding.kind === "typedef";
  return !p.resolver && looksLikeType(p, distance);
}

export function startsDeclaration(p: Parser): boolean {
  return STORAGE_KEYWORDS.has(canonical(p.token.text)) || atAttribute(p) || startsType(p);
}

export function acceptQualifier(p: Parser, into: Qualifiers): boolean {
  const word = canonical(p.token.text);
  if (word === "const") into.isConst = true;
  else if (word === "volatile") into.isVolatile = true;
  else if (word === "_Atomic" && p.peek().text !== "(") into.isAtomic = true;
  else if (word !== "restrict") return false;
  p.advance();
  return true;
}

export function basicType(p: Parser, words: string[], start: number): Type {
  if (words.includes("_Complex")) {
    return {
      kind: "unknown",
      refusal: unsupported("`_Complex` is not supported", p.spanFrom(start)),
    };
  }
  const rest = words.filter((word) => !word.endsWith("signed"));
  const type = BASIC_TYPES[rest.sort().join(" ")];
  if (type && rest.length === words.length) return type;
  if (type?.kind === "integer" && type !== types.BOOL && rest.length === words.length - 1) {
    if (words.includes("unsigned")) return types.unsignedOf(type);
    return type === types.CHAR ? types.SIGNED_CHAR : type;
  }
  throw syntaxError(`\`${words.join(" ")}\` is not a type`, p.spanFrom(start));
}

function parseTypeOperand(p: Parser): Type {
  p.advance();
  p.expect("(");
  const type = p.nested(() => (startsType(p) ? parseTypeName(p) : parseExpression(p).type));
  p.expect(")");
  return type;
}

function parseTypedefName(p: Parser): Type {
  const binding = p.scope.lookup(p.token.text);
  if (binding && binding.kind !== "typedef") throw p.expected("a type");
  const name = p.advance();
  if (binding) return binding.type;
  if (p.at("(") && p.peek().text !== "*") {
    // It may be a macro of a header that we do not have.
    if (p.unknown.missingHeaders.length > 0) throw p.unknown.refusal(name, "name", p.scope);
    throw syntaxError(`expected a type before \`${name.text}\``, siteOf(name));
  }
  const refusal = p.unknown.refusal(name, "type", p.scope);
  // What follows a misspelt keyword cannot be read as a declarator.
  if (p.token.kind === "name" && !p.atName && !acceptQualifier(p, {})) throw refusal;
  if (p.atName && /^[\w{]/.test(p.peek().text) && !isKeyword(p.peek().text)) throw refusal;
  if (refusal.diagnostic.code === "syntax") p.problems.add(refusal.diagnostic);
  return { kind: "unknown", refusal };
}

/** A type that is written as one unit, if one is next. */
function parseNamedType(p: Parser, word: string): Type | undefined {
  if (word === "struct" || word === "union") return p.nested(() => parseRecord(p));
  if (word === "enum") return parseEnum(p);
  if (word === "typeof") return parseTypeOperand(p);
  if (word === "typeof_unqual") return types.unqualified(parseTypeOperand(p));
  if (word === "_Atomic") return types.qualified(parseTypeOperand(p), { isAtomic: true });
  return p.atName ? parseTypedefName(p) : undefined;
}

export function parseSpecifiers(p: Parser): Specifiers {
  const start = p.position;
  const result: Specifiers = { type: types.INT, storage: new Set(), isInferred: false };
  const qualifiers: Qualifiers = {};
  const words: string[] = [];
  let named: Type | undefined;
  for (;;) {
    const word = canonical(p.token.text);
    if (acceptQualifier(p, qualifiers) || p.accept("__extension__")) continue;
    if (atAttribute(p)) parseAttributes(p, result);
    else if (p.accept("_Alignas")) parseAlignment(p, result);
    else if (p.accept("__auto_type")) result.isInferred = true;
    else if (STORAGE_KEYWORDS.has(word)) result.storage.add(canonical(p.advance().text));
    else if (named || result.isInferred) break;
    else if (BASIC_WORD.test(word)) words.push(canonical(p.advance().text));
    else if (words.length > 0) break;
    else {
      named = parseNamedType(p, word);
      if (!named)
        throw p.expected(p.position === start && !p.function ? "a declaration" : "a type");
    }
  }
  result.type = types.qualified(named ?? basicType(p, words, start), qualifiers);
  return result;
}
