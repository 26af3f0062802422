// The last step in making a function: which of its locals are in memory, and how they nest.
import type { Refusal } from "../../../source/diagnostic";
import type { Span } from "../../../source/source-file";
import { slotVariable } from "../../c/calls";
import { signatureOf } from "../../c/intrinsics";
import { needsMemory } from "../../c/parse/inline-asm";
import type { Expression, FunctionDefinition, Statement, Variable } from "../../c/tree";
import { isScalar, unqualified, VOID } from "../../c/types";
import { childrenOf, walk, type Node } from "../../c/walk";
import { functionType } from "../types";

/** Overloading takes addresses that the final code does not, so they are counted afresh. */
function countAddressUses({ type, body }: FunctionDefinition): void {
  const uses = new Map<Variable, number>(type.parameters.map((parameter) => [parameter, 0]));
  const add = (variable: Variable | undefined, count: number): void => {
    if (variable?.storage === "automatic") uses.set(variable, (uses.get(variable) ?? 0) + count);
  };
  const variableOf = (object: Expression) =>
    object.kind === "variable" ? object.variable : undefined;
  walk(body, (node) => {
    if (node.kind === "declaration") for (const variable of node.variables) add(variable, 0);
    if (node.kind === "address") add(variableOf(node.operand), 1);
    if (node.kind === "asm") {
      const operands = [...node.asm.outputs, ...node.asm.inputs].filter(({ constraint }) =>
        needsMemory(constraint),
      );
      for (const { expression } of operands) add(variableOf(expression), 1);
    }
    const object = node.kind === "intrinsic" ? node.args.at(0)?.type : undefined;
    if (node.kind !== "intrinsic" || object?.kind !== "pointer") return;
    signatureOf(node.name).parameters.forEach((kind, index) => {
      if (kind === "slot") add(slotVariable(node.args[index], unqualified(object.target)), -1);
    });
  });
  for (const [variable, count] of uses) variable.addressUses = count;
}

/** Links the locals that need an end. Returns the latest that is in scope after the node. */
function linkLocals(node: Node, outer: Variable | undefined): Variable | undefined {
  let last = outer;
  if (node.kind === "label") node.target.lastLocal = last;
  if (node.kind !== "declaration") {
    for (const child of childrenOf(node)) last = linkLocals(child, last);
    return outer;
  }
  for (const variable of node.variables) {
    const { name, type, addressUses, cleanup, initializer = [], construction } = variable;
    if (name !== "" || !isScalar(type) || addressUses > 0 || cleanup) {
      variable.previousLocal = last;
      variable.localDepth = (last?.localDepth ?? 0) + 1;
      last = variable;
    }
    for (const { value } of initializer) linkLocals(value, last);
    if (construction) linkLocals(construction, last);
  }
  return last;
}

export function finishDefinition(definition: FunctionDefinition): FunctionDefinition {
  countAddressUses(definition);
  linkLocals(definition.body, undefined);
  return definition;
}

/** A function that takes and returns nothing, and that has no braces of its own in the text. */
export function impliedDefinition(
  name: string,
  nameSpan: Span,
  body: Statement[],
  span = nameSpan,
): FunctionDefinition {
  const type = functionType(VOID, []);
  return finishDefinition({
    name,
    nameSpan,
    type,
    body: { kind: "block", body, isImplicit: true, span },
  });
}

export function refusingDefinition(name: string, span: Span, refusal: Refusal): FunctionDefinition {
  return impliedDefinition(name, span, [{ kind: "unsupported", refusal, span }]);
}
