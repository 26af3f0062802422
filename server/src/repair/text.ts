// Lines and indentation, for edits that look as if the file's author had made them.
import { inTextOrder, type Edit } from "../source/edit";
import type { SourceFile } from "../source/source-file";

export function lineStart(file: SourceFile, offset: number): number {
  return offset - file.position(offset).character;
}

export function nextLineStart(file: SourceFile, offset: number): number {
  return file.offset({ line: file.position(offset).line + 1, character: 0 });
}

export function restOfLine(file: SourceFile, offset: number): string {
  const { line, character } = file.position(offset);
  return file.lineText(line).slice(character);
}

export function startsLine(file: SourceFile, offset: number): boolean {
  return file.text.slice(lineStart(file, offset), offset).trim() === "";
}

export function indentationAt(file: SourceFile, offset: number): string {
  return /^[ \t]*/.exec(restOfLine(file, lineStart(file, offset)))![0];
}

/** One level of the file's indentation. */
export function indentationUnit(file: SourceFile): string {
  return /[{)]\s*?[\r\n]([ \t]+)\w/.exec(file.text)?.[1] ?? "  ";
}

export function insertion(file: SourceFile, offset: number, newText: string): Edit {
  return { span: file.span(offset, offset), newText };
}

/** Whole lines, put in after the line that holds the offset. */
export function linesAfter(file: SourceFile, offset: number, lines: readonly string[]): Edit {
  const { newline } = file;
  const isLast = file.position(offset).line === file.lineCount - 1;
  const text = lines.map((line) => (isLast ? newline + line : line + newline)).join("");
  return insertion(file, nextLineStart(file, offset), text);
}

/** Joins the edits that touch, since editors disagree on the order of those. */
export function joinEdits(edits: readonly Edit[]): Edit[] {
  const joined: Edit[] = [];
  for (const edit of inTextOrder(edits)) {
    const last = joined.at(-1);
    if (last?.span.end !== edit.span.start) {
      joined.push(edit);
      continue;
    }
    const span = last.span.file.span(last.span.start, edit.span.end);
    joined[joined.length - 1] = { span, newText: last.newText + edit.newText };
  }
  return joined;
}
