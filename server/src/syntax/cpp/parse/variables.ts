// The declaration of one variable, in any scope.
import { syntaxError } from "../../c/problems";
import { clash } from "../../c/parse/declarations";
import { newVariable, type Variable } from "../../c/tree";
import { INT } from "../../c/types";
import * as typing from "../../c/typing";
import type { Entity, ObjectEntity } from "../entities";
import { hiddenVariable, sequence } from "../meaning/build";
import { hasAuto } from "../meaning/deduction";
import { argumentsIn } from "../meaning/initialization";
import { initializeLocal, variableEntity, type Local } from "../meaning/locals";
import type { Initializer } from "../meaning/operands";
import { settledType } from "../meaning/placeholders";
import { initializeStatic } from "../meaning/statics";
import { adoptDefinitions, constantEntity } from "../meaning/templates";
import { declareThreadStart } from "../meaning/thread-locals";
import type { CppParser } from "../parser";
import type { Scope } from "../scope";
import { nameOf } from "../type-names";
import { addCv, CONST, cvOf, patternOf } from "../types";
import { parseDeclarator, type Declarator } from "./declarators";
import { parseArguments, parseBracedList, parseClause } from "./expressions";
import { entityOf } from "./names";
import { blamed } from "./recovery";
import { skipUntil } from "./skip";
import { parseSpecifiers, type Specifiers } from "./specifiers";
import { declaredTypeOf } from "./uses";

export function parseInitializer(p: CppParser): Initializer {
  if (p.accept("=")) return { form: "copy", value: parseClause(p) };
  if (p.at("(")) return { form: "parentheses", args: parseArguments(p) };
  return p.at("{") ? { form: "braces", list: parseBracedList(p) } : { form: "none" };
}

