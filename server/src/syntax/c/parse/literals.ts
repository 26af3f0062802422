import { syntaxError, unsupported } from "../problems";
import { siteOf, type CodeSpan, type Token } from "../token";
import { newVariable, type Expression } from "../tree";
import { wrapTo } from "../constant";
import { literalValue } from "../floating";
import {
  CHAR,
  DOUBLE,
  FLOAT,
  INT,
  LONG,
  LONG_DOUBLE,
  LONG_LONG,
  SHORT,
  UNSIGNED,
  unsignedOf,
  type IntegerType,
} from "../types";
import { integer, reference } from "../typing";
import type { Parser } from "./parser";

const INTEGER = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?(?:ll?)?|ll?u)$/;
const FLOATING =
  /^(?:(?:\d*\.\d*(?:e[-+]?\d+)?|\d+e[-+]?\d+)|0x(?=\.?[\da-f])[\da-f]*(?:\.[\da-f]*)?p[-+]?\d+)([fl]?)$/;
const ESCAPES: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };

export function numberLiteral(token: Token, span: CodeSpan): Expression {
  const text = token.text.toLowerCase().replaceAll("'", "");
  const match = INTEGER.exec(text);
  if (!match) {
    const suffix = FLOATING.exec(text)?.[1];
    if (suffix === undefined) throw syntaxError(`\`${token.text}\` is not a number`, span);
    const type = suffix === "f" ? FLOAT : suffix === "l" ? LONG_DOUBLE : DOUBLE;
    const value = literalValue(text.slice(0, text.length - suffix.length), type.bytes);
    return { kind: "float", value, type, span };
  }
  const [, digits, suffix] = match;
  const value = digits.length > 200 ? -1n : BigInt(digits.replace(/^0(?=\d)/, "0o"));
  const isUnsigned = suffix.includes("u");
  for (const signed of [INT, LONG, LONG_LONG].slice(suffix.length - Number(isUnsigned))) {
    const fits = (type: IntegerType) => value >= 0n && wrapTo(value, type) === value;
    if (!isUnsigned && fits(signed))
      return { kind: "integer", value, type: signed, span, spelling: token };
    const type = unsignedOf(signed);
    const mayBeUnsigned = isUnsigned || digits.startsWith("0") || signed === LONG_LONG;
    if (mayBeUnsigned && fits(type)) return { kind: "integer", value, type, span, spelling: token };
  }
  throw syntaxError("this number does not fit in 64 bits", span);
}

function elementType(token: Token): IntegerType {
  if (token.text.startsWith("L")) return INT;
  if (token.text.startsWith("U")) return UNSIGNED;
  return /^u['"]/.test(token.text) ? unsignedOf(SHORT) : CHAR;
}

function encode(text: string, element: IntegerType): number[] {
  if (element.bytes === 1) return [...new TextEncoder().encode(text)];
  const units = element.bytes === 2 ? text.split("") : [...text];
  return units.map((unit) => unit.codePointAt(0) ?? 0);
}

function characters(token: Token, element: IntegerType): number[] {
  const body = token.text.slice(token.text.search(/['"]/) + 1, -1);
  const parts = /\\([0-7]{1,3})|\\x([\da-fA-F]+)|\\(u[\da-fA-F]{4}|U[\da-fA-F]{8})|\\(.)|[^\\]+/gs;
  return [...body.matchAll(parts)].flatMap(([plain, octal, hex, universal, escaped]) => {
    if (octal) return [parseInt(octal, 8)];
    if (hex) return [parseInt(hex.slice(-8), 16)];
    if (escaped) return [ESCAPES[escaped] ?? escaped.charCodeAt(0)];
    if (!universal) return encode(plain, element);
    const point = parseInt(universal.slice(1), 16);
    if (point > 0x10ffff) throw syntaxError(`\`${plain}\` is not a character`, siteOf(token));
    return encode(String.fromCodePoint(point), element);
  });
}

export function characterLiteral(token: Token, span: CodeSpan): Expression {
  const element = elementType(token);
  const codes = characters(token, element);
  if (codes.length === 0) throw syntaxError("this character constant is empty", span);
  if (element === CHAR && codes.length > 1) {
    const packed = codes.slice(-4).reduce((all, code) => (all << 8) | (code & 0xff), 0);
    return integer(packed, INT, span);
  }
  if (codes.length > 1)
    throw unsupported("a wide constant of several characters is not supported", span);
  return integer(wrapTo(BigInt(codes[0]), element), element === CHAR ? INT : element, span);
}

export function stringObject(
  name: string,
  codes: number[],
  element: IntegerType,
  span: CodeSpan,
): Expression {
  const variable = newVariable(
    name,
    { kind: "array", element, length: codes.length + 1 },
    span,
    "static",
  );
  variable.characters = codes;
  return reference(variable, span);
}

function adjacentStrings(p: Parser): Token[] {
  if (p.token.kind !== "string") throw p.expected("a string");
  const tokens = [];
  while (p.token.kind === "string") tokens.push(p.advance());
  return tokens;
}

export function parseString(p: Parser): Expression {
  const start = p.position;
  const tokens = adjacentStrings(p);
  const element = tokens.map(elementType).find((type) => type !== CHAR) ?? CHAR;
  const codes = tokens.flatMap((token) => characters(token, element));
  return stringObject(tokens.map(({ text }) => text).join(" "), codes, element, p.spanFrom(start));
}

export function decodeText(codes: number[]): string {
  return new TextDecoder().decode(Uint8Array.from(codes));
}

/** A string that is no object, such as an assembly template. */
export function parseText(p: Parser): string {
  return decodeText(adjacentStrings(p).flatMap((token) => characters(token, CHAR)));
}
