// Binds a template's parameters, and makes its classes, aliases and variables.
import type { Span } from "../../../source/source-file";
import { wrapTo } from "../../c/constant";
import { syntaxError, unsupported } from "../../c/problems";
import * as typing from "../../c/typing";
import type {
  Argument,
  Bound,
  ClassInfo,
  Constant,
  Entity,
  Head,
  ObjectEntity,
  OutOfLine,
  Template,
  TemplateDefinition,
  TemplateParameter,
} from "../entities";
import { HardError, harden, ifWellFormed, once } from "../errors";
import { Scope } from "../scope";
import { keyOf, nameOf } from "../type-names";
import {
  extras,
  findPart,
  isDependent,
  patternOf,
  patternType,
  refusalIn,
  withoutCv,
  type Pattern,
} from "../types";
import { newClass, classOf } from "./classes";
import { Deduction, expansionOf, hasAuto, isType, subsumes } from "./deduction";
import { limitInstances, limitPacks } from "./sizes";

/** The longest name that an instance is shown by. Those of nested templates can double at each level. */
const LONGEST_NAME = 200;
const DIGEST_PRIME = 2n ** 61n - 1n;

/** Other translation units cannot name it, and another type here may be spelled as it is. */
export function isInternal(argument: Argument, at: Span): boolean {
  return !!findPart(argument, (part) => {
    if (!isType(part)) return part.kind === "template" && part.head.scope.isInternal;
    if (part.kind !== "record") return !!extras(part).enumeration?.scope.isInternal;
    const { scope, isClosure } = classOf(part, at);
    return scope.isInternal || !!isClosure || !part.record.tag;
  });
}

/** An instance's arguments, as its name shows them. A long list ends in a digest of itself. */
export function spellArguments(args: Argument[]): string {
  const whole = args.map(nameOf).join(", ");
  if (whole.length <= LONGEST_NAME) return `<${whole}>`;
  let digest = 0n;
  for (const character of whole)
    digest = (digest * 257n + BigInt(character.charCodeAt(0))) % DIGEST_PRIME;
  return `<${whole.slice(0, LONGEST_NAME)}...${digest.toString(36)}>`;
}

export function constantEntity({ value, type }: Pick<Constant, "value" | "type">): ObjectEntity {
  return { kind: "object", type, value, at: (span) => typing.integer(value, type, span) };
}

export function dependent(pattern: Pattern, at: Span): Argument & { kind: "unknown" } {
  const refusal = unsupported("this use of a template's parameter is not supported", at);
  return patternType(pattern, refusal) as Argument & { kind: "unknown" };
}

export function entityOf(argument: Argument, parameter: TemplateParameter): Entity {
  if (argument.kind === "constant") return { ...constantEntity(argument), argument };
  if (argument.kind === "template") return argument;
  return { kind: parameter.form === "value" ? "pattern" : "type", type: argument };
}

/** The scope in which the first parameters of a template stand for what they are given. */
export function bind({ parameters, scope: parent, span }: Head, bound: Bound[]): Scope {
  limitPacks(bound, span);
  const scope = new Scope("template", parent);
  bound.forEach((given, index) => {
    const parameter = parameters[index];
    const entity = Array.isArray(given)
      ? { kind: "pack" as const, items: given.map((item) => entityOf(item, parameter)) }
      : entityOf(given, parameter);
    scope.declare(parameter.name, entity);
  });
  if (bound.flat().some(isDependent)) scope.openTemplates++;
  scope.isInternal ||= bound.flat().some((each) => isInternal(each, span));
  return scope;
}

function adjusted(
  given: Argument,
  parameter: TemplateParameter,
  earlier: Bound[],
  at: Span,
): Argument {
  if (isDependent(given)) return given;
  const form = isType(given) ? "type" : given.kind === "constant" ? "value" : "template";
  if (form !== parameter.form)
    throw syntaxError(`\`${nameOf(given)}\` is not a ${parameter.form}`, at);
  const type = parameter.valueType?.(earlier);
  if (given.kind !== "constant" || !type) return given;
  if (hasAuto(type)) return { ...given, isForAuto: true };
  if (isDependent(type)) return given;
  return { kind: "constant", value: wrapTo(given.value, type), type: withoutCv(type) };
}

/** Fills in the defaults. `known` gives what each parameter is given or deduced to be. */
export function completeArguments(
  head: Head,
  known: (parameter: TemplateParameter) => Bound | undefined,
  at: Span,
): Bound[] {
  const bound: Bound[] = [];
  for (const parameter of head.parameters) {
    const given = known(parameter) ?? (parameter.isPack ? [] : parameter.fallback?.(bound));
    if (!given)
      throw syntaxError(`the template's parameter \`${parameter.name}\` has no argument`, at);
    const adjust = (argument: Argument): Argument => adjusted(argument, parameter, bound, at);
    bound.push(Array.isArray(given) ? given.map(adjust) : adjust(given));
  }
  return bound;
}

/** Deals out arguments that are written in order. A pack takes all that remain. */
export function dealOut(
  { parameters }: Head,
  args: Argument[],
  at: Span,
): Map<TemplateParameter, Bound> {
  const dealt = new Map<TemplateParameter, Bound>();
  for (const [index, parameter] of parameters.slice(0, args.length).entries()) {
    dealt.set(parameter, parameter.isPack ? args.slice(index) : args[index]);
    if (parameter.isPack) return dealt;
  }
  if (args.length > parameters.length)
    throw syntaxError("this template is given too many arguments", at);
  return dealt;
}

