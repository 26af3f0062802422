// Tells atomic accesses and locks from other code.
import { withoutConversions, type ExpressionOf } from "../../syntax/c/tree";
import { childrenOf, type Node } from "../../syntax/c/walk";
import { valueWrittenBy } from "./holders";

const LOCKS = /^(__fenceline_try_lock|__atomic_test_and_set|__sync_lock_release)$/;
const ATOMICS = /^__(atomic_|sync_|fenceline_(cas|fetch_))/;

export function isAtomicAccess({ name, args }: ExpressionOf<"intrinsic">): boolean {
  return ATOMICS.test(name) && !name.endsWith("fence") && args.length > 0;
}

export function isStore({ name }: ExpressionOf<"intrinsic">): boolean {
  return /^__(atomic_store|fenceline_(init|ntstore))/.test(name);
}

/** A read-modify-write. */
export function isUpdate(node: Node): boolean {
  if (node.kind === "modify") return node.target.type.isAtomic === true;
  if (node.kind !== "intrinsic" || !isAtomicAccess(node)) return false;
  return !isStore(node) && !node.name.startsWith("__atomic_load");
}

/** An empty loop around an update that writes a constant. */
function isSpinLock(node: Node): boolean {
  if (node.kind !== "loop" || !node.condition || childrenOf(node.body).length > 0) return false;
  const takes = (part: Node): boolean => {
    if (part.kind !== "intrinsic" || !isAtomicAccess(part)) return childrenOf(part).some(takes);
    const written = valueWrittenBy(part);
    return written !== undefined && withoutConversions(written).kind === "integer";
  };
  return takes(node.condition);
}

export function takesLock(node: Node): boolean {
  if (node.kind === "function")
    return /^(pthread_(mutex|spin)|mtx)_\w*lock$/.test(node.symbol.name);
  return node.kind === "intrinsic" ? LOCKS.test(node.name) : isSpinLock(node);
}