function linkageOf(
  p: CppParser,
  home: Scope,
  { words }: Specifiers,
  { text, type }: Declarator,
): Variable["linkage"] {
  if (home.kind === "block") {
    const outer = p.function?.func?.symbol.linkage;
    const name = `${text} at ${p.here.start} in ${outer?.name}`;
    return outer?.strength === "inline" ? { name, strength: "inline" } : undefined;
  }
  const isInline =
    words.has("inline") ||
    p.names.isInstance ||
    (home.kind === "class" && /^[={]$/.test(p.token.text));
  const isConstant =
    ((cvOf(type) & CONST) !== 0 || words.has("constexpr")) && !words.has("extern") && !isInline;
  if (
    home.isInternal ||
    (p.names.kind === "template" && p.names.isInternal) ||
    (home.kind === "namespace" && (words.has("static") || isConstant))
  )
    return undefined;
  return {
    name: p.hasCLinkage ? text : home.qualify(text),
    strength: isInline ? "inline" : "strong",
    searchFor: text,
  };
}

function newEntity(
  p: CppParser,
  home: Scope,
  specifiers: Specifiers,
  declarator: Declarator,
): ObjectEntity {
  const { words } = specifiers;
  const { text, type, span } = declarator;
  const isStatic = home.kind !== "block" || words.has("static");
  const storage = words.has("thread_local") ? "thread" : isStatic ? "static" : "automatic";
  const variable = newVariable(home.qualify(text), type, span, storage);
  const entity = variableEntity(variable);
  if (storage === "automatic") return entity;
  variable.isExternal = true;
  variable.linkage = linkageOf(p, home, specifiers, declarator);
  if (variable.linkage) p.shared.externals.push(variable);
  const { owner } = home;
  if (owner) {
    const { at } = entity;
    entity.at = (use) => {
      if (!variable.isExternal) return at(use);
      adoptDefinitions(owner);
      return variable.isExternal || storage === "thread" ? at(use) : entity.at(use);
    };
  }
  if (storage === "thread" && home.kind !== "block" && !p.hasCLinkage)
    declareThreadStart(p.shared, entity, variable);
  return entity;
}

/** What an earlier declaration made of the name, if this one declares it again. */
function redeclared(
  p: CppParser,
  home: Scope,
  { name, text, span }: Declarator,
): ObjectEntity | undefined {
  const found: Entity | undefined = name?.scope
    ? entityOf(p, name)
    : home.entries.get(text)?.entity;
  const entity = found?.kind === "deferred" && name?.scope ? found.read() : found;
  if (entity?.kind === "object" && entity.variable && home.kind !== "block") return entity;
  if (name?.scope) throw syntaxError(`\`${text}\` is not a static member`, span);
  return undefined;
}

function define(
  p: CppParser,
  home: Scope,
  entity: ObjectEntity,
  variable: Variable,
  initializer: Initializer,
): Variable[] {
  const span = variable.span;
  if (variable.storage === "automatic") return initializeLocal(entity, variable, initializer, span);
  variable.isExternal = false;
  const place = home.kind === "block" ? "local" : p.names.isInstance ? "instance" : "global";
  const step = initializeStatic(p.shared, entity, variable, initializer, place);
  const { value, type } = entity;
  // As enumerators, ours keep the spelling that a repair can replace.
  if (value !== undefined && span.file.isLibrary) entity.at = constantEntity({ value, type }).at;
  if (place === "global" && !span.file.isLibrary) p.shared.globals.push(variable);
  return step
    ? [hiddenVariable(sequence([step], step.span, typing.integer(0, INT, step.span)))]
    : [];
}

/** After the declarator. `given` is the initial value, where none is written. */
export function parseVariable(
  p: CppParser,
  specifiers: Specifiers,
  declarator: Declarator,
  given?: Initializer,
): Local {
  const { words } = specifiers;
  const { name, text, span, align } = declarator;
  const scope = p.names.home;
  const home = name?.scope ?? (words.has("extern") ? scope.namespace : scope);
  const written = words.has("constexpr") ? addCv(declarator.type, CONST) : declarator.type;
  if (written.kind === "void") throw syntaxError(`\`${text}\` cannot be \`void\``, span);
  // An instance of a variable template is found through its template.
  const isInstance = text.endsWith(">");
  const earlier = isInstance ? undefined : redeclared(p, home, declarator);
  const entity = earlier ?? newEntity(p, home, specifiers, declarator);
  const variable = entity.variable as Variable;
  const declare = (): void => {
    for (const each of name?.scope || isInstance ? [] : new Set([scope, home])) {
      if (each.entries.get(text)?.entity !== entity) each.declare(text, entity, p.place - 1);
    }
  };
  const hasValue = !!given || /^[=({]$/.test(p.token.text);
  const isInClass = home.kind === "class" && !name?.scope && !words.has("inline");
  const isDefinition = hasValue || !(words.has("extern") || p.isExtern || isInClass);
  variable.align ??= align;
  if (!hasAuto(written) && patternOf(written)?.form !== "deduced") declare();
  if (!isDefinition) return { entity, locals: [] };
  if (earlier && !variable.isExternal) {
    // A member may be given its value in its class, or by a specialisation.
    if (!name?.scope) throw clash(`\`${text}\` is already defined`, span, variable.span);
    skipUntil(p, /^,$/);
    return { entity, locals: [] };
  }
  if (!p.names.isInstance) variable.span = span;
  try {
    const initializer = given ?? parseInitializer(p);
    const value = argumentsIn(initializer).at(0);
    entity.type = settledType(written, initializer, span, value && declaredTypeOf(value));
    declare();
    return { entity, locals: define(p, home, entity, variable, initializer) };
  } catch (error) {
    variable.refusal = blamed(p, error, span);
    throw error;
  }
}

/** The declaration of a variable template, with its parameters bound. */
export function parseVariableInstance(p: CppParser): Entity {
  const specifiers = parseSpecifiers(p);
  const declarator = parseDeclarator(p, specifiers, "named");
  const args = [...p.names.entries.values()].flatMap(({ entity }) =>
    entity.kind === "pack" ? entity.items : [entity],
  );
  const spelled = args.flatMap((each) => {
    const argument =
      each.kind === "object"
        ? each.argument
        : each.kind === "type"
          ? each.type
          : each.kind === "template" && each;
    return argument ? nameOf(argument) : [];
  });
  const text = `${declarator.text}<${spelled.join(", ")}>`;

  return parseVariable(p, specifiers, { ...declarator, name: undefined, text }).entity;
}
