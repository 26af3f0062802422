// The plain values that the service returns. They cross workers and the protocol as they are, and
// `--format json` prints them, less the drawings. Add to them; never change one.
import type { Code, Severity } from "../source/diagnostic";
import type { Position, Range } from "../source/source-file";
import type { Drawing } from "./drawing/types";

export type { Drawing, Position, Range };

/** A number, or a string where it is a pointer or beyond 2^53. */
export type State = Record<string, number | string>;

export interface TextEdit {
  range: Range;
  newText: string;
}

export interface FixReport {
  title: string;
  edits: TextEdit[];
}

export interface RelatedReport {
  path: string;
  range: Range;
  message: string;
}

/** A counterexample, as the places that each thread passes. `order` counts from 1, over all. */
export interface Flow {
  summary: string;
  threads: {
    name: string;
    steps: { path: string; range: Range; text: string; order: number; isEssential: boolean }[];
  }[];
}

export interface DiagnosticReport {
  code: Code;
  severity: Severity;
  message: string;
  /** Always in the checked file. */
  range: Range;
  label?: string;
  related: RelatedReport[];
  notes: string[];
  models?: string[];
  /** Each has been applied and checked again; that of a lint, only against the lint. */
  fixes: FixReport[];
  /** Of one in `FileReport.ignored`: the annotation that silences it. */
  ignoredBy?: { path: string; range: Range; reason?: string };
  /** Only in a share of a search, for merging: what identifies the fault, and when it was met. */
  fault?: string;
  task?: number;
  /** Only in a shard's JSON, in place of the drawing, so that `merge` can give code flows. */
  flow?: Flow;
  drawing?: Drawing;
}

export interface ClaimReport {
  /** The file that it is written in, unless that is the checked one. */
  path?: string;
  /** From 1, in that file. */
  line: number;
  /** In the checked file: the claim, or the `#include` that brings it. */
  range: Range;
  kind: string;
  /** Null where a cut search leaves it undecided. */
  holds: boolean | null;
  reason?: string;
  /** The counterexample, or the example of an `allowed` outcome. */
  drawing?: Drawing;
}

export interface LitmusReport {
  name: string;
  quantifier: "exists" | "~exists" | "forall";
  proposition: string;
  range: Range;
  /** The executions that satisfy the proposition, and the rest. */
  positive: number;
  negative: number;
  /** Which keys of the outcomes are memory locations, not registers. */
  locations: string[];
  /** The flags that a `.cat` model raised. */
  flags?: string[];
  drawing?: Drawing;
}

/** How many calls the generated clients make. */
export interface ClientsReport {
  /** Such as "2 x 2". */
  bound: string;
  /** The next bound to try, as `Settings.clients`. Missing at the limit. */
  next?: { threads: number; calls: number };
}

export interface RunReport {
  model: string;
  complete: boolean;
  /** The search was left off, but all that it could have decided is known without it. */
  settled?: boolean;
  /** How many states the monitor visited, where it proved the program robust for all iterations. */
  provedStates?: number;
  executions: number;
  outcomes: State[];
  crashOutcomes?: State[];
  claims: ClaimReport[];
  robust?: boolean | null;
  observation?: "never" | "sometimes" | "always" | null;
  litmus?: LitmusReport;
  /** Of a recorded history, whose `model` is the condition. */
  history?: { operations: number; pending: number; crashes: number; method: "graph" | "search" };
  clients?: ClientsReport;
  /** Where it was asked for: whether `executions` is reduced by symmetry. */
  symmetry?: boolean;
  /** Only in a share of a search, for merging. */
  share?: { tasks: number; isWhole: boolean; hasStopped: boolean };
  notes: string[];
}

/** What the finished calls of one function cost, with each thread running alone. */
export interface CostReport {
  function: string;
  range: Range;
  /** False where a bound cut those runs, so that other counts may be possible. */
  complete: boolean;
  counts: Record<
    "cas" | "flush" | "fence" | "tx" | "load" | "store",
    { least: number; greatest: number }
  >;
}

export interface FileReport {
  path: string;
  runs: RunReport[];
  diagnostics: DiagnosticReport[];
  /** The findings that `//@ ignore` silences. Missing where there are none. */
  ignored?: DiagnosticReport[];
  /** In a file with a `cost` claim, and wherever they were asked for. */
  costs?: CostReport[];
  /** The other files that were read: headers and `.cat` models. */
  dependencies: string[];
}

export type FixResult =
  | { kind: "clean" }
  | { kind: "repaired"; text: string; fix: FixReport }
  /** No repair exists, or none could be verified. `report` has what is wrong. */
  | { kind: "unrepaired"; reason: string; report: FileReport };

export interface Hover {
  range: Range;
  /** With the user's text escaped. */
  markdown: string;
}

export interface InlayHint {
  position: Position;
  label: string;
  tooltip?: string;
}

/** What has been worked out for one text. */
export interface Known {
  report: FileReport;
  inlayHints?: InlayHint[];
}

export interface Progress {
  model: string;
  executions: number;
  seconds: number;
  /** An estimate of the share of the search that is done, from 0 to 1. */
  fraction: number;
}
