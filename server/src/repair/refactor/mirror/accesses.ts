// Turns each access to a cell into a call of mirror.h, and persists new blocks as they are linked.
import type { Edit } from "../../../source/edit";
import type { SourceFile } from "../../../source/source-file";
import { fetchOperation, type IntrinsicName } from "../../../syntax/c/intrinsics";
import { spell } from "../../../syntax/c/spell";
import type { CodeSpan } from "../../../syntax/c/token";
import type {
  Expression,
  ExpressionOf,
  FunctionDefinition,
  Variable,
} from "../../../syntax/c/tree";
import { walk, type Node } from "../../../syntax/c/walk";
import { insertion } from "../../text";
import { Inapplicable } from "../refactoring";
import {
  firstCellOffset,
  holderOf,
  objectOf,
  requireZeroCells,
  wholeOf,
  type Holder,
} from "./cells";
import { ingredientsOf, localRead, type Flow } from "./flow";
import { codeTokens, splitAtCommas } from "./tokens";

/** The call's name after `patomic_`, and how many of the arguments it keeps. */
type Replacement = [name: string, kept: number];

const REPLACEMENTS: Partial<Record<IntrinsicName, Replacement>> = {
  __atomic_load_n: ["load", 1],
  __atomic_store_n: ["store", 2],
  __fenceline_init: ["init", 2],
  __atomic_exchange_n: ["exchange", 2],
  __fenceline_fetch_add: ["fetch_add", 2],
  __fenceline_fetch_sub: ["fetch_sub", 2],
  __fenceline_cas: ["cas", 3],
  __sync_val_compare_and_swap: ["cas", 3],
  __sync_bool_compare_and_swap: ["try_cas", 3],
  __atomic_compare_exchange_n: ["compare_exchange", 3],
};

function replacementOf({ name, type }: ExpressionOf<"intrinsic">): Replacement | undefined {
  const fetch = fetchOperation(name);
  if (!fetch) return REPLACEMENTS[name];
  const isSupported =
    fetch.yieldsOld && !/nand|min|max/.test(fetch.operator) && type.kind === "integer";
  return isSupported ? [`fetch_${fetch.operator}`, 2] : undefined;
}

/** `p` of `p->a.b[i]`. */
function blockOf(lvalue: Expression): Expression | undefined {
  const whole = wholeOf(lvalue);
  if (whole.kind === "member") return blockOf(whole.object);
  return whole.kind === "dereference" ? whole.pointer : undefined;
}

export class AccessRewriter {
  readonly edits: Edit[] = [];
  private readonly rewritten = new Set<Node>();
  /** A macro may expand its argument twice, but the text is changed once. */
  private readonly changes = new Set<string>();
  /** The new blocks that other threads may have reached, by this point of the text. */
  private readonly escaped = new Set<Variable | undefined>();
  private isSetUp = false;

  constructor(
    private readonly source: SourceFile,
    private readonly cells: ReadonlySet<Holder>,
    private readonly flow: Flow,
  ) {}

  /** `isSetUp`: it runs only before the threads start. */
  rewrite({ body }: FunctionDefinition, isSetUp: boolean): void {
    this.isSetUp = isSetUp;
    walk(body, (node) => this.visit(node));
  }

  private visit(node: Node): void {
    switch (node.kind) {
      case "intrinsic":
        return this.intrinsic(node);
      case "read":
        if (this.takes(node.operand)) this.wrap(node.operand.span, "patomic_load(&");
        return;
      case "assign":
        return this.assignment(node);
      case "call":
        return node.args.forEach((argument) => this.escaped.add(localRead(argument)));
      case "declaration":
        return node.variables.forEach((variable) => requireZeroCells(variable, this.cells));
      case "compoundLiteral":
        return requireZeroCells(node.variable, this.cells);
      case "variable":
      case "member":
        if (!this.isCell(node) || this.rewritten.has(node)) return;
        throw new Inapplicable(
          `\`${spell(node)}\` is used other than by a read, an assignment or an atomic call`,
          node.span,
        );
    }
  }

