import type { Action } from "../execution/action";
import type { Growth } from "./model";
import { searchedBefore, type ProgramOrder } from "./program-order";

/** For ordering, `free` counts as a write to the whole block. */
export function isWrite({ kind }: Action): boolean {
  return kind === "write" || kind === "free";
}

export function isMemory(action: Action): boolean {
  return action.kind === "read" || isWrite(action);
}

/** The reads that decide whether an action happens, where, and what it writes. */
export function inputsOf({ dependencies, addressed }: Action): number[] {
  const { pickAddress, pickData, pickControl } = dependencies;
  return [...pickAddress, ...pickData, ...pickControl, ...addressed];
}

/**
 * Growth along dependencies, the model's kept pairs, and reads-from.
 *
 * Some of these edges order nothing in the model, such as a branch before a read. They close no
 * cycle all the same: whatever they start from is kept before every write that they lead to.
 */
export function dependencyGrowth(order: ProgramOrder, isCoherent = true): Growth {
  const findCauses = (action: Action): number[] => {
    const causes = new Set([...searchedBefore(order, action), ...inputsOf(action)]);
    if (action.pairedRead) causes.add(action.pairedRead.index);
    if (action.kind === "read" && isCoherent) {
      for (const index of forwardingCauses(action)) causes.add(index);
    }
    return [...causes];
  };
  return { causes: (action) => (action.causes ??= findCauses(action)), forwards: isCoherent };
}

/** A read needs the value of its thread's latest write there, or the read since then. */
function forwardingCauses(read: Action): number[] {
  let previous = read.previous;
  while (previous && previous.location !== read.location) previous = previous.previous;
  if (!previous) return [];
  if (previous.kind === "read") return [previous.index];
  const isUpdate = previous.pairedRead?.index === previous.index - 1 && previous.isConditional;
  return isUpdate ? [...inputsOf(previous), previous.index - 1] : inputsOf(previous);
}
