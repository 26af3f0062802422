// Turns each access to a cell into a call of mirror.h, and persists new blocks as they are linked.
import { fetchOperation, type IntrinsicName } from "../../../syntax/c/intrinsics";
import { spell } from "../../../syntax/c/spell";
import type { Expression, ExpressionOf, Variable } from "../../../syntax/c/tree";
import { walk, type Node } from "../../../syntax/c/walk";
import type { CodeEditor } from "../code-editor";
import { ingredientsOf, localRead, type Flow } from "../flow";
import {
  blockOf,
  holderOf,
  objectOf,
  requireNoCopyOfCells,
  requireZeroCells,
  wholeOf,
  type Holder,
} from "../holders";
import { Inapplicable } from "../refactoring";
import { WRAPPER } from "./cells";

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

export class AccessRewriter {
  private readonly rewritten = new Set<Node>();
  /** The new blocks that other threads may have reached, by this point of the text. */
  private readonly escaped = new Set<Variable | undefined>();
  private isSetUp = false;

  constructor(
    private readonly editor: CodeEditor,
    private readonly cells: ReadonlySet<Holder>,
    private readonly flow: Flow,
  ) {}

  /** `isSetUp`: it runs only before the threads start. */
  rewrite(code: Node, isSetUp: boolean): void {
    this.isSetUp = isSetUp;
    walk(code, (node) => this.visit(node));
  }

  private visit(node: Node): void {
    switch (node.kind) {
      case "intrinsic":
        return this.intrinsic(node);
      case "read":
        if (this.takes(node.operand)) this.editor.readByCall(node.operand, "patomic_load");
        return;
      case "assign":
        return this.assignment(node);
      case "call":
        return node.args.forEach((argument) => this.escaped.add(localRead(argument)));
      case "declaration":
        return node.variables.forEach((variable) =>
          requireZeroCells(variable, this.cells, WRAPPER),
        );
      case "compoundLiteral":
        return requireZeroCells(node.variable, this.cells, WRAPPER);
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
    requireNoCopyOfCells(lvalue, this.cells, WRAPPER);
    this.rewritten.add(wholeOf(lvalue));
    return this.isCell(lvalue);
  }

  private intrinsic(node: ExpressionOf<"intrinsic">): void {
    const object = objectOf(node);
    if (!object || !this.takes(object)) return;
    const replacement = replacementOf(node);
    if (!replacement) throw new Inapplicable(`mirror.h has no \`${node.written}\``, node.span);
    const [name, kept] = replacement;
    const called = name === "store" ? this.storeTo(object) : name;
    this.editor.redirect(node, `patomic_${called}`, kept);
    if (kept > 1) this.publish(node.args[kept - 1]);
  }

  private assignment(node: ExpressionOf<"assign">): void {
    const { target, value } = node;
    if (!this.takes(target)) {
      // A block that hangs from another by a plain pointer must persist too.
      if (blockOf(target)) this.publish(value);
      return;
    }
    this.editor.assignByCall(node, `patomic_${this.storeTo(target)}`);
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
      this.editor.wrap(value.span, "mirror_publish(");
    } else {
      for (const part of ingredientsOf(value)) this.publish(part);
    }
  }
}
