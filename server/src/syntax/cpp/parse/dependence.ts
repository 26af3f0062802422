// Code that depends on a template's parameters is not read until they are bound.
import type { Type } from "../../c/types";
import type { Entity } from "../entities";
import { dependent } from "../meaning/templates";
import type { CppParser } from "../parser";
import { keyOf } from "../type-names";
import { isDependent, patternOf } from "../types";
import { skipUntil } from "./skip";

function dependsOnParameter(entity: Entity | undefined): boolean {
  if (entity?.kind === "pack") return entity.items.some(dependsOnParameter);
  return !!entity && "type" in entity && isDependent(entity.type);
}

/** Stands for the code from `start` to the cursor. Parameters go by their places, not their names. */
export function opaqueFrom(p: CppParser, start: number): Type {
  const words = p.tokens.slice(start, p.position).map(({ kind, text }) => {
    const entity = kind === "name" ? p.find(text) : undefined;
    return entity && "type" in entity && patternOf(entity.type) ? keyOf(entity.type) : text;
  });
  return dependent({ form: "opaque", text: words.join(" ") }, p.spanFrom(start));
}

/** Passes over the expression before `stop`, if it depends on a parameter. */
export function skipIfDependent(p: CppParser, stop?: RegExp): Type | undefined {
  if (p.names.openTemplates === 0) return undefined;
  const start = p.position;
  skipUntil(p, stop);
  const tokens = p.tokens.slice(start, p.position);
  const entities = tokens.map(({ kind, text }) => (kind === "name" ? p.find(text) : undefined));
  const [first] = entities;
  if (tokens.length === 1 && first?.kind === "pattern") return first.type;
  if (entities.some(dependsOnParameter)) return opaqueFrom(p, start);
  p.seek(start);
  return undefined;
}
