import type { SourceFile } from "../../source/source-file";
import { printable } from "../escape";
import type { Range } from "../types";
import { widthOf, type Paint, type Palette } from "./style";

export interface Mark {
  range: Range;
  label: string;
  underline: "^" | "-";
  paint: Paint;
}

/** A longer line is shown only around its mark. */
const MAX_LINE_LENGTH = 160;
const LEAD_IN = 40;

/** The left margin that holds line numbers. */
export class Gutter {
  constructor(
    readonly width: number,
    private readonly palette: Palette,
  ) {}

  /** `line` counts from 0. */
  numbered(line: number, text: string, bar = this.palette.blue("|")): string {
    const number = this.palette.blue(String(line + 1).padStart(this.width));
    return `${number} ${bar} ${text}`.trimEnd();
  }

  blank(text = "", bar = "|"): string {
    return `${" ".repeat(this.width)} ${this.palette.blue(bar)} ${text}`.trimEnd();
  }

  pointer(arrow: string, place: string): string {
    return `${" ".repeat(this.width)}${this.palette.blue(arrow)} ${printable(place)}`;
  }

  get gap(): string {
    return this.palette.blue("...");
  }
}

/** The marked lines of one file, each mark underlined and labelled on a row of its own. */
export function snippet(source: SourceFile, marks: readonly Mark[], gutter: Gutter): string[] {
  const rows: string[] = [];
  let shown: { line: number; from: number } | undefined;
  const ordered = marks.toSorted(
    ({ range: a }, { range: b }) =>
      a.start.line - b.start.line || a.start.character - b.start.character,
  );
  for (const mark of ordered) {
    const { line, character } = mark.range.start;
    const text = source.lineText(line);
    const from = text.length > MAX_LINE_LENGTH ? Math.max(0, character - LEAD_IN) : 0;
    if (shown && line === shown.line + 2) {
      rows.push(gutter.numbered(line - 1, excerpt(source.lineText(line - 1))));
    } else if (shown && line > shown.line + 2) {
      rows.push(gutter.gap);
    }
    if (shown?.line !== line || shown.from !== from) {
      rows.push(gutter.numbered(line, excerpt(text, from)));
    }
    shown = { line, from };
    rows.push(gutter.blank(underline(text, from, mark)));
  }
  return rows;
}

/** A source line, from the column `from`, fit to be printed. */
export function excerpt(text: string, from = 0): string {
  const to = from + MAX_LINE_LENGTH;
  return `${from > 0 ? "…" : ""}${printable(text.slice(from, to))}${to < text.length ? "…" : ""}`;
}

function underline(text: string, from: number, { range, label, underline, paint }: Mark): string {
  const { start, end } = range;
  const last = end.line === start.line ? end.character : text.trimEnd().length;
  const marked = text.slice(start.character, Math.min(last, from + MAX_LINE_LENGTH));
  const indent = widthOf(excerpt(text.slice(0, start.character), from));
  const stroke = underline.repeat(Math.max(1, widthOf(printable(marked))));
  return " ".repeat(indent) + paint(`${stroke} ${printable(label)}`.trimEnd());
}
