import { constantValue } from "../../syntax/c/constant";
import { withoutConversions, type Expression, type Variable } from "../../syntax/c/tree";

/** One use of a label, by a primitive or a call. */
export interface LabelUse {
  /** A variable, and the fields and indices that lead from it. */
  path: (Variable | string)[];
  label: Expression;
  step: Expression;
}

/** `&m->label` gives `label`. */
export function fieldOf(label: Expression, memento: Variable): string | undefined {
  if (label.kind !== "address" || label.operand.kind !== "member") return undefined;
  const { object, field } = label.operand;
  if (object.kind !== "dereference" || object.pointer.kind !== "read") return undefined;
  const { operand } = object.pointer;
  return operand.kind === "variable" && operand.variable === memento ? field.name : undefined;
}

/** The path of an address that is a fixed part of a global. */
export function globalPath(pointer: Expression): LabelUse["path"] | undefined {
  const bare = withoutConversions(pointer);
  if (bare.kind === "address") return placePath(bare.operand);
  if (bare.kind !== "offset" || bare.operator !== "+") return undefined;
  const index = constantValue(bare.index);
  const array = globalPath(bare.pointer);
  return array && index !== undefined ? [...array, String(index)] : undefined;
}

function placePath(place: Expression): LabelUse["path"] | undefined {
  if (place.kind === "dereference") return globalPath(place.pointer);
  if (place.kind === "variable") {
    return place.variable.storage === "static" ? [place.variable] : undefined;
  }
  if (place.kind !== "member") return undefined;
  const outer = placePath(place.object);
  return outer && [...outer, place.field.name];
}

/** Whether one label is, or holds, the other. */
export function overlap({ path: a }: LabelUse, { path: b }: LabelUse): boolean {
  return a.every((part, index) => index >= b.length || part === b[index]);
}
