import type { Span } from "../../source/source-file";

export interface Name {
  text: string;
  span: Span;
}

/** One name, or a tuple of them. `_` binds nothing. */
export type Pattern = Name[];

/** A function's definition is a binding of its name to a `function` expression. */
export interface Binding {
  pattern: Pattern;
  value: Expression;
}

export interface Definitions {
  recursive: boolean;
  bindings: Binding[];
}

export type InfixOperator = "|" | ";" | "\\" | "&" | "*";
export type UnaryOperator = "+" | "*" | "?" | "^-1" | "~" | "[]";

export type Expression = { span: Span } & (
  | { kind: "name"; text: string }
  | { kind: "empty" }
  | { kind: "infix"; operator: InfixOperator; operands: Expression[] }
  | { kind: "unary"; operator: UnaryOperator; operand: Expression }
  | { kind: "tuple"; items: Expression[] }
  | { kind: "function"; parameters: Pattern; body: Expression }
  | { kind: "apply"; callee: Expression; argument: Expression }
  | { kind: "let"; definitions: Definitions; body: Expression }
  | { kind: "try"; attempt: Expression; fallback: Expression }
);

export type Test = "acyclic" | "irreflexive" | "empty";

/** An `axiom` forbids the executions that fail it. The others only remark on an execution. */
export type Role = "axiom" | "flag" | "undefined_unless" | "assert";

export type Statement = { span: Span } & (
  | { kind: "let"; definitions: Definitions }
  | { kind: "check"; role: Role; test: Test; negated: boolean; subject: Expression; name?: string }
  | { kind: "include"; file: Name }
  | { kind: "procedure"; name: Name; parameters: Pattern; body: Statement[] }
  | { kind: "call"; procedure: Name; argument: Expression; name?: string }
  | { kind: "with"; name: Name; choices: Expression }
);
