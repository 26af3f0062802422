import { Refusal } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import type { Expression, Syntax } from "./statement";
import { bytesOf, Cursor, spanOfTokens, type Token } from "./tokens";

/** Bounds the depth of every recursion over an expression. */
const MAX_TOKENS = 400;

// GNU as binds the bitwise operators tighter than addition; NASM follows C.
const GNU_LEVELS = ["||", "&&", "== != < > <= >=", "+ -", "| & ^", "* / % << >>"];
const NASM_LEVELS = ["||", "&&", "== != < > <= >=", "|", "^", "&", "<< >>", "+ -", "* / %"];

function precedenceOf(token: Token | undefined, syntax: Syntax): number {
  if (token?.kind !== "mark") return -1;
  const levels = syntax === "nasm" ? NASM_LEVELS : GNU_LEVELS;
  return levels.findIndex(
    (level) => level.includes(token.text) && level.split(" ").includes(token.text),
  );
}

export function cursorOver(tokens: readonly Token[], whole: Span): Cursor {
  const span = tokens.length > 0 ? spanOfTokens(tokens) : whole;
  if (tokens.length > MAX_TOKENS) {
    throw new Refusal("unsupported", `an operand may have at most ${MAX_TOKENS} tokens`, span);
  }
  return new Cursor(tokens, span);
}

/** Reads a directive's argument. */
export function expressionOf(tokens: readonly Token[], syntax: Syntax, whole: Span): Expression {
  const cursor = cursorOver(tokens, whole);
  const expression = parseExpression(cursor, syntax);
  cursor.expectEnd();
  return expression;
}

export function parseExpression(cursor: Cursor, syntax: Syntax, minimum = 0): Expression {
  let left = parsePrimary(cursor, syntax);
  for (;;) {
    const precedence = precedenceOf(cursor.peek(), syntax);
    if (precedence < minimum) return left;
    const operator = cursor.next().text;
    const right = parseExpression(cursor, syntax, precedence + 1);
    left = { kind: "binary", operator, left, right };
  }
}

function parsePrimary(cursor: Cursor, syntax: Syntax): Expression {
  const token = cursor.peek();
  if (token?.kind === "number") return { kind: "number", value: numberOf(cursor.next(), syntax) };
  if (token?.kind === "character") {
    const bytes = bytesOf(cursor.next());
    const value = bytes.reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
    return { kind: "number", value };
  }
  if (token?.kind === "word") {
    const operand: Expression = { kind: "symbol", name: cursor.next().text };
    if (!cursor.accept("@")) return operand;
    return { kind: "relocation", name: relocationName(cursor), operand };
  }
  if (cursor.accept("(")) {
    const inner = parseExpression(cursor, syntax);
    cursor.expect(")");
    return inner;
  }
  if (["-", "+", "~", "!"].includes(cursor.text())) {
    return { kind: "unary", operator: cursor.next().text, operand: parsePrimary(cursor, syntax) };
  }
  if (syntax === "nasm" && cursor.accept("$")) return { kind: "symbol", name: "." };
  if (syntax === "aarch64" && cursor.accept(":")) {
    const name = relocationName(cursor);
    cursor.expect(":");
    return { kind: "relocation", name, operand: parseExpression(cursor, syntax) };
  }
  if (syntax === "riscv" && cursor.accept("%")) {
    const name = relocationName(cursor);
    return { kind: "relocation", name, operand: parsePrimary(cursor, syntax) };
  }
  throw cursor.expected("a number or a name");
}

function relocationName(cursor: Cursor): string {
  return cursor.word("the name of a relocation").text.toLowerCase();
}

function numberOf({ text, span }: Token, syntax: Syntax): bigint {
  // C's suffixes reach assembly through shared headers.
  const digits = text.replace(/u?l{0,2}$/i, "");
  if (/^0[0-7]+$/.test(digits) && syntax !== "nasm") return BigInt(`0o${digits}`);
  if (/^(\d+|0x[\da-f]+|0b[01]+|0o[0-7]+)$/i.test(digits)) return BigInt(digits);
  if (/^[\da-f]+h$/i.test(text)) return BigInt(`0x${text.slice(0, -1)}`);
  if (/^[01]+b$/i.test(text)) return BigInt(`0b${text.slice(0, -1)}`);
  throw new Refusal("syntax", `\`${text}\` is not a number`, span);
}
