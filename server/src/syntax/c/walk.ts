import type { Expression, FunctionDefinition, Statement, Variable } from "./tree";

export type Node = Expression | Statement;

function codeOf(variables: Variable[]): (Expression | undefined)[] {
  return variables.flatMap(({ initializer = [], construction, cleanup }) => [
    ...initializer.map(({ value }) => value),
    construction,
    cleanup,
  ]);
}

function parts(node: Node): (Node | undefined)[] {
  switch (node.kind) {
    case "compoundLiteral":
      return codeOf([node.variable]);
    case "dereference":
      return [node.pointer];
    case "member":
      return [node.object];
    case "address":
    case "read":
    case "convert":
      return [node.operand];
    case "binary":
    case "logical":
    case "comma":
      return [node.left, node.right];
    case "offset":
      return [node.pointer, node.index];
    case "conditional":
      return [node.condition, node.ifTrue, node.ifFalse];
    case "assign":
    case "modify":
      return [node.target, node.value];
    case "call":
      return [node.callee, ...node.args];
    case "intrinsic":
      return node.args;
    case "statements":
      return [...node.body, node.result];
    case "expression":
      return [node.expression];
    case "declaration":
      return codeOf(node.variables);
    case "computedGoto":
      return [node.address];
    case "block":
      return node.body;
    case "if":
      return [node.condition, node.then, node.otherwise];
    case "loop":
      return [node.start, node.condition, node.step, node.body];
    case "switch":
      return [node.subject, node.body];
    case "return":
      return [node.value];
    case "asm":
      return [...node.asm.outputs, ...node.asm.inputs].map(({ expression }) => expression);
    default:
      return [];
  }
}

export function childrenOf(node: Node): Node[] {
  return parts(node).filter((part) => part !== undefined);
}

/** Every node of a function, and of the functions that it names. */
export function reachableNodes(root: FunctionDefinition): Node[] {
  const nodes: Node[] = [];
  const reached = new Set([root]);
  for (const { body } of reached) {
    walk(body, (node) => {
      nodes.push(node);
      if (node.kind === "function" && node.symbol.definition) reached.add(node.symbol.definition());
    });
  }
  return nodes;
}

/** Visits `node` and all below it, parents first. */
export function walk(node: Node, visit: (node: Node, parent?: Node) => void, parent?: Node): void {
  visit(node, parent);
  for (const child of childrenOf(node)) walk(child, visit, node);
}
