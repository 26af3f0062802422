import { groupBy } from "./group-by";
import type { Spelling } from "./language";

/** A title that would be longer counts its changes instead. */
const LONGEST = 100;

function list(items: readonly string[]): string {
  const last = items[items.length - 1];
  return items.length < 2 ? last : `${items.slice(0, -1).join(", ")} and ${last}`;
}

function tally(items: readonly string[]): string[] {
  return [...groupBy(items, (item) => item)].map(([item, { length }]) =>
    length === 1 ? item : `${item} in ${length} places`,
  );
}

function sentence(inserted: string[], changed: string[]): string {
  const clauses = [
    ...(inserted.length > 0 ? [`insert ${list(inserted)}`] : []),
    ...(changed.length > 0 ? [`change ${list(changed)}`] : []),
  ];
  return clauses.join(", and ").replace(/^./, (first) => first.toUpperCase());
}

export function titleOf({ inserted, replaced }: Spelling): string {
  const changes = tally(replaced.map(({ from, to }) => `${from} to ${to}`));
  const full = sentence(tally(inserted), changes);
  if (full.length <= LONGEST) return full;
  const calls = tally(
    inserted.map(
      (text) => /^__asm__[^"]*"([^,"]+)/.exec(text)?.[1] ?? text.replace(/\(.+\)$/, "()"),
    ),
  );
  const brief = replaced.length > 1 ? [`${replaced.length} memory orders`] : changes;
  const shorter = sentence(calls, brief);
  if (shorter.length <= LONGEST) return shorter;
  return sentence(inserted.length > 0 ? [`${inserted.length} flushes and fences`] : [], brief);
}
