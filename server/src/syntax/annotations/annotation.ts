import type { Code } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import type { ObjectAnnotation } from "./objects";

export interface Comment {
  /** The text between the comment's marks: after `//`, `#` or `;`, or inside a block's pair. */
  body: Span;
  isBlock: boolean;
}

export interface Name {
  text: string;
  span: Span;
}

/** A condition or statements, for the file's own language to parse. */
export interface Snippet {
  span: Span;
  /** The text to parse: `span`, less the remarks and margins between the lines of a block. */
  lines: Span[];
}

/** One code of an `ignore` annotation. */
export interface Ignore {
  code: Code;
  span: Span;
  /** Whole lines. A finding that starts in them is silenced. */
  covers: Span;
  reason?: string;
}

/** What the condition of a `cost` claim may name. */
export const COST_NAMES = ["cas", "flush", "fence", "tx", "load", "store"] as const;
export type CostName = (typeof COST_NAMES)[number];

/** Where an operation takes effect, or where it first shows others that it is about to. */
export type PointRole = "linearization" | "publication";

export type AnnotationBody =
  | ObjectAnnotation
  | { kind: "model"; models: Name[] }
  /** The next function is a thread. */
  | { kind: "thread"; node?: number }
  | { kind: "inline thread"; name: Name; node?: number; statements: Snippet }
  | { kind: "init"; statements: Snippet }
  /** With no statements, the next function is the recovery code. */
  | { kind: "recovery"; statements?: Snippet }
  | { kind: "node"; node: number; names: Name[] }
  | { kind: "cacheline"; names: Name[] }
  | { kind: "memtype"; memoryType: "wb" | "wt" | "wc" | "uc"; names: Name[] }
  | { kind: "transient"; names: Name[] }
  | { kind: "observe"; items: Snippet[] }
  | { kind: "mark"; name: Name }
  | { kind: "connect"; queuePair: Name; completionQueue: Name; node: number; signalAll: boolean }
  | { kind: "cost"; name: Name; test: Snippet }
  | { kind: "ignore"; ignores: Ignore[] }
  | { kind: "restart" }
  /** The next function replays after a crash. */
  | { kind: "memento"; isTrusted: boolean }
  /** Marks the next load or CAS for the NBTC refactoring. */
  | { kind: "point"; role: PointRole }
  | { kind: "unroll"; count: number }
  | { kind: "crashes"; count: number }
  | { kind: "arguments"; words: string[] }
  | { kind: "existing file"; path: string; bytes: number }
  | { kind: "allowed" | "forbidden" | "always" | "after crash"; condition: Snippet }
  | { kind: "robust" | "persists in order" };

/** `span` runs from the keyword to the end, without a trailing remark. */
export type Annotation = AnnotationBody & { span: Span; keyword: Span };
