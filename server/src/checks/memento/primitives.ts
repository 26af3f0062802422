// Knows the macros of memento.h again in the tree, by the names of their locals.
import { withoutConversions, type Expression, type Variable } from "../../syntax/c/tree";
import { childrenOf, type Node } from "../../syntax/c/walk";

// A name comes before any that it starts with.
const NAMES = ["chkpt", "pcas", "pinsert", "pdelete", "pload_link", "pload", "palloc"] as const;

export interface Primitive {
  name: (typeof NAMES)[number];
  /** The macro's arguments, but for the label. */
  operands: Expression[];
  /** The operand that only some runs evaluate, which must be read-only. */
  deferred?: Expression;
  label?: Expression;
}

const LOCAL = new RegExp(`^__(${NAMES.join("|")})_`);
const DEFERRED = ["__chkpt_value", "__pinsert_search"];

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
    if (DEFERRED.includes(local.name)) primitive.deferred = values[0];
  }
  return primitive;
}

/** The parts that the user wrote. */
export function operandsOf(node: Node): Node[] {
  return primitiveOf(node)?.operands ?? childrenOf(node);
}
