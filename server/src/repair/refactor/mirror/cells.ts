// Finds the globals and fields that become `patomic`, and refuses what Mirror cannot protect.
import { spell } from "../../../syntax/c/spell";
import { signatureOf } from "../../../syntax/c/intrinsics";
import {
  withoutConversions,
  type Expression,
  type ExpressionOf,
  type Variable,
} from "../../../syntax/c/tree";
import { innermost, type Field, type Type } from "../../../syntax/c/types";
import { childrenOf, type Node } from "../../../syntax/c/walk";
import { Inapplicable } from "../refactoring";

/** A variable or field. An array stands for all its elements. */
export type Holder = Variable | Field;

const LOCKS = /^(__fenceline_try_lock|__atomic_test_and_set|__sync_lock_release)$/;
const ATOMICS = /^__(atomic_|sync_|fenceline_(cas|fetch_))/;

/** `a` of `a[i]`. Any other lvalue is its own. */
export function wholeOf(lvalue: Expression): Expression {
  if (lvalue.kind !== "dereference") return lvalue;
  const pointer = lvalue.pointer.kind === "offset" ? lvalue.pointer.pointer : lvalue.pointer;
  const isElement = pointer.kind === "address" && pointer.operand.type.kind === "array";
  return isElement ? wholeOf(pointer.operand) : lvalue;
}

export function holderOf(lvalue: Expression): Holder | undefined {
  const whole = wholeOf(lvalue);
  if (whole.kind === "variable") return whole.variable;
  return whole.kind === "member" ? whole.field : undefined;
}

/** `x` of `load(&x, ...)` and its kin. */
export function objectOf({ name, args }: ExpressionOf<"intrinsic">): Expression | undefined {
  if (signatureOf(name).parameters[0] !== "object") return undefined;
  const pointer = withoutConversions(args[0]);
  return pointer.kind === "address" ? pointer.operand : undefined;
}

export function valueWrittenBy({ name, args }: ExpressionOf<"intrinsic">): Expression | undefined {
  return args[signatureOf(name).parameters.lastIndexOf("value")];
}

/** An empty loop around an update that writes a constant. */
function isSpinLock(node: Node): boolean {
  if (node.kind !== "loop" || !node.condition || childrenOf(node.body).length > 0) return false;
  const takes = (part: Node): boolean => {
    if (part.kind !== "intrinsic" || !ATOMICS.test(part.name)) return childrenOf(part).some(takes);
    const written = valueWrittenBy(part);
    return written !== undefined && withoutConversions(written).kind === "integer";
  };
  return takes(node.condition);
}

function takesLock(node: Node): boolean {
  if (node.kind === "function")
    return /^(pthread_(mutex|spin)|mtx)_\w*lock$/.test(node.symbol.name);
  return node.kind === "intrinsic" ? LOCKS.test(node.name) : isSpinLock(node);
}

function atomicallyAccessed(node: Node): Expression | undefined {
  if (node.kind === "variable" || node.kind === "member") {
    return innermost(node.type).isAtomic ? node : undefined;
  }
  if (node.kind === "asm") throw new Inapplicable("it cannot rewrite assembly", node.span);
  if (node.kind !== "intrinsic") return undefined;
  if (node.name === "__fenceline_mcas") {
    throw new Inapplicable("Mirror has no multi-word CAS", node.span);
  }
  if (!ATOMICS.test(node.name) || node.name.endsWith("fence") || node.args.length === 0) {
    return undefined;
  }
  const object = objectOf(node);
  if (object && holderOf(object)) return object;
  const reason = `it cannot tell which global or field \`${spell(node.args[0])}\` points to`;
  throw new Inapplicable(reason, node.span);
}

/** `nodes` are all the code that the object's operations reach. */
export function findCells(nodes: readonly Node[]): Set<Holder> {
  const lock = nodes.find(takesLock);
  if (lock) {
    throw new Inapplicable("Mirror is for lock-free objects, and this one takes a lock", lock.span);
  }
  const cells = new Set<Holder>();
  for (const lvalue of nodes.map(atomicallyAccessed)) {
    const cell = lvalue && holderOf(lvalue);
    if (!cell) continue;
    const type = innermost(cell.type);
    if (type.kind !== "pointer" && (type.kind !== "integer" || type.bytes > 8)) {
      const reason = `\`${cell.name}\` is not a single word, and Mirror needs the other half of a 16-byte CAS for its sequence number`;
      throw new Inapplicable(reason, lvalue.span);
    }
    if ("storage" in cell && cell.storage !== "static") {
      throw new Inapplicable(`\`${cell.name}\` is atomic, but no global or field`, lvalue.span);
    }
    cells.add(cell);
  }
  if (cells.size === 0) throw new Inapplicable("the object's operations use no atomics");
  return cells;
}

/** Where the first cell lies in an object of this type, or Infinity if it has none. */
export function firstCellOffset(type: Type, cells: ReadonlySet<Holder>): number {
  const element = innermost(type);
  const fields = element.kind === "record" ? (element.record.layout?.fields ?? []) : [];
  const offsets = fields.map(
    (field) => field.offset + (cells.has(field) ? 0 : firstCellOffset(field.type, cells)),
  );
  return Math.min(...offsets);
}

export function isZero(value: Expression): boolean {
  const bare = withoutConversions(value);
  return bare.kind === "integer" && bare.value === 0n;
}

/** An initialiser would fill one replica at best, and shift the values that follow it. */
export function requireZeroCells(variable: Variable, cells: ReadonlySet<Holder>): void {
  // That of a scalar root moves to an `init` line.
  if (cells.has(variable) && variable.type.kind !== "array") return;
  const first = cells.has(variable) ? 0 : firstCellOffset(variable.type, cells);
  for (const { offset, value } of variable.initializer ?? []) {
    if (offset < first || isZero(value)) continue;
    const reason = `a \`patomic\` can have no initialiser but zero; assign \`${spell(value)}\` in code, such as an \`init\` line`;
    throw new Inapplicable(reason, value.span);
  }
}
