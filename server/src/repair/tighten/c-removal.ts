// Takes flushes and fences out of C, with the `if` or `for` that was there only for them.
import type { Barrier } from "../../program/barriers";
import type { Edit } from "../../source/edit";
import { encloses, spanKey, textOf, type Span } from "../../source/source-file";
import type { Statement, StatementOf, Variable } from "../../syntax/c/tree";
import type { TranslationUnit } from "../../syntax/c/unit";
import { childrenOf, walk, type Node } from "../../syntax/c/walk";
import { erase } from "./erase";
import type { Sites } from "./sites";

/** Calls that often give a flush its length, and do nothing else. */
const PURE_FUNCTIONS = ["strlen", "strnlen", "__builtin_expect"];

/** A comment or a directive, which must not vanish with the code around it. */
const PROSE = /\/\/|\/\*|^[ \t]*#/m;

const STATEMENTS = new Set<Node["kind"]>(["expression", "asm", "block", "if", "loop"]);

function isStatement(node: Node): node is Statement {
  return !("type" in node);
}

/** Whether running `root` can change anything but `own` variables. What `ignored` spans may. */
function hasEffect(root: Node | undefined, own: readonly Variable[], ignored?: Span): boolean {
  let found = false;
  const isIgnored = ({ span }: Node): boolean => ignored !== undefined && encloses(span, ignored);
  const acts = (node: Node): boolean => {
    if (node.kind === "assign" || node.kind === "modify") {
      return node.target.kind !== "variable" || !own.includes(node.target.variable);
    }
    if (node.kind === "intrinsic") return !PURE_FUNCTIONS.includes(node.name);
    if (node.kind === "call") return !PURE_FUNCTIONS.includes(textOf(node.callee.span));
    return node.kind === "statements";
  };
  if (root) walk(root, (node) => (found ||= acts(node) && !isIgnored(node)));
  return found;
}

/** Whether the statement is written as the barrier and no more. */
function isWhole({ span }: Node, barrier: Span): boolean {
  if (!encloses(span, barrier)) return false;
  const { text } = span.file;
  const before = text.slice(span.start, barrier.start);
  return /^(\(\s*void\s*\))?\s*$/.test(before) && /^\s*;?$/.test(text.slice(barrier.end, span.end));
}

export function cRemoval(
  unit: TranslationUnit,
  barriers: readonly Barrier[],
): Pick<Sites, "removable" | "remove"> {
  const candidates: { statement: Statement; parent: Node }[] = [];
  const bodies = unit.functions.map(({ body }) => body);
  for (const body of bodies) {
    walk(body, (node, parent) => {
      if (parent && STATEMENTS.has(node.kind)) {
        candidates.push({ statement: node as Statement, parent });
      }
    });
  }
  const statements = new Map<string, Statement[]>();
  const removable = barriers.filter(({ span }) => {
    // A macro may give several statements, which can go only if they are side by side.
    const parts = candidates.filter(
      ({ statement, parent }) => isWhole(statement, span) && !isWhole(parent, span),
    );
    const canGo = ({ statement, parent }: (typeof parts)[0]): boolean =>
      parent === parts[0].parent &&
      !statement.span.inMacroArgument &&
      !hasEffect(statement, [], span);
    statements.set(
      spanKey(span),
      parts.map(({ statement }) => statement),
    );
    return parts.length > 0 && parts.every(canGo);
  });
  return {
    removable,
    remove(chosen) {
      const removal = new Removal(chosen.flatMap(({ span }) => statements.get(spanKey(span))!));
      for (const body of bodies) removal.prune(body);
      return removal.edits();
    },
  };
}

class Removal {
  private readonly erased: Span[] = [];
  private readonly replaced: Edit[] = [];
  private readonly doomed: Set<Statement>;

  constructor(doomed: Statement[]) {
    this.doomed = new Set(doomed);
  }

  edits(): Edit[] {
    return [...erase(this.erased), ...this.replaced];
  }

  /** Removes what is doomed inside a node that itself stays. */
  prune(node: Node): void {
    if (node.kind === "block") return this.pruneBlock(node);
    for (const child of childrenOf(node)) {
      if (!isStatement(child) || !this.isGone(child)) this.prune(child);
      else if (node.kind === "if" && child === node.otherwise && this.dropElse(node)) continue;
      else this.replaced.push({ span: child.span, newText: "{}" });
    }
  }

  private pruneBlock({ body }: StatementOf<"block">): void {
    const kept = body.filter((statement) => !this.isGone(statement));
    body.forEach((statement, index) => {
      if (kept.includes(statement)) return this.prune(statement);
      // Before C23 a label needs a statement after it, and a declaration is none.
      const next = body.slice(index).find((other) => kept.includes(other) && other.kind !== "mark");
      const isLabelled = index > 0 && body[index - 1].kind === "label";
      if (isLabelled && (!next || next.kind === "declaration")) {
        this.replaced.push({ span: statement.span, newText: ";" });
      } else this.erased.push(statement.span);
    });
  }

  /** Says whether it could: an outer `else` must not come to belong to this `if`. */
  private dropElse({ then, otherwise }: StatementOf<"if">): boolean {
    const { file, end } = otherwise!.span;
    const gap = file.text.slice(then.span.end, otherwise!.span.start);
    if (gap.trim() !== "else" || /^\s*else\b/.test(file.text.slice(end))) return false;
    this.replaced.push({ span: file.span(then.span.end, end), newText: "" });
    return true;
  }

  private isGone(statement: Statement): boolean {
    if (this.doomed.has(statement)) return true;
    const { span } = statement;
    return this.isHollow(statement) && !span.fromMacro && !PROSE.test(textOf(span));
  }

  /** Whether the statement does nothing once the doomed ones inside it have gone. */
  private isHollow(statement: Statement): boolean {
    switch (statement.kind) {
      case "block":
        return statement.body.length > 0 && statement.body.every((part) => this.isGone(part));
      case "if": {
        const { condition, then, otherwise } = statement;
        const isEmpty = this.isGone(then) && (!otherwise || this.isGone(otherwise));
        return isEmpty && !hasEffect(condition, []);
      }
      case "loop": {
        // Only a loop with a counter of its own: any other may be waiting for something.
        const { start, condition, step, body } = statement;
        if (start?.kind !== "declaration" || !step || !this.isGone(body)) return false;
        return ![start, condition, step].some((part) => hasEffect(part, start.variables));
      }
      default:
        return false;
    }
  }
}
