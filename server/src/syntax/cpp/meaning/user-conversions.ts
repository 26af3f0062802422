// Conversions by a constructor, or by an `operator T`.
import type { CodeSpan } from "../../c/token";
import type { Expression } from "../../c/tree";
import { INT, type Type } from "../../c/types";
import * as typing from "../../c/typing";
import { CONSTRUCTOR, type Callable, type ClassInfo, type CppFunction } from "../entities";
import { notSupported } from "../errors";
import { nameOf } from "../type-names";
import { isClass, isReference, withoutCv } from "../types";
import { invoke, resultTypeOf } from "./calls";
import { completeClass } from "./classes";
import {
  bindDirectly,
  compare,
  convert,
  findConversion,
  Rank,
  type Conversion,
  type Options,
} from "./conversions";
import { constructWith } from "./initialization";
import { mismatch, standIn, typeOf, valueOf, type Operand } from "./operands";
import { choose, receiverConversion } from "./overloads";

/** All of a class's conversion functions go by this one name. */
export const CONVERSION = "(conversion)";

/** To a class: by a constructor of it, or by the operand's own function if that fits better. */
export function byUser(
  operand: Operand,
  info: ClassInfo,
  options: Options,
): Conversion | undefined {
  const { span } = operand;
  const candidates = info.scope.overloads(CONSTRUCTOR);
  const choice = choose({ name: info.name, candidates, args: [operand], span, isImplicit: true });
  const rival = byConversionFunction(operand, info.type, options);
  if (!choice) return rival;
  const first = rival && receiverConversion(rival.via as CppFunction, operand);
  const order = first ? compare(first, choice.conversions[0]) : 1;
  if (order < 0 || (order === 0 && choice.func.template)) return rival;
  const build = (): Operand => constructWith(info, choice, span);
  return { rank: Rank.User, via: choice.func, after: { rank: Rank.Exact, build }, build };
}

function conversionsOf(info: ClassInfo): Callable[] {
  return [
    ...info.scope.overloads(CONVERSION),
    ...info.bases.flatMap((base) => conversionsOf(base.info)),
  ];
}

function usableOn(
  operand: Operand,
  isExplicit = false,
): { func: CppFunction; first: Conversion }[] {
  const type =
    operand.kind === "list" || operand.kind === "overloads" ? undefined : typeOf(operand);
  if (!type || !isClass(type)) return [];
  return conversionsOf(completeClass(type, operand.span)).flatMap((func) => {
    if (func.kind === "refused") throw func.refusal;
    if (func.kind !== "function")
      throw notSupported("a conversion function template", operand.span);
    const first = func.isExplicit && !isExplicit ? undefined : receiverConversion(func, operand);
    return first ? [{ func, first }] : [];
  });
}

function resultOf(func: CppFunction, span: CodeSpan): Expression {
  const type = resultTypeOf(func, span);
  // Not 0, which would convert to a pointer.
  return isReference(type)
    ? standIn(type, span)
    : typing.convert(typing.integer(1, INT, span), withoutCv(type));
}

export function byConversionFunction(
  operand: Operand,
  to: Type,
  options: Options,
): Conversion | undefined {
  const { span } = operand;
  const viable = usableOn(operand, options.isExplicit).flatMap(({ func, first }) => {
    const result = resultOf(func, span);
    const after = isReference(to)
      ? bindDirectly(result, to)
      : findConversion(result, to, { isStandardOnly: true });
    return after && (!func.isExplicit || after.rank === Rank.Exact) ? [{ func, first, after }] : [];
  });
  const order = (a: (typeof viable)[number], b: typeof a): number =>
    compare(a.first, b.first) || compare(a.after, b.after);
  const [best, second] = viable.sort(order) as Partial<typeof viable>;
  if (!best) return undefined;
  const build = (): Operand => {
    // One in a derived class hides the same in its base, and comes first.
    if (second && order(best, second) === 0 && best.func.owner === second.func.owner) {
      throw notSupported(`a choice between conversions to \`${nameOf(to)}\``, span);
    }
    return convert(invoke({ func: best.func, object: operand, conversions: [] }, span), to);
  };
  return { rank: Rank.User, via: best.func, after: best.after, build };
}

/** For a built-in operator: the value, or that which a class converts to. */
export function scalarOf(operand: Operand): Expression {
  if (operand.kind === "list" || !isClass(typeOf(operand))) return valueOf(operand);
  const results = usableOn(operand).map(({ func }) => resultOf(func, operand.span).type);
  const types = new Map(
    results.filter(({ kind }) => kind !== "record").map((type) => [nameOf(withoutCv(type)), type]),
  );
  if (types.size === 0) throw mismatch("a number or a pointer", operand);
  if (types.size > 1)
    throw notSupported("a choice between conversions for a built-in operator", operand.span);
  return valueOf(convert(operand, [...types.values()][0]));
}
