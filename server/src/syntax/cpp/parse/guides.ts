// Deduction guides: those that are written, and those that a class template's constructors imply.
import { syntaxError } from "../../c/problems";
import { VOID, type Type } from "../../c/types";
import type { Bound, Callable, CppFunction, FunctionTemplate, Head, Template } from "../entities";
import { notSupported } from "../errors";
import { isType } from "../meaning/deduction";
import { newFunction } from "../meaning/implicit-members";
import { bind, instantiate } from "../meaning/templates";
import { CppParser, replay } from "../parser";
import { isReference } from "../types";
import { skipAttributes } from "./attributes";
import { applySignature } from "./functions";
import { parseSignature, typeWith } from "./signatures";
import { skipAngles, skipDeclaration, skipUntil } from "./skip";
import type { OpenHead } from "./template-heads";

/** At the parameters. `complete` gives the instance that the guide returns, if its text does not. */
function guideAt(
  p: CppParser,
  head: Head,
  name: string,
  complete?: (bound: Bound[]) => Type,
): FunctionTemplate {
  const [code, span] = [p.code(), p.here];
  const parse = (q: CppParser, returns: Type): CppFunction => {
    const signature = parseSignature(q, {});
    return applySignature(newFunction(name, typeWith(signature, returns), span), signature);
  };
  const declare = (bound: Bound[]): CppFunction =>
    replay(code, (q) => parse(q, complete?.(bound) ?? VOID), bind(head, bound));
  return {
    kind: "function template",
    place: -1,
    head,
    pattern: parse(p, VOID),
    declare,
    instances: new Map(),
  };
}

export function parseGuide(p: CppParser, { head }: OpenHead): void {
  p.accept("explicit");
  const name = p.advance().text;
  const template = p.find(name);
  if (template?.kind === "template") template.guides.push(guideAt(p, head, name));
}

/** At the class-key, with the template's parameters standing for themselves. */
export function impliedGuides(
  p: CppParser,
  head: Head,
  template: Template,
  name: string,
): Callable[] {
  const instanceFor = (bound: Bound[]): Type => {
    // Here `T &&` takes only rvalues.
    if (bound.flat().some((each) => isType(each) && isReference(each)))
      throw syntaxError("a class's parameter is not deduced to be a reference", head.span);
    const instance = instantiate(template, bound.flat(), head.span);
    if (instance.kind === "refused") throw instance.refusal;
    return instance.kind === "type" ? instance.type : VOID;
  };
  const guides: Callable[] = [];
  skipUntil(p, /^\{$/);
  p.advance();
  while (!p.at("}") && !p.atEnd) {
    while (/^(public|protected|private|:)$/.test(p.token.text)) p.advance();
    const start = p.position;
    const isTemplate = p.accept("template") && skipAngles(p);
    skipAttributes(p);
    while (/^(explicit|constexpr|inline)$/.test(p.token.text)) p.advance();
    if (p.peek().text === "(" && p.accept(name)) {
      if (isTemplate)
        throw notSupported(
          `deducing the arguments of \`${name}\` from a constructor template`,
          p.here,
        );
      guides.push(guideAt(p, head, name, instanceFor));
    }
    p.seek(start);
    if (!p.at("}")) skipDeclaration(p);
  }
  return guides;
}
