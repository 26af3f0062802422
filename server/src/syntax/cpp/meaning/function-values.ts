// A function's name where it is not called: which overload it stands for.
import { syntaxError } from "../../c/problems";
import type { Expression } from "../../c/tree";
import type { FunctionType } from "../../c/types";
import { rvalue } from "../../c/typing";
import type { CppFunction } from "../entities";
import { areSame } from "../type-names";
import { withCv, withExtras } from "../types";
import { designatorOf, requireCallable } from "./calls";
import { instanceOfType } from "./function-templates";
import type { Overloads } from "./operands";

function functionsIn(
  { candidates, templateArguments, span }: Overloads,
  wanted?: FunctionType,
): Expression[] {
  const found = candidates.flatMap((candidate): CppFunction[] => {
    if (candidate.kind === "refused") throw candidate.refusal;
    if (candidate.kind === "function") return templateArguments ? [] : [candidate];
    const instance = instanceOfType(candidate, templateArguments ?? [], wanted, span);
    return instance ? [instance] : [];
  });
  const ordered = [
    ...found.filter(({ template }) => !template),
    ...found.filter(({ template }) => template),
  ];
  if (ordered.length === 1) requireCallable(ordered[0], span);
  return ordered.map((func) => {
    const designator = designatorOf(func, span);
    if (!func.receiver || !func.owner) return designator;
    const methodOf = withCv(func.owner.type, func.receiver.cv);
    return { ...designator, type: withExtras(designator.type, { methodOf }) };
  });
}

export function functionOfType(overloads: Overloads, wanted: FunctionType): Expression | undefined {
  return functionsIn(overloads, wanted).find(({ type }) => areSame(type, wanted));
}

export function isSole(overloads: Overloads): boolean {
  return functionsIn(overloads).length === 1;
}

export function soleFunction(overloads: Overloads): Expression {
  const found = functionsIn(overloads);
  if (found.length === 1) return overloads.isAddress ? rvalue(found[0]) : found[0];
  throw syntaxError(`\`${overloads.name}\` does not name just one function`, overloads.span);
}
