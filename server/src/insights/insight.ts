// What hovers and inlay hints say, as plain values. report/hover.ts writes them as Markdown.
import type { Outcome } from "../checks/result";
import type { Span } from "../source/source-file";

export interface StateRow {
  state: Outcome;
  /** Under the table's further columns. */
  cells: string[];
  /** Why the row stands out. Such rows are the last to be left out of a long table. */
  remarks: string[];
}

/** As in a diagnostic, every string is plain text in which the user's names stand in `backticks`. */
export type Block =
  | { kind: "heading" | "text" | "warning"; text: string }
  | { kind: "list" | "steps"; items: string[] }
  | { kind: "table"; columns: string[]; rows: string[][] }
  /** A table with a column for each variable, and then `columns`. */
  | { kind: "states"; columns: string[]; rows: StateRow[] }
  | { kind: "quotation"; language: string; text: string };

/** Something that a hover can be about. */
export interface Topic {
  span: Span;
  /** Searches as need be. No blocks, no hover. */
  explain: () => Block[];
}

export interface Insight {
  span: Span;
  blocks: Block[];
}

export interface Inlay {
  /** The code that it follows. */
  span: Span;
  label: string;
  tooltip: string;
}

export const heading = (text: string): Block => ({ kind: "heading", text });
export const text = (text: string): Block => ({ kind: "text", text });
export const warning = (text: string): Block => ({ kind: "warning", text });
