// The messages between the server, its workers and the processes that hold them.
import type { Completion, Location, OutlineItem } from "../../assist/types";
import type {
  FileReport,
  FixReport,
  Hover,
  InlayHint,
  Known,
  Position,
  Progress,
  Range,
} from "../../report/types";
import type { Document, Settings } from "../../service-types";
import type { Buffers, Reading } from "../files";

/** Each kind of job, with what it needs besides the document, and what it gives. */
export interface Jobs {
  /** Gives nothing for a file that does not ask to be checked, unless `always`. */
  check: { input: { always: boolean }; output: FileReport | undefined };
  /** Takes tasks from a `check` that is running. */
  share: { input: undefined; output: FileReport };
  checkWithClients: { input: NonNullable<Settings["clients"]>; output: FileReport };
  carryOver: { input: { known: Known; earlierText: string }; output: Known | undefined };
  hints: { input: undefined; output: FileReport };
  hover: { input: Position; output: Hover | undefined };
  inlayHints: { input: undefined; output: InlayHint[] };
  fix: { input: { tighten: boolean }; output: FixReport | undefined };
  refactorings: { input: Range; output: FixReport[] };
  isAnnotated: { input: undefined; output: boolean };
  completion: { input: Position; output: Completion[] };
  definition: { input: Position; output: Location | undefined };
  outline: { input: undefined; output: OutlineItem[] };
}

export type JobKind = keyof Jobs;

export interface Job<Kind extends JobKind = JobKind> {
  kind: Kind;
  input: Jobs[Kind]["input"];
  document: Document;
  settings: Settings;
  buffers: Buffers;
  /** Its part in a shared search. It then gives only its own share of the report. */
  sharing?: "lead" | "help";
}

/** A job as its worker gets it, with the counters of its shared search. */
export interface Assignment<Kind extends JobKind = JobKind> extends Job<Kind> {
  taken?: Int32Array;
}

export type JobEvent =
  | { kind: "accepted" }
  /** The job's time limit, which may be Infinity. */
  | { kind: "limit"; seconds: number }
  | { kind: "read"; reading: Reading }
  /** Once a shared search `hasSplit`, there are tasks for helpers to take. */
  | { kind: "progress"; progress: Progress; hasSplit?: boolean }
  | { kind: "partial"; report: FileReport };

export type Ending<Output> =
  | { kind: "done"; output: Output }
  /** `reason` completes "The check did not finish: ". */
  | { kind: "lost"; reason: string; stack?: string };

export type WorkerMessage = JobEvent | Ending<unknown>;

export interface WorkerData {
  /** One shared cell. The process sets it to 1 to end the worker's current job. */
  cancelled: Int32Array;
}

export type ToProcess = { thread: number } & (
  | { kind: "start"; memoryMegabytes: number }
  | { kind: "run"; job: Job }
  | { kind: "cancel" | "end" }
);

export interface Death {
  kind: "died";
  isOutOfMemory?: boolean;
  error?: string;
  stack?: string;
}

export interface FromProcess {
  thread: number;
  message: WorkerMessage | Death;
}
