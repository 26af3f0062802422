import { isThreadEvent, type Action } from "../execution/action";
import { Tag } from "../program/instruction";
import { isMemory, isWrite } from "./dependency-order";
import type { ProgramOrder } from "./program-order";

const ATOMIC = Tag.Update | Tag.Exclusive;

/** The model's AMO is one event. Here its write stands for it, and so counts as a read too. */
function isRead(action: Action): boolean {
  return action.kind === "read" || (action.tags & Tag.Update) !== 0;
}

/** `side` is 1 for the predecessor set in `fence.r.rw`, and 2 for the successor set. */
function isInFenceSet(access: Action, fence: Action, side: 1 | 2): boolean {
  if (!isMemory(access) || fence.fence === "fence.i") return false;
  const set = fence.fence!.split(".")[side];
  return (set.includes("r") && isRead(access)) || (set.includes("w") && isWrite(access));
}

function isRcsc({ tags }: Action): boolean {
  return (tags & ATOMIC) !== 0 && (tags & (Tag.Acquire | Tag.Release)) !== 0;
}

/**
 * `ppo` of riscv.cat. The rule for two loads of one location follows from `fr` and `rfe`. The two
 * rules that speak of `rfi` hold of any read after that write: if it takes another thread's write
 * instead, `co` and `rfe` order it just the same.
 */
function keeps(a: Action, b: Action): boolean {
  if (isThreadEvent(a) || isThreadEvent(b)) return true;
  if (a.kind === "fence") return isInFenceSet(b, a, 2);
  if (b.kind === "fence") return isInFenceSet(a, b, 1);
  if (!isMemory(a) || !isMemory(b)) return false;
  if (a.tags & Tag.Acquire || b.tags & Tag.Release || (isRcsc(a) && isRcsc(b))) return true;
  if (isInput(a, b)) return true;
  if (isWrite(b)) {
    if (a.location !== undefined && a.location === b.location) return true;
    return b.dependencies.control.includes(a.index) || b.addressed.includes(a.index);
  }
  const write = b.localWrite;
  if (!write) return false;
  return write.index === a.index ? (a.tags & ATOMIC) !== 0 : isInput(a, write);
}

function isInput(read: Action, { dependencies }: Action): boolean {
  return dependencies.address.includes(read.index) || dependencies.data.includes(read.index);
}

export const RISCV_ORDER: ProgramOrder = { keeps };
