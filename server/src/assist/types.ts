// The plain values of completion, navigation and the outline.
import type { Range } from "../source/source-file";

export type NameKind =
  "global" | "local" | "field" | "function" | "thread" | "constant" | "type" | "namespace";

export interface Completion {
  label: string;
  /** A `word` is one that the file uses, and of which no more is known. */
  kind: NameKind | "keyword" | "model" | "intrinsic" | "word";
  /** The text that it replaces. */
  range: Range;
  /** Plain text, such as a type. */
  detail?: string;
  markdown?: string;
  /** What to insert in place of the label, with tab stops as in LSP. */
  snippet?: string;
  /** Something else must be chosen from a list straight after it. */
  continues?: boolean;
}

export interface Location {
  path: string;
  range: Range;
}

export interface OutlineItem {
  /** On one line, as plain text. */
  name: string;
  /** `setup` is the code that runs before the threads or after a crash. */
  kind: "thread" | "setup" | "claim" | "question" | "function";
  detail: string;
  range: Range;
  /** The part of `range` that names it. */
  nameRange: Range;
}
