// The two builtins that our <type_traits> is made of. Each takes a trait's name, and then types.
import { syntaxError } from "../../c/problems";
import type { Expression } from "../../c/tree";
import { BOOL, type Type } from "../../c/types";
import * as typing from "../../c/typing";
import { isType } from "../meaning/deduction";
import { dependent } from "../meaning/templates";
import { testTrait, transformType } from "../meaning/traits";
import type { CppParser } from "../parser";
import { keyOf } from "../type-names";
import { isDependent, refusalIn } from "../types";
import { parseArgumentsUpTo } from "./template-arguments";

export const TRAIT = "__fenceline_trait";
export const TRANSFORM = "__fenceline_transform";

function parseOperands(p: CppParser): [string, Type[]] {
  p.advance();
  p.expect("(");
  const { text } = p.advance();
  p.expect(",");
  const types = parseArgumentsUpTo(p, ")").filter(isType);
  const refusal = types.map(refusalIn).find(Boolean);
  if (refusal) throw refusal;
  if (types.length === 0) throw syntaxError(`\`${text}\` needs a type`, p.here);
  return [text, types];
}

export function parseTrait(p: CppParser): Expression {
  const span = p.here;
  const [name, types] = parseOperands(p);
  return typing.integer(Number(testTrait(name, types, span, p.names)), BOOL, span);
}

export function parseTransform(p: CppParser): Type {
  const span = p.here;
  const [name, [type]] = parseOperands(p);
  if (isDependent(type))
    return dependent({ form: "opaque", text: `${name}<${keyOf(type)}>` }, span);
  return transformType(name, type, span);
}
