import type { State } from "./types";

/** As people sort: `X2` before `X10`. */
export function compareNaturally(a: number | string, b: number | string): number {
  if (typeof a === "number" && typeof b === "number") return a - b;
  const [left, right] = [a, b].map((text) =>
    String(text).replace(/\d+/g, (digits) => digits.padStart(40, "0")),
  );
  return left < right ? -1 : Number(left > right);
}

/** The states in the order of their values under `keys`. */
export function sortStates(states: readonly State[], keys: readonly string[]): State[] {
  return states.toSorted((a, b) => {
    const key = keys.find((key) => a[key] !== b[key]);
    return key === undefined ? 0 : compareNaturally(a[key], b[key]);
  });
}
