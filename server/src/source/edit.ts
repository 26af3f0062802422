import type { Span } from "./source-file";

export interface Edit {
  span: Span;
  newText: string;
}

/** Insertions at one offset keep their order. */
export function inTextOrder(edits: readonly Edit[]): Edit[] {
  return edits.toSorted((a, b) => a.span.start - b.span.start || a.span.end - b.span.end);
}

/** The edits must not overlap. */
export function applyEdits(text: string, edits: readonly Edit[]): string {
  let result = "";
  let copied = 0;
  for (const { span, newText } of inTextOrder(edits)) {
    result += text.slice(copied, span.start) + newText;
    copied = span.end;
  }
  return result + text.slice(copied);
}