export function withDefaults({ head }: Template, args: Argument[], at: Span): Bound[] {
  const dealt = dealOut(head, args, at);
  return completeArguments(head, (parameter) => dealt.get(parameter), at);
}

function deduceFrom(head: Head, patterns: Argument[], args: Argument[]): Scope | undefined {
  const deduction = new Deduction(head.span);
  if (!deduction.matchAll(patterns, args)) return undefined;
  return ifWellFormed(() =>
    bind(
      head,
      completeArguments(head, (each) => deduction.found.get(each), head.span),
    ),
  );
}

/** The most specialised definition that fits, and the scope to read it in. */
function definitionFor(
  template: Template,
  bound: Bound[],
  at: Span,
): [TemplateDefinition, Scope] | undefined {
  if (template.refusal) throw template.refusal;
  const args = bound.flat();
  const fitting = template.definitions.flatMap((definition) => {
    const { special, head } = definition;
    const scope = special && deduceFrom(head, special.patterns, args);
    const comesOut = scope && ifWellFormed(() => keyOf(...special.read(scope)) === keyOf(...args));
    return comesOut ? [{ definition, scope, patterns: special.patterns }] : [];
  });
  const best = fitting.filter((a) => fitting.every((b) => subsumes(b.patterns, a.patterns, at)));
  if (best.length === 1) return [best[0].definition, best[0].scope];
  if (fitting.length > 0)
    throw unsupported(`several specialisations of \`${template.name}\` fit, and none best`, at);
  const primary = template.definitions.find(({ special }) => !special);
  return primary && [primary, bind(primary.head, bound)];
}

function newInstance(template: Template, bound: Bound[], at: Span): Entity {
  const args = bound.flat();
  const own = template.name.replace(/.*::/, "");
  const info = newClass(own, template.form === "union", template.head.scope, template.head.span);
  const { record } = info.type;
  record.tag = template.name + spellArguments(args);
  info.scope.isInternal ||= args.some((each) => isInternal(each, at));
  const instanceOf: ClassInfo["instanceOf"] = { template, args, adopted: 0 };
  info.instanceOf = instanceOf;
  const complete = (): void => {
    info.complete = undefined;
    try {
      const found = definitionFor(template, bound, at);
      instanceOf.chosen = found?.[0];
      if (found?.[0].read) found[0].read(found[1], info);
      else if (template.head.span.file.isLibrary)
        throw unsupported(`\`${record.tag}\` is not modelled`, at);
      // It is only declared so far.
      else info.complete = complete;
    } catch (error) {
      record.refusal = harden(error);
    }
  };
  info.complete = complete;
  return { kind: "type", type: info.type };
}

function readInstance(template: Template, bound: Bound[], at: Span): Entity {
  const found = definitionFor(template, bound, at);
  if (found?.[0].read) return found[0].read(found[1]);
  throw syntaxError(`\`${template.name}\` is not defined`, at);
}

export function instantiate(template: Template, given: Argument[], at: Span): Entity {
  const refusal = given.map(refusalIn).find(Boolean);
  if (refusal) return { kind: "refused", refusal };
  const { form, head } = template;
  const packAt = head.parameters.findIndex(({ isPack }) => isPack);
  const isUndealt = given.some(
    (each, index) => expansionOf(each) && (packAt < 0 || index < packAt),
  );
  const bound = isUndealt ? given : withDefaults(template, given, at);
  const args = bound.flat();
  if (form === "alias" && !isUndealt) return readInstance(template, bound, at);
  if (args.some(isDependent)) {
    const type = dependent({ form: "instance", template, args }, at);
    return { kind: form === "variable" ? "pattern" : "type", type };
  }
  const key = keyOf(...args);
  const make = (): Entity =>
    (form === "variable" ? readInstance : newInstance)(template, bound, at);
  const instance =
    template.instances.get(key) ??
    once(make, () => new HardError(`\`${template.name}\` needs its own value`, at));
  template.instances.set(key, instance);
  limitInstances(template, at);
  return instance();
}

/** A specialisation has none of the members of the primary template, nor of another. */
function isMemberOf(
  definition: TemplateDefinition | undefined,
  { head, patterns }: OutOfLine,
): boolean {
  if (definition?.special) return keyOf(...definition.special.patterns) === keyOf(...patterns);
  const isOwn = (each: Argument, index: number): boolean => {
    const pattern = patternOf(expansionOf(each) ?? each);
    return pattern?.form === "parameter" && pattern.parameter === head.parameters[index];
  };
  return patterns.every(isOwn);
}

/** Reads, for an instance and those around it, the members that are defined outside the class. */
export function adoptDefinitions(info: ClassInfo): void {
  const outer = info.scope.parent?.home.owner;
  if (outer) adoptDefinitions(outer);
  const instance = info.instanceOf;
  while (instance && info.isDefined && instance.adopted < instance.template.outOfLine.length) {
    const member = instance.template.outOfLine[instance.adopted++];
    const scope =
      isMemberOf(instance.chosen, member) &&
      deduceFrom(member.head, member.patterns, instance.args);
    if (scope) member.read(scope);
  }
}
