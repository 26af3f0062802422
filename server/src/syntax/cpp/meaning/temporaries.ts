// Temporaries. Building an expression only marks where they are made. The full-expression around
// them then declares them, so that one which is typed and thrown away leaves nothing behind.
import { newVariable, type Expression, type Variable } from "../../c/tree";
import { INT, isScalar, pointerTo, VOID, type Type } from "../../c/types";
import * as typing from "../../c/typing";
import { childrenOf, type Node } from "../../c/walk";
import { blockValue, hiddenVariable, implied, onlyIf, read, sequence, statementOf } from "./build";
import { placeInto, store } from "./initialization";
import { asXvalue, categoryOf, isExpression, objectOf, typeOf, type Operand } from "./operands";
import { destroy } from "./special-members";

interface Temporary {
  variable: Variable;
  /** Says that it has been made, which under `&&` or `?:` it may not be. */
  flag?: Variable;
  isArgument?: boolean;
}

/** By the statement that makes each, until something declares it. */
const undeclared = new WeakMap<Node, Temporary>();

export function materialize(prvalue: Operand, type: Type = typeOf(prvalue)): Expression {
  const span = implied(prvalue.span);
  const variable = newVariable("", type, span, "automatic");
  const object = typing.reference(variable, span);
  const steps = placeInto(object, prvalue, false);
  const ending = destroy(object);
  const flag = ending.length > 0 ? hiddenVariable(typing.integer(0, INT, span)) : undefined;
  if (flag) {
    steps.push(typing.assign(typing.reference(flag, span), typing.integer(1, INT, span), span));
    variable.cleanup = onlyIf(read(flag, span), sequence(ending, span));
  }
  const making = statementOf(sequence(steps, span));
  undeclared.set(making, { variable, flag });
  variable.addressUses++;
  const address: Expression = { kind: "address", operand: object, type: pointerTo(type), span };
  const pointer = blockValue([making], span, address);
  return asXvalue({ kind: "dereference", pointer, type, span: prvalue.span });
}

function take(node: Node): Variable[] {
  const temporary = undeclared.get(node);
  undeclared.delete(node);
  if (!temporary) return [];
  return temporary.flag ? [temporary.flag, temporary.variable] : [temporary.variable];
}

function takeAll(node: Node, taken: Variable[]): Variable[] {
  for (const child of childrenOf(node)) takeAll(child, taken);
  taken.push(...take(node));
  return taken;
}

/** Ends the expression's temporaries after it, the latest first. */
export function fullExpression(expression: Expression): Expression {
  const variables = takeAll(expression, []);
  if (variables.length === 0) return expression;
  const { span } = expression;
  return blockValue([{ kind: "declaration", variables, span }], span, expression);
}

/** The statement that makes the temporary which a pointer leads to, or into. */
function makingOf(pointer: Expression): Node | undefined {
  switch (pointer.kind) {
    case "address":
    case "convert":
      return makingOf(pointer.operand);
    case "member":
      return makingOf(pointer.object);
    case "dereference":
    case "offset":
      return makingOf(pointer.pointer);
    case "statements":
      return pointer.body.length === 1 ? pointer.body[0] : undefined;
    default:
      return undefined;
  }
}

/** The temporary that a reference is bound to, or to a part of. It then lives as long. */
export function extendLifetime(pointer: Expression): Variable[] {
  const making = makingOf(pointer);
  return making && !undeclared.get(making)?.isArgument ? take(making) : [];
}

/** A reference that comes back from a call, as from `std::move`, keeps no temporary alive. */
export function markAsArgument(pointer: Expression): void {
  const making = makingOf(pointer);
  const temporary = making && undeclared.get(making);
  if (temporary) temporary.isArgument = true;
}

/** Evaluates `value` ahead of its place. `again` gives it anywhere later in the full-expression. */
export function evaluatedEarly(value: Expression): { early: Expression; again: Expression } {
  const span = implied(value.span);
  const variable = newVariable("", value.type, span, "automatic");
  const making = statementOf(store(typing.reference(variable, span), value));
  undeclared.set(making, { variable });
  return { early: blockValue([making], span), again: read(variable, value.span) };
}

/** Evaluates an operand for its effects. An object that it names is read only if it is `volatile`. */
export function discard(operand: Operand): Expression {
  const { span } = operand;
  const isValue = isExpression(operand) && !/^(variable|member|dereference)$/.test(operand.kind);
  if (isValue || (isExpression(operand) && categoryOf(operand) === "prvalue")) {
    return operand.type.kind === "void" ? operand : typing.cast(operand, VOID, span);
  }
  const object = objectOf(operand);
  if (object.type.isVolatile && isScalar(object.type) && !object.type.isAtomic)
    return typing.cast(typing.rvalue(object), VOID, span);
  if (object.kind === "member") return discard(object.object);
  if (object.kind === "dereference") return typing.cast(object.pointer, VOID, span);
  return sequence([], span);
}
