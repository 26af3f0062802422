// The variables and fields that code accesses. A cell is one that a refactoring gives a wider type.
import { signatureOf } from "../../syntax/c/intrinsics";
import { spell } from "../../syntax/c/spell";
import {
  withoutConversions,
  type Expression,
  type ExpressionOf,
  type Variable,
} from "../../syntax/c/tree";
import { innermost, type Field, type Type } from "../../syntax/c/types";
import { Inapplicable } from "./refactoring";

/** A variable or field. An array stands for all its elements. */
export type Holder = Variable | Field;

/** `a` of `a[i]`. Any other lvalue is its own. */
export function wholeOf(lvalue: Expression): Expression {
  if (lvalue.kind !== "dereference") return lvalue;
  const pointer = lvalue.pointer.kind === "offset" ? lvalue.pointer.pointer : lvalue.pointer;
  const isElement = pointer.kind === "address" && pointer.operand.type.kind === "array";
  return isElement ? wholeOf(pointer.operand) : lvalue;
}

export function holderOf(lvalue: Expression): Holder | undefined {
  const whole = wholeOf(lvalue);
  if (whole.kind === "variable") return whole.variable;
  return whole.kind === "member" ? whole.field : undefined;
}

/** `x` of `load(&x, ...)` and its kin. */
export function objectOf({ name, args }: ExpressionOf<"intrinsic">): Expression | undefined {
  if (signatureOf(name).parameters[0] !== "object") return undefined;
  const pointer = withoutConversions(args[0]);
  return pointer.kind === "address" ? pointer.operand : undefined;
}

export function valueWrittenBy({ name, args }: ExpressionOf<"intrinsic">): Expression | undefined {
  return args[signatureOf(name).parameters.lastIndexOf("value")];
}

/** `p` of `p->a.b[i]`. */
export function blockOf(lvalue: Expression): Expression | undefined {
  const whole = wholeOf(lvalue);
  if (whole.kind === "member") return blockOf(whole.object);
  return whole.kind === "dereference" ? whole.pointer : undefined;
}

/** Where the first cell lies in an object of this type, or Infinity if it has none. */
export function firstCellOffset(type: Type, cells: ReadonlySet<Holder>): number {
  const element = innermost(type);
  const fields = element.kind === "record" ? (element.record.layout?.fields ?? []) : [];
  const offsets = fields.map(
    (field) => field.offset + (cells.has(field) ? 0 : firstCellOffset(field.type, cells)),
  );
  return Math.min(...offsets);
}

export function isZero(value: Expression): boolean {
  const bare = withoutConversions(value);
  return bare.kind === "integer" && bare.value === 0n;
}

/** An initialiser would fill a part of the cell at best, and shift the values that follow it. */
export function requireZeroCells(
  variable: Variable,
  cells: ReadonlySet<Holder>,
  wrapper: string,
): void {
  // That of a scalar root moves to an `init` line.
  if (cells.has(variable) && variable.type.kind !== "array") return;
  const first = cells.has(variable) ? 0 : firstCellOffset(variable.type, cells);
  for (const { offset, value } of variable.initializer ?? []) {
    if (offset < first || isZero(value)) continue;
    const reason = `\`${wrapper}(T)\` can have no initialiser but zero; assign \`${spell(value)}\` in code, such as an \`init\` line`;
    throw new Inapplicable(reason, value.span);
  }
}

export function requireNoCopyOfCells(
  lvalue: Expression,
  cells: ReadonlySet<Holder>,
  wrapper: string,
): void {
  if (firstCellOffset(lvalue.type, cells) === Infinity) return;
  const reason = `\`${spell(lvalue)}\` is copied whole, and would hold \`${wrapper}(T)\``;
  throw new Inapplicable(reason, lvalue.span);
}
