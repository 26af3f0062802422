// What an initial value settles of a type: `auto`, a class template's arguments, an array's length.
import { syntaxError } from "../../c/problems";
import type { CodeSpan } from "../../c/token";
import type { Type } from "../../c/types";
import type { Callable, Template } from "../entities";
import { notSupported } from "../errors";
import { keyOf } from "../type-names";
import { addCv, cvOf, isClass, patternOf, withoutCv } from "../types";
import { withLength } from "./aggregates";
import { classOf } from "./classes";
import { deduceAuto, hasAuto } from "./deduction";
import { argumentsIn } from "./initialization";
import { typeOf, type Initializer, type Operand } from "./operands";
import { choose } from "./overloads";

function parametersKey(guide: Callable): string {
  return "pattern" in guide ? keyOf(...guide.pattern.type.parameters.map(({ type }) => type)) : "";
}

function deduceInstance(template: Template, args: Operand[], span: CodeSpan): Type {
  const only =
    args.length === 1 && args[0].kind !== "list" && args[0].kind !== "overloads"
      ? typeOf(args[0])
      : undefined;
  if (only && isClass(only) && classOf(only, span).instanceOf?.template === template)
    return withoutCv(only);
  // A guide that is written replaces the constructor that has its parameters.
  const written = new Set(template.guides.map(parametersKey));
  const implied = template.impliedGuides?.().filter((each) => !written.has(parametersKey(each)));
  const candidates = [...template.guides, ...(implied ?? [])];
  const guide = choose({ name: template.name, candidates, args, span });
  if (guide) return guide.func.type.returns;
  throw notSupported(
    `deducing the arguments of \`${template.name}\` with no constructor or deduction guide that fits`,
    span,
  );
}

/** `declared` is what `decltype` says of the initial value, if that is a name. */
export function settledType(
  type: Type,
  initializer: Initializer,
  span: CodeSpan,
  declared?: Type,
): Type {
  const pattern = patternOf(type);
  const args = argumentsIn(initializer);
  if (pattern?.form === "deduced")
    return addCv(deduceInstance(pattern.template, args, span), cvOf(type));
  if (!hasAuto(type)) return withLength(type, initializer);
  if (initializer.form === "copy" && initializer.value.kind === "list")
    throw notSupported("`auto` with `= {...}`", span);
  if (args.length !== 1) throw syntaxError("`auto` needs one initial value", span);
  return deduceAuto(type, args[0], declared);
}
