import { isThreadEvent, type Action } from "../execution/action";
import { Tag } from "../program/instruction";
import { inputsOf, isMemory, isWrite } from "./dependency-order";
import type { ProgramOrder } from "./program-order";

const ACQUIRES = Tag.Acquire | Tag.AcquirePc;

function isFull(action: Action): boolean {
  return action.fence === "dmb.sy" || action.fence === "dsb.sy" || isThreadEvent(action);
}

/** `lob` of armv8.cat, with `fob` and `done` of parmv8.cat for flushes. */
function keeps(a: Action, b: Action): boolean {
  if (a.kind === "flush") return b.fence === "dsb.sy";
  if (b.kind === "flush") return isFull(a) || (isMemory(a) && a.cacheLine === b.cacheLine);
  if (isFull(a) || isFull(b)) return true;
  if (b.kind === "fence") return entersFence(a, b);
  if (!isMemory(b)) return false;
  if (a.kind === "fence") return a.fence !== "dmb.st" || isWrite(b);
  return isMemory(a) && (isBarrierOrdered(a, b) || isDependencyOrdered(a, b));
}

function entersFence(a: Action, fence: Action): boolean {
  if (fence.fence === "dmb.st" || fence.fence === "dsb.st") return isWrite(a);
  if (a.kind !== "read") return false;
  if (fence.fence !== "isb") return (a.tags & Tag.NoReturn) === 0;
  return fence.dependencies.pickControl.includes(a.index) || fence.addressed.includes(a.index);
}

function isBarrierOrdered(a: Action, b: Action): boolean {
  if (a.tags & ACQUIRES || b.tags & Tag.Release) return true;
  if ((a.tags & Tag.Release) === 0) return false;
  const isFullUpdate = (a.tags & Tag.Update) !== 0 && (a.pairedRead!.tags & Tag.Acquire) !== 0;
  return isFullUpdate || (b.tags & Tag.Acquire) !== 0;
}

function isDependencyOrdered(a: Action, b: Action): boolean {
  if (isWrite(b)) {
    const isSameLocation = a.location !== undefined && a.location === b.location;
    return isSameLocation || inputsOf(b).includes(a.index);
  }
  if (b.dependencies.address.includes(a.index)) return true;
  const write = b.localWrite;
  if (!write) return false;
  if (write.pairedRead?.index === a.index) {
    if (b.tags & ACQUIRES) return true;
    // An LSE atomic's old value is ordered only before what depends on the forwarded read.
    if (write.tags & Tag.Update) return false;
  }
  return write.dependencies.address.includes(a.index) || write.dependencies.data.includes(a.index);
}

export const ARM_ORDER: ProgramOrder = {
  keeps,
  followsAll: (action) => action.fence === "dsb.sy",
  // `pick; lob; [W]`, where the pick goes through a write that a read could be forwarded.
  alsoKeeps(earlier, later) {
    if (earlier.kind !== "read" || !isWrite(later)) return [];
    return earlier.localWrite?.dependencies.pickData ?? [];
  },
};
