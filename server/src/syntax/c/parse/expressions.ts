import { call } from "../calls";
import { constantValue } from "../constant";
import { alignOf } from "../layout";
import { syntaxError } from "../problems";
import { spell } from "../spell";
import { newVariable, type BinaryOperator, type Expression } from "../tree";
import { INT, SIZE, type Type } from "../types";
import * as typing from "../typing";
import { parseTypeName } from "./declarators";
import { parseInitializer } from "./initializers";
import { canonical } from "./keywords";
import type { Parser } from "./parser";
import { parseArguments, parsePrimary } from "./primaries";
import { startsType } from "./specifiers";
import { parseLabelAddress } from "./statements";

const PRECEDENCE = new Map(
  ["||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"].flatMap(
    (level, index) => level.split(" ").map((operator): [string, number] => [operator, index + 1]),
  ),
);

export function parseExpression(p: Parser): Expression {
  const { position: start, depth } = p;
  let left = parseAssignment(p);
  while (p.accept(",")) {
    p.deepen();
    const right = typing.rvalue(parseAssignment(p));
    left = {
      kind: "comma",
      left: typing.rvalue(left),
      right,
      type: right.type,
      span: p.spanFrom(start),
    };
  }
  p.depth = depth;
  return left;
}

export function parseAssignment(p: Parser): Expression {
  const start = p.position;
  const left = parseConditional(p);
  const { text, kind } = p.token;
  const assigns = kind === "punctuator" && text.endsWith("=");
  if (!assigns && !(text === "==>" && p.allowsImplication)) return left;
  p.advance();
  const right = p.nested(() => parseAssignment(p));
  const span = p.spanFrom(start);
  if (!assigns) return typing.logical("||", typing.unary("!", left, left.span), right, span);
  if (text === "=") return typing.assign(left, right, span);
  return typing.modify(text.slice(0, -1) as BinaryOperator, left, right, false, span);
}

export function parseConstant(p: Parser): bigint {
  const expression = typing.integral(parseConditional(p));
  const value = constantValue(expression);
  if (value !== undefined) return value;
  throw syntaxError(`\`${spell(expression)}\` is not a constant`, expression.span);
}

function parseConditional(p: Parser): Expression {
  const start = p.position;
  const condition = parseBinary(p, 1);
  if (!p.accept("?")) return condition;
  return p.nested(() => {
    const ifTrue = p.at(":") ? undefined : parseExpression(p);
    p.expect(":");
    return typing.conditional(condition, ifTrue, parseConditional(p), p.spanFrom(start));
  });
}

function parseBinary(p: Parser, lowest: number): Expression {
  const { position: start, depth } = p;
  let left = parseUnary(p);
  for (;;) {
    const operator = p.token.text;
    const precedence = PRECEDENCE.get(operator) ?? 0;
    if (precedence < lowest) break;
    p.advance();
    p.deepen();
    const right = parseBinary(p, precedence + 1);
    const span = p.spanFrom(start);
    left =
      operator === "&&" || operator === "||"
        ? typing.logical(operator, left, right, span)
        : typing.binary(operator as BinaryOperator, left, right, span);
  }
  p.depth = depth;
  return left;
}

function increment(
  operator: string,
  target: Expression,
  yieldsOld: boolean,
  span: Expression["span"],
) {
  return typing.modify(
    operator === "++" ? "+" : "-",
    target,
    typing.integer(1, INT, span),
    yieldsOld,
    span,
  );
}

/** Parses what may name a variable-length array, whose lengths are then computed first. */
function withLengths(p: Parser, parse: () => Expression): Expression {
  const known = p.lengths.length;
  const result = p.nested(parse);
  const variables = p.lengths.splice(known);
  if (variables.length === 0) return result;
  const { type, span } = typing.rvalue(result);
  return {
    kind: "statements",
    body: [{ kind: "declaration", variables, span }],
    result: typing.rvalue(result),
    type,
    span,
  };
}

function parseParenthesisedType(p: Parser): Type {
  p.expect("(");
  const type = parseTypeName(p);
  p.expect(")");
  return type;
}

