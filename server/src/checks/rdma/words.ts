// How messages speak of effects.
import { describeTarget } from "../../explore/addressing";
import type { Span } from "../../source/source-file";
import { isWrite, type Effect } from "./flow";

export function nameOf({ extent }: Effect): string {
  return extent ? describeTarget({ ...extent, isPrivate: false }) : "its value";
}

export function operationOf({ kind }: Effect): "get" | "put" {
  return kind === "nrR" || kind === "nlW" ? "get" : "put";
}

/** Such as "put's read of `x`". */
export function describeEffect(effect: Effect): string {
  if (effect.kind === "CAS") return `update of ${nameOf(effect)}`;
  const access = `${isWrite(effect) ? "write to" : "read of"} ${nameOf(effect)}`;
  return effect.queuePair === 0 ? access : `${operationOf(effect)}'s ${access}`;
}

/** The user's calls that lead to an effect, outermost first, and then its own place. */
export function trailOf({ origin }: Effect): Span[] {
  const { span, callers } = origin.place;
  return [span, ...callers].reverse();
}

/** How many calls two effects have in common. */
export function sharedDepth(a: readonly Span[], b: readonly Span[]): number {
  let depth = 0;
  while (depth < a.length - 1 && depth < b.length - 1 && a[depth] === b[depth]) depth++;
  return depth;
}

/** The places of two effects in the innermost call that holds both, not in a helper of each. */
export function spansApart(earlier: Effect, later: Effect): [Span, Span] {
  const [a, b] = [trailOf(earlier), trailOf(later)];
  const depth = sharedDepth(a, b);
  return [a[depth], b[depth]];
}
