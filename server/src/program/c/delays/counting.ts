// Loops that are sure to end. Integers wrap, so a counter that moves by one meets every value of its
// type, and the loop ends if any of them fails its test.
import { constantValue } from "../../../syntax/c/constant";
import type { Expression, StatementOf, Variable } from "../../../syntax/c/tree";
import type { Type } from "../../../syntax/c/types";
import { intervalOf } from "../open-values/samples";

export interface Counting {
  counter: Variable;
  /** What moves the counter. Nothing else may, and `bound` must not change. */
  step: Expression;
  bound?: Expression;
}

const isBool = (type: Type): boolean => type.kind === "integer" && type.rank === 0;

function counterMovedBy(step: Expression): Variable | undefined {
  if (step.kind !== "modify" || step.target.kind !== "variable") return undefined;
  const isByOne = /^[+-]$/.test(step.operator) && constantValue(step.value) === 1n;
  return isByOne && !isBool(step.type) ? step.target.variable : undefined;
}

/** Whether `tested`, which is `counter` or a conversion of it, fails `operator` for some value. */
function canFail(
  counter: Expression,
  tested: Expression,
  operator: string,
  bound: Expression,
): boolean {
  if (counter.type.kind !== "integer" || tested.type.kind !== "integer") return false;
  if (tested.type.bytes < counter.type.bytes) return false;
  const failsAtBound = /^(<|>|!=)$/.test(operator);
  if (failsAtBound && tested.type.bytes === counter.type.bytes) return true;
  const known = constantValue(bound);
  if (known === undefined || !(failsAtBound || /^[<>]=$/.test(operator))) return false;
  const failing = known + (operator === "<=" ? 1n : operator === ">=" ? -1n : 0n);
  return [counter.type, tested.type]
    .map(intervalOf)
    .every(([least, most]) => least <= failing && failing <= most);
}

export function countingOf(loop: StatementOf<"loop">): Counting | undefined {
  const { condition: test, step, body } = loop;
  if (!test) return undefined;
  const condition = test.kind === "convert" && isBool(test.type) ? test.operand : test;
  const isComparison = condition.kind === "binary";
  const tested = isComparison ? condition.left : condition;
  const bare = isComparison && tested.kind === "convert" ? tested.operand : tested;
  if (isBool(tested.type)) return undefined;
  if (isComparison && !canFail(bare, tested, condition.operator, condition.right)) return undefined;

  const last = body.kind === "block" ? body.body.at(-1) : body;
  const trailing = last?.kind === "expression" ? last.expression : undefined;
  const mover = bare.kind === "modify" ? bare : (step ?? trailing);
  const counter = mover && counterMovedBy(mover);
  if (!counter) return undefined;
  const read = bare.kind === "read" && bare.operand.kind === "variable" && bare.operand.variable;
  if (mover !== bare && read !== counter) return undefined;
  return { counter, step: mover, bound: isComparison ? condition.right : undefined };
}