  private isCell(lvalue: Expression): boolean {
    const holder = holderOf(lvalue);
    return holder !== undefined && this.cells.has(holder);
  }

  /** Whether the lvalue is a cell, whose access the caller must then rewrite. */
  private takes(lvalue: Expression): boolean {
    if (firstCellOffset(lvalue.type, this.cells) < Infinity) {
      const reason = `\`${spell(lvalue)}\` is copied whole, and would hold a \`patomic\``;
      throw new Inapplicable(reason, lvalue.span);
    }
    this.rewritten.add(wholeOf(lvalue));
    return this.isCell(lvalue);
  }

  private intrinsic(node: ExpressionOf<"intrinsic">): void {
    const object = objectOf(node);
    if (!object || !this.takes(object)) return;
    const replacement = replacementOf(node);
    if (!replacement) throw new Inapplicable(`mirror.h has no \`${node.written}\``, node.span);
    if (!this.isFirstChange(node.span, "call")) return;
    const [name, kept] = replacement;
    const [callee, ...rest] = codeTokens(node.span);
    const args = splitAtCommas(rest.slice(1, -1));
    const isDirect = callee.text === node.written || callee.text.startsWith("atomic_");
    if (!isDirect || args.length < kept) throw this.inMacro(node.span);

    const called = name === "store" ? this.storeTo(object) : name;
    this.replace(callee.start, callee.end, `patomic_${called}`);
    if (args.length > kept) this.replace(args[kept - 1].at(-1)!.end, node.span.end - 1, "");
    if (kept > 1) this.publish(node.args[kept - 1]);
  }

  private assignment({ target, value, span }: ExpressionOf<"assign">): void {
    if (!this.takes(target)) {
      // A block that hangs from another by a plain pointer must persist too.
      if (blockOf(target)) this.publish(value);
      return;
    }
    if (!this.wrap(span, `patomic_${this.storeTo(target)}(&`)) return;
    const tokens = codeTokens(span);
    const sign = tokens.findIndex(({ text, start }) => text === "=" && start >= target.span.end);
    if (sign < 1) throw this.inMacro(span);
    this.replace(tokens[sign - 1].end, tokens[sign].end, ",");
    this.publish(value);
  }

  private storeTo(cell: Expression): "init" | "store" {
    const block = blockOf(cell);
    const isPrivate = block && this.flow.isNew(block) && !this.escaped.has(localRead(block));
    return this.isSetUp || isPrivate ? "init" : "store";
  }

  private publish(value: Expression): void {
    if (this.isSetUp) return;
    const { type } = value;
    const hasSize = type.kind === "pointer" && type.target.kind !== "void";
    const isCast = value.kind === "convert" && value.operand.kind !== "intrinsic";
    if (hasSize && !isCast && this.flow.isNew(value)) {
      this.escaped.add(localRead(value));
      this.wrap(value.span, "mirror_publish(");
    } else {
      for (const part of ingredientsOf(value)) this.publish(part);
    }
  }

  private inMacro(span: CodeSpan): Inapplicable {
    return new Inapplicable("it cannot rewrite an access that a macro makes", span);
  }

  private isFirstChange(span: CodeSpan, change: string): boolean {
    if (span.file !== this.source) throw new Inapplicable("it edits no included file", span);
    if (span.fromMacro) throw this.inMacro(span);
    const key = `${span.start} ${span.end} ${change}`;
    const isFirst = !this.changes.has(key);
    this.changes.add(key);
    return isFirst;
  }

  private wrap(span: CodeSpan, opening: string): boolean {
    if (!this.isFirstChange(span, opening)) return false;
    this.edits.push(insertion(this.source, span.start, opening));
    this.edits.push(insertion(this.source, span.end, ")"));
    return true;
  }

  private replace(start: number, end: number, newText: string): void {
    this.edits.push({ span: this.source.span(start, end), newText });
  }
}
