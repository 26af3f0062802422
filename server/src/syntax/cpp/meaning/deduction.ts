// Deduces a template's arguments by matching its patterns against types.
import type { Span } from "../../../source/source-file";
import { syntaxError } from "../../c/problems";
import { SIZE, unqualified, type Type } from "../../c/types";
import type { Argument, Bound, FunctionTemplate, TemplateParameter } from "../entities";
import { areSame, keyOf, nameOf } from "../type-names";
import {
  addCv,
  cvOf,
  decayed,
  extras,
  findPart,
  isClass,
  isDependent,
  isReference,
  patternOf,
  referenceKind,
  referenceTo,
  withCv,
  withoutCv,
  withoutReference,
  withExtras,
} from "../types";
import { classOf } from "./classes";
import { isSole } from "./function-values";
import { elementTypeOfList } from "./initializer-lists";
import { categoryOf, typeOf, typeWithCategory, type Operand } from "./operands";

/** `auto` is deduced as a parameter is. */
type Unknown = TemplateParameter | "auto";

export function isType(argument: Argument): argument is Type {
  return argument.kind !== "constant" && argument.kind !== "template";
}

function unknownOf(pattern: Argument): Unknown | undefined {
  const found = patternOf(pattern);
  return found?.form === "parameter"
    ? found.parameter
    : found?.form === "auto"
      ? "auto"
      : undefined;
}

export function expansionOf(argument: Argument | undefined): Argument | undefined {
  const pattern = argument && patternOf(argument);
  return pattern?.form === "expansion" ? pattern.of : undefined;
}

export class Deduction {
  constructor(
    private readonly at: Span,
    readonly found = new Map<Unknown, Bound>(),
  ) {}

  private learn(unknown: Unknown, bound: Bound): boolean {
    const known = this.found.get(unknown);
    if (known) return keyOf(...[known].flat()) === keyOf(...[bound].flat());
    this.found.set(unknown, bound);
    return true;
  }

  /** Matches each actual against the pattern of a pack, and gathers what its packs become. */
  expand<T>(actuals: T[], match: (inner: Deduction, actual: T) => boolean): boolean {
    const packs = new Map<Unknown, Argument[]>();
    for (const actual of actuals) {
      const inner = new Deduction(this.at);
      if (!match(inner, actual)) return false;
      for (const [unknown, bound] of inner.found) {
        if (unknown !== "auto" && unknown.isPack)
          packs.set(unknown, [...(packs.get(unknown) ?? []), ...[bound].flat()]);
        else if (!this.learn(unknown, bound)) return false;
      }
    }
    return [...packs].every(([unknown, items]) => this.learn(unknown, items));
  }

  matchAll(patterns: Argument[], actuals: Argument[]): boolean {
    const pack = expansionOf(patterns.at(-1));
    const fixed = pack ? patterns.slice(0, -1) : patterns;
    if (pack ? actuals.length < fixed.length : actuals.length !== fixed.length) return false;
    const matches = (pattern: Argument, index: number) =>
      !expansionOf(actuals[index]) && this.match(pattern, actuals[index]);
    if (!fixed.every(matches)) return false;
    return (
      !pack ||
      this.expand(actuals.slice(fixed.length), (inner, actual) =>
        inner.match(pack, expansionOf(actual) ?? actual),
      )
    );
  }

  private matchInstance(pattern: Type, actual: Type, isLoose: boolean): boolean {
    const wanted = patternOf(pattern);
    const info = isClass(actual) ? classOf(actual, this.at) : undefined;
    const other = patternOf(actual);
    const given = other && "args" in other ? other : info?.instanceOf;
    if (!wanted || !("args" in wanted)) return false;
    const trial = new Deduction(this.at, new Map(this.found));
    if (
      given &&
      trial.match(wanted.template, given.template) &&
      trial.matchAll(wanted.args, given.args)
    ) {
      return [...trial.found].every(([unknown, bound]) => this.learn(unknown, bound));
    }
    if (!isLoose || !info) return false;
    info.complete?.();
    return info.bases.some((base) => this.matchInstance(pattern, base.info.type, true));
  }

  private matchParts(pattern: Type, actual: Type, isLoose: boolean): boolean {
    if (pattern.kind === "pointer" && actual.kind === "pointer") {
      const isAlike = referenceKind(pattern) === referenceKind(actual) && !extras(actual).isNullptr;
      return isAlike && this.match(pattern.target, actual.target, isLoose);
    }
    if (pattern.kind === "function" && actual.kind === "function") {
      const [mine, theirs] = [pattern, actual].map(({ parameters }) =>
        parameters.map(({ type }) => type),
      );
      const [owner, other] = [extras(pattern).methodOf, extras(actual).methodOf];
      const ownersMatch =
        owner && other ? cvOf(owner) === cvOf(other) && this.match(owner, other) : owner === other;
      return (
        ownersMatch && this.match(pattern.returns, actual.returns) && this.matchAll(mine, theirs)
      );
    }
    return this.matchInstance(pattern, actual, isLoose);
  }

