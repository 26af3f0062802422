// A recorded history, as columns of integers, since it can hold millions of operations.
// A *step* is an invocation, a response or a crash; steps are numbered in real-time order.
// Operations are numbered in the order of their invocations, and each has an *access* per word.
import type { Range } from "../source/source-file";
import type { Condition } from "./conditions";
import type { Versions } from "./versions";

export type { Condition };

export const Kind = { Read: 0, Mcas: 1, Swap: 2, Write: 3, Append: 4 } as const;
export type Kind = (typeof Kind)[keyof typeof Kind];

/** `Mismatch` is a failed `mcas`. `Aborted` is Jepsen's `:fail`, which says nothing of the state. */
export const Outcome = { Pending: 0, Ok: 1, Mismatch: 2, Aborted: 3 } as const;
export type Outcome = (typeof Outcome)[keyof typeof Outcome];

export const NONE = -1;
/** Later than every step. */
export const NEVER = 2 ** 31 - 1;

export interface History {
  // By operation.
  kind: Int32Array;
  outcome: Int32Array;
  process: Int32Array;
  /** Its name as the file has it: an index into `functionNames`. */
  name: Int32Array;
  invoked: Int32Array;
  /** The step of its response, or of the crash that left it pending, or `NEVER`. */
  ended: Int32Array;
  /** Its accesses reach up to the next operation's first. */
  firstAccess: Int32Array;
  /** The access at which an `mcas` failed, if that is known. */
  failedAt: Int32Array;

  // By access.
  word: Int32Array;
  /** The version that it expects or returned, or `NONE`. */
  observed: Int32Array;
  /** The version that it writes or appends, or `NONE`. A CAS that keeps a value writes none. */
  written: Int32Array;

  /** By word: the version that it starts with. */
  initial: Int32Array;
  versions: Versions;
  wordNames: string[];
  processNames: string[];
  functionNames: string[];
  /** The steps that are crashes of the whole system. */
  crashes: number[];
  rangeOf(step: number): Range;
  notes: string[];
}

/** Whether an operation can bear on the verdict: all but aborted ones and pending reads. */
export function matters({ kind, outcome }: History, op: number): boolean {
  if (outcome[op] === Outcome.Pending) return kind[op] !== Kind.Read;
  return outcome[op] !== Outcome.Aborted;
}

/** The step by which an operation has taken effect, if it ever does. */
export function deadlineOf(history: History, op: number, condition: Condition): number {
  const isOpen = history.outcome[op] === Outcome.Pending && condition !== "strict";
  return isOpen ? NEVER : history.ended[op];
}

export function accessesOf({ firstAccess }: History, op: number): number[] {
  return Array.from(
    { length: firstAccess[op + 1] - firstAccess[op] },
    (_, i) => firstAccess[op] + i,
  );
}

/** Why `from` must take effect before `to`. `version` is the value at stake, or `NONE`. */
export interface Edge {
  from: number;
  to: number;
  reason: "real-time" | "process" | "reads-from" | "overwritten" | "mismatch";
  version: number;
}

export type Violation =
  | { kind: "unwritten"; op: number; version: number }
  | { kind: "fork"; first: number; second: number; version: number }
  | { kind: "spurious-failure"; op: number; version: number }
  | { kind: "cycle"; edges: Edge[] }
  /** No order gets past the response of `op`. One that gets as far leaves its words as `held`. */
  | { kind: "stuck"; op: number; held: { version: number; writer: number }[] };

export type Verdict =
  | { kind: "holds" }
  | { kind: "fails"; violation: Violation }
  /** Time ran out with no order found that gets past the response of `op`. */
  | { kind: "incomplete"; op: number };
