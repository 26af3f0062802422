import type { BinaryOperator } from "../syntax/c/tree";
import type { Operator } from "./value";

/** C, litmus tests and assembler expressions spell these alike. */
export const BINARY_OPERATORS: Readonly<Record<string, Operator>> = {
  "+": "add",
  "-": "sub",
  "*": "mul",
  "/": "div",
  "%": "rem",
  "<<": "shl",
  ">>": "shr",
  "&": "and",
  "|": "or",
  "^": "xor",
  "==": "eq",
  "!=": "ne",
  "<": "lt",
  "<=": "le",
  ">": "gt",
  ">=": "ge",
} satisfies Record<BinaryOperator, Operator>;
