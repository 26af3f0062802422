// Turns each access to a word, and each allocation of an operation, into a call of medley.h.
import { spell } from "../../../syntax/c/spell";
import { withoutConversions, type Expression, type ExpressionOf } from "../../../syntax/c/tree";
import { isBool } from "../../../syntax/c/types";
import type { Node } from "../../../syntax/c/walk";
import { isAtomicAccess, isStore, isUpdate } from "../atomics";
import type { CodeEditor } from "../code-editor";
import { ALLOCATORS, type Flow } from "../flow";
import { blockOf, isZero, objectOf, requireNoCopyOfCells, requireZeroCells } from "../holders";
import { Inapplicable } from "../refactoring";
import { isRetirement } from "./code";
import { CASES, WRAPPER, type Words } from "./words";

/** When each node runs. */
export interface Timing {
  setUp: ReadonlySet<Node>;
  inOperation: ReadonlySet<Node>;
  /** In an operation, and not in a cleanup. */
  beforeCommit: ReadonlySet<Node>;
  afterLinearization: ReadonlySet<Node>;
}

/** Such as `sizeof *p` or `sizeof(p[0])`, which grow with the word. */
const SIZE_OF_ELEMENT = /sizeof\s*\(?\s*(\*|[\w.>-]+\[)/;

export class AccessRewriter {
  constructor(
    private readonly editor: CodeEditor,
    private readonly words: Words,
    private readonly flow: Flow,
    private readonly timing: Timing,
  ) {}

  visit(node: Node): void {
    const { cells } = this.words;
    switch (node.kind) {
      case "intrinsic":
        return isAtomicAccess(node) || isStore(node) ? this.atomic(node) : this.allocation(node);
      case "read":
        requireNoCopyOfCells(node.operand, cells, WRAPPER);
        if (this.words.isWord(node.operand)) this.editor.readByCall(node.operand, this.load(node));
        return;
      case "assign":
      case "modify":
        return this.assignment(node);
      case "call":
        if (this.timing.inOperation.has(node) && isRetirement(node)) {
          this.editor.redirect(node, "nbtc_retire", 1);
        }
        return;
      case "convert":
        return this.conversion(node);
      case "declaration":
        return node.variables.forEach((variable) => requireZeroCells(variable, cells, WRAPPER));
      case "compoundLiteral":
        return requireZeroCells(node.variable, cells, WRAPPER);
    }
  }

  private load(node: Node): string {
    return this.words.has(node, "linearization") ? "nbtc_load_linearizing" : "nbtc_load";
  }

  private roleOf(node: Node): string {
    const roles = [
      ...(this.words.has(node, "publication") ? ["NBTC_PUBLISHES"] : []),
      ...(this.words.has(node, "linearization") ? ["NBTC_LINEARIZES"] : []),
    ];
    return roles.join(" | ") || "NBTC_HELPS";
  }

  private atomic(node: ExpressionOf<"intrinsic">): void {
    const [pointer] = node.args;
    const isWord = this.words.pointsToWord(pointer);
    if (isStore(node)) {
      const { span, type } = pointer;
      this.requireUnshared(
        node,
        objectOf(node) ?? { kind: "dereference", pointer, span, type },
        isWord,
      );
    }
    if (!isWord) return this.requireUndoable(node);
    const cas = CASES[node.name];
    if (cas) this.editor.redirect(node, cas, 3, this.roleOf(node));
    else if (node.name === "__atomic_load_n") this.editor.redirect(node, this.load(node), 1);
    else if (/^__(atomic_store_n|fenceline_init)$/.test(node.name))
      this.editor.redirect(node, "nbtc_init", 2);
    else
      throw new Inapplicable(`medley.h has no \`${node.written}\`; use a load or a CAS`, node.span);
  }

  private assignment(node: ExpressionOf<"assign" | "modify">): void {
    const { target } = node;
    const isWord = this.words.isWord(target);
    requireNoCopyOfCells(target, this.words.cells, WRAPPER);
    if (node.kind === "modify" && target.type.isAtomic && !isWord)
      return this.requireUndoable(node);
    this.requireUnshared(node, target, isWord);
    if (!isWord) return;
    if (node.kind === "assign") return this.editor.assignByCall(node, "nbtc_init");
    throw new Inapplicable(`medley.h has no \`${spell(node)}\`; use a load or a CAS`, node.span);
  }

  private requireUnshared(store: Expression, target: Expression, isWord: boolean): void {
    const { setUp, inOperation, afterLinearization } = this.timing;
    if (isWord ? setUp.has(store) : !inOperation.has(store)) return;
    const block = blockOf(target);
    const isNew = block !== undefined && this.flow.isNew(block);
    if (isNew ? !afterLinearization.has(store) : !isWord && this.flow.isOwn(target)) return;
    const reason = `\`${spell(store)}\` stores plainly to a shared word, and a transaction can hold back only a CAS`;
    throw new Inapplicable(reason, store.span);
  }

  private requireUndoable(node: Expression): void {
    if (!isUpdate(node) || !this.timing.beforeCommit.has(node)) return;
    const reason = `an abort could not undo \`${spell(node)}\`, which is neither a CAS nor a cleanup after one`;
    throw new Inapplicable(reason, node.span);
  }

  private allocation(node: ExpressionOf<"intrinsic">): void {
    if (!this.timing.inOperation.has(node)) return;
    const { name, args } = node;
    if (ALLOCATORS.test(name)) {
      this.editor.redirect(node, name.replace("__fenceline", "nbtc"), args.length);
    } else if (name === "__fenceline_free") {
      this.editor.redirect(node, this.flow.isNew(args[0]) ? "nbtc_free" : "nbtc_retire", 1);
    }
  }

  /** A pointer to a word gets a new type and stride, which no cast or size in the text knows. */
  private conversion(node: ExpressionOf<"convert">): void {
    const { operand, span, type } = node;
    const isFromWord = this.words.pointsToWord(operand);
    if (!(isFromWord || this.words.pointsToWord(node)) || isBool(type)) return;
    const isImplicit = span.start === operand.span.start && span.end === operand.span.end;
    if (isImplicit && (isFromWord || isZero(operand))) return;
    const source = withoutConversions(operand);
    const isAllocation = source.kind === "intrinsic" && ALLOCATORS.test(source.name);
    if (isImplicit && isAllocation && SIZE_OF_ELEMENT.test(spell(source))) return;
    const reason = isAllocation
      ? "words will be wider, so allocate them with `sizeof *pointer` and no cast"
      : `\`${spell(node)}\` converts a pointer to a word, whose type will change`;
    throw new Inapplicable(reason, span);
  }
}
