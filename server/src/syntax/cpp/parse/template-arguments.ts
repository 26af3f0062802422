import { withoutCv } from "../types";
import type { Argument } from "../entities";
import { dependent } from "../meaning/templates";
import type { CppParser } from "../parser";
import { parseTypeId } from "./declarators";
import { skipIfDependent } from "./dependence";
import { parseConstant } from "./expressions";
import { atTypeId } from "./lookahead";
import { atName, parseName, unknownName } from "./names";
import { parseList } from "./packs";
import { skipUntil } from "./skip";

const END = /^(,|>|\.\.\.)$/;

/** A template, or a name that is not modelled, which might be a type as well as a constant. */
function parseBareName(p: CppParser): Argument | undefined {
  const start = p.position;
  const name = atName(p) ? parseName(p) : undefined;
  const entity = name?.entity;
  if (entity?.kind === "template" && END.test(p.token.text)) return entity;
  if (name && (!entity || entity.kind === "refused") && !name.scope?.owner) {
    skipUntil(p, END);
    return { kind: "unknown", refusal: entity?.refusal ?? unknownName(p, name) };
  }
  p.seek(start);
  return undefined;
}

export function parseArgument(p: CppParser): Argument {
  const bare = parseBareName(p);
  if (bare) return bare;
  if (atTypeId(p)) return parseTypeId(p);
  const pattern = skipIfDependent(p, END);
  if (pattern) return pattern;
  const { value, type } = parseConstant(p);
  return { kind: "constant", value, type: withoutCv(type) };
}

/** After the opening bracket. */
export function parseArgumentsUpTo(p: CppParser, close: string): Argument[] {
  const asPattern = (of: Argument): Argument => dependent({ form: "expansion", of }, p.here);
  const state = { inTemplateArguments: close === ">", invented: undefined };
  return p.with(state, () =>
    p.nested(() => parseList(p, close, () => parseArgument(p), asPattern)),
  );
}

export function parseTemplateArguments(p: CppParser): Argument[] {
  p.expect("<");
  return parseArgumentsUpTo(p, ">");
}
