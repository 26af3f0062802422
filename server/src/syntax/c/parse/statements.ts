import type { Span } from "../../../source/source-file";
import { wrapTo } from "../constant";
import { syntaxError } from "../problems";
import { siteOf } from "../token";
import type { Case, Expression, JumpTarget, Statement, StatementOf } from "../tree";
import { VOID, VOID_POINTER } from "../types";
import * as typing from "../typing";
import { parseAttributes } from "./attributes";
import { parseLocalDeclaration, UnclosedFunction } from "./declarations";
import { parseConstant, parseExpression } from "./expressions";
import { parseInlineAsm } from "./inline-asm";
import { canonical } from "./keywords";
import type { FunctionContext, OpenSwitch, Parser } from "./parser";
import { recover } from "./recovery";
import { startsDeclaration } from "./specifiers";

const LABELS_START = 0x2000_0000n;

function context(p: Parser): FunctionContext {
  if (p.function) return p.function;
  throw syntaxError("statements can stand only in a function", siteOf(p.token));
}

/** Reads a label's name. */
export function labelTarget(p: Parser): { target: JumpTarget; firstUse: Span; isDefined: boolean } {
  const { labels } = context(p);
  const name = p.expectName("a label");
  const key = p.scope.labelKey(name.text);
  const label = labels.get(key) ?? { target: {}, firstUse: siteOf(name), isDefined: false };
  labels.set(key, label);
  return label;
}

/** At `&&`. The value is distinct for each label of a file, and points to no object. */
export function parseLabelAddress(p: Parser): Expression {
  const start = p.position;
  p.advance();
  const { target } = labelTarget(p);
  target.address ??= LABELS_START + BigInt(start);
  return typing.integer(target.address, VOID_POINTER, p.spanFrom(start));
}

function declareLocalLabels(p: Parser): void {
  const labels = (p.scope.localLabels ??= new Map<string, string>());
  do {
    const { text } = p.expectName("a label");
    labels.set(text, `${text} ${p.position}`);
  } while (p.accept(","));
}

function parseCase(p: Parser, open: OpenSwitch): JumpTarget {
  const start = p.position;
  let range: Case["range"];
  if (p.advance().text === "case") {
    const low = wrapTo(parseConstant(p), open.type);
    range = { low, high: p.accept("...") ? wrapTo(parseConstant(p), open.type) : low };
  }
  const target = { lastLocal: p.lastLocal };
  open.cases.push({ range, target, span: p.spanFrom(start) });
  return target;
}

function atLabel(p: Parser): boolean {
  return p.at("case") || p.at("default") || (p.peek().text === ":" && p.atName);
}

function parseLabel(p: Parser): Statement {
  const start = p.position;
  const open = context(p).switch;
  let target: JumpTarget;
  if (p.atName) {
    const label = labelTarget(p);
    if (label.isDefined)
      p.problems.syntax(`there is already a label \`${p.peek(-1).text}\``, p.spanFrom(start));
    label.isDefined = true;
    target = label.target;
    target.lastLocal = p.lastLocal;
  } else if (open) {
    target = parseCase(p, open);
  } else {
    throw syntaxError(`\`${p.token.text}\` can stand only in a \`switch\``, siteOf(p.token));
  }
  p.expect(":");
  return { kind: "label", target, span: p.spanFrom(start) };
}

function parseCondition(p: Parser): Expression {
  p.expect("(");
  const condition = typing.scalar(parseExpression(p));
  p.expect(")");
  return condition;
}

/** The body of an `if`, a loop or a `switch`. */
function parseBody(p: Parser): Statement {
  const start = p.position;
  const body: Statement[] = [];
  while (atLabel(p)) body.push(parseLabel(p));
  if (p.at("}") || (startsDeclaration(p) && canonical(p.token.text) !== "__attribute__"))
    throw p.expected("a statement");
  body.push(p.at("{") ? parseBlock(p) : p.nested(() => parseRecovering(p)));
  return body.length === 1
    ? body[0]
    : { kind: "block", body, isImplicit: true, span: p.spanFrom(start) };
}

function parseBodyWith(p: Parser, changes: Partial<FunctionContext>): Statement {
  const outer = context(p);
  p.function = { ...outer, ...changes };
  try {
    return parseBody(p);
  } finally {
    p.function = outer;
  }
}

function parseIf(p: Parser): Statement {
  const start = p.position;
  p.advance();
  const condition = parseCondition(p);
  const then = parseBody(p);
  let otherwise: Statement | undefined;
  if (p.accept("else")) {
    p.deepen();
    otherwise = p.at("if") ? parseRecovering(p) : parseBody(p);
  }
  return { kind: "if", condition, then, otherwise, span: p.spanFrom(start) };
}

function parseFor(p: Parser): Statement {
  const first = p.position;
  p.advance();
  p.expect("(");
  const start = startsDeclaration(p) ? parseLocalDeclaration(p) : parseSimple(p);
  const condition = p.at(";") ? undefined : typing.scalar(parseExpression(p));
  p.expect(";");
  const step = p.at(")") ? undefined : typing.rvalue(parseExpression(p));
  p.expect(")");
  const header = p.spanFrom(first);
  const body = parseBodyWith(p, { inLoop: true });
  return {
    kind: "loop",
    form: "for",
    header,
    start,
    condition,
    step,
    body,
    span: p.spanFrom(first),
  };
}

