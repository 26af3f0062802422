// The instances of function templates.
import type { Span } from "../../../source/source-file";
import { recoverable, unsupported } from "../../c/problems";
import type { FunctionDefinition } from "../../c/tree";
import type { FunctionType, Type } from "../../c/types";
import type {
  Argument,
  Bound,
  CppFunction,
  FunctionTemplate,
  TemplateParameter,
} from "../entities";
import { ifWellFormed, notSupported } from "../errors";
import { keyOf, nameOf } from "../type-names";
import { findPart, patternOf, refusalIn } from "../types";
import { refusingDefinition } from "./definitions";
import { Deduction, expansionOf, hasAuto } from "./deduction";
import type { Operand } from "./operands";
import {
  adoptDefinitions,
  completeArguments,
  dealOut,
  isInternal,
  spellArguments,
} from "./templates";

/** What a `std::thread` runs. It goes by the type of the function that it calls. */
const THREAD_ENTRY = "__run_thread";

export function instanceWith(template: FunctionTemplate, bound: Bound[]): CppFunction | undefined {
  const key = bound.map((each) => keyOf(...[each].flat())).join(";");
  if (template.instances.has(key)) return template.instances.get(key);
  // While it is being declared, a use of it is a failure to substitute.
  template.instances.set(key, undefined);
  let func: CppFunction | undefined;
  try {
    func = ifWellFormed(() => template.declare(bound));
  } catch (error) {
    template.instances.delete(key);
    throw error;
  }
  template.instances.set(key, func);
  if (!func) return undefined;
  const instance = func;
  instance.template = template;
  // Each unit has its own copy of the code, but they share its static variables.
  const args = bound.flat();
  if (instance.name === THREAD_ENTRY) instance.symbol.name = nameOf(args[0]);
  if (!instance.isInternal && !args.some((each) => isInternal(each, instance.span)))
    instance.symbol.linkage = {
      name: instance.symbol.name + spellArguments(args),
      strength: "inline",
    };
  // The template's definition may still be to come, and most instances are never called.
  instance.symbol.definition ??= () => {
    const waiting = instance.symbol.definition;
    if (!template.define && instance.owner) adoptDefinitions(instance.owner);
    try {
      template.define?.(bound, instance);
    } catch (error) {
      const { message } = recoverable(error).diagnostic;
      return refusingDefinition(
        instance.symbol.name,
        instance.span,
        unsupported(message, instance.span),
      );
    }
    const { definition } = instance.symbol;
    return definition && definition !== waiting ? definition() : undefinedBody(instance);
  };
  return instance;
}

function undefinedBody({ symbol, span }: CppFunction): FunctionDefinition {
  const refusal = unsupported(`\`${symbol.name}\` has no definition to run`, span);
  return refusingDefinition(symbol.name, span, refusal);
}

function deduce(
  template: FunctionTemplate,
  explicit: Argument[],
  at: Span,
  match: (deduction: Deduction, isOpen: (pattern: Argument) => boolean) => boolean,
): CppFunction | undefined {
  const refusal = explicit.map(refusalIn).find(Boolean);
  if (refusal) throw refusal;
  const bound = ifWellFormed(() => {
    const given = dealOut(template.head, explicit, at);
    const isOpen = (pattern: Argument): boolean =>
      !!findPart(pattern, (part) => {
        const found = patternOf(part);
        return found?.form === "parameter" && !given.has(found.parameter);
      });
    const deduction = new Deduction(at);
    const known = (parameter: TemplateParameter) =>
      given.get(parameter) ?? deduction.found.get(parameter);
    return match(deduction, isOpen) && completeArguments(template.head, known, at);
  });
  return bound ? instanceWith(template, bound) : undefined;
}

/** The instance that a call with these arguments asks for. */
export function instanceFor(
  template: FunctionTemplate,
  explicit: Argument[],
  args: Operand[],
  at: Span,
): CppFunction | undefined {
  const { parameters, isVariadic } = template.pattern.type;
  const types = parameters.map(({ type }) => type);
  const pack = expansionOf(types.at(-1)) as Type | undefined;
  const fixed = pack ? types.slice(0, -1) : types;
  if (!pack && !isVariadic && args.length > fixed.length) return undefined;
  if (fixed.some((_, index) => index >= args.length && !template.pattern.defaults[index]))
    return undefined;
  return deduce(template, explicit, at, (deduction, isOpen) => {
    const fits = (type: Type, index: number): boolean =>
      index >= args.length || !isOpen(type) || deduction.matchArgument(type, args[index]);
    if (!fixed.every(fits)) return false;
    if (pack && !isOpen(pack) && args.length > fixed.length + explicit.length)
      throw notSupported("a pack that is partly given and partly deduced", at);
    if (!pack || !isOpen(pack)) return true;
    return deduction.expand(args.slice(fixed.length), (inner, argument) =>
      inner.matchArgument(pack, argument),
    );
  });
}

/** The instance that has this type; with none, the one that the explicit arguments settle. */
export function instanceOfType(
  template: FunctionTemplate,
  explicit: Argument[],
  wanted: FunctionType | undefined,
  at: Span,
): CppFunction | undefined {
  const { type } = template.pattern;
  const typesOf = ({ parameters }: FunctionType): Argument[] => parameters.map((each) => each.type);
  return deduce(template, explicit, at, (deduction, isOpen) => {
    if (!wanted) return !typesOf(type).some((each) => isOpen(each));
    const matchesResult = hasAuto(type.returns) || deduction.match(type.returns, wanted.returns);
    return matchesResult && deduction.matchAll(typesOf(type), typesOf(wanted));
  });
}
