// Overload resolution. Where it cannot tell, it refuses: it never guesses.
import type { Refusal } from "../../../source/diagnostic";
import { syntaxError, unsupported } from "../../c/problems";
import type { CodeSpan } from "../../c/token";
import { type Argument, type Callable, type CppFunction, isOfWholeHeader } from "../entities";
import { CONST, cvOf, refusalIn, withCv } from "../types";
import { basePath } from "./classes";
import { compare, findConversion, Rank, type Conversion } from "./conversions";
import { isMoreSpecialized } from "./deduction";
import { instanceFor } from "./function-templates";
import { categoryOf, describe, typeOf, type Operand } from "./operands";

export interface Request {
  name: string;
  candidates: Callable[];
  args: Operand[];
  span: CodeSpan;
  object?: Operand;
  templateArguments?: Argument[];
  /** A member takes the first argument as its object. */
  isOperator?: boolean;
  /** A constructor is sought for an implicit conversion. */
  isImplicit?: boolean;
}

export interface Choice {
  func: CppFunction;
  object?: Operand;
  /** One for each argument that is given. */
  conversions: Conversion[];
}

interface Viable extends Choice {
  /** By the operands as they are written, the object first. */
  ranked: (Conversion | undefined)[];
  /** One of its parameters has a type that is not modelled. */
  doubt?: Refusal;
}

export function receiverConversion(
  { receiver, owner }: CppFunction,
  object: Operand,
): Conversion | undefined {
  if (!receiver || !owner || (cvOf(typeOf(object)) & ~receiver.cv) !== 0) return undefined;
  const { reference, cv } = receiver;
  const isLvalue = categoryOf(object) === "lvalue";
  if (reference === "rvalue" ? isLvalue : reference && !isLvalue && cv !== CONST) return undefined;
  const binding = { type: withCv(owner.type, cv), isRvalue: reference && reference === "rvalue" };
  return { rank: Rank.Exact, binding, build: () => object };
}

function mayTake({ type, defaults }: CppFunction, count: number): boolean {
  const { parameters, isVariadic } = type;
  if (count > parameters.length) return isVariadic;
  return parameters.every((_, index) => index < count || defaults[index]);
}

function assess(
  candidate: Exclude<Callable, { kind: "refused" }>,
  request: Request,
): Viable | undefined {
  const { receiver, isExplicit } = "pattern" in candidate ? candidate.pattern : candidate;
  if (isExplicit && request.isImplicit) return undefined;
  const takesFirst = request.isOperator && receiver;
  const [object, args] = takesFirst
    ? [request.args[0], request.args.slice(1)]
    : [request.object, request.args];
  if (candidate.kind === "function" && request.templateArguments) return undefined;
  const func =
    candidate.kind === "function"
      ? candidate
      : instanceFor(candidate, request.templateArguments ?? [], args, request.span);
  if (!func || !mayTake(func, args.length)) return undefined;
  const first = object && receiver && receiverConversion(func, object);
  if (object && receiver && !first) return undefined;
  const viable: Viable = {
    func,
    object,
    conversions: [],
    ranked: takesFirst || !request.isOperator ? [first] : [],
  };
  for (const [index, argument] of args.entries()) {
    const type = func.type.parameters.at(index)?.type;
    const doubt = type && refusalIn(type);
    // A copy constructor does not take `{{...}}` as a list to convert: that would never end.
    const isStandardOnly =
      request.isImplicit || (argument.kind === "list" && isCopyOfList(func, argument));
    const conversion =
      type && !doubt
        ? findConversion(argument, type, { isStandardOnly })
        : { rank: Rank.Ellipsis, build: () => argument };
    if (!conversion) return undefined;
    viable.doubt ??= doubt;
    viable.conversions.push(conversion);
    viable.ranked.push(conversion);
  }
  return viable;
}

function isCopyOfList(
  { special, receiver }: CppFunction,
  list: Operand & { kind: "list" },
): boolean {
  return (
    !receiver &&
    (special === "copy" || special === "move") &&
    list.items.length === 1 &&
    list.items[0].value.kind === "list"
  );
}

function isBetter(a: Viable, b: Viable, argumentCount: number): boolean {
  const orders = a.ranked.map((mine, index) => {
    const theirs = b.ranked[index];
    return mine && theirs ? compare(mine, theirs) : 0;
  });
  if (orders.some((order) => order > 0)) return false;
  if (orders.some((order) => order < 0)) return true;
  const [x, y] = [a.func, b.func];
  if (!x.template !== !y.template) return !x.template;
  if (x.template && y.template) return isMoreSpecialized(x.template, y.template, argumentCount);
  // The user's own declaration hides ours, and a derived class's hides its base's.
  if (!x.span.file.isLibrary !== !y.span.file.isLibrary) return y.span.file.isLibrary;
  return !!x.owner && !!y.owner && x.owner !== y.owner && !!basePath(x.owner, y.owner);
}

function spellCall({ name, args }: Request): string {
  return `\`${name}(${args.map(describe).join(", ")})\``;
}

export function choose(request: Request): Choice | undefined {
  const viable = request.candidates.flatMap((candidate) => {
    if (candidate.kind === "refused") throw candidate.refusal;
    return assess(candidate, request) ?? [];
  });
  const known = viable.filter(({ doubt }) => !doubt);
  const beats = (a: Viable, b: Viable): boolean => a === b || isBetter(a, b, request.args.length);
  const best = known.find((a) => known.every((b) => beats(a, b)));
  const doubt = viable.find((each) => each.doubt)?.doubt;
  const isExact = best?.conversions.every(({ rank }) => rank === Rank.Exact) && !best.func.template;
  if (doubt && !isExact) throw doubt;
  if (best || known.length === 0) return best;
  throw unsupported(`${spellCall(request)} fits several overloads, and none best`, request.span);
}

/** Our headers leave out some overloads, so a call that fits none of theirs may still be right. */
export function noMatch(request: Request): Refusal {
  const isOurs = request.candidates.some((candidate) => {
    const func = candidate.kind === "function template" ? candidate.pattern : candidate;
    if (func.kind !== "function" || func.isOfC || func.owner?.isWhole) return false;
    return func.span.file.isLibrary && !isOfWholeHeader(func.span);
  });
  return isOurs
    ? unsupported(`${spellCall(request)} is not modelled`, request.span)
    : syntaxError(`no overload takes ${spellCall(request)}`, request.span);
}
