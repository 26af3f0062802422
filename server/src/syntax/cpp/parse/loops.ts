// `while`, `do`, and both kinds of `for`.
import type { CodeSpan } from "../../c/token";
import type { Expression, Statement, Variable } from "../../c/tree";
import { SIZE, type Type } from "../../c/types";
import * as typing from "../../c/typing";
import { increment } from "../meaning/assignments";
import { implied } from "../meaning/build";
import { call, foundByArguments, membersNamed } from "../meaning/calls";
import { truthOf } from "../meaning/conversions";
import { prvalueOf } from "../meaning/initialization";
import { hiddenLocal, type Local } from "../meaning/locals";
import { mismatch, typeOf, type List, type Operand } from "../meaning/operands";
import { binary, unary } from "../meaning/operators";
import { dependent } from "../meaning/templates";
import { fullExpression } from "../meaning/temporaries";
import type { CppParser } from "../parser";
import { addCv, CONST, decayed, referenceTo } from "../types";
import { atBindings, parseBindings } from "./bindings";
import { atInitialStatement, parseCondition, withPrologue, type Condition } from "./conditions";
import { parseDeclarator } from "./declarators";
import { parseBracedList, parseExpression } from "./expressions";
import { lookingAhead } from "./lookahead";
import { skipUntil } from "./skip";
import { parseSpecifiers } from "./specifiers";
import { effectOf, parseBody, parseSimple } from "./statements";
import { parseVariable } from "./variables";

const IN_LOOP = { inLoop: true };

function testOf(operand: Operand): Expression {
  return fullExpression(truthOf(operand));
}

/** A condition that declares a variable makes it anew in each round, so it goes into the body. */
function guarded(
  given: Condition | undefined,
  body: Statement,
): { condition?: Expression; body: Statement } {
  const condition = given && testOf(given.operand);
  if (!condition || given.prologue.length === 0) return { condition, body };
  const { span } = condition;
  const test: Statement = {
    kind: "if",
    condition,
    then: { kind: "empty", span },
    otherwise: { kind: "break", span },
    span,
  };
  return {
    body: {
      kind: "block",
      body: [...given.prologue, test, body],
      isImplicit: true,
      span: { ...body.span, start: given.prologue[0].span.start },
    },
  };
}

export function parseWhile(p: CppParser): Statement {
  const start = p.position;
  p.advance();
  p.expect("(");
  const condition = parseCondition(p);
  p.expect(")");
  const header = p.spanFrom(start);
  return {
    kind: "loop",
    form: "while",
    header,
    ...guarded(condition, parseBody(p, IN_LOOP)),
    span: p.spanFrom(start),
  };
}

export function parseDo(p: CppParser): Statement {
  const start = p.position;
  p.advance();
  const body = parseBody(p, IN_LOOP);
  const headerStart = p.position;
  p.expect("while");
  p.expect("(");
  const condition = testOf(parseExpression(p));
  p.expect(")");
  const header = p.spanFrom(headerStart);
  p.expectSemicolon();
  return { kind: "loop", form: "do", header, condition, body, span: p.spanFrom(start) };
}

function arrayOf(list: List): Operand {
  if (list.items.length === 0) throw mismatch("a range", list);
  const element = addCv(decayed(typeOf(list.items[0].value)), CONST);
  return prvalueOf(
    { kind: "array", element, length: list.items.length },
    { form: "braces", list },
    list.span,
  );
}

function boundOf(p: CppParser, range: Operand, name: "begin" | "end"): Operand {
  const [type, { span }] = [typeOf(range), range];
  if (type.kind === "array") {
    return binary(
      "+",
      range,
      typing.integer(name === "end" ? (type.length ?? 0) : 0, SIZE, span),
      span,
      p.names,
    );
  }
  const candidates = membersNamed(range, name);
  if (candidates.length > 0)
    return call({ kind: "overloads", name, span, candidates, object: range }, [], span);
  return call(
    { kind: "overloads", name, span, candidates: foundByArguments(name, [range]) },
    [range],
    span,
  );
}

/** Reads the declaration before the `:`, with the element as its initial value. */
function parseElement(p: CppParser, value: Operand): Variable[] {
  const specifiers = parseSpecifiers(p);
  if (atBindings(p)) return parseBindings(p, specifiers, { form: "copy", value });
  return parseVariable(p, specifiers, parseDeclarator(p, specifiers, "named"), {
    form: "copy",
    value,
  }).locals;
}

function parseRangeFor(p: CppParser, first: number): Statement {
  const declaration = p.position;
  skipUntil(p, /^:$/);
  const span: CodeSpan = implied(p.spanFrom(declaration));
  p.expect(":");
  const operand = p.at("{") ? arrayOf(parseBracedList(p)) : parseExpression(p);
  p.expect(")");
  const header = p.spanFrom(first);
  const auto: Type = dependent({ form: "auto" }, span);
  const local = (type: Type, value: Operand): Local =>
    hiddenLocal(type, { form: "copy", value }, span);
  const range = local(referenceTo(auto, "rvalue"), operand);
  const [begin, end] = (["begin", "end"] as const).map((name) =>
    local(auto, boundOf(p, range.entity.at(implied(operand.span)), name)),
  );
  const cursor = (): Operand => begin.entity.at(span);
  const variables = lookingAhead(p, () => {
    p.seek(declaration);
    return parseElement(p, unary("*", cursor(), span, p.names));
  });
  const body = parseBody(p, IN_LOOP);
  const whole = p.spanFrom(first);
  return {
    kind: "loop",
    form: "for",
    header,
    start: {
      kind: "declaration",
      variables: [range, begin, end].flatMap(({ locals }) => locals),
      span,
    },
    condition: testOf(binary("!=", cursor(), end.entity.at(span), span, p.names)),
    step: effectOf(increment("++", cursor(), false, span, p.names)),
    body: {
      kind: "block",
      body: [{ kind: "declaration", variables, span }, body],
      isImplicit: true,
      span: { ...whole, start: span.start },
    },
    span: whole,
  };
}

export function parseFor(p: CppParser): Statement {
  const first = p.position;
  p.advance();
  p.expect("(");
  const start = atInitialStatement(p) ? parseSimple(p) : undefined;
  if (!atInitialStatement(p))
    return withPrologue(p, start ? [start] : [], parseRangeFor(p, first), first);
  const condition = p.at(";") ? undefined : parseCondition(p);
  p.expect(";");
  const step = p.at(")") ? undefined : effectOf(parseExpression(p));
  p.expect(")");
  const header = p.spanFrom(first);
  const body = guarded(condition, parseBody(p, IN_LOOP));
  return { kind: "loop", form: "for", header, start, step, ...body, span: p.spanFrom(first) };
}