function parseWhile(p: Parser): Statement {
  const start = p.position;
  const early = p.accept("do") ? parseBodyWith(p, { inLoop: true }) : undefined;
  const headerStart = p.position;
  p.expect("while");
  const condition = parseCondition(p);
  const header = p.spanFrom(headerStart);
  if (early) p.expectSemicolon();
  const body = early ?? parseBodyWith(p, { inLoop: true });
  return {
    kind: "loop",
    form: early ? "do" : "while",
    header,
    condition,
    body,
    span: p.spanFrom(start),
  };
}

function checkDistinct(p: Parser, cases: Case[]): void {
  const ranges = cases.flatMap(({ range, span }, index) =>
    range ? [{ ...range, span, index }] : [],
  );
  ranges.sort((a, b) => Number(a.low - b.low));
  const repeated = ranges.flatMap((range, at) => {
    const before = ranges[at - 1];
    if (at === 0 || before.high < range.low) return [];
    return [before.index > range.index ? before : range];
  });
  for (const { span } of [...repeated, ...cases.filter(({ range }) => !range).slice(1)]) {
    p.problems.syntax("this `switch` already has this case", span);
  }
}

function parseSwitch(p: Parser): Statement {
  const start = p.position;
  p.advance();
  const subject = typing.promote(typing.integral(parseCondition(p)));
  const open: OpenSwitch = { type: subject.type, cases: [] };
  const body = parseBodyWith(p, { switch: open });
  if (open.refusal) throw open.refusal;
  checkDistinct(p, open.cases);
  return { kind: "switch", subject, cases: open.cases, body, span: p.spanFrom(start) };
}

function parseReturnValue(p: Parser): Expression | undefined {
  const { returns } = context(p);
  if (p.at(";")) return undefined;
  const value = parseExpression(p);
  return returns.kind === "void"
    ? typing.cast(value, VOID, value.span)
    : typing.assignable(value, returns);
}

/** A statement that ends with a semicolon. */
function parseSimple(p: Parser): Statement {
  const start = p.position;
  const end = () => {
    p.expectSemicolon();
    return p.spanFrom(start);
  };
  const word = canonical(p.token.text);
  if (word === ";") return { kind: "empty", span: end() };
  if (word === "asm") return { kind: "asm", asm: parseInlineAsm(p), span: end() };
  if (p.accept("return")) return { kind: "return", value: parseReturnValue(p), span: end() };
  if (p.accept("goto")) {
    if (!p.accept("*")) return { kind: "goto", target: labelTarget(p).target, span: end() };
    const { labels } = context(p);
    const address = typing.assignable(parseExpression(p), VOID_POINTER);
    const targets = () => Array.from(labels.values(), ({ target }) => target);
    return { kind: "computedGoto", address, targets, span: end() };
  }
  if (p.accept("__label__")) {
    declareLocalLabels(p);
    return { kind: "empty", span: end() };
  }
  if (word === "break" || word === "continue") {
    const { inLoop, switch: open } = context(p);
    const keyword = p.advance();
    if (inLoop || (open && word === "break")) return { kind: word, span: end() };
    throw syntaxError(`\`${word}\` has no loop around it`, siteOf(keyword));
  }
  return { kind: "expression", expression: typing.rvalue(parseExpression(p)), span: end() };
}

function parseStatement(p: Parser): Statement {
  switch (p.token.text) {
    case "{":
      return parseBlock(p);
    case "if":
      return parseIf(p);
    case "for":
      return p.scoped(() => parseFor(p));
    case "while":
    case "do":
      return parseWhile(p);
    case "switch":
      return parseSwitch(p);
    case "else":
      throw syntaxError("this `else` has no `if`", siteOf(p.token));
  }
  if (atLabel(p)) return parseLabel(p);
  const start = p.position;
  while (p.accept("__extension__"));
  parseAttributes(p);
  const isDeclaration = p.at("_Static_assert") || startsDeclaration(p);
  if (isDeclaration) p.seek(start);
  return isDeclaration ? parseLocalDeclaration(p) : parseSimple(p);
}

/** A statement that cannot be read becomes one that refuses to run. */
function parseRecovering(p: Parser): Statement {
  const { position: start, lastLocal, depth } = p;
  try {
    return parseStatement(p);
  } catch (error) {
    const refusal = recover(p, start, error);
    p.lastLocal = lastLocal;
    return { kind: "unsupported", refusal, span: p.spanFrom(start) };
  } finally {
    p.depth = depth;
  }
}

/** The statements and marks up to a closing brace, or the end. */
export function parseStatements(p: Parser): Statement[] {
  const body: Statement[] = [];
  for (;;) {
    body.push(...(p.marks.get(p.position) ?? []));
    p.marks.delete(p.position);
    if (p.at("}") || p.atEnd) return body;
    body.push(parseRecovering(p));
  }
}

export function parseBlock(p: Parser, scope = p.scope.child()): StatementOf<"block"> {
  const start = p.position;
  const open = p.expect("{");
  const body = p.nested(() => p.scoped(() => parseStatements(p), scope));
  if (p.atEnd) throw new UnclosedFunction(siteOf(open), p.position);
  p.advance();
  return { kind: "block", body, span: p.spanFrom(start) };
}
