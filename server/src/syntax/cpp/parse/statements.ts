// Statements. One that cannot be read becomes one that refuses to run.
import { wrapTo } from "../../c/constant";
import { parseInlineAsm } from "../../c/parse/inline-asm";
import type { OpenSwitch } from "../../c/parse/parser";
import { labelTarget } from "../../c/parse/statements";
import { syntaxError } from "../../c/problems";
import type { Case, Expression, JumpTarget, Statement, StatementOf } from "../../c/tree";
import * as typing from "../../c/typing";
import { blockValue } from "../meaning/build";
import { truthOf } from "../meaning/conversions";
import { isExpression, typeOf, valueOf, type Operand } from "../meaning/operands";
import { arithmeticOperand } from "../meaning/operators";
import { discard, fullExpression } from "../meaning/temporaries";
import type { CppParser, Frame } from "../parser";
import { Scope } from "../scope";
import { atAttribute, skipAttributes } from "./attributes";
import { parseHeader, withPrologue } from "./conditions";
import { parseDeclaration } from "./declarations";
import { isConstantlyTrue, parseConstant, parseExpression } from "./expressions";
import { atDeclaration, lookingAhead } from "./lookahead";
import { parseDo, parseFor, parseWhile } from "./loops";
import { recoverStatement } from "./recovery";
import { parseReturnValue } from "./returns";
import { skipHandlers, skipStatement } from "./skip";

export function frameOf(p: CppParser): Frame {
  if (p.function) return p.function;
  throw syntaxError("statements can stand only in a function", p.here);
}

export function inBlock<T>(p: CppParser, parse: () => T): T {
  return p.with({ names: new Scope("block", p.names) }, () => p.nested(parse));
}

/** A full-expression whose value is not used. */
export function effectOf(operand: Operand): Expression {
  const isAction = isExpression(operand) && /^(assign|modify|call|intrinsic)$/.test(operand.kind);
  return fullExpression(isAction ? operand : discard(operand));
}

function atLabel(p: CppParser): boolean {
  return p.at("case") || p.at("default") || (p.peek().text === ":" && p.atName);
}

function parseCase(p: CppParser, open: OpenSwitch | undefined): JumpTarget {
  const start = p.position;
  if (!open) throw syntaxError(`\`${p.token.text}\` can stand only in a \`switch\``, p.here);
  const bound = (): bigint => wrapTo(parseConstant(p).value, open.type);
  let range: Case["range"];
  if (p.advance().text === "case") {
    const low = bound();
    range = { low, high: p.accept("...") ? bound() : low };
  }
  const target = {};
  open.cases.push({ range, target, span: p.spanFrom(start) });
  return target;
}

function parseLabel(p: CppParser): Statement {
  const start = p.position;
  const target = p.atName
    ? Object.assign(labelTarget(p), { isDefined: true }).target
    : parseCase(p, frameOf(p).switch);
  p.expect(":");
  return { kind: "label", target, span: p.spanFrom(start) };
}

/** The body of an `if`, a loop or a `switch`. It is a scope, with braces or without. */
export function parseBody(p: CppParser, changes: Partial<Frame> = {}): Statement {
  const start = p.position;
  return p.with({ function: { ...frameOf(p), ...changes } }, () => {
    skipAttributes(p);
    if (p.at("{")) return parseBlock(p);
    const body: Statement[] = [];
    while (atLabel(p)) body.push(parseLabel(p));
    if (p.at("}")) throw p.expected("a statement");
    body.push(inBlock(p, () => parseRecovering(p)));
    if (body.length === 1 && body[0].kind !== "declaration") return body[0];
    return { kind: "block", body, isImplicit: true, span: p.spanFrom(start) };
  });
}

/** Only the branch that is taken is read. */
function parseConstantBranches(p: CppParser, isTrue: boolean): Statement {
  let taken: Statement | undefined;
  if (isTrue) taken = parseBody(p);
  else skipStatement(p);
  if (p.accept("else")) {
    if (isTrue) skipStatement(p);
    else taken = parseBody(p);
  }
  return taken ?? { kind: "empty", span: p.here };
}

function parseIf(p: CppParser): Statement {
  const start = p.position;
  p.advance();
  const isConstant = p.accept("constexpr");
  const { prologue, operand } = parseHeader(p);
  if (isConstant)
    return withPrologue(p, prologue, parseConstantBranches(p, isConstantlyTrue(operand)), start);
  const condition = fullExpression(truthOf(operand));
  const then = parseBody(p);
  let otherwise: Statement | undefined;
  if (p.accept("else")) {
    p.deepen();
    otherwise = p.at("if") ? parseRecovering(p) : parseBody(p);
  }
  return withPrologue(
    p,
    prologue,
    { kind: "if", condition, then, otherwise, span: p.spanFrom(start) },
    start,
  );
}

