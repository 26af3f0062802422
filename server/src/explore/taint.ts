/**
 * The events of its thread that a value depends on, as sorted indices. `pick` includes `value`,
 * and adds those that only selected it.
 */
export interface Taint {
  readonly value: readonly number[];
  readonly pick: readonly number[];
}

export const CLEAN: Taint = { value: [], pick: [] };

export function taintOf(index: number): Taint {
  const indices = [index];
  return { value: indices, pick: indices };
}

export function mix(a: Taint, b: Taint): Taint {
  if (b === CLEAN || a === b) return a;
  if (a === CLEAN) return b;
  return { value: union(a.value, b.value), pick: union(a.pick, b.pick) };
}

export function asPick(taint: Taint): Taint {
  return taint === CLEAN ? CLEAN : { value: [], pick: taint.pick };
}

function union(a: readonly number[], b: readonly number[]): readonly number[] {
  const added = b.filter((index) => !a.includes(index));
  return added.length === 0 ? a : [...a, ...added].sort((x, y) => x - y);
}
