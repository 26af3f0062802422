// Finds the globals and fields that become `patomic`, and refuses what Mirror cannot protect.
import { spell } from "../../../syntax/c/spell";
import type { Expression } from "../../../syntax/c/tree";
import { innermost } from "../../../syntax/c/types";
import type { Node } from "../../../syntax/c/walk";
import { isAtomicAccess, takesLock } from "../atomics";
import { holderOf, objectOf, type Holder } from "../holders";
import { Inapplicable } from "../refactoring";

export const WRAPPER = "patomic";

function atomicallyAccessed(node: Node): Expression | undefined {
  if (node.kind === "variable" || node.kind === "member") {
    return innermost(node.type).isAtomic ? node : undefined;
  }
  if (node.kind === "asm") throw new Inapplicable("it cannot rewrite assembly", node.span);
  if (node.kind !== "intrinsic") return undefined;
  if (node.name === "__fenceline_mcas") {
    throw new Inapplicable("Mirror has no multi-word CAS", node.span);
  }
  if (!isAtomicAccess(node)) return undefined;
  const object = objectOf(node);
  if (object && holderOf(object)) return object;
  const reason = `it cannot tell which global or field \`${spell(node.args[0])}\` points to`;
  throw new Inapplicable(reason, node.span);
}

/** `nodes` are all the code that the object's operations reach. */
export function findCells(nodes: readonly Node[]): Set<Holder> {
  const lock = nodes.find(takesLock);
  if (lock) {
    throw new Inapplicable("Mirror is for lock-free objects, and this one takes a lock", lock.span);
  }
  const cells = new Set<Holder>();
  for (const lvalue of nodes.map(atomicallyAccessed)) {
    const cell = lvalue && holderOf(lvalue);
    if (!cell) continue;
    const type = innermost(cell.type);
    if (type.kind !== "pointer" && (type.kind !== "integer" || type.bytes > 8)) {
      const reason = `\`${cell.name}\` is not a single word, and Mirror needs the other half of a 16-byte CAS for its sequence number`;
      throw new Inapplicable(reason, lvalue.span);
    }
    if ("storage" in cell && cell.storage !== "static") {
      throw new Inapplicable(`\`${cell.name}\` is atomic, but no global or field`, lvalue.span);
    }
    cells.add(cell);
  }
  if (cells.size === 0) throw new Inapplicable("the object's operations use no atomics");
  return cells;
}
