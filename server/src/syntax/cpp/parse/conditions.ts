// What stands in the parentheses of an `if`, a `switch` or a loop.
import type { Statement } from "../../c/tree";
import { implied } from "../meaning/build";
import type { Operand } from "../meaning/operands";
import type { CppParser } from "../parser";
import { parseDeclarator } from "./declarators";
import { parseExpression } from "./expressions";
import { atDeclaration, lookingAhead } from "./lookahead";
import { skipUntil } from "./skip";
import { parseSpecifiers } from "./specifiers";
import { parseSimple } from "./statements";
import { parseVariable } from "./variables";

export interface Condition {
  /** What must run before the operand is tested. */
  prologue: Statement[];
  operand: Operand;
}

export function parseCondition(p: CppParser): Condition {
  const start = p.position;
  if (!atDeclaration(p)) return { prologue: [], operand: parseExpression(p) };
  const specifiers = parseSpecifiers(p);
  const declarator = parseDeclarator(p, specifiers, "named");
  const { entity, locals } = parseVariable(p, specifiers, declarator);
  const prologue: Statement[] = [
    { kind: "declaration", variables: locals, span: p.spanFrom(start) },
  ];
  return { prologue, operand: entity.at(implied(declarator.span)) };
}

/** Whether a `;` comes before the closing parenthesis. */
export function atInitialStatement(p: CppParser): boolean {
  return lookingAhead(p, () => (skipUntil(p), p.at(";")));
}

export function parseHeader(p: CppParser): Condition {
  p.expect("(");
  const first = atInitialStatement(p) ? [parseSimple(p)] : [];
  const { prologue, operand } = parseCondition(p);
  p.expect(")");
  return { prologue: [...first, ...prologue], operand };
}

export function withPrologue(
  p: CppParser,
  prologue: Statement[],
  statement: Statement,
  start: number,
): Statement {
  if (prologue.length === 0) return statement;
  return {
    kind: "block",
    body: [...prologue, statement],
    isImplicit: true,
    span: p.spanFrom(start),
  };
}
