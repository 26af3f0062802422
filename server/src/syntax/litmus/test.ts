import type { Span } from "../../source/source-file";
import type { Dialect, Statement } from "../asm/statement";
import type { CThread } from "./c-tree";

export type LitmusArchitecture = "C" | "X86" | "X86_64" | "AArch64" | "RISCV";

export interface LitmusType {
  /** Of the integer at the end of the pointers. */
  bytes: 1 | 2 | 4 | 8 | 16;
  signed: boolean;
  pointers: number;
}

export type Location = { span: Span } & (
  | { kind: "global"; name: string; index?: number }
  /** A symbolic register, whose name keeps its `%`, may belong to every thread. */
  | { kind: "register"; name: string; thread?: number }
);

export type Constant = { span: Span } & (
  | { kind: "number"; value: bigint }
  | { kind: "address"; name: string; index?: number }
  | { kind: "label"; name: string; thread: number }
);

export interface Initializer {
  location: Location;
  type?: LitmusType;
  /** Of an array. */
  length?: number;
  values: Constant[];
}

export type Proposition =
  /** With no parts, `and` is `true` and `or` is `false`. */
  | { kind: "and" | "or"; parts: Proposition[] }
  | { kind: "implies"; left: Proposition; right: Proposition }
  | { kind: "not"; operand: Proposition }
  | { kind: "equals"; left: Location; right: Constant | Location };

export interface Final {
  locations: { location: Location; type?: LitmusType }[];
  filter?: Proposition;
  quantifier: "exists" | "~exists" | "forall";
  proposition: Proposition;
  span: Span;
}

export interface AsmThread {
  /** Of `P0`. */
  span: Span;
  number: number;
  statements: Statement[];
}

/** A `Key=value` line. */
export interface Header {
  key: string;
  value: string;
  span: Span;
}

export interface LitmusTest {
  architecture: LitmusArchitecture;
  name: string;
  headers: Header[];
  initializers: Initializer[];
  code: { dialect: Dialect; threads: AsmThread[] } | { dialect?: undefined; threads: CThread[] };
  final: Final;
}
