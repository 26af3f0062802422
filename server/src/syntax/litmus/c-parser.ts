import { Refusal } from "../../source/diagnostic";
import type { Cursor } from "../asm/tokens";
import type { CExpression, CStatement, CThread } from "./c-tree";
import { checkDepth, parseNumber } from "./lexer";
import { acceptType, INT, isTypeWord } from "./types";

const LEVELS = [
  ["||"],
  ["&&"],
  ["|"],
  ["^"],
  ["&"],
  ["==", "!="],
  ["<", ">", "<=", ">="],
  ["<<", ">>"],
  ["+", "-"],
  ["*", "/", "%"],
];
const UNARY = ["*", "&", "-", "!", "~"];
const OTHER_STATEMENTS = /^(for|do|switch|goto|break|continue|return|struct)$/;

/** Reads one `P0(int* x) { ... }` of herd's dialect of C. */
export function parseCThread(cursor: Cursor): CThread {
  cursor.accept("void");
  if (!/^P\d+$/.test(cursor.text())) throw cursor.expected("a thread such as `P0(int* x) { ... }`");
  const { text, span } = cursor.next();
  const parameters: CThread["parameters"] = [];
  cursor.expect("(");
  if (cursor.text(1) === ")") cursor.accept("void");
  while (!cursor.accept(")")) {
    if (parameters.length > 0) cursor.expect(",");
    const type = acceptType(cursor);
    if (!type) throw unknownType(cursor);
    const name = cursor.word("the name of a shared location");
    if (cursor.accept("[")) {
      cursor.expect("]");
      type.pointers++;
    }
    parameters.push({ name: name.text, type, span: name.span });
  }
  if (cursor.text() !== "{") throw cursor.expected("`{`");
  return { span, number: Number(text.slice(1)), parameters, body: parseStatement(cursor, 0) };
}

function unknownType(cursor: Cursor): Refusal {
  if (cursor.peek()?.kind !== "word") return cursor.expected("a type");
  return new Refusal("unsupported", `the type \`${cursor.text()}\` is not known`, cursor.span);
}

function parseCondition(cursor: Cursor, depth: number): CExpression {
  cursor.expect("(");
  const condition = parseExpression(cursor, depth);
  cursor.expect(")");
  return condition;
}

function parseStatement(cursor: Cursor, depth: number): CStatement {
  checkDepth(depth, cursor);
  const start = cursor.position;
  const body: CStatement[] = [];
  if (cursor.accept("{")) {
    while (!cursor.accept("}")) {
      if (cursor.done) throw cursor.expected("`}`");
      body.push(parseStatement(cursor, depth + 1));
    }
    return { kind: "block", body, span: cursor.spanSince(start) };
  }
  if (cursor.accept("if")) {
    const condition = parseCondition(cursor, depth);
    const span = cursor.spanSince(start);
    const then = parseStatement(cursor, depth + 1);
    const otherwise = cursor.accept("else") ? parseStatement(cursor, depth + 1) : undefined;
    return { kind: "if", condition, then, otherwise, span };
  }
  if (cursor.accept("while")) {
    const condition = parseCondition(cursor, depth);
    const span = cursor.spanSince(start);
    return { kind: "while", condition, span, body: parseStatement(cursor, depth + 1) };
  }
  if (OTHER_STATEMENTS.test(cursor.text())) {
    const message = `\`${cursor.text()}\` is not part of the C of litmus tests`;
    throw new Refusal("unsupported", message, cursor.span);
  }
  const type = acceptType(cursor);
  if (type) {
    do {
      const name = cursor.word("a name").text;
      const value = cursor.accept("=") ? parseExpression(cursor, depth) : undefined;
      body.push({ kind: "declare", name, type, value, span: cursor.spanSince(start) });
    } while (cursor.accept(","));
  } else if (cursor.peek()?.kind === "word" && cursor.peek(1)?.kind === "word") {
    throw unknownType(cursor);
  } else if (cursor.text() !== ";") {
    const target = parseExpression(cursor, depth);
    const value = cursor.accept("=") ? parseExpression(cursor, depth) : undefined;
    const span = cursor.spanSince(start);
    body.push(
      value ? { kind: "assign", target, value, span } : { kind: "evaluate", value: target, span },
    );
  }
  cursor.expect(";");
  return { kind: "block", body, span: cursor.spanSince(start) };
}

function parseExpression(cursor: Cursor, outerDepth: number, minimum = 0): CExpression {
  const start = cursor.position;
  let left = parseUnary(cursor, outerDepth + 1);
  for (let depth = outerDepth + 1; ; depth++) {
    const level = LEVELS.findIndex((operators) => operators.includes(cursor.text()));
    if (level < minimum) return left;
    const operator = cursor.next().text;
    const right = parseExpression(cursor, depth, level + 1);
    left = { kind: "binary", operator, left, right, span: cursor.spanSince(start) };
  }
}

function parseUnary(cursor: Cursor, depth: number): CExpression {
  checkDepth(depth, cursor);
  const start = cursor.position;
  if (UNARY.includes(cursor.text())) {
    const operator = cursor.next().text;
    const operand = parseUnary(cursor, depth + 1);
    return { kind: "unary", operator, operand, span: cursor.spanSince(start) };
  }
  if (cursor.text() === "(" && isTypeWord(cursor.text(1))) {
    cursor.next();
    const type = acceptType(cursor) ?? INT;
    cursor.expect(")");
    const operand = parseUnary(cursor, depth + 1);
    return { kind: "cast", type, operand, span: cursor.spanSince(start) };
  }
  const left = parsePrimary(cursor, depth);
  if (!cursor.accept("[")) return left;
  const right = parseExpression(cursor, depth);
  cursor.expect("]");
  const span = cursor.spanSince(start);
  return {
    kind: "unary",
    operator: "*",
    operand: { kind: "binary", operator: "+", left, right, span },
    span,
  };
}

function parsePrimary(cursor: Cursor, depth: number): CExpression {
  const start = cursor.position;
  if (cursor.text() === "(") return parseCondition(cursor, depth);
  if (cursor.peek()?.kind === "number") {
    return { kind: "number", value: parseNumber(cursor), span: cursor.spanSince(start) };
  }
  let name = cursor.word("an expression").text;
  // herd's primitives carry their ordering in braces: `__atomic_add_unless{mb}(...)`.
  if (name.startsWith("__") && cursor.text() === "{") {
    while (!name.endsWith("}")) name += cursor.next().text;
  }
  if (!cursor.accept("(")) return { kind: "name", name, span: cursor.spanSince(start) };
  const args: CExpression[] = [];
  while (!cursor.accept(")")) {
    if (args.length > 0) cursor.expect(",");
    args.push(parseExpression(cursor, depth));
  }
  return { kind: "call", name, args, span: cursor.spanSince(start) };
}
