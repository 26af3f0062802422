import type { Span } from "../../source/source-file";
import type { Annotation } from "../../syntax/annotations/annotation";
import type { NameKind } from "../types";

export interface Declaration {
  name: string;
  kind: NameKind;
  /** Of its name, where that is known. */
  span?: Span;
  /** Of a thread or a function: all of it. */
  extent?: Span;
  /** Plain text, such as a type. */
  detail?: string;
  /** What may follow `.`, `->` or `::`. */
  members?: () => Declaration[];
}

/** What a file declares, as far as it can be read, in terms that suit every language. */
export interface Declarations {
  annotations: Annotation[];
  /** Those that a condition can name. */
  threads: Declaration[];
  /** The functions that the code itself starts as threads. */
  spawned?: Declaration[];
  /** Those that run after a crash. */
  recovery?: Declaration[];
  /** Everything else at the top level, the user's headers included. */
  names: Declaration[];
  /** The innermost first. */
  localsAt?: (offset: number) => Declaration[];
  /** A litmus test's condition. */
  question?: Span;
}

export const NOTHING_DECLARED: Declarations = { annotations: [], threads: [], names: [] };

export function spanning(first: Span, last: Span): Span {
  const isInOrder = first.file === last.file && first.start <= last.end;
  return isInOrder ? first.file.span(first.start, Math.max(first.end, last.end)) : first;
}

export function onNode(node: number | undefined): string {
  return node === undefined ? "thread" : `thread on node ${node}`;
}
