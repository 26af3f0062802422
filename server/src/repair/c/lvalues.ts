// What can be said of an lvalue from its text: whether it can be written again, and for how long
// it goes on naming the same object.
import { encloses, textOf } from "../../source/source-file";
import { spell } from "../../syntax/c/spell";
import type { Expression, Variable } from "../../syntax/c/tree";
import { walk, type Node } from "../../syntax/c/walk";
import { isWritten, type Block, type Entry, type Point } from "./outline";
import { ownExpressions } from "./route";
import { isReference } from "../../syntax/cpp/types";

/** What the value of an expression, or the address of an lvalue, is computed from. */
export interface Inputs {
  /** The lvalues that are read, as they are spelled. */
  read: Set<string>;
  variables: Set<Variable>;
}

const PURE =
  /^(integer|variable|dereference|member|address|read|convert|binary|offset|conditional)$/;

function isStep(node: Node): boolean {
  const isPlain = node.kind === "modify" && !node.type.isAtomic && isWritten(node.span);
  return isPlain && /^(\+\+|--)\s*\w+$|^\w+\s*(\+\+|--)$/.test(textOf(node.span));
}

/** Undefined where evaluating them again would be more than reading plain memory. */
export function inputsOf(...expressions: Expression[]): Inputs | undefined {
  const inputs: Inputs = { read: new Set(), variables: new Set() };
  let isPure = true;
  for (const expression of expressions) {
    walk(expression, (node) => {
      isPure &&= PURE.test(node.kind) || isStep(node);
      if (node.kind === "variable") inputs.variables.add(node.variable);
      const read = node.kind === "read" ? node.operand : node.kind === "modify" && node.target;
      // A reference is never bound again.
      if (!read || isReference(read.type)) return;
      isPure &&= !read.type.isAtomic && !read.type.isVolatile;
      inputs.read.add(spell(read));
    });
  }
  return isPure ? inputs : undefined;
}

/** The expression as it must be written once it has run: `log[n - 1]` for `log[n++]`. */
export function spellAgain(expression: Expression): string {
  let text = spell(expression);
  walk(expression, (node) => {
    if (node.kind !== "modify") return;
    const name = spell(node.target);
    const undone = `${name} ${node.operator === "+" ? "-" : "+"} 1`;
    const step = spell(node);
    text = text
      .replace(`[${step}]`, () => `[${node.yieldsOld ? undone : name}]`)
      .replace(step, () => (node.yieldsOld ? `(${undone})` : name));
  });
  return text;
}

/** Whether the code assigns to one of the inputs, or lets a callee do so. Skips `except`. */
function changes(nodes: readonly Node[], inputs: Inputs, except?: Expression): boolean {
  const skipped = new Set<Node>();
  if (except) walk(except, (node) => skipped.add(node));
  let found = false;
  for (const root of nodes) {
    walk(root, (node) => {
      if (skipped.has(node)) return;
      if (node.kind === "assign" || node.kind === "modify") {
        found ||= inputs.read.has(spell(node.target));
      } else if (node.kind === "address" && node.operand.kind === "variable") {
        const { storage, name } = node.operand.variable;
        found ||= storage === "automatic" && inputs.read.has(name);
      }
    });
  }
  return found;
}

export function isUnchangedIn({ statement }: Entry, inputs: Inputs): boolean {
  return !changes([statement], inputs);
}

/**
 * The points after a statement at which `expression`, a part of it, still names the same object.
 * They reach out of a loop but not out of a branch, whose condition may be what makes it valid.
 */
export function pointsNaming(entry: Entry, expression: Expression, inputs: Inputs): Set<Point> {
  const points = new Set<Point>();
  const addFrom = ({ entries }: Block, first: number): boolean =>
    entries.slice(first).every((later) => {
      if (later.point) points.add(later.point);
      const isKept = isUnchangedIn(later, inputs);
      if (isKept) for (const child of later.children) addFrom(child, 0);
      return isKept;
    });
  if (changes(ownExpressions(entry.statement), inputs, expression)) return points;
  if (!entry.children.map((child) => addFrom(child, 0)).every(Boolean)) return points;
  for (let at = entry; addFrom(at.block, at.index + 1);) {
    const { owner } = at.block;
    if (owner?.statement.kind !== "loop" && owner?.statement.kind !== "block") break;
    const isLocal = ({ span }: Variable): boolean => encloses(owner.statement.span, span);
    if ([...inputs.variables].some(isLocal) || !isUnchangedIn(owner, inputs)) break;
    at = owner;
  }
  return points;
}
