// For an integer that may be anything: a short range that shows all that its use can tell apart.
import { constantValue } from "../../../syntax/c/constant";
import { withoutConversions, type Expression, type Variable } from "../../../syntax/c/tree";
import type { IntegerType } from "../../../syntax/c/types";
import type { Node } from "../../../syntax/c/walk";
import { receiverOf, type Uses } from "./uses";

export type Interval = [low: bigint, high: bigint];

/** With `modulus`, the range is from 0, or if `isSigned` from `1 - modulus`, to `modulus - 1`. */
export type Samples = Interval | { modulus: Expression; isSigned: boolean };

export function intervalOf({ bytes, signed }: IntegerType): Interval {
  const count = 1n << BigInt(8 * bytes);
  return signed ? [-count / 2n, count / 2n - 1n] : [0n, count - 1n];
}

const within = ([low, high]: Interval, [least, most]: Interval): Interval => [
  low < least ? least : low > most ? most : low,
  high > most ? most : high < least ? least : high,
];

function keeps({ type }: Expression, [low, high]: Interval): boolean {
  if (type.kind !== "integer" || type.rank === 0) return false;
  const [least, most] = intervalOf(type);
  return least <= low && high <= most;
}

export function samplesFor(
  call: Expression,
  all: Interval,
  uses: Uses,
  libraryCall: (node: Node) => string | undefined,
): Samples | undefined {
  let node = call;
  let parent = uses.parents.get(node);
  while (parent?.kind === "convert" && keeps(parent, all)) {
    node = parent;
    parent = uses.parents.get(node);
  }
  switch (parent?.kind) {
    case "if":
    case "loop":
    case "logical":
      return [0n, 1n];
    case "conditional":
      return parent.condition === node && parent.ifTrue ? [0n, 1n] : undefined;
    case "convert":
      return parent.type.kind === "integer" && parent.type.rank === 0 ? [0n, 1n] : undefined;
    case "binary": {
      const { operator, left, right } = parent;
      if (operator === "%" && left === node) return { modulus: right, isSigned: all[0] < 0n };
      const other = constantValue(left === node ? right : left);
      if (other === undefined) return undefined;
      if (operator === "&") return other >= 0n ? within([0n, other], all) : undefined;
      return /^([=!<>]=|[<>])$/.test(operator) ? within([other - 1n, other + 1n], all) : undefined;
    }
    case "assign":
    case "declaration": {
      // `int n = __VERIFIER_nondet_int(); __VERIFIER_assume(0 <= n && n < 4);`
      const variable = receiverOf(node, parent);
      const isAlone = parent.kind === "assign" || parent.variables.at(-1) === variable;
      const statement = parent.kind === "assign" ? uses.parents.get(parent)! : parent;
      const block = uses.parents.get(statement);
      if (!variable || variable.addressUses > 0 || !isAlone || block?.kind !== "block") break;
      const next = block.body.at(block.body.findIndex((other) => other === statement) + 1);
      const assumption = next?.kind === "expression" ? next.expression : undefined;
      if (assumption?.kind !== "call" || libraryCall(assumption) !== "__VERIFIER_assume") break;
      return bounded(variable, withoutConversions(assumption.args[0]), all);
    }
  }
  return undefined;
}

/** `all`, less what the leading comparisons of `variable` with constants in a conjunction rule out. */
function bounded(variable: Variable, condition: Expression, all: Interval): Interval | undefined {
  const conjuncts = (test: Expression): Expression[] =>
    test.kind === "logical" && test.operator === "&&"
      ? [test.left, test.right].flatMap(conjuncts)
      : [test];
  const isVariable = (operand: Expression): boolean => {
    if (operand.kind === "convert") return keeps(operand, all) && isVariable(operand.operand);
    const place = operand.kind === "read" ? operand.operand : undefined;
    return place?.kind === "variable" && place.variable === variable;
  };
  let [low, high] = all;
  for (const test of conjuncts(condition)) {
    if (test.kind !== "binary" || !/^[<>]=?$/.test(test.operator)) break;
    const isLeft = isVariable(test.left);
    const limit = constantValue(isLeft ? test.right : test.left);
    if (limit === undefined || !(isLeft || isVariable(test.right))) break;
    const margin = test.operator.endsWith("=") ? 0n : 1n;
    if (test.operator.startsWith("<") === isLeft) high = limit - margin;
    else low = limit + margin;
  }
  return high - low < 2n ** 16n ? within([low, high], all) : undefined;
}
