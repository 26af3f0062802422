// How a place in a header, another unit or a macro comes to be part of the file that is checked.
import type { Label } from "../../source/diagnostic";
import { encloses, type SourceFile, type Span } from "../../source/source-file";
import type { CodeSpan, Token } from "./token";

const origins = new WeakMap<SourceFile, Label>();
const firstUses = new WeakMap<SourceFile, { body: Span; use: Label }[]>();

/** Only the first way to a file is kept. */
export function noteOrigin(file: SourceFile, origin: Label): void {
  if (!file.isLibrary && !origins.has(file)) origins.set(file, origin);
}

/** `use` is the first place that names the function with this body. */
export function noteFirstUse(body: Span, use: Label): void {
  const uses = firstUses.get(body.file) ?? [];
  uses.push({ body, use });
  firstUses.set(body.file, uses);
}

/**
 * From `span` out to `main`, innermost first: by the first uses of functions if `isRun`, and else
 * by `#include` lines and the uses that had units linked.
 */
export function wayOut(span: Span, main: SourceFile, isRun: boolean): Label[] {
  const way = new Set<Label>();
  for (let at = span; at.file.path !== main.path;) {
    const holder = firstUses
      .get(at.file)
      ?.find(({ body, use }) => encloses(body, at) && !way.has(use));
    const step = (isRun ? holder?.use : undefined) ?? origins.get(at.file);
    if (!step || way.has(step)) break;
    way.add(step);
    at = step.span;
  }
  return [...way];
}

/** The token, and the name of each macro through which it came, the outermost last. */
function lineage(token: Token): Token[] {
  const tokens = [token];
  for (let name = token.expandedFrom; name; name = name.expandedFrom) tokens.push(name);
  return tokens;
}

/** Where the code at `span` is written in the definitions of macros, innermost first. */
export function expansionsAt({ ends, start, end }: CodeSpan): Label[] {
  const lineages = (ends ?? [])
    .filter(({ expandedFrom, use }) => expandedFrom && use?.start === start && use.end === end)
    .map(lineage);
  if (lineages.length === 0) return [];
  const [first, last = first] = lineages;
  return first.slice(0, -1).flatMap((from, depth): Label[] => {
    const name = first[depth + 1];
    const to = last[last.indexOf(name) - 1] as Token | undefined;
    // A macro that gives only one end of the code does not hold it.
    if (!to || from.file.isLibrary) return [];
    const span: Span = from.file.span(Math.min(from.start, to.start), Math.max(from.end, to.end));
    return from.file.path === "-D" ? [] : [{ span, message: `in the macro \`${name.text}\`` }];
  });
}
