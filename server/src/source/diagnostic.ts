import type { Span } from "./source-file";

export type Severity = "error" | "warning" | "information" | "hint";

/** Every code, with its usual severity. docs/diagnostics.md explains each. */
export const SEVERITY = {
  syntax: "error",
  unsupported: "error",
  assertion: "error",
  "data-race": "error",
  "memory-error": "error",
  deadlock: "error",
  "impossible-outcome": "error",
  "forbidden-outcome": "error",
  "impossible-invariant": "error",
  "missing-flush": "error",
  "missing-persist-fence": "error",
  "not-robust": "error",
  "not-linearizable": "error",
  "missing-sync": "error",
  "not-causally-linearizable": "error",
  "not-refinement": "error",
  "operation-race": "error",
  "not-durable": "error",
  "not-detectable": "error",
  "unfenced-library-crossing": "hint",
  "cost-mismatch": "error",
  "not-replayable": "warning",
  "rdma-unmatched-poll": "error",
  "rdma-local-race": "warning",
  "rdma-unfenced": "warning",
  "rdma-not-tree-fenced": "hint",
  "write-write-race": "hint",
  "redundant-flush": "hint",
  "redundant-fence": "hint",
  "unpersisted-write": "information",
  "unfenced-flush": "information",
  "unused-ignore": "information",
  incomplete: "warning",
} as const satisfies Record<string, Severity>;

export type Code = keyof typeof SEVERITY;

/** Those that `//@ ignore` takes. The others say that something was not checked. */
export const IGNORABLE_CODES = (Object.keys(SEVERITY) as Code[]).filter(
  (code) => !["syntax", "unsupported", "incomplete", "unused-ignore"].includes(code),
);

export interface Label {
  span: Span;
  message: string;
}

/** Messages are plain text, in which the user's names stand in `backticks`. */
export interface Diagnostic {
  code: Code;
  /** Only where it differs from the code's usual one. */
  severity?: Severity;
  /** A headline that stands alone. */
  message: string;
  span: Span;
  /** What to say under `span` itself. */
  label?: string;
  related?: Label[];
  notes?: string[];
}

export function severityOf(diagnostic: Diagnostic): Severity {
  return diagnostic.severity ?? SEVERITY[diagnostic.code];
}

/** Thrown where reading or checking cannot go on. The service turns it into its diagnostic. */
export class Refusal extends Error {
  readonly diagnostic: Diagnostic;

  constructor(code: "syntax" | "unsupported", message: string, span: Span, related?: Label[]) {
    super(message);
    this.diagnostic = { code, message, span, related };
  }
}
