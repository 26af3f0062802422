// Initialises arrays and plain structs from lists, whose inner braces may be left out.
import { syntaxError } from "../../c/problems";
import { siteOf } from "../../c/token";
import type { Expression } from "../../c/tree";
import { INT, type ArrayType, type Type } from "../../c/types";
import * as typing from "../../c/typing";
import { nameOf } from "../type-names";
import { isClass } from "../types";
import { elementOf, forEachIndex, implied } from "./build";
import { completeClass, isAggregate } from "./classes";
import { findConversion } from "./conversions";
import { initialize } from "./initialization";
import { addressOf, standIn, type Initializer, type List, type Operand } from "./operands";
import { subobject } from "./special-members";

/** The characters of a string literal that initialises an array. */
export function textOf(type: Type, value: Operand): number[] | undefined {
  const isText = type.kind === "array" && type.element.kind === "integer";
  return isText && value.kind === "variable" ? value.variable.characters : undefined;
}

export function textInto(target: Expression, literal: Operand, isZeroed: boolean): Expression[] {
  const { span } = literal;
  const items = (textOf(target.type, literal) ?? []).map((code) => ({
    value: typing.integer(code, INT, span),
  }));
  return aggregateInto(target, { kind: "list", items, span }, isZeroed);
}

class Filler {
  /** How many elements the outermost array took. */
  length = 0;
  private next = 0;

  constructor(
    private readonly list: List,
    private readonly isZeroed: boolean,
  ) {}

  private get item(): List["items"][number] | undefined {
    return this.list.items.at(this.next);
  }

  private byDefault(target: Expression, own?: Initializer): Expression[] {
    const empty: List = { kind: "list", items: [], span: implied(this.list.span) };
    return initialize(target, own ?? { form: "copy", value: empty }, this.isZeroed);
  }

  private one(target: Expression): Expression[] {
    const { value } = this.list.items[this.next];
    const { type, span } = target;
    const hasParts =
      type.kind === "array" || (isClass(type) && isAggregate(completeClass(type, span)));
    const isWhole =
      !hasParts ||
      value.kind === "list" ||
      !!this.item?.designator ||
      !!textOf(type, value) ||
      (type.kind !== "array" && !!findConversion(value, type));
    if (!isWhole) {
      const before = this.next;
      const steps = this.parts(target);
      if (this.next > before) return steps;
    }
    this.next++;
    return initialize(target, { form: "copy", value }, this.isZeroed);
  }

  private elements(target: Expression, type: ArrayType): Expression[] {
    const steps: Expression[][] = [];
    while (this.item && !this.item.designator && steps.length < (type.length ?? Infinity)) {
      steps.push(this.one(elementOf(target, steps.length)));
    }
    this.length = steps.length;
    const first = Math.min(steps.length, type.length ?? 0);
    const rest = forEachIndex(
      type,
      target.span,
      (index) => this.byDefault(elementOf(target, index)),
      { first },
    );
    return [...steps.flat(), ...rest];
  }

  parts(target: Expression): Expression[] {
    const { type, span } = target;
    if (type.kind === "array") return this.elements(target, type);
    if (!isClass(type)) return [];
    const { bases, members } = completeClass(type, span);
    const wanted = this.item?.designator?.text;
    const active = members.find(({ field, initializer }) =>
      wanted ? field.name === wanted : !this.item && initializer,
    );
    const parts = type.record.isUnion
      ? active
        ? [active]
        : members.slice(0, 1)
      : [...bases, ...members];
    return parts.flatMap((part) => {
      const inner = subobject(target, part);
      const designator = this.item?.designator?.text;
      if (designator !== undefined && part.field.name === "" && "kind" in part)
        return this.parts(inner);
      if (this.item && (designator ?? part.field.name) === part.field.name) return this.one(inner);
      return this.byDefault(
        inner,
        "kind" in part ? part.initializer?.(addressOf(target, implied(span))) : undefined,
      );
    });
  }

  fill(target: Expression): Expression[] {
    const steps = this.parts(target);
    const { item } = this;
    if (!item) return steps;
    const type = `\`${nameOf(target.type)}\``;
    if (!item.designator) throw syntaxError(`too many initial values for ${type}`, item.value.span);
    throw syntaxError(
      `${type} has no member \`${item.designator.text}\` at this point`,
      siteOf(item.designator),
    );
  }
}

export function aggregateInto(target: Expression, list: List, isZeroed: boolean): Expression[] {
  const only = list.items.length === 1 ? list.items[0].value : undefined;
  if (only && textOf(target.type, only)) return textInto(target, only, isZeroed);
  return new Filler(list, isZeroed).fill(target);
}

/** Gives an array with no length that of its initialiser. */
export function withLength(type: Type, initializer: Initializer): Type {
  if (type.kind !== "array" || type.length !== undefined) return type;
  if (initializer.form !== "copy" && initializer.form !== "braces") return type;
  const value = initializer.form === "copy" ? initializer.value : initializer.list;
  const text = textOf(
    type,
    value.kind === "list" && value.items.length === 1 ? value.items[0].value : value,
  );
  if (text) return { ...type, length: text.length + 1 };
  if (value.kind !== "list") return type;
  const filler = new Filler(value, true);
  filler.fill(standIn(type, value.span));
  return { ...type, length: filler.length };
}
