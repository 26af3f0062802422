import type { Label } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import type { Expression, Variable } from "../../syntax/c/tree";
import type { Finding } from "../result";
import type { Loop } from "./carried";

const RULES = {
  signature: "the last parameter of a `memento` function points to a struct of labels",
  label: "each step takes a label as `&m->label`, and the memento has no other use",
  thread: "under `restart`, each thread passes a persistent global memento of its own",
  sequence: "steps that run one after another need different labels",
  read: "what may differ after a crash is read only inside `chkpt`",
  write: "shared memory is changed only by `pcas`, `pinsert`, `pdelete` and `memento` functions",
  checkpoint: "the operand of `chkpt` and the search of `pinsert` only read, and give a value",
  loop: "a loop carries at most one local `r`, and starts with `r = chkpt(r, &m->label)`",
  control: "`goto`, recursion and indirect calls have no type",
};

export type Rule = keyof typeof RULES;

/** What a quick fix would change. */
export type Remedy =
  | { kind: "wrap" | "pcas"; expression: Expression }
  | { kind: "relabel"; step: Expression; label: Expression }
  | { kind: "checkpoint"; loop: Loop; variable: Variable };

export interface Violation extends Finding {
  rule: Rule;
  /** `memento` is the parameter that would get a new label. */
  remedy?: Remedy & { memento: Variable };
}

export function violation(rule: Rule, message: string, span: Span, related?: Label[]): Violation {
  const notes = [`the ${rule} rule: ${RULES[rule]}`];
  return { code: "not-replayable", rule, message, span, related, notes };
}
