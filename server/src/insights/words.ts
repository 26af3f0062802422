import type { Model } from "../models/model";
import { lineOf, type SourceFile, type Span } from "../source/source-file";

/** A longer list ends with a count of the rest. */
const ITEMS_NAMED = 6;

/** Such as "a, b and c". */
export function listed(items: readonly string[], conjunction = "and"): string {
  const named =
    items.length > ITEMS_NAMED + 1
      ? [...items.slice(0, ITEMS_NAMED), `${items.length - ITEMS_NAMED} more`]
      : items;
  const last = named.at(-1) ?? "";
  return named.length < 2 ? last : `${named.slice(0, -1).join(", ")} ${conjunction} ${last}`;
}

export function modelNames(answers: readonly { model: Model }[]): string {
  return listed(answers.map(({ model }) => `\`${model.name}\``));
}

/** Such as "line 7", or "line 7 of `queue.h`" where that is not the checked file. */
export function placeName(span: Span, source: SourceFile): string {
  const { path } = span.file;
  const file = path === source.path ? "" : ` of \`${path.replace(/^.*[\\/]/, "")}\``;
  return `line ${lineOf(span)}${file}`;
}

/** Each line once, in order. */
export function placeNames(spans: Iterable<Span>, source: SourceFile): string[] {
  const ordered = [...spans].sort((a, b) => a.start - b.start);
  return [...new Set(ordered.map((span) => placeName(span, source)))];
}
