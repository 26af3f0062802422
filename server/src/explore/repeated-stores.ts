// A spin loop may keep a plain copy of what it reads, as a queue caches the other end's index.
// Where races are faults, a plain store that repeats the thread's own last one, with nothing
// between that could publish, changes nothing: whatever could tell the two apart races with the first.
import type { Location } from "../execution/memory";
import { wrapBytes, type Value } from "../program/value";
import type { Context } from "./operation";

const LOOK_BACK = 32;

/** Asked before the store is made. */
export function repeatsStore(context: Context, location: Location, value: Value): boolean {
  if (!context.runner.hasRaces || context.machine.extras.transaction) return false;
  const bits = (each: Value): Value => wrapBytes(each, location.bytes, true);
  for (let at = context.previous; at && at.index >= context.index - LOOK_BACK; at = at.previous) {
    // When the store is run again to be answered, it is among the steps itself.
    if (at.index >= context.index) continue;
    if (at.kind === "read" || at.kind === "skip" || at.kind === "choose") continue;
    if (at.kind !== "write" || at.order !== "plain") return false;
    if (at.location === location) return at.value !== undefined && bits(at.value) === bits(value);
  }
  return false;
}