  private matchArray(pattern: Type & { kind: "array" }, actual: Type, isLoose: boolean): boolean {
    if (actual.kind !== "array" || !this.match(pattern.element, actual.element, isLoose))
      return false;
    const { lengthPattern } = extras(pattern);
    if (!lengthPattern) return pattern.length === actual.length;
    const length =
      actual.length === undefined
        ? extras(actual).lengthPattern
        : { kind: "constant" as const, value: BigInt(actual.length), type: SIZE };
    return !!length && this.match(lengthPattern, length);
  }

  /** With `isLoose` the pattern may be more qualified than the actual, or be a base of it. */
  match(pattern: Argument, actual: Argument, isLoose = false): boolean {
    if (!isDependent(pattern) || !isType(pattern)) return areSame(pattern, actual);
    if (patternOf(pattern)?.form === "opaque") return true;
    const unknown = unknownOf(pattern);
    if (!isType(actual)) return !!unknown && this.learn(unknown, actual);
    if (pattern.kind === "array") return this.matchArray(pattern, actual, isLoose);
    const [wanted, given] = [cvOf(pattern), cvOf(actual)];
    if ((pattern.isAtomic && !actual.isAtomic) || (!isLoose && (wanted & ~given) !== 0))
      return false;
    if (unknown)
      return this.learn(
        unknown,
        withCv(pattern.isAtomic ? unqualified(actual) : actual, given & ~wanted),
      );
    if (!pattern.isAtomic !== !actual.isAtomic || (given & ~wanted) !== 0) return false;
    return this.matchParts(pattern, actual, isLoose);
  }

  /** Deduces from the argument of a call. */
  matchArgument(parameter: Type, argument: Operand): boolean {
    if (argument.kind === "list") {
      const inner = withoutReference(parameter);
      const element =
        inner.kind === "array" ? inner.element : elementTypeOfList(parameter, this.at);
      const { lengthPattern } = extras(inner);
      if (lengthPattern)
        this.match(lengthPattern, {
          kind: "constant",
          value: BigInt(argument.items.length),
          type: SIZE,
        });
      return !element || argument.items.every(({ value }) => this.matchArgument(element, value));
    }
    if (argument.kind === "overloads" && !isSole(argument)) return true;
    const type = typeOf(argument);
    if (!isReference(parameter)) return this.match(withoutCv(parameter), decayed(type), true);
    const { target, reference } = parameter;
    const forwards =
      reference === "rvalue" && unknownOf(target) && cvOf(target) === 0 && !target.isAtomic;
    const isLvalue = categoryOf(argument) === "lvalue";
    return this.match(target, forwards && isLvalue ? referenceTo(type) : type, true);
  }
}

export function hasAuto(type: Type): boolean {
  return findPart(type, (part) => /auto/.test(patternOf(part)?.form ?? "")) !== undefined;
}

function replaceAuto(type: Type, by: Type): Type {
  if (isReference(type)) return referenceTo(replaceAuto(type.target, by), type.reference);
  if (type.kind === "pointer") return { ...type, target: replaceAuto(type.target, by) };
  return patternOf(type) ? addCv(by, cvOf(type)) : type;
}

/** The type that a declaration with `auto` gets from its initial value. */
export function deduceAuto(type: Type, value: Operand, declared?: Type): Type {
  if (patternOf(type)?.form === "decltype(auto)") return declared ?? typeWithCategory(value);
  const deduction = new Deduction(value.span);
  const found = deduction.matchArgument(type, value) && deduction.found.get("auto");
  if (found && !Array.isArray(found) && isType(found)) return replaceAuto(type, found);
  throw syntaxError(`\`${nameOf(type)}\` cannot be deduced from this`, value.span);
}

/** Whether whatever fits the patterns `special` also fits `general`. */
export function subsumes(general: Argument[], special: Argument[], at: Span): boolean {
  return new Deduction(at).matchAll(general, special);
}

/** The partial ordering of function templates, for a call with so many arguments. */
export function isMoreSpecialized(
  a: FunctionTemplate,
  b: FunctionTemplate,
  count: number,
): boolean {
  const [mine, theirs] = [a, b].map(({ pattern }) =>
    pattern.type.parameters
      .map(({ type }) => type)
      .filter((type, index) => index < count || expansionOf(type)),
  );
  const bare = (types: Type[]): Argument[] =>
    types.map((type) => {
      const pattern = patternOf(type);
      if (pattern?.form !== "expansion") return withoutCv(withoutReference(type));
      const of = withoutCv(withoutReference(pattern.of as Type));
      return withExtras(type, { pattern: { form: "expansion", of } });
    });
  const { span } = a.head;
  if (!subsumes(bare(theirs), bare(mine), span)) return false;
  if (!subsumes(bare(mine), bare(theirs), span)) return true;
  const isNarrower = (x: Type | undefined, y: Type | undefined): boolean => {
    if (!x || !y || !isReference(x) || !isReference(y)) return false;
    return x.reference === y.reference ? cvOf(x.target) > cvOf(y.target) : x.reference === "lvalue";
  };
  return (
    mine.some((type, i) => isNarrower(type, theirs[i])) &&
    !mine.some((type, i) => isNarrower(theirs[i], type))
  );
}
