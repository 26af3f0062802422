import type { Span } from "../../source/source-file";
import type { SpecificationName } from "../../syntax/annotations/specifications";
import type { Argument } from "../../syntax/c/objects/library";
import type { FunctionId } from "../program";
import type { Value } from "../value";

export type Meaning =
  | { kind: "built-in"; spec: SpecificationName; operation: string }
  | { kind: "user"; func: FunctionId }
  | { kind: "unspecified" | "detector" };

/**
 * A function whose calls are recorded. Its expressions take its parameters and then one more
 * value: the function's result for `returns`, else the `i` of an `mcas`.
 */
export interface LibraryOperation {
  name: string;
  span: Span;
  func: FunctionId;
  meaning: Meaning;
  /** Operations of one family act on the same objects. */
  family: string;
  object?: FunctionId;
  objectText?: string;
  /** Whether `object` depends on the parameters in any other way than by being one. */
  hasDerivedObject: boolean;
  args: FunctionId[];
  returns?: FunctionId;
  /** Whether its calls have a result to check. */
  hasResult: boolean;
  empty?: Value;
  /** Whether its specification may make it wait. */
  isBlocking: boolean;
  /** For each of its parameters' registers. */
  passes: Argument[];
  /** What `refines` names. */
  abstract?: FunctionId;
}

export const CLIENT_LIMITS = { threads: 16, calls: 16, sequences: 100_000 } as const;

export interface ClientBound {
  threads: number;
  calls: number;
}

/** The threads of one `clients` line. */
export interface ClientGroup extends ClientBound {
  span: Span;
  /** Takes the number of a sequence of alternatives, and runs it. */
  entry: FunctionId;
  sequences: number;
  /** False where the alternatives use `thread_id` or `call_id`, which tell the threads apart. */
  areInterchangeable: boolean;
}

export interface Library {
  operations: LibraryOperation[];
  clients: ClientGroup[];
}

export type CrashClaimKind =
  "durably linearizable" | "buffered durably linearizable" | "detectable";

export interface ObjectClaim {
  kind:
    | `${"linearizable" | "synchronizing"}${"" | " in real time"}`
    | "causally linearizable"
    | "refines"
    | "robust library"
    | "operation race free"
    | CrashClaimKind;
  span: Span;
  isOnObjects: true;
  /** How many finished updates a crash may lose. */
  losing?: number;
}

export function isCrashClaimKind(kind: string): kind is CrashClaimKind {
  return kind.endsWith("durably linearizable") || kind === "detectable";
}

/** Such as "2 x 2", or "1 x 2 + 2 x 1". Empty where no clients are generated. */
export function spellBound(clients: readonly ClientBound[]): string {
  const running = clients.filter(({ threads }) => threads > 0);
  return running.map(({ threads, calls }) => `${threads} x ${calls}`).join(" + ");
}

/** Adds a thread and a call in turn, but no thread to a role, or to code that counts on their number. */
export function nextBound(clients: readonly ClientGroup[]): ClientBound | undefined {
  const crowds = clients.filter(({ threads }) => threads > 1);
  const threads = Math.max(...clients.map((group) => group.threads));
  const calls = Math.max(...clients.map((group) => group.calls));
  const mayGrow =
    crowds.length > 0 &&
    crowds.every((group) => group.areInterchangeable && group.threads === threads);
  const next =
    mayGrow && threads <= calls ? { threads: threads + 1, calls } : { threads, calls: calls + 1 };
  const fits = next.threads <= CLIENT_LIMITS.threads && next.calls <= CLIENT_LIMITS.calls;
  return fits ? next : undefined;
}
