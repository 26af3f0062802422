// Compound assignment, `++` and `--`.
import type { ExpressionOf } from "../../syntax/c/tree";
import { isBool } from "../../syntax/c/types";
import { register, type Operand } from "../instruction";
import { BINARY_OPERATORS } from "../operators";
import { convertValue, operate } from "./arithmetic";
import { placeOf, value } from "./expressions";
import type { Frame } from "./frame";
import { accessTo, read, write, type Place } from "./places";

type Modify = ExpressionOf<"modify">;

function combine(
  f: Frame,
  { operator, operandType, type, span }: Modify,
  old: Operand,
  operand: Operand,
): Operand {
  const left = convertValue(f, old, type, operandType, span);
  const result = operate(f, operator, left, operand, operandType, span);
  return convertValue(f, result, operandType, type, span);
}

/** Returns the old value. */
function updateAtomically(f: Frame, modify: Modify, place: Place, operand: Operand): Operand {
  const { operator, type, span } = modify;
  const access = accessTo(f, place, "seq_cst", span);
  if (/^[-+&|^]$/.test(operator) && !isBool(type) && modify.operandType.kind !== "float") {
    return f.compute(
      (to) => ({
        op: "update",
        to,
        ...access,
        operator: BINARY_OPERATORS[operator],
        value: operand,
      }),
      span,
    );
  }
  const [old, succeeded] = [f.variable(), f.temporary()];
  const [retry, failed, done] = [f.label(), f.label(), f.label()];
  f.place(retry);
  f.emit({ op: "load", to: old, ...access }, span);
  const desired = combine(f, modify, register(old), operand);
  f.emit(
    {
      op: "cas",
      to: f.temporary(),
      succeeded,
      ...access,
      expected: register(old),
      desired,
      failureOrder: "seq_cst",
    },
    span,
  );
  f.branch(register(succeeded), done, failed, span);
  f.place(failed);
  f.jump(retry, span);
  f.place(done);
  return register(old);
}

export function lowerModify(f: Frame, modify: Modify, isUsed = true): Operand {
  const { target, yieldsOld, span } = modify;
  const place = placeOf(f, target);
  const operand = value(f, modify.value);
  if (place.type.isAtomic && place.home.kind === "memory") {
    const old = updateAtomically(f, modify, place, operand);
    return yieldsOld || !isUsed ? old : combine(f, modify, old, operand);
  }
  const [current] = read(f, place, target.span);
  const old = yieldsOld ? f.snapshot(current, span) : current;
  let result = combine(f, modify, old, operand);
  if (place.bits && isBool(place.type))
    result = convertValue(f, result, modify.type, place.type, span);
  const [stored] = write(f, place, [result], span);
  return yieldsOld ? old : stored;
}
