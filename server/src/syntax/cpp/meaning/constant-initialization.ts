// What a compiler works out, and so is there before any code runs, with no guard around it.
import type { Span } from "../../../source/source-file";
import type { Expression, Variable } from "../../c/tree";
import { innermost, isArithmetic, type Type } from "../../c/types";
import { walk, type Node } from "../../c/walk";
import type { Shared } from "../parser";
import { CONST, cvOf, isClass } from "../types";
import { functionCalled } from "./calls";
import { classOf } from "./classes";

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
        // A pointer that is `const` may still lead to something that changes.
        const isFixed =
          variable.storage === "static" && variable.type.isConst && isArithmetic(variable.type);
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

/** Whether no part of an object of this type can change once it is made. */
export function isImmutable(type: Type, at: Span): boolean {
  const hasMutable = (whole: Type): boolean => {
    const inner = innermost(whole);
    if (!isClass(inner)) return false;
    const { bases, members } = classOf(inner, at);
    return (
      members.some(({ isMutable }) => isMutable) ||
      [...bases, ...members].some(({ field }) => hasMutable(field.type))
    );
  };
  return (cvOf(type) & CONST) !== 0 && !hasMutable(type);
}
