import { Refusal } from "./diagnostic";
import type { Span } from "./source-file";

/** In any language, be they declared or started. docs/limits.md states all the limits. */
export const MAX_THREADS = 1_000;

/** Refuses at the first of the items that is past the limit. */
export function requireAtMost(limit: number, what: string, items: readonly { span: Span }[]): void {
  if (items.length > limit) throw tooMany(what, limit, items[limit].span);
}

export function tooMany(what: string, limit: number, span: Span): Refusal {
  return new Refusal("unsupported", `too many ${what}: the limit is ${limit}`, span);
}
