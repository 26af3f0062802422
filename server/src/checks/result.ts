import type { Witness } from "../execution/execution";
import type { Claim, CostClaim } from "../program/program";
import type { Diagnostic } from "../source/diagnostic";
import type { Edit } from "../source/edit";
import type { Span } from "../source/source-file";
import type { Ignore } from "../syntax/annotations/annotation";

/** A number, or a string where it is a pointer or beyond 2^53. */
export type Outcome = Record<string, number | string>;

export interface Fix {
  title: string;
  edits: Edit[];
}

export interface Finding extends Diagnostic {
  /** The models under which it was found. */
  models?: string[];
  witness?: Witness;
  /** One sentence that says what goes wrong in the witness. */
  summary?: string;
  fixes?: Fix[];
  /** It is there even under SC with every write persisting at once, so no repair is looked for. */
  isInherent?: boolean;
  /** The calls that lead to `span`, innermost first, where the witness alone cannot tell. */
  callers?: readonly Span[];
  /** Where a thread ends because of it, in the execution or in its recovery. */
  haltsAt?: Span;
  ignoredBy?: Ignore;
  /** Of a shared search: what identifies the fault, and the task in which it was first met. */
  fault?: string;
  task?: number;
}

export type Verdict =
  /** `witness` shows an `allowed` outcome. `reason` says more, such as "by the theorem". */
  | { kind: "holds"; witness?: Witness; reason?: string }
  | { kind: "fails"; finding: Finding }
  /** `finding` names the bound and its place. */
  | { kind: "incomplete"; finding: Finding };

/** One program, searched under one model. */
export interface Run {
  model: string;
  complete: boolean;
  /** The search was left off, but all that it could have decided is known without it. */
  settled?: boolean;
  /** How many states the monitor visited, where it proved the program robust for all iterations. */
  provedStates?: number;
  /** Finished, consistent graphs before any crash. */
  executions: number;
  outcomes: Outcome[];
  crashOutcomes?: Outcome[];
  claims: { claim: Claim; verdict: Verdict }[];
  costClaims?: { claim: CostClaim; verdict: Verdict }[];
  /** Only where robustness is claimed or implied; null if undecided. */
  robust?: boolean | null;
  /** Of a litmus test: how many executions satisfy its proposition, how many do not, and one. */
  answer?: { positive: number; negative: number; witness?: Witness };
  /** The flags that a `.cat` model raised. */
  flags: string[];
  /** What a reader should know in order to trust the verdict. */
  notes: string[];
  findings: Finding[];
  /** Whether `executions` counts one of each class that differs only in swapping like threads. */
  symmetry?: boolean;
  share?: ShareOfRun;
}

/** A shared search reports its share as if that were all. This says how to join it to the rest. */
export interface ShareOfRun {
  tasks: number;
  /** The search was short, or had to restart, so this searcher did all of it. */
  isWhole: boolean;
  /** It gave up before the last task. */
  hasStopped: boolean;
}
