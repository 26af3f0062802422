// Deletes statements, and leaves no stray blank behind.
import type { Edit } from "../../source/edit";
import type { Span } from "../../source/source-file";

const isBlank = (text: string): boolean => /^[ \t]*$/.test(text);

/** The spans may overlap. Comments beside them stay. */
export function erase(spans: readonly Span[]): Edit[] {
  const runs: Span[] = [];
  for (const span of spans.toSorted((a, b) => a.start - b.start)) {
    const last = runs.at(-1);
    const touches = last && span.file.text.slice(last.end, span.start).trim() === "";
    // Lines are joined only where each is to go whole.
    const isJoined = touches && (isOneLine(last, span) || (startsLine(last) && endsLine(span)));
    if (isJoined) runs[runs.length - 1] = span.file.span(last.start, Math.max(last.end, span.end));
    else runs.push(span);
  }
  return runs.map((run) => ({ span: withBlanks(run), newText: "" }));
}

function isOneLine(first: Span, second: Span): boolean {
  return isBlank(first.file.text.slice(first.end, second.start));
}

function textBefore({ file, start }: Span): string {
  return file.text.slice(start - file.position(start).character, start);
}

function textAfter({ file, end }: Span): string {
  const { line, character } = file.position(end);
  return file.lineText(line).slice(character);
}

const startsLine = (span: Span): boolean => isBlank(textBefore(span));
const endsLine = (span: Span): boolean => isBlank(textAfter(span));

function withBlanks(span: Span): Span {
  const { file, start, end } = span;
  if (startsLine(span) && endsLine(span)) return wholeLines(span);
  const [before, after] = [textBefore(span), textAfter(span)];
  if (!endsLine(span) && /\S$/.test(before)) return span;
  if (!endsLine(span)) return file.span(start, end + after.length - after.trimStart().length);
  return file.span(start - before.length + before.trimEnd().length, end + after.length);
}

function wholeLines({ file, start, end }: Span): Span {
  let first = file.position(start).line;
  let last = file.position(end).line;
  const textOfLine = (line: number): string | undefined =>
    line >= 0 && line < file.lineCount - 1 ? file.lineText(line).trim() : undefined;
  const [above, below] = [textOfLine(first - 1), textOfLine(last + 1)];
  // A paragraph that has gone takes one of its blank lines along.
  if (below === "" && (above === "" || above?.endsWith("{"))) last++;
  else if (above === "" && below?.startsWith("}")) first--;
  const startOf = (line: number): number => file.offset({ line, character: 0 });
  return file.span(startOf(first), startOf(last + 1));
}
