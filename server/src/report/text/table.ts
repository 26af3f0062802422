import { printable } from "../escape";
import { padded, widthOf, type Paint } from "./style";

export interface Cell {
  text: string;
  paint?: Paint;
}

/** The rows as lines, with their columns aligned. */
export function table(rows: readonly Cell[][], separator = "  "): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach(({ text }, i) => (widths[i] = Math.max(widths[i] ?? 0, widthOf(printable(text)))));
  }
  const cell = ({ text, paint }: Cell, column: number): string => {
    const shown = printable(text);
    const gap = padded(shown, widths[column]).slice(shown.length);
    return (paint && shown ? paint(shown) : shown) + gap;
  };
  return rows.map((row) => row.map(cell).join(separator).trimEnd());
}
