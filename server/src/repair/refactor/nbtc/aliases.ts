// Which scalars a pointer such as `struct node **link` may lead to: Steensgaard's analysis, with
// one place for each variable, each field of a struct type and each function's result.
import type { Expression, FunctionDefinition, Variable } from "../../../syntax/c/tree";
import { innermost, type Type } from "../../../syntax/c/types";
import { walk, type Node } from "../../../syntax/c/walk";
import { isAtomicAccess } from "../atomics";
import { calleeOf } from "../flow";
import { valueWrittenBy, type Holder } from "../holders";

export type Declared = Holder | FunctionDefinition;

/** Scalars that cannot be told apart. */
export class Place {
  private mergedInto: Place | undefined;
  private pointee: Place | undefined;

  /** The one that stands for all that have been merged with it. */
  get root(): Place {
    return this.mergedInto ? (this.mergedInto = this.mergedInto.root) : this;
  }

  /** What the pointers in it lead to. */
  get target(): Place {
    return (this.root.pointee ??= new Place()).root;
  }

  merge(other: Place): void {
    const [from, to] = [this.root, other.root];
    if (from === to) return;
    from.mergedInto = to;
    if (from.pointee) to.target.merge(from.pointee);
  }
}

/** A pointer to a struct needs no following, since each field is one place wherever it lies. */
export function pointsToScalar(type: Type): boolean {
  return type.kind === "pointer" && /^(integer|pointer)$/.test(innermost(type.target).kind);
}

function holderAt(holder: Holder, offset: number): Holder {
  const type = innermost(holder.type);
  if (type.kind !== "record") return holder;
  const within = offset % (type.record.layout?.bytes || 1);
  const field = type.record.layout?.fields.findLast((each) => each.offset <= within);
  return field ? holderAt(field, within - field.offset) : holder;
}

export class Aliases {
  readonly declared = new Map<Declared, Place>();
  private readonly unknown = new Map<Expression, Place>();

  constructor(functions: readonly FunctionDefinition[], globals: readonly Variable[]) {
    for (const global of globals) this.initialise(global);
    for (const owner of functions) walk(owner.body, (node) => this.record(node, owner));
  }

  placeOf(lvalue: Expression): Place {
    if (lvalue.kind === "dereference") return this.pointee(lvalue.pointer);
    if (lvalue.kind === "member") return this.named(lvalue.field);
    return lvalue.kind === "variable" ? this.named(lvalue.variable) : this.unknownFor(lvalue);
  }

  pointee(value: Expression): Place {
    if (!pointsToScalar(value.type)) return this.unknownFor(value);
    switch (value.kind) {
      case "address":
        return this.placeOf(value.operand);
      case "read":
        return this.placeOf(value.operand).target;
      case "assign":
      case "modify":
        return this.placeOf(value.target).target;
      case "convert":
        return this.pointee(value.operand);
      case "offset":
        return this.pointee(value.pointer);
      case "comma":
        return this.pointee(value.right);
      case "conditional":
        return this.pointee(value.ifFalse);
      case "intrinsic":
        return isAtomicAccess(value) ? this.pointee(value.args[0]).target : this.unknownFor(value);
      case "call": {
        const callee = calleeOf(value);
        return callee ? this.named(callee).target : this.unknownFor(value);
      }
      default:
        return this.unknownFor(value);
    }
  }

  private named(declared: Declared): Place {
    if (!this.declared.has(declared)) this.declared.set(declared, new Place());
    return this.declared.get(declared)!.root;
  }

  private unknownFor(expression: Expression): Place {
    if (!this.unknown.has(expression)) this.unknown.set(expression, new Place());
    return this.unknown.get(expression)!.root;
  }

  private flow(value: Expression | undefined, into: Place): void {
    if (value && pointsToScalar(value.type)) into.target.merge(this.pointee(value));
  }

  private initialise(variable: Variable): void {
    for (const { offset, value } of variable.initializer ?? []) {
      this.flow(value, this.named(holderAt(variable, offset)));
    }
  }

  private record(node: Node, owner: FunctionDefinition): void {
    switch (node.kind) {
      case "variable":
      case "member":
        this.placeOf(node);
        return;
      case "assign":
        return this.flow(node.value, this.placeOf(node.target));
      case "return":
        return this.flow(node.value, this.named(owner));
      case "declaration":
        return node.variables.forEach((variable) => this.initialise(variable));
      case "compoundLiteral":
        return this.initialise(node.variable);
      case "conditional":
        return this.pointee(node.ifFalse).merge(this.pointee(node.ifTrue ?? node.condition));
      case "call":
        return calleeOf(node)?.type.parameters.forEach((parameter, index) =>
          this.flow(node.args.at(index), this.named(parameter)),
        );
      case "intrinsic":
        if (isAtomicAccess(node)) this.flow(valueWrittenBy(node), this.pointee(node.args[0]));
    }
  }
}
