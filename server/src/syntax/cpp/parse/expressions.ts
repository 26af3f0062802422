// Expressions, from the comma down to the prefix operators.
import { alignOf, sizeOf } from "../../c/layout";
import { syntaxError, unsupported } from "../../c/problems";
import { textOf } from "../../../source/source-file";
import type { Expression } from "../../c/tree";
import { BOOL, SIZE, type Type } from "../../c/types";
import * as typing from "../../c/typing";
import { notSupported } from "../errors";
import { assign, increment, modify } from "../meaning/assignments";
import { blockValue, implied } from "../meaning/build";
import { bindMethod } from "../meaning/calls";
import { cast } from "../meaning/casts";
import { evaluate } from "../meaning/constants";
import { truthOf } from "../meaning/conversions";
import { typeOf, type List, type Operand } from "../meaning/operands";
import { ASSIGNMENT, binary, conditional, throughArrow, unary } from "../meaning/operators";
import { fullExpression } from "../meaning/temporaries";
import { cannotThrow } from "../meaning/traits";
import { scalarOf } from "../meaning/user-conversions";
import type { CppParser } from "../parser";
import { withoutReference } from "../types";
import { parseDelete, parseNew } from "./allocation";
import { parseTypeId } from "./declarators";
import { atTypeId, lookingAhead } from "./lookahead";
import { operatorAt, takeOperator } from "./names";
import { packNamed, parseList, ellipsisAhead } from "./packs";
import { parsePostfix } from "./postfix";
import { skipUntil } from "./skip";

const PRECEDENCE = new Map(
  [
    "||",
    "&&",
    "|",
    "^",
    "&",
    "== !=",
    "< <= > >=",
    "<=>",
    "<< >>",
    "+ -",
    "* / %",
    ".* ->*",
  ].flatMap((level, index) =>
    level.split(" ").map((operator): [string, number] => [operator, index + 1]),
  ),
);

export function unevaluated<T>(p: CppParser, parse: () => T): T {
  return p.with({ isUnevaluated: true }, parse);
}

/** Any binary operator, from `,` to `->*`, on the code from `start` to the cursor. */
export function applyOperator(
  p: CppParser,
  operator: string,
  left: Operand,
  right: Operand,
  start: number,
): Operand {
  const span = p.spanFrom(start);
  if (operator === ".*") return bindMethod(left, right);
  if (operator === "->*") return bindMethod(throughArrow(left, span, p.names), right);
  if (operator === "=") return assign(left, right, span, p.names);
  if (ASSIGNMENT.test(operator)) return modify(operator.slice(0, -1), left, right, span, p.names);
  return binary(operator, left, right, span, p.names, p.place);
}

export function parseExpression(p: CppParser): Operand {
  const { position: start, depth } = p;
  let left = parseAssignment(p);
  while (p.accept(",")) {
    p.deepen();
    left = applyOperator(p, ",", left, parseAssignment(p), start);
  }
  p.depth = depth;
  return left;
}

function parseItem(p: CppParser): List["items"][number] {
  const designator = p.accept(".") ? p.expectName("a member's name") : undefined;
  if (designator && !p.at("{")) p.expect("=");
  return { designator, value: parseClause(p) };
}

export function parseBracedList(p: CppParser): List {
  const start = p.position;
  p.expect("{");
  const items = p.bracketed(() => parseList(p, "}", () => parseItem(p)));
  return { kind: "list", items, span: p.spanFrom(start) };
}

/** An argument or an initial value. */
export function parseClause(p: CppParser): Operand {
  return p.at("{") ? parseBracedList(p) : parseAssignment(p);
}

export function parseArguments(p: CppParser): Operand[] {
  p.expect("(");
  return p.bracketed(() => parseList(p, ")", () => parseClause(p)));
}

/** It is refused only if a thread gets there. */
function parseThrow(p: CppParser): Expression {
  const start = p.position;
  skipUntil(p, /^[,:]$/);
  const span = p.spanFrom(start);
  return blockValue(
    [{ kind: "unsupported", refusal: notSupported("throwing an exception", span), span }],
    span,
  );
}

export function parseAssignment(p: CppParser): Operand {
  const start = p.position;
  if (p.at("throw")) return parseThrow(p);
  const left = parseConditional(p);
  if (p.allowsImplication && p.accept("==>")) {
    const right = p.nested(() => parseAssignment(p));
    return applyOperator(p, "||", unary("!", left, left.span, p.names), right, start);
  }
  if (!ASSIGNMENT.test(p.token.text)) return left;
  const { text } = p.advance();
  return applyOperator(
    p,
    text,
    left,
    p.nested(() => parseClause(p)),
    start,
  );
}

