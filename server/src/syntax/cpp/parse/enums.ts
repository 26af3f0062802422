// Enumerations. Each is its underlying integer type, with more known about it.
import { wrapTo } from "../../c/constant";
import { syntaxError } from "../../c/problems";
import { INT, LONG, SIZE, UNSIGNED, type IntegerType, type Type } from "../../c/types";
import { promotedType } from "../../c/typing";
import type { ObjectEntity } from "../entities";
import { notSupported } from "../errors";
import { constantEntity } from "../meaning/templates";
import type { CppParser } from "../parser";
import { Scope } from "../scope";
import { extras, withExtras, withoutCv, type Enumeration } from "../types";
import { parseAttributes, skipAttributes } from "./attributes";
import { parseConstant } from "./expressions";
import { atName, parseName } from "./names";
import { parseSpecifiers, typeNamed } from "./specifiers";

function parseUnderlying(p: CppParser): IntegerType {
  const span = p.here;
  const { type } = parseSpecifiers(p);
  if (type?.kind === "integer") return withoutCv(type) as IntegerType;
  throw type?.kind === "unknown"
    ? type.refusal
    : syntaxError("an enumeration is based on an integer type", span);
}

/** Until the closing brace, each has the type of its value. */
function parseEnumerators(p: CppParser, scope: Scope, fixed?: IntegerType): Map<string, bigint> {
  const values = new Map<string, bigint>();
  let next = 0n;
  p.expect("{");
  p.with({ names: scope, inTemplateArguments: false }, () => {
    while (!p.accept("}")) {
      const span = p.here;
      const { text } = p.expectName();
      skipAttributes(p);
      const value = p.accept("=") ? parseConstant(p).value : next;
      values.set(text, value);
      const type = fixed ?? smallestFor([value], [INT, UNSIGNED, LONG]);
      scope.declare(text, { ...constantEntity({ value, type }), span });
      next = value + 1n;
      if (!p.at("}")) p.expect(",");
    }
  });
  return values;
}

function smallestFor(values: bigint[], types: IntegerType[]): IntegerType {
  return types.find((type) => values.every((value) => wrapTo(value, type) === value)) ?? SIZE;
}

/** At `enum`. */
export function parseEnum(p: CppParser): Type {
  p.advance();
  const isScoped = p.accept("class") || p.accept("struct");
  const attributes = parseAttributes(p);
  const name = atName(p) ? parseName(p, { tagsOnly: true }) : undefined;
  if (name && !/^[{:;]$/.test(p.token.text)) return typeNamed(p, name);
  const fixed = p.accept(":") ? parseUnderlying(p) : isScoped ? INT : undefined;
  const home = name?.scope ?? p.names.home;
  const known = name && home.tags.get(name.text)?.entity;
  const earlier = known?.kind === "type" ? extras(known.type).enumeration : undefined;
  const scope = earlier?.scope ?? new Scope("enum", p.names, name?.text);
  const values = p.at("{") ? parseEnumerators(p, scope, fixed) : new Map<string, bigint>();
  if (parseAttributes(p, attributes).isPacked && !fixed)
    throw notSupported("a packed enumeration", p.here);
  const all = [...values.values()];
  const underlying = fixed ?? smallestFor(all, [UNSIGNED, INT, SIZE, LONG]);
  const promoted = fixed ? promotedType(fixed) : smallestFor(all, [INT, UNSIGNED, LONG]);
  const enumeration: Enumeration = earlier ?? {
    name: home.qualify(name?.text ?? "enum"),
    isScoped,
    underlying,
    isFixed: !!fixed,
    promoted,
    scope,
  };
  const type = withExtras(underlying, { enumeration });
  if (name && !earlier)
    home.tags.set(name.text, { entity: { kind: "type", type }, place: p.place - 1 });
  for (const [text, value] of values) {
    const { span } = scope.own(text) as ObjectEntity;
    const entity = { ...constantEntity({ value, type }), span };
    for (const each of isScoped ? [scope] : [scope, home]) each.declare(text, entity, p.place - 1);
  }
  return type;
}
