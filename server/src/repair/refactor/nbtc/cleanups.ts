// Moves the updates that follow a linearizing CAS into functions that run after the commit. What
// cannot be moved, because the operation's result needs it, stays and is held back with the rest.
import { applyEdits, type Edit } from "../../../source/edit";
import { encloses, textOf, type Span } from "../../../source/source-file";
import type { Expression, FunctionDefinition, Statement, Variable } from "../../../syntax/c/tree";
import { childrenOf, type Node } from "../../../syntax/c/walk";
import { indentationAt } from "../../text";
import { isUpdate } from "../atomics";
import { wholeOf } from "../holders";
import type { Aftermath } from "./aftermath";
import { nodesOf, type Code } from "./code";
import type { Spelling } from "./spelling";

export interface Cleanup {
  owner: FunctionDefinition;
  /** Neighbours in a block. */
  statements: Statement[];
}

function spanOf(statements: readonly Statement[]): Span {
  const { file, start } = statements[0].span;
  return file.span(start, statements.at(-1)!.span.end);
}

/** `s` of `s.a[i]`, if it is a local. */
function localOf(lvalue: Expression): Variable | undefined {
  const whole = wholeOf(lvalue);
  if (whole.kind === "member") return localOf(whole.object);
  const isLocal = whole.kind === "variable" && whole.variable.storage === "automatic";
  return isLocal ? whole.variable : undefined;
}

function localsChangedBy(node: Node): Variable[] {
  if (node.kind === "declaration") return node.variables;
  const isStore = node.kind === "assign" || node.kind === "modify";
  const local = isStore ? localOf(node.target) : node.kind === "address" && localOf(node.operand);
  return local ? [local] : [];
}

/** Those of its function's variables that the statements use, but do not declare. */
function capturedBy({ owner, statements }: Cleanup): Variable[] {
  const span = spanOf(statements);
  const used = statements
    .flatMap(nodesOf)
    .flatMap((n) => (n.kind === "variable" ? n.variable : []));
  const isOwners = (variable: Variable): boolean =>
    encloses(owner.body.span, variable.span) || owner.type.parameters.includes(variable);
  return [...new Set(used)].filter((each) => isOwners(each) && !encloses(span, each.span));
}

/** Whether control can leave it other than by its end, or enter other than by its start. */
function jumps(node: Node, caught: readonly string[] = []): boolean {
  if (node.kind === "break" || node.kind === "continue") return !caught.includes(node.kind);
  if (node.kind === "label") return !caught.includes("label");
  if (/^(return|goto|computedGoto)$/.test(node.kind)) return true;
  const catches = { loop: ["break", "continue"], switch: ["break", "label"] };
  const more = node.kind === "loop" || node.kind === "switch" ? catches[node.kind] : [];
  return childrenOf(node).some((child) => jumps(child, [...caught, ...more]));
}

export class CleanupFinder {
  constructor(
    private readonly code: Code,
    private readonly owner: FunctionDefinition,
    private readonly aftermath: Aftermath,
  ) {}

  find(): Cleanup[] {
    return this.among([this.owner.body]);
  }

  private among(statements: readonly Statement[]): Cleanup[] {
    const found: Cleanup[] = [];
    for (let index = 0; index < statements.length;) {
      const moved = this.longestRun(statements.slice(index));
      if (moved.length > 0) found.push({ owner: this.owner, statements: moved });
      else found.push(...this.inside(statements[index]));
      index += Math.max(moved.length, 1);
    }
    return found;
  }

  private inside(statement: Statement): Cleanup[] {
    if (statement.kind === "block") return this.among(statement.body);
    // The next round of such a loop may count on this one's update.
    if (statement.kind === "loop" && this.aftermath.reached.has(statement)) return [];
    return childrenOf(statement).flatMap((child) => ("type" in child ? [] : this.among([child])));
  }

  /** From the first statement to the last update that can go with it, and whatever that needs. */
  private longestRun(statements: readonly Statement[]): Statement[] {
    if (!this.updates(statements[0])) return [];
    const runs = statements.map((_, last) => statements.slice(0, last + 1));
    const movable = runs.filter((run) => this.isMovable(run));
    const updatesIn = (run: Statement[]): number => run.filter((each) => this.updates(each)).length;
    const most = Math.max(...movable.map(updatesIn));
    return movable.find((run) => updatesIn(run) === most) ?? [];
  }

  private updates(statement: Statement): boolean {
    return this.code.reach([statement]).some(isUpdate);
  }

  private isMovable(statements: Statement[]): boolean {
    const { reached } = this.aftermath;
    const stays = (each: Statement): boolean =>
      !reached.has(each) || each.span.fromMacro === true || jumps(each);
    if (statements.some(stays)) return false;
    const nodes = statements.flatMap(nodesOf);
    const givesResult = (node: Node): boolean =>
      (node.kind === "assign" || node.kind === "modify") && !localOf(node.target);
    const canBeCopied = ({ type, storage }: Variable): boolean =>
      storage === "automatic" && type.kind !== "array";
    const changed = new Set(nodes.flatMap(localsChangedBy));
    const { end } = spanOf(statements);
    const usesChange = (node: Node): boolean =>
      node.kind === "variable" && changed.has(node.variable) && node.span.start >= end;
    return (
      !nodes.some(givesResult) &&
      capturedBy({ owner: this.owner, statements }).every(canBeCopied) &&
      ![...reached].some(usesChange)
    );
  }
}

/** The statements with their edits made, as the lines of a function's body. */
function movedLines(span: Span, edits: readonly Edit[]): string[] {
  const { file, start } = span;
  const shifted = edits.map((edit) => ({
    ...edit,
    span: file.span(edit.span.start - start, edit.span.end - start),
  }));
  const margin = indentationAt(file, start);
  const lines = applyEdits(textOf(span), shifted).split(/\r\n?|\n/);
  return lines.map((line) => (line.startsWith(margin) ? line.slice(margin.length) : line));
}

/** `edits` with the cleanup moved. Those that fall in its statements go with it. */
export function outline(cleanup: Cleanup, edits: readonly Edit[], spelling: Spelling): Edit[] {
  const { owner, statements } = cleanup;
  const span = spanOf(statements);
  const isMoved = (edit: Edit): boolean => encloses(span, edit.span);
  const captured = capturedBy(cleanup);
  const names = captured.map(({ name }) => name);
  const run = spelling.unused(`${owner.name}_cleanup`);
  const saved = spelling.unusedIn(owner, "saved");
  const body = movedLines(span, edits.filter(isMoved));
  const declarations: string[] = [];
  let newText = `nbtc_add_cleanup(${run}, 0);`;
  if (captured.length > 0) {
    const record = `struct ${spelling.unused(`${owner.name}_locals`)}`;
    const locals = spelling.unusedIn(owner, "locals");
    const fields = captured.map((each) => spelling.declaration(each));
    declarations.push(`${record} { ${fields.join("; ")}; };`);
    const copies = fields.map((field, index) => `${field} = ${locals}->${names[index]};`);
    body.unshift(`${record} *${locals} = ${saved};`, ...copies);
    newText = `nbtc_add_cleanup_with(${run}, ${record}, ${names.join(", ")});`;
  }
  const step = indentationAt(span.file, owner.body.body[0].span.start) || "  ";
  const indented = body.map((line) => line && step + line);
  const lines = [...declarations, `static void ${run}(void *${saved}) {`, ...indented, "}", ""];
  return [
    ...edits.filter((edit) => !isMoved(edit)),
    spelling.linesBeforeDeclarationAt(owner.nameSpan.start, lines),
    { span, newText },
  ];
}
