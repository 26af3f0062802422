// What a compiler works out, and so is there before any code runs, with no guard around it.
import type { Expression, Variable } from "../../c/tree";
import { walk, type Node } from "../../c/walk";
import type { Shared } from "../parser";
import { functionCalled } from "./calls";

const CONSTANT_INTRINSIC = /^(__fenceline_(init|copy|assert)|__builtin_)/;

/** Whether the code calls only `constexpr` functions, and names only `object` and constants. */
export function isConstantInitialization(
  shared: Shared,
  object: Variable,
  code: Expression,
): boolean {
  const known = new Set([object]);
  const bodies = new Set<Node>([code]);
  const isAllowed = (node: Node): boolean => {
    switch (node.kind) {
      case "declaration":
        for (const variable of node.variables) known.add(variable);
        return true;
      case "variable": {
        const { variable } = node;
        const isFixed = variable.storage === "static" && variable.type.isConst;
        return (
          known.has(variable) ||
          shared.constants.has(variable) ||
          !!isFixed ||
          !!variable.characters
        );
      }
      case "call": {
        const func = functionCalled(node.callee);
        const definition = func?.isConstexpr ? func.symbol.definition?.() : undefined;
        for (const parameter of definition?.type.parameters ?? []) known.add(parameter);
        if (definition) bodies.add(definition.body);
        return !!definition;
      }
      case "intrinsic":
        return CONSTANT_INTRINSIC.test(node.name);
      default:
        return node.kind !== "asm" && node.kind !== "unsupported";
    }
  };
  for (const body of bodies) {
    const nodes: Node[] = [];
    walk(body, (node) => void nodes.push(node));
    if (!nodes.every(isAllowed)) return false;
  }
  return true;
}