function parseSwitch(p: CppParser): Statement {
  const start = p.position;
  p.advance();
  const { prologue, operand } = parseHeader(p);
  const subject = fullExpression(typing.promote(typing.integral(arithmeticOperand(operand))));
  const open: OpenSwitch = { type: subject.type, cases: [] };
  const body = parseBody(p, { switch: open });
  if (open.refusal) throw open.refusal;
  return withPrologue(
    p,
    prologue,
    { kind: "switch", subject, cases: open.cases, body, span: p.spanFrom(start) },
    start,
  );
}

/** A declaration, or an expression with its semicolon. */
export function parseSimple(p: CppParser): Statement {
  const start = p.position;
  if (/^(using|namespace|static_assert)$/.test(p.token.text) || atDeclaration(p)) {
    return { kind: "declaration", variables: parseDeclaration(p), span: p.spanFrom(start) };
  }
  const expression = p.at(";") ? undefined : effectOf(parseExpression(p));
  p.expectSemicolon();
  const span = p.spanFrom(start);
  return expression ? { kind: "expression", expression, span } : { kind: "empty", span };
}

function parseJump(p: CppParser): Statement | undefined {
  const start = p.position;
  const end = () => {
    p.expectSemicolon();
    return p.spanFrom(start);
  };
  const { text } = p.token;
  if (text === "asm") return { kind: "asm", asm: parseInlineAsm(p), span: end() };
  if (p.accept("return")) return { kind: "return", value: parseReturnValue(p), span: end() };
  if (p.accept("goto")) return { kind: "goto", target: labelTarget(p).target, span: end() };
  if (text !== "break" && text !== "continue") return undefined;
  const { inLoop, switch: open } = frameOf(p);
  if (!inLoop && !(open && text === "break"))
    throw syntaxError(`\`${text}\` has no loop around it`, p.here);
  p.advance();
  return { kind: text, span: end() };
}

/** No handler can run, since a thread that throws is refused. */
function parseTry(p: CppParser): Statement {
  p.advance();
  const block = parseBlock(p);
  skipHandlers(p);
  return block;
}

const COMPOUND = new Map([
  ["if", parseIf],
  ["switch", parseSwitch],
  ["for", parseFor],
  ["while", parseWhile],
  ["do", parseDo],
  ["try", parseTry],
]);

function parseStatement(p: CppParser): Statement {
  const declares = (): boolean => (skipAttributes(p), atDeclaration(p));
  if (atAttribute(p) && !lookingAhead(p, declares)) skipAttributes(p);
  if (p.at("{")) return parseBlock(p);
  const compound = COMPOUND.get(p.token.text);
  if (compound) return p.with({ names: new Scope("block", p.names) }, () => compound(p));
  if (p.at("else")) throw syntaxError("this `else` has no `if`", p.here);
  return atLabel(p) ? parseLabel(p) : (parseJump(p) ?? parseSimple(p));
}

function parseRecovering(p: CppParser): Statement {
  const { position: start, depth } = p;
  try {
    return parseStatement(p);
  } catch (error) {
    return {
      kind: "unsupported",
      refusal: recoverStatement(p, start, error),
      span: p.spanFrom(start),
    };
  } finally {
    p.depth = depth;
  }
}

/** The statements and marks up to a closing brace, or the end. */
export function parseStatements(p: CppParser): Statement[] {
  const body: Statement[] = [];
  for (;;) {
    body.push(...(p.marks.get(p.position) ?? []));
    p.marks.delete(p.position);
    if (p.at("}") || p.atEnd) return body;
    body.push(parseRecovering(p));
  }
}

export function parseBlock(p: CppParser): StatementOf<"block"> {
  const start = p.position;
  p.expect("{");
  const body = inBlock(p, () => parseStatements(p));
  p.expect("}");
  return { kind: "block", body, span: p.spanFrom(start) };
}

/** GNU's `({ ...; result; })`, which the macros of our C headers use. At the brace. */
export function parseStatementExpression(p: CppParser): Operand {
  const start = p.position;
  frameOf(p);
  p.expect("{");
  return inBlock(p, () => {
    const body: Statement[] = [];
    const isLast = (): boolean =>
      !COMPOUND.has(p.token.text) &&
      !p.at("{") &&
      !atDeclaration(p) &&
      lookingAhead(p, () => (skipStatement(p), p.at("}")));
    while (!p.at("}") && !p.atEnd && !isLast()) body.push(parseStatement(p));
    const jump = parseJump(p);
    const operand = jump || p.at("}") || p.accept(";") ? undefined : parseExpression(p);
    if (operand) p.expectSemicolon();
    p.expect("}");
    const result =
      operand &&
      (typeOf(operand).kind === "void" ? effectOf(operand) : fullExpression(valueOf(operand)));
    return blockValue(jump ? [...body, jump] : body, p.spanFrom(start), result);
  });
}
