// Knows the macros of memento.h again in the tree, by the names of their locals.
import { withoutConversions, type Expression, type Variable } from "../../syntax/c/tree";
import { childrenOf, type Node } from "../../syntax/c/walk";

export interface Primitive {
  name: "chkpt" | "pcas" | "pload" | "palloc";
  /** The macro's arguments, but for the label. */
  operands: Expression[];
  label?: Expression;
}

const LOCAL = /^__(chkpt|pcas|pload|palloc)_/;

/** The search stops at a declaration, so it never enters an argument. */
function localsOf(node: Node): Variable[] {
  if (node.kind === "declaration") return node.variables.filter(({ name }) => LOCAL.test(name));
  return childrenOf(node).flatMap(localsOf);
}

export function primitiveOf(node: Node): Primitive | undefined {
  const first = node.kind === "statements" ? node.body.at(0) : undefined;
  const name = first?.kind === "declaration" && LOCAL.exec(first.variables.at(0)?.name ?? "")?.[1];
  if (!name) return undefined;
  const primitive: Primitive = { name: name as Primitive["name"], operands: [] };
  for (const local of localsOf(node)) {
    const values = (local.initializer ?? []).map(({ value }) => withoutConversions(value));
    if (local.name.endsWith("_label")) primitive.label = values[0];
    else primitive.operands.push(...values);
  }
  return primitive;
}

/** The parts that the user wrote. */
export function operandsOf(node: Node): Node[] {
  return primitiveOf(node)?.operands ?? childrenOf(node);
}
