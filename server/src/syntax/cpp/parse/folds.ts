// `(pack op ...)` and its kin.
import { syntaxError } from "../../c/problems";
import { BOOL } from "../../c/types";
import * as typing from "../../c/typing";
import { sequence } from "../meaning/build";
import type { Operand } from "../meaning/operands";
import type { CppParser } from "../parser";
import { applyOperator, parseUnary } from "./expressions";
import { lookingAhead } from "./lookahead";
import { takeOperator } from "./names";
import { elementsUpTo, ellipsisAhead } from "./packs";
import { skipUntil } from "./skip";

function parseSide(p: CppParser, end: number): { operands: Operand[]; isPack: boolean } {
  const start = p.position;
  const elements = elementsUpTo(p, end);
  const operands = (elements ?? [{ scope: p.names }]).map(({ scope }) => {
    p.seek(start);
    return p.with({ names: scope }, () => parseUnary(p));
  });
  p.seek(end);
  return { operands, isPack: !!elements };
}

function emptyFold(p: CppParser, operator: string): Operand {
  if (operator === ",") return sequence([], p.here);
  if (operator === "&&" || operator === "||")
    return typing.integer(Number(operator === "&&"), BOOL, p.here);
  throw syntaxError(`a fold over \`${operator}\` needs an operand`, p.here);
}

/** After `(`, if a fold follows. */
export function parseFold(p: CppParser): Operand | undefined {
  const start = p.position;
  const dots = ellipsisAhead(p, /^\.\.\.$/);
  if (dots === undefined) return undefined;
  const left = dots > start ? parseSide(p, dots - 1) : undefined;
  let operator = left ? takeOperator(p) : "";
  p.expect("...");
  const operands = left?.operands ?? [];
  if (!p.at(")")) {
    operator = takeOperator(p);
    const end = lookingAhead(p, () => {
      skipUntil(p);
      return p.position;
    });
    operands.push(...parseSide(p, end).operands);
  }
  if (operands.length === 0) return emptyFold(p, operator);
  return left?.isPack
    ? operands.reduceRight((right, each) => applyOperator(p, operator, each, right, start))
    : operands.reduce((sum, each) => applyOperator(p, operator, sum, each, start));
}
