// Which locals an expression reads and writes, if it does nothing else and cannot fail.
import { constantValue } from "../../../syntax/c/constant";
import {
  withoutConversions,
  type Expression,
  type ExpressionOf,
  type FunctionSymbol,
  type Variable,
} from "../../../syntax/c/tree";
import { areCompatible, unqualified, type Type } from "../../../syntax/c/types";
import { childrenOf } from "../../../syntax/c/walk";

/** A pointer parameter stands for the caller's local that it points to. */
export class Footprint {
  readonly reads = new Set<Variable>();
  readonly writes = new Set<Variable>();
  /** Whether it has a loop or draws a random number. */
  isCostly = false;

  add({ reads, writes, isCostly }: Footprint): void {
    this.isCostly ||= isCostly;
    for (const variable of reads) this.reads.add(variable);
    for (const variable of writes) this.writes.add(variable);
  }

  has(variable: Variable): boolean {
    return this.reads.has(variable) || this.writes.has(variable);
  }
}

/** Of a function that only delays. */
export interface Summary {
  /** For each argument. */
  isUsed: boolean[];
  isCostly: boolean;
}

export interface Surroundings {
  /** Whether the local is sure to have a value. To read one that has none is a fault. */
  isSet(variable: Variable): boolean;
  /** The pointer parameters that may be followed. */
  pointers: ReadonlySet<Variable>;
  summaryOf(symbol: FunctionSymbol): Summary | undefined;
}

const isPlainInteger = ({ kind, isAtomic }: Type): boolean => kind === "integer" && !isAtomic;

/** A hidden local, such as an array's length, has uses that are not in the tree. */
function isOrdinaryLocal({ storage, name, cleanup, construction, refusal }: Variable): boolean {
  return storage === "automatic" && name !== "" && !cleanup && !construction && !refusal;
}

export function mayBeIdle(variable: Variable): boolean {
  const { type } = variable;
  return isOrdinaryLocal(variable) && !type.isAtomic && /^(integer|record)$/.test(type.kind);
}

function cannotTrap(operator: string, right: Expression): boolean {
  return (operator !== "/" && operator !== "%") || (constantValue(right) ?? 0n) > 0n;
}

class Tracer {
  readonly footprint = new Footprint();

  constructor(private readonly surroundings: Surroundings) {}

  trace(expression: Expression): boolean {
    const { type } = expression;
    if (type.kind !== "void" && !isPlainInteger(type)) return false;
    switch (expression.kind) {
      case "integer":
        return true;
      case "read":
        return this.use(expression.operand, this.footprint.reads);
      case "assign": {
        const { target, value } = expression;
        if (!this.trace(value)) return false;
        if (target.kind !== "variable") return this.use(target, this.footprint.writes);
        this.footprint.writes.add(target.variable);
        return mayBeIdle(target.variable);
      }
      case "modify": {
        const { operator, target, value } = expression;
        const { reads, writes } = this.footprint;
        if (!cannotTrap(operator, value) || !this.trace(value)) return false;
        return this.use(target, reads) && this.use(target, writes);
      }
      case "binary":
        return cannotTrap(expression.operator, expression.right) && this.traceParts(expression);
      case "convert":
      case "logical":
      case "conditional":
      case "comma":
        return this.traceParts(expression);
      case "call":
        return this.traceCall(expression);
      case "intrinsic":
        return expression.name === "__fenceline_nothing" && this.traceIgnored(expression.args);
      default:
        return false;
    }
  }

  traceIgnored(args: Expression[]): boolean {
    return args.every((argument) => {
      const bare = withoutConversions(argument);
      if (bare.kind === "integer" || this.pointerParameter(bare)) return true;
      if (bare.kind !== "address" || bare.operand.kind !== "variable") return this.trace(argument);
      const { variable } = bare.operand;
      return isOrdinaryLocal(variable) || variable.characters !== undefined;
    });
  }

  private traceParts(expression: Expression): boolean {
    return childrenOf(expression).every((part) => this.trace(part as Expression));
  }

  private traceCall({ callee, args }: ExpressionOf<"call">): boolean {
    if (callee.kind !== "address" || callee.operand.kind !== "function") return false;
    const { symbol } = callee.operand;
    if (!symbol.type.hasPrototype || symbol.type.isVariadic) return false;
    const summary = this.surroundings.summaryOf(symbol);
    if (summary?.isUsed.length !== args.length) return false;
    this.footprint.isCostly ||= summary.isCostly;
    return args.every((argument, index) => {
      if (!summary.isUsed[index]) return this.traceIgnored([argument]);
      return argument.type.kind === "pointer" ? this.lend(argument) : this.trace(argument);
    });
  }

  /** The callee may read and write the local, and only as what it is. */
  private lend(argument: Expression): boolean {
    const bare = withoutConversions(argument);
    const [given, taken] = [bare.type, argument.type];
    if (given.kind !== "pointer" || taken.kind !== "pointer") return false;
    if (!areCompatible(unqualified(given.target), unqualified(taken.target))) return false;
    if (argument.kind === "convert" && argument.operand !== bare) return false;
    const root = bare.kind === "address" ? this.rootOf(bare.operand) : this.pointerParameter(bare);
    if (!root) return false;
    this.footprint.reads.add(root);
    this.footprint.writes.add(root);
    return true;
  }

  private use(place: Expression, into: Set<Variable>): boolean {
    const root = this.rootOf(place);
    if (root) into.add(root);
    return root !== undefined;
  }

  private rootOf(place: Expression): Variable | undefined {
    if (place.type.isAtomic) return undefined;
    if (place.kind === "member") return this.rootOf(place.object);
    if (place.kind === "dereference") return this.pointerParameter(place.pointer);
    if (place.kind !== "variable") return undefined;
    const { variable } = place;
    return mayBeIdle(variable) && this.surroundings.isSet(variable) ? variable : undefined;
  }

  private pointerParameter(pointer: Expression): Variable | undefined {
    if (pointer.kind !== "read" || pointer.operand.kind !== "variable") return undefined;
    const { variable } = pointer.operand;
    return this.surroundings.pointers.has(variable) ? variable : undefined;
  }
}

export function footprintOf(
  expression: Expression,
  surroundings: Surroundings,
): Footprint | undefined {
  const tracer = new Tracer(surroundings);
  const isOutput = expression.kind === "intrinsic" && expression.name === "__fenceline_output";
  const isQuiet = isOutput ? tracer.traceIgnored(expression.args) : tracer.trace(expression);
  return isQuiet ? tracer.footprint : undefined;
}