function parseCompoundLiteral(p: Parser, type: Type, start: number): Expression {
  const variable = newVariable("", type, p.spanFrom(start), p.function ? "automatic" : "static");
  variable.addressUses++;
  parseInitializer(p, variable);
  return parseSuffixes(
    p,
    { kind: "compoundLiteral", variable, type: variable.type, span: p.spanFrom(start) },
    start,
  );
}

function parseCast(p: Parser): Expression {
  const start = p.position;
  const type = parseParenthesisedType(p);
  if (p.at("{")) return parseCompoundLiteral(p, type, start);
  return typing.cast(parseUnary(p), type, p.spanFrom(start));
}

function parseSizeof(p: Parser): Expression {
  const start = p.position;
  const isSize = p.advance().text === "sizeof";
  const namesType = p.at("(") && startsType(p, 1);
  let type = namesType ? parseParenthesisedType(p) : undefined;
  const operand = type ? p.at("{") && parseCompoundLiteral(p, type, start + 1) : parseUnary(p);
  type = operand ? operand.type : (type ?? INT);
  const span = p.spanFrom(start);
  if (isSize) return typing.sizeExpression(type, span);
  const declared = operand && operand.kind === "variable" ? operand.variable.align : undefined;
  return typing.integer(Math.max(declared ?? 1, alignOf(type, span)), SIZE, span);
}

function parseUnary(p: Parser): Expression {
  const start = p.position;
  const operator = canonical(p.token.text);
  const operand = (): Expression => {
    p.advance();
    return p.nested(() => parseUnary(p));
  };
  switch (operator) {
    case "++":
    case "--":
      return increment(operator, operand(), false, p.spanFrom(start));
    case "+":
    case "-":
    case "~":
    case "!":
      return typing.unary(operator, operand(), p.spanFrom(start));
    case "*":
      return typing.dereference(operand(), p.spanFrom(start));
    case "&":
      return typing.addressOf(operand(), p.spanFrom(start));
    case "&&":
      if (!p.function || p.peek().kind !== "name") break;
      return parseLabelAddress(p);
    case "__extension__":
      return operand();
    case "sizeof":
    case "_Alignof":
      return withLengths(p, () => parseSizeof(p));
    case "(":
      if (startsType(p, 1)) return withLengths(p, () => parseCast(p));
  }
  return parseSuffixes(p, parsePrimary(p), start);
}

function parseSuffix(p: Parser, operand: Expression, start: number): Expression | undefined {
  switch (p.token.text) {
    case "[": {
      p.advance();
      const index = p.nested(() => parseExpression(p));
      p.expect("]");
      const span = p.spanFrom(start);
      const isPointer = (side: Expression) => typing.rvalue(side).type.kind === "pointer";
      if (!isPointer(operand) && !isPointer(index))
        throw typing.mismatch("an array or a pointer", operand);
      return typing.dereference(
        typing.binary("+", operand, index, { ...span, fromMacro: true }),
        span,
      );
    }
    case "(":
      return call(operand, parseArguments(p), p.spanFrom(start));
    case ".":
      p.advance();
      return typing.member(operand, p.expectName("a member's name"), p.spanFrom(start));
    case "->": {
      p.advance();
      const name = p.expectName("a member's name");
      const span = p.spanFrom(start);
      if (operand.type.kind === "record") {
        throw syntaxError(`\`${spell(operand)}\` is not a pointer; did you mean \`.\`?`, span);
      }
      return typing.member(typing.dereference(operand, { ...span, fromMacro: true }), name, span);
    }
    case "++":
    case "--":
      return increment(p.advance().text, operand, true, p.spanFrom(start));
    default:
      return undefined;
  }
}

function parseSuffixes(p: Parser, primary: Expression, start: number): Expression {
  const { depth } = p;
  let result = primary;
  for (let next = parseSuffix(p, result, start); next; next = parseSuffix(p, result, start)) {
    p.deepen();
    result = next;
  }
  p.depth = depth;
  return result;
}
