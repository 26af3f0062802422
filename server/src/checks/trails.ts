// Which of the calls that lead to an event to point at.
import type { Place } from "../execution/action";
import type { Span } from "../source/source-file";

/** The user's calls that lead to a place, outermost first, and then the place. */
export function trailTo({ span, callers }: Place): Span[] {
  return [span, ...callers].reverse();
}

/** How many calls two trails have in common. */
export function sharedDepth(a: readonly Span[], b: readonly Span[]): number {
  let depth = 0;
  while (depth < a.length - 1 && depth < b.length - 1 && a[depth] === b[depth]) depth++;
  return depth;
}

/** Two places as the innermost call that holds both has them, not inside a helper of each. */
export function placesApart(earlier: Place, later: Place): [Span, Span] {
  const [a, b] = [trailTo(earlier), trailTo(later)];
  const depth = sharedDepth(a, b);
  return [a[depth], b[depth]];
}
