import type { Span } from "../../source/source-file";
import { constantValue } from "../../syntax/c/constant";
import type { Statement, StatementOf } from "../../syntax/c/tree";
import { constant, type Operand } from "../instruction";
import { fromBigInt, I32, U64 } from "../value";
import { ONE, ZERO } from "./builder";
import { branchOn, effect, value, values } from "./expressions";
import type { Exit, Frame } from "./frame";
import { lowerInlineAsm } from "./inline-asm";
import { allocate, changeScope, cleanUp, define, exportLocals, localsInScope } from "./locals";
import { intTypeOf } from "./representation";

/** The closing brace or semicolon. */
export function closingSpan({ file, start, end }: Span): Span {
  return file.span(Math.max(start, end - 1), end);
}

/** Ends the variables that `lower` declares. */
export function inScope<T>(f: Frame, span: Span, lower: () => T): T {
  const { lastLocal } = f;
  try {
    const result = lower();
    changeScope(f, lastLocal, closingSpan(span));
    return result;
  } finally {
    f.lastLocal = lastLocal;
  }
}

function jumpTo(f: Frame, exit: Exit | undefined, span: Span): void {
  if (!exit) return;
  changeScope(f, exit.lastLocal, span);
  f.jump(exit.label, span);
}

function lowerBodyWith(
  f: Frame,
  body: Statement,
  breakTo: Exit,
  continueTo: Exit | undefined,
): void {
  const outer = { breakTo: f.breakTo, continueTo: f.continueTo };
  Object.assign(f, { breakTo, continueTo });
  lowerStatement(f, body);
  Object.assign(f, outer);
}

function lowerIf(f: Frame, { condition, then, otherwise }: StatementOf<"if">): void {
  const [yes, no, after] = [f.label(), f.label(), f.label()];
  branchOn(f, condition, yes, no);
  f.place(yes);
  lowerStatement(f, then);
  f.jump(after, closingSpan(then.span));
  f.place(no);
  if (otherwise) lowerStatement(f, otherwise);
  f.place(after);
}

function lowerLoop(
  f: Frame,
  { form, header, start, condition, step, body }: StatementOf<"loop">,
): void {
  if (start) lowerStatement(f, start);
  const [head, inside, next, again, after] = Array.from({ length: 5 }, () => f.label());
  const { lastLocal } = f;
  f.place(head);
  if (condition && form !== "do") branchOn(f, condition, inside, after);
  f.place(inside);
  // `unroll` counts neither our headers' loops nor `do ... while (0)`, which is no loop.
  const runsOnce = condition !== undefined && constantValue(condition) === 0n;
  if (!runsOnce && !header.file.isLibrary) f.emit({ op: "iterate" }, header);
  lowerBodyWith(f, body, { label: after, lastLocal }, { label: next, lastLocal });
  f.place(next);
  if (step && !f.idle.has(step)) f.guarded(step.span, () => effect(f, step));
  if (condition && form === "do") branchOn(f, condition, again, after);
  f.place(again);
  f.jump(head, header);
  f.place(after);
}

function lowerSwitch(f: Frame, { subject, cases, body }: StatementOf<"switch">): void {
  const { span } = subject;
  const type = intTypeOf(subject.type, span);
  const tested = value(f, subject);
  const compare = (operator: "eq" | "ge" | "le", bound: bigint): Operand =>
    f.binary(operator, tested, constant(fromBigInt(bound)), type, span);
  const after: Exit = { label: f.label(), lastLocal: f.lastLocal };
  let fallback = after;
  for (const { range, target } of cases) {
    const exit = { label: f.labelOf(target), lastLocal: target.lastLocal };
    if (!range) {
      fallback = exit;
      continue;
    }
    const { low, high } = range;
    const matches =
      low === high
        ? compare("eq", low)
        : f.binary("and", compare("ge", low), compare("le", high), I32, span);
    f.when(matches, span, () => jumpTo(f, exit, span));
  }
  jumpTo(f, fallback, span);
  lowerBodyWith(f, body, after, f.continueTo);
  f.place(after.label);
}

function lowerComputedGoto(
  f: Frame,
  { address, targets, span }: StatementOf<"computedGoto">,
): void {
  const given = value(f, address);
  for (const target of targets()) {
    if (target.address === undefined) continue;
    const matches = f.binary("eq", given, constant(fromBigInt(target.address)), U64, span);
    const exit = { label: f.labelOf(target), lastLocal: target.lastLocal };
    f.when(matches, span, () => jumpTo(f, exit, span));
  }
  f.emit(
    {
      op: "assert",
      condition: ZERO,
      text: "this `goto` leads to no label of its function",
      isMisuse: true,
    },
    span,
  );
  f.emit({ op: "return", values: [] }, span);
}

export function lowerReturn(f: Frame, results: Operand[], span: Span): void {
  exportLocals(f, span);
  const cleaned = f.hasCleanups ? localsInScope(f).filter(({ cleanup }) => cleanup) : [];
  const values = cleaned.length > 0 ? results.map((result) => f.snapshot(result, span)) : results;
  for (const variable of cleaned) cleanUp(f, variable);
  f.module.callEach(f, f.destructors, span);
  f.emit({ op: "return", values }, span);
}

function lower(f: Frame, statement: Statement): void {
  const { span } = statement;
  switch (statement.kind) {
    case "empty":
      return;
    case "expression":
      return effect(f, statement.expression);
    case "declaration":
      for (const variable of statement.variables) {
        if (variable.localDepth !== undefined) f.lastLocal = variable;
        if (variable.cleanup) f.hasCleanups = true;
        f.guarded(span, () => (f.idle.has(variable) ? allocate : define)(f, variable));
      }
      return;
    case "block":
      return inScope(f, span, () => statement.body.forEach((inner) => lowerStatement(f, inner)));
    case "label":
      return f.place(f.labelOf(statement.target));
    case "if":
      return lowerIf(f, statement);
    case "loop":
      return inScope(f, span, () => lowerLoop(f, statement));
    case "switch":
      return lowerSwitch(f, statement);
    case "goto":
      return jumpTo(
        f,
        { label: f.labelOf(statement.target), lastLocal: statement.target.lastLocal },
        span,
      );
    case "computedGoto":
      return lowerComputedGoto(f, statement);
    case "break":
      return jumpTo(f, f.breakTo, span);
    case "continue":
      return jumpTo(f, f.continueTo, span);
    case "return":
      return lowerReturn(f, statement.value ? values(f, statement.value) : [], span);
    case "asm":
      return lowerInlineAsm(f, statement.asm, span);
    case "mark": {
      const { variable } = statement;
      const address = f.module.globals.addressOf(f, variable, span);
      return f.emit(
        { op: "store", address, type: I32, order: "plain", text: variable.name, value: ONE },
        span,
      );
    }
    case "unsupported":
      throw statement.refusal;
  }
}

export function lowerStatement(f: Frame, statement: Statement): void {
  // An idle local is still in scope for what follows.
  if (f.idle.has(statement) && statement.kind !== "declaration") return;
  f.guarded(statement.span, () => lower(f, statement));
}
