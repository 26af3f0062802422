import { isLvalue, type AsmOperand, type InlineAsm } from "../tree";
import { checkWritable, rvalue } from "../typing";
import { parseExpression } from "./expressions";
import { canonical } from "./keywords";
import { parseText } from "./literals";
import type { Parser } from "./parser";
import { labelTarget } from "./statements";

/** Whether a constraint leaves no choice but memory. */
export function needsMemory(constraint: string): boolean {
  return /[moVQA]/.test(constraint) && !/[rg]/.test(constraint);
}

function parseOperand(p: Parser, isOutput: boolean): AsmOperand {
  let name: string | undefined;
  if (p.accept("[")) {
    name = p.expectName().text;
    p.expect("]");
  }
  const constraint = parseText(p);
  p.expect("(");
  const operand = p.dialect?.expression() ?? parseExpression(p);
  p.expect(")");
  const inMemory = needsMemory(constraint) && isLvalue(operand);
  if (isOutput && !inMemory) checkWritable(operand);
  if (inMemory && operand.kind === "variable") operand.variable.addressUses++;
  return { name, constraint, expression: isOutput || inMemory ? operand : rvalue(operand) };
}

function parseSection<T>(p: Parser, item: () => T): T[] {
  const items: T[] = [];
  if (!p.accept(":") || p.at(":") || p.at(")")) return items;
  do items.push(item());
  while (p.accept(","));
  return items;
}

/** From the keyword `asm` to the closing parenthesis. */
export function parseInlineAsm(p: Parser): InlineAsm {
  p.advance();
  while (/^(volatile|inline|goto)$/.test(canonical(p.token.text))) p.advance();
  p.expect("(");
  const start = p.position;
  const template = parseText(p);
  const templateSpan = p.spanFrom(start);
  const isBasic = !p.at(":");
  const outputs = parseSection(p, () => parseOperand(p, true));
  const inputs = parseSection(p, () => parseOperand(p, false));
  const clobbers = parseSection(p, () => parseText(p));
  const labels = parseSection(p, () => ({ name: p.token.text, target: labelTarget(p).target }));
  p.expect(")");
  return { template, templateSpan, isBasic, outputs, inputs, clobbers, labels };
}
