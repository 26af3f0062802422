// `pthread_exit` runs the destructors of its thread's locals. Ours does not, so it is refused where
// a function that has such a local may be waiting for it to return.
import type { FunctionDefinition } from "../c/tree";
import { walk, type Node } from "../c/walk";
import { notSupported } from "./errors";
import { blockValue } from "./meaning/build";
import { functionCalled } from "./meaning/calls";

function mayCall(node: Node, leaving: Set<FunctionDefinition>): boolean {
  if (isThreadExit(node)) return true;
  if (node.kind !== "call") return false;
  const func = functionCalled(node.callee);
  const definition = func?.symbol.definition?.();
  return func ? !!definition && leaving.has(definition) : true;
}

function isThreadExit(node: Node): boolean {
  return node.kind === "intrinsic" && /^(pthread|thrd)_exit$/.test(node.written);
}

function nodesOf({ body }: FunctionDefinition): Node[] {
  const nodes: Node[] = [];
  walk(body, (node) => void nodes.push(node));
  return nodes;
}

export function refuseUnwinding(definitions: FunctionDefinition[]): void {
  const code = new Map(definitions.map((definition) => [definition, nodesOf(definition)]));
  const exits = [...code.values()].flatMap((nodes) => nodes.filter(isThreadExit));
  if (exits.length === 0) return;
  const leaving = new Set<FunctionDefinition>();
  for (let count = -1; count < leaving.size;) {
    count = leaving.size;
    for (const [definition, nodes] of code)
      if (nodes.some((node) => mayCall(node, leaving))) leaving.add(definition);
  }
  const endsLocal = (node: Node): boolean =>
    node.kind === "declaration" && node.variables.some(({ cleanup }) => cleanup);
  if (![...leaving].some((definition) => code.get(definition)?.some(endsLocal))) return;
  for (const exit of exits) {
    const { span } = exit;
    const refusal = notSupported("ending a thread past locals that have destructors", span);
    Object.assign(exit, blockValue([{ kind: "unsupported", refusal, span }], span));
  }
}