export function constantOf(expression: Expression): { value: bigint; type: Type } {
  const value =
    expression.type.kind === "integer" ? evaluate(fullExpression(expression)) : undefined;
  if (value !== undefined) return { value, type: expression.type };
  const text = textOf(expression.span).slice(0, 60);
  throw unsupported(
    `\`${text}\` is not an integer constant that can be worked out`,
    expression.span,
  );
}

export function parseConstant(p: CppParser): { value: bigint; type: Type } {
  return constantOf(scalarOf(parseConditional(p)));
}

export function isConstantlyTrue(operand: Operand): boolean {
  return constantOf(typing.convert(truthOf(operand), BOOL)).value !== 0n;
}

function parseConditional(p: CppParser): Operand {
  const start = p.position;
  const condition = parseBinary(p, 1);
  if (!p.accept("?")) return condition;
  if (p.at(":")) throw notSupported("in C++, `?:` with no middle", p.here);
  const ifTrue = p.bracketed(() => parseExpression(p));
  p.expect(":");
  return conditional(
    condition,
    ifTrue,
    p.nested(() => parseAssignment(p)),
    p.spanFrom(start),
  );
}

function parseBinary(p: CppParser, lowest: number): Operand {
  const { position: start, depth } = p;
  let left = parseUnary(p);
  for (;;) {
    const precedence =
      p.inTemplateArguments && p.at(">") ? 0 : (PRECEDENCE.get(operatorAt(p)) ?? 0);
    if (precedence < lowest) break;
    const operator = takeOperator(p);
    p.deepen();
    left = applyOperator(p, operator, left, parseBinary(p, precedence + 1), start);
  }
  p.depth = depth;
  return left;
}

function atParenthesisedType(p: CppParser): boolean {
  const isType = (): boolean => ellipsisAhead(p, /^\.\.\.$/) === undefined && atTypeId(p);
  return p.at("(") && lookingAhead(p, () => !!p.advance() && p.bracketed(isType));
}

export function parseParenthesisedType(p: CppParser): Type {
  p.expect("(");
  const type = p.bracketed(() => parseTypeId(p));
  p.expect(")");
  return type;
}

function parsePackSize(p: CppParser): number {
  p.expect("(");
  const span = p.here;
  const pack = packNamed(p, p.expectName().text);
  p.expect(")");
  if (pack) return pack.items.length;
  throw syntaxError("this is not a pack", span);
}

function parseSizeof(p: CppParser): Operand {
  const start = p.position;
  const measure = p.advance().text === "sizeof" ? sizeOf : alignOf;
  if (p.accept("...")) return typing.integer(parsePackSize(p), SIZE, p.spanFrom(start));
  const type = atParenthesisedType(p)
    ? parseParenthesisedType(p)
    : typeOf(unevaluated(p, () => p.nested(() => parseUnary(p))));
  const span = p.spanFrom(start);
  return typing.integer(measure(withoutReference(type), span), SIZE, span);
}

function parseNoexcept(p: CppParser): Operand {
  const start = p.position;
  p.advance();
  p.expect("(");
  const operand = unevaluated(p, () => p.bracketed(() => parseExpression(p)));
  p.expect(")");
  return typing.integer(Number(cannotThrow(operand)), BOOL, p.spanFrom(start));
}

function parseCast(p: CppParser): Operand {
  const start = p.position;
  const type = parseParenthesisedType(p);
  if (p.at("{")) throw notSupported("in C++, a compound literal", implied(p.spanFrom(start)));
  return cast(
    p.nested(() => parseUnary(p)),
    type,
    "static",
    p.spanFrom(start),
  );
}

export function parseUnary(p: CppParser): Operand {
  const start = p.position;
  const operator = p.at("::") ? p.peek().text : p.token.text;
  const operand = (): Operand => {
    p.advance();
    return p.nested(() => parseUnary(p));
  };
  if (operator === "new") return parseNew(p);
  if (operator === "delete") return parseDelete(p);
  if (/^(\+\+|--)$/.test(operator))
    return increment(operator, operand(), false, p.spanFrom(start), p.names);
  if (/^[-+~!*&]$/.test(operator))
    return unary(operator, operand(), p.spanFrom(start), p.names, p.place);
  if (operator === "__extension__") return operand();
  if (operator === "sizeof" || operator === "alignof") return parseSizeof(p);
  if (operator === "noexcept") return parseNoexcept(p);
  return atParenthesisedType(p) ? parseCast(p) : parsePostfix(p);
}
