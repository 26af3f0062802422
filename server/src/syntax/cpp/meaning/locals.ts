// Variables, and how an automatic one is begun and ended.
import type { Span } from "../../../source/source-file";
import { sizeOf } from "../../c/layout";
import type { CodeSpan } from "../../c/token";
import { newVariable, type Expression, type Variable } from "../../c/tree";
import type { Type } from "../../c/types";
import * as typing from "../../c/typing";
import type { ObjectEntity } from "../entities";
import { notSupported } from "../errors";
import { CONST, cvOf, isReference } from "../types";
import { implied, sequence } from "./build";
import { evaluate } from "./constants";
import { initialize } from "./initialization";
import { elementTypeOfList } from "./initializer-lists";
import { named, type Initializer } from "./operands";
import { settledType } from "./placeholders";
import { destroy } from "./special-members";
import { extendLifetime, fullExpression } from "./temporaries";

export interface Local {
  entity: ObjectEntity;
  /** What its declaration statement declares: it, and before it a temporary that it is bound to. */
  locals: Variable[];
}

export function variableEntity(variable: Variable, type = variable.type): ObjectEntity {
  const entity: ObjectEntity = {
    kind: "object",
    type,
    variable,
    isAutomatic: variable.storage === "automatic",
    at(span) {
      if (variable.refusal) throw variable.refusal;
      return named({ ...typing.reference(variable, span), type: entity.type });
    },
  };
  return entity;
}

/** The variable itself, even where it is a reference. */
export function cellOfVariable(variable: Variable): Expression {
  return typing.reference(variable, implied(variable.span));
}

export function isIntegerConstant(type: Type): boolean {
  return type.kind === "integer" && cvOf(type) === CONST && !type.isAtomic;
}

export function requireStorable(type: Type, span: Span): void {
  sizeOf(type, span);
  // The array behind it would have to live as long.
  if (!isReference(type) && elementTypeOfList(type, span))
    throw notSupported("a `std::initializer_list` variable", span);
}

export function initializeLocal(
  entity: ObjectEntity,
  variable: Variable,
  initializer: Initializer,
  span: CodeSpan,
): Variable[] {
  const { type } = entity;
  requireStorable(type, span);
  variable.type = type;
  const cell = cellOfVariable(variable);
  const steps = initialize(cell, initializer, false);
  const ending = destroy(cell);
  if (ending.length > 0) variable.cleanup = sequence(ending, cell.span);
  const only = steps.length === 1 ? steps[0] : undefined;
  if (only?.kind !== "assign" || only.target.kind !== "variable") {
    // The references among an aggregate's members keep their temporaries too.
    const kept = steps.flatMap((step) =>
      step.kind === "assign" && isReference(step.target.type) ? extendLifetime(step.value) : [],
    );
    if (steps.length > 0) variable.construction = fullExpression(sequence(steps, implied(span)));
    return [...kept, variable];
  }
  const temporaries = isReference(type) ? extendLifetime(only.value) : [];
  const value = fullExpression(only.value);
  entity.value = isIntegerConstant(type) ? evaluate(value) : undefined;
  const isWorkedOut = entity.value !== undefined && value.kind !== "integer";
  variable.initializer = [
    {
      offset: 0,
      type,
      value: isWorkedOut ? typing.integer(entity.value ?? 0n, value.type, value.span) : value,
    },
  ];
  return [...temporaries, variable];
}

/** One that the source implies. Its type may have `auto`. */
export function hiddenLocal(written: Type, initializer: Initializer, span: CodeSpan): Local {
  const variable = newVariable("", settledType(written, initializer, span), span, "automatic");
  const entity = variableEntity(variable);
  return { entity, locals: initializeLocal(entity, variable, initializer, span) };
}
