// What code does to shared memory: nothing (pure), only reads (Memento's RO), or more.
import type { Span } from "../../source/source-file";
import { spell } from "../../syntax/c/spell";
import {
  withoutConversions,
  type Expression,
  type ExpressionOf,
  type FunctionDefinition,
  type FunctionSymbol,
  type Variable,
} from "../../syntax/c/tree";
import { innermost } from "../../syntax/c/types";
import type { Node } from "../../syntax/c/walk";
import { operandsOf, primitiveOf } from "./primitives";

export type Effect =
  | { kind: "pure" | "read" }
  /** `what` completes "this ...", of the code at `span`. */
  | { kind: "untyped"; what: string; span: Span };

const PURE: Effect = { kind: "pure" };
const READ: Effect = { kind: "read" };

/** Fences and flushes change no value, so a replay may repeat them. */
const HARMLESS =
  /^__(builtin_(?!alloca)|atomic_\w+_fence|sync_synchronize|fenceline_(assert|assume|abort|unsupported|nothing|output|thread_id|[ms]fence|dsb|dmb|isb|drain|clflush|clwb|dc_cvap|writeback))/;
/** Their results may differ from run to run, but other threads see nothing of them. */
const READING =
  /^__(atomic_load_n|fenceline_(copy|choose|fresh|tick|malloc|calloc|aligned_alloc))$/;

/** The variable that an lvalue is, or is a part of. */
export function rootOf(place: Expression): Variable | undefined {
  if (place.kind === "variable" || place.kind === "compoundLiteral") return place.variable;
  if (place.kind === "member") return rootOf(place.object);
  if (place.kind !== "dereference") return undefined;
  let pointer = withoutConversions(place.pointer);
  while (pointer.kind === "offset") pointer = withoutConversions(pointer.pointer);
  return pointer.kind === "address" ? rootOf(pointer.operand) : undefined;
}

/** The local that the node assigns, in whole or in part. */
export function assignedLocal(node: Node): Variable | undefined {
  const root = node.kind === "assign" || node.kind === "modify" ? rootOf(node.target) : undefined;
  return root?.storage === "automatic" ? root : undefined;
}

export function calleeOf({ callee }: ExpressionOf<"call">): FunctionSymbol | undefined {
  const bare = withoutConversions(callee);
  const target = bare.kind === "address" ? bare.operand : bare;
  return target.kind === "function" ? target.symbol : undefined;
}

function isStable(place: Expression): boolean {
  if (place.kind === "member") return isStable(place.object);
  if (place.kind !== "variable" && place.kind !== "dereference") return true;
  const root = rootOf(place);
  if (!root) return false;
  return root.storage === "automatic" || !!root.characters || !!innermost(root.type).isConst;
}

export class Effects {
  /** Undefined while the function's own body is being looked at. */
  private readonly known = new Map<FunctionDefinition, Effect | undefined>();

  constructor(private readonly isMemento: (symbol: FunctionSymbol) => boolean) {}

  /** Of the node and all below it. */
  of(node: Node): Effect {
    let effect = this.own(node);
    for (const operand of operandsOf(node)) {
      if (effect.kind === "untyped") break;
      const next = this.of(operand);
      if (next.kind !== "pure") effect = next;
    }
    return effect;
  }

  /** Of the node alone, once its operands are values. */
  own(node: Node): Effect {
    const untyped = (what: string): Effect => ({ kind: "untyped", what, span: node.span });
    const primitive = primitiveOf(node);
    if (primitive) return primitive.label ? untyped(`is a \`${primitive.name}\``) : READ;
    switch (node.kind) {
      case "read":
        return isStable(node.operand) ? PURE : READ;
      case "assign":
      case "modify":
        return assignedLocal(node) ? PURE : untyped(`stores to \`${spell(node.target)}\``);
      case "intrinsic":
        if (HARMLESS.test(node.name)) return PURE;
        return READING.test(node.name) ? READ : untyped("changes shared memory");
      case "call":
        return this.ofCall(node, untyped);
      case "goto":
        return node.span.file.isLibrary ? PURE : untyped("is a `goto`");
      case "asm":
        return untyped("is assembly");
      case "unsupported":
        return untyped("is not supported");
      default:
        return PURE;
    }
  }

  private ofCall(call: ExpressionOf<"call">, untyped: (what: string) => Effect): Effect {
    const symbol = calleeOf(call);
    if (!symbol) return untyped("is an indirect call");
    if (this.isMemento(symbol)) return untyped(`calls the \`memento\` function \`${symbol.name}\``);
    const definition = symbol.definition?.();
    if (!definition) return untyped(`calls \`${symbol.name}\`, which has no body`);
    // The reclaimer puts up with a replay that retires a block again.
    if (symbol.name === "retire" && definition.body.span.file.isLibrary) return PURE;
    if (!this.known.has(definition)) {
      this.known.set(definition, undefined);
      this.known.set(definition, this.of(definition.body));
    }
    const effect = this.known.get(definition) ?? untyped("is a recursive call");
    const isHidden = effect.kind === "untyped" && effect.span.file.isLibrary;
    return isHidden ? untyped("changes shared memory") : effect;
  }
}
