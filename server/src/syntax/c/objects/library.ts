import type { Span } from "../../../source/source-file";
import type { Role, SpecificationName } from "../../annotations/specifications";
import type { FunctionDefinition } from "../tree";

/** What a call that we make ourselves passes for a parameter. */
export type Argument =
  | { kind: "object" | "out" | "unknown" }
  /** The operation's argument at `index`. */
  | { kind: "argument"; index: number; role: Role };

export type Meaning =
  | { kind: "built-in"; spec: SpecificationName; operation: string }
  | { kind: "user"; definition: FunctionDefinition }
  /** It has only a `refines`. */
  | { kind: "unspecified" }
  /** The function that `detectable` names. */
  | { kind: "detector" };

/**
 * A function whose calls are recorded. Each of its expressions is a function of its parameters and
 * one more: `result` for `returns`, else `i`.
 */
export interface OperationDefinition {
  definition: FunctionDefinition;
  span: Span;
  meaning: Meaning;
  /** Operations of one family act on the same objects. */
  family: string;
  object?: FunctionDefinition;
  objectText?: string;
  /** Whether `object` depends on the parameters in any other way than by being one. */
  hasDerivedObject?: boolean;
  args: FunctionDefinition[];
  returns?: FunctionDefinition;
  /** The text of a `returns` clause. */
  returnsText?: string;
  empty?: bigint;
  isBlocking: boolean;
  /** One for each parameter. */
  passes: Argument[];
  abstract?: FunctionDefinition;
}

export interface ClientsDefinition {
  span: Span;
  threads: number;
  calls: number;
  alternatives: FunctionDefinition[];
}

/** What the object annotations of a file come to. */
export interface LibraryDefinition {
  operations: OperationDefinition[];
  /** A line with no threads only says how to read a user's specification after a crash. */
  clients: ClientsDefinition[];
}
