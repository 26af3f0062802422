import type { Answer } from "../../execution/action";
import type { Location } from "../../execution/memory";
import type { State } from "./state";
import { isWeakChoice, type ThreadState, type ThreadStates } from "./thread-states";
import { hasFinished } from "./transitions";

/** Whether some thread has not finished, and none can do anything that another would notice. */
export function isDeadlock(state: State, states: ThreadStates, spend: () => void): boolean {
  const waitsForEver = (start: ThreadState): boolean => {
    const passed = new Set<ThreadState>();
    const unshared = new Map<Location, Answer>();
    const valueAt = (location: Location): Answer =>
      unshared.has(location) ? unshared.get(location) : state.valueAt(location);
    for (let at = start; !passed.has(at);) {
      spend();
      passed.add(at);
      const { kind, location, value, isAdjacent, target, machine } = at.step;
      if (kind === "join") return !hasFinished(state.threads.at(target));
      if (kind === "write" && machine.privates.has(location!.block)) {
        unshared.set(location!, value);
      } else if (kind === "write") {
        if (!isAdjacent || value !== valueAt(location!)) return false;
      } else if (kind !== "read" && kind !== "fence" && !isWeakChoice(at.step)) {
        return false;
      }
      at = kind === "read" ? states.after(at, valueAt(location!)) : states.next(at);
    }
    return true;
  };
  const running = state.threads.filter((thread) => thread && !hasFinished(thread));
  return running.length > 0 && running.every((thread) => waitsForEver(thread!.at));
}
