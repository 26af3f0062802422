// Under `restart`, `after crash` speaks of the moment when recovery has ended and no thread has yet
// run again. A rerun does not stop there, so recovery is searched once more by itself.
import type { Leaf } from "../explore/leaf";
import { SurvivingMemory } from "../explore/surviving-memory";

/** Visits each crash of this one execution, with each way in which recovery can then end. */
export function forEachStateBeforeRerun(
  leaf: Leaf,
  visit: (memory: SurvivingMemory, recovery: Leaf | undefined) => void,
): void {
  const { functions, recovery } = leaf.runner.program;
  const func = functions[recovery!];
  const memory = new SurvivingMemory(leaf.crashSnapshot(), leaf.surviving);
  if (func.code.length === 0) return visit(memory, undefined);
  const alone = leaf.runAfterCrash("recovery alone", () => func);
  alone.explore(() => {
    if (alone.isFinished) visit(memory, alone);
  }, memory);
}
