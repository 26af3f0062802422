// Where pointers come from. These are guesses, which the check of the output makes safe.
import {
  withoutConversions,
  type Expression,
  type FunctionDefinition,
  type Variable,
} from "../../syntax/c/tree";
import { innermost, type RecordInfo, type Type } from "../../syntax/c/types";
import { walk, type Node } from "../../syntax/c/walk";
import { holderOf, isZero, objectOf, valueWrittenBy, wholeOf, type Holder } from "./holders";

type Sink = Holder | FunctionDefinition;

export const ALLOCATORS = /^__fenceline_(malloc|calloc|aligned_alloc)$/;

function recordBehind(type: Type): RecordInfo | undefined {
  return type.kind === "pointer" && type.target.kind === "record" ? type.target.record : undefined;
}

export function calleeOf({ callee }: { callee: Expression }): FunctionDefinition | undefined {
  const named = callee.kind === "address" ? callee.operand : callee;
  return named.kind === "function" ? named.symbol.definition?.() : undefined;
}

/** The operands whose bits may end up in the value, as a pointer's do when it is marked. */
export function ingredientsOf(value: Expression): Expression[] {
  if (value.kind === "convert") return [value.operand];
  if (value.kind === "conditional") return [value.ifTrue ?? value.condition, value.ifFalse];
  if (value.kind === "call") return value.args;
  const keepsBits = value.kind === "binary" && "|&^+".includes(value.operator);
  return keepsBits ? [value.left, value.right] : [];
}

/** The values that each variable, field, parameter and function's result is given, anywhere. */
export class Flow {
  private readonly sources = new Map<Sink, Expression[]>();

  constructor(functions: readonly FunctionDefinition[]) {
    for (const owner of functions) walk(owner.body, (node) => this.record(node, owner));
  }

  /** The struct that it points to, even if it is declared as an integer. */
  pointee(holder: Holder): RecordInfo | undefined {
    return recordBehind(innermost(holder.type)) ?? this.pointeeOfSink(holder, new Set());
  }

  /** Whether the value is a block that this call of its function has allocated. */
  isNew(value: Expression, seen: ReadonlySet<Sink> = new Set()): boolean {
    const bare = withoutConversions(value);
    if (bare.kind === "intrinsic") return ALLOCATORS.test(bare.name);
    const sink = bare.kind === "call" ? calleeOf(bare) : localRead(bare);
    if (!sink || seen.has(sink)) return false;
    const sources = (this.sources.get(sink) ?? []).filter(
      (source) => withoutConversions(source).kind !== "integer",
    );
    const deeper = new Set([...seen, sink]);
    return sources.length > 0 && sources.every((source) => this.isNew(source, deeper));
  }

  /** Whether the pointer leads only to new blocks and to locals, as an out parameter does. */
  isPrivate(pointer: Expression, seen: ReadonlySet<Sink> = new Set()): boolean {
    const bare = withoutConversions(pointer);
    if (bare.kind === "integer" || this.isNew(bare)) return true;
    if (bare.kind === "offset") return this.isPrivate(bare.pointer, seen);
    if (bare.kind === "address") return this.isOwn(bare.operand, seen);
    const local = localRead(bare);
    if (!local) return false;
    if (seen.has(local)) return true;
    const sources = this.sources.get(local) ?? [];
    if (sources.length === 0 && recordBehind(local.type)) return false;
    // A local whose address is taken may be given a value through it.
    if (local.addressUses > 0 && sources.every(isZero)) return false;
    return sources.every((source) => this.isPrivate(source, new Set([...seen, local])));
  }

  /** Whether the lvalue is its thread's own. */
  isOwn(lvalue: Expression, seen: ReadonlySet<Sink> = new Set()): boolean {
    const whole = wholeOf(lvalue);
    if (whole.kind === "member") return this.isOwn(whole.object, seen);
    if (whole.kind === "dereference") return this.isPrivate(whole.pointer, seen);
    return whole.kind !== "variable" || whole.variable.storage !== "static";
  }

  private add(sink: Sink | undefined, value: Expression | undefined): void {
    if (sink && value) this.sources.set(sink, [...(this.sources.get(sink) ?? []), value]);
  }

  private record(node: Node, owner: FunctionDefinition): void {
    if (node.kind === "assign") this.add(holderOf(node.target), node.value);
    else if (node.kind === "return") this.add(owner, node.value);
    else if (node.kind === "declaration") {
      for (const variable of node.variables) this.add(variable, variable.initializer?.at(0)?.value);
    } else if (node.kind === "call") {
      calleeOf(node)?.type.parameters.forEach((each, index) => this.add(each, node.args[index]));
    } else if (node.kind === "intrinsic") {
      const object = objectOf(node);
      this.add(object && holderOf(object), valueWrittenBy(node));
    }
  }

  private pointeeOfSink(sink: Sink | undefined, seen: Set<Sink>): RecordInfo | undefined {
    if (!sink || seen.has(sink)) return undefined;
    seen.add(sink);
    return this.pointeeAmong(this.sources.get(sink) ?? [], seen);
  }

  private pointeeAmong(values: Expression[], seen: Set<Sink>): RecordInfo | undefined {
    return values.map((value) => this.pointeeOfValue(value, seen)).find(Boolean);
  }

  private pointeeOfValue(value: Expression, seen: Set<Sink>): RecordInfo | undefined {
    const declared = recordBehind(value.type);
    if (declared) return declared;
    if (value.kind === "call") return this.pointeeOfSink(calleeOf(value), seen);
    const read = value.kind === "intrinsic" ? objectOf(value) : undefined;
    const lvalue = value.kind === "read" ? value.operand : read;
    if (lvalue) return this.pointeeOfSink(holderOf(lvalue), seen);
    return this.pointeeAmong(ingredientsOf(value), seen);
  }
}

/** The local whose value this is. */
export function localRead(value: Expression): Variable | undefined {
  if (value.kind !== "read" || value.operand.kind !== "variable") return undefined;
  const { variable } = value.operand;
  return variable.storage === "automatic" ? variable : undefined;
}
