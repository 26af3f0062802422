import type { Expression, Statement, Variable } from "../../../syntax/c/tree";
import { walk, type Node } from "../../../syntax/c/walk";

/** Where each node of a function stands, and where each variable is named. */
export interface Uses {
  parents: Map<Node, Node | undefined>;
  references: Map<Variable, Node[]>;
}

const known = new WeakMap<Statement, Uses>();

export function usesIn(body: Statement): Uses {
  let uses = known.get(body);
  if (uses) return uses;
  known.set(body, (uses = { parents: new Map(), references: new Map() }));
  const { parents, references } = uses;
  walk(body, (node, parent) => {
    parents.set(node, parent);
    if (node.kind !== "variable") return;
    if (!references.has(node.variable)) references.set(node.variable, []);
    references.get(node.variable)!.push(node);
  });
  return uses;
}

/** The automatic variable that `place` is, or is a member of. */
export function localOf(place: Expression): Variable | undefined {
  if (place.kind === "member") return localOf(place.object);
  const isLocal = place.kind === "variable" && place.variable.storage === "automatic";
  return isLocal ? place.variable : undefined;
}

/** The local that `parent` sets to `node`. */
export function receiverOf(node: Node, parent: Node): Variable | undefined {
  if (parent.kind === "assign" || parent.kind === "modify") return localOf(parent.target);
  if (parent.kind !== "declaration") return undefined;
  return parent.variables.find(({ initializer }) => initializer?.some((i) => i.value === node));
}
