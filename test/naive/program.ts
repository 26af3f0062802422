// The small programs that property tests run. They owe nothing to the program form of the server.

/** An element of one of the arrays `int x[2], y[2], z[2]`, each on a cache line of its own. */
export interface Place {
  array: string;
  index: Term;
}

/** A constant, perhaps combined with a register: `c + (r ^ r)`, `c + r` or `(c + r) & 1`. */
export interface Term {
  constant: number;
  register?: number;
  use?: "idle" | "add" | "parity";
}

export interface Condition {
  register: number;
  equals: boolean;
  constant: number;
}

/** In assembly an order stands for the instruction's own acquire and release marks. */
export type Order =
  | "plain"
  | "relaxed"
  | "acquire"
  | "acquire_pc"
  | "release"
  | "acq_rel"
  | "seq_cst"
  | "non_temporal";

export type Statement =
  | { kind: "load" | "loadExclusive"; to: number; place: Place; order: Order }
  | { kind: "store"; place: Place; value: Term; order: Order }
  | { kind: "storeExclusive"; to: number; place: Place; value: Term; order: Order }
  /** With no `to`, the result goes to the zero register. */
  | { kind: "exchange" | "add"; to?: number; place: Place; value: Term; order: Order }
  | { kind: "cas"; to: number; place: Place; expected: Term; value: Term; order: Order }
  /** A C11 order, or a hardware fence such as `dmb.ld`. */
  | { kind: "fence"; fence: string }
  | { kind: "flush"; flush: "clflush" | "clflushopt" | "dc.cvap"; place: Place }
  | { kind: "select"; to: number; condition: Condition; ifTrue: Term; ifFalse: Term }
  /** `place` is on another node. A put with no `local` sends `value`. */
  | { kind: "get" | "put"; place: Place; local?: Place; value: Term }
  | { kind: "poll" | "rfence"; node: number }
  | { kind: "choose"; to: number }
  | { kind: "assume"; condition: Condition }
  /** Repeats a load or a compare-exchange until its result meets the condition. */
  | { kind: "spin"; condition: Condition; body: Statement[] }
  | { kind: "if"; condition: Condition; body: Statement[] }
  /** Creates `child`, runs `body` meanwhile, and then perhaps joins. */
  | { kind: "fork"; child: Thread; body: Statement[]; joins: boolean };

export interface Thread {
  name: string;
  /** Only in an RDMA program, where each array is on a node of its own. */
  node?: number;
  /** They are numbered from 0 and start as 0. */
  registers: number;
  body: Statement[];
}

export type Language = "c" | "aarch64" | "riscv";

export interface Program {
  language: Language;
  threads: Thread[];
  /** By array; write-back where absent. */
  memoryTypes: Record<string, "wb" | "wt" | "wc" | "uc">;
}

export const ARRAYS = ["x", "y", "z"];
export const CELLS = ARRAYS.flatMap((array) => [`${array}[0]`, `${array}[1]`]);

export const nodeOf = (array: string) => ARRAYS.indexOf(array) + 1;

/** Those inside others and those of created threads too. */
export function allStatements(body: Statement[]): Statement[] {
  return body.flatMap((statement) => [
    statement,
    ...("body" in statement ? allStatements(statement.body) : []),
    ...("child" in statement ? allStatements(statement.child.body) : []),
  ]);
}
