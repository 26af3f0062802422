// Whether a value can make any difference to what a program does. It makes none if it stays in its
// function's locals, and goes from there only to deadlines, sleeps, seeds and output.
import { constantValue } from "../../../syntax/c/constant";
import type { Variable } from "../../../syntax/c/tree";
import { childrenOf, walk, type Node } from "../../../syntax/c/walk";
import { localOf, receiverOf, type Uses } from "./uses";

/** The library's calls that ignore a time, or overwrite it. */
const SINKS = /(timed|clock)(wait|(rd|wr)?lock)$|sleep$|^(srand|clock_gettime|gettimeofday|time)/;

const QUIET_KINDS = new Set<Node["kind"]>([
  ...(["block", "empty", "expression", "if", "assign", "modify", "comma", "logical"] as const),
  ...(["integer", "float", "variable", "member", "read", "convert", "binary"] as const),
]);

function isIgnored(node: Node): boolean {
  return node.kind === "intrinsic" && /^__fenceline_(output|nothing)$/.test(node.name);
}

export class Influence {
  /** The locals that the value may reach. Those added are followed in their turn. */
  private readonly reached = new Set<Variable>();

  constructor(
    private readonly uses: Uses,
    /** The name of the library function that a node calls. */
    private readonly libraryCall: (node: Node) => string | undefined,
    /** The locals that claims name. */
    private readonly observed: readonly Variable[],
  ) {}

  /** For the value of `source`, and that of `written`. */
  isNone(source: Node | undefined, written?: Variable): boolean {
    if (written) this.reached.add(written);
    if (source && !this.ends(source)) return false;
    for (const variable of this.reached) {
      if (this.observed.includes(variable)) return false;
      const references = this.uses.references.get(variable) ?? [];
      if (!references.every((node) => this.ends(node))) return false;
    }
    return true;
  }

  /** Follows the value of `node` outwards. */
  private ends(node: Node): boolean {
    const parent = this.uses.parents.get(node);
    switch (parent?.kind) {
      case "expression":
        return true;
      case "convert":
      case "read":
      case "member":
      case "compoundLiteral":
        return this.ends(parent);
      case "binary":
        return !mayDivideByZero(parent, node) && this.ends(parent);
      case "comma":
        return node === parent.left || this.ends(parent);
      case "logical":
        return this.isQuiet(parent) && this.ends(parent);
      case "address":
        return this.isGivenToSink(parent);
      case "assign":
      case "modify":
      case "declaration": {
        const receiver = receiverOf(node, parent);
        if (!receiver || mayDivideByZero(parent, node)) return false;
        this.reached.add(receiver);
        return parent.kind === "declaration" || this.ends(parent);
      }
      case "if":
        return [parent.then, parent.otherwise].every((arm) => !arm || this.isQuiet(arm));
      case "loop":
        if (node === parent.step) return true;
        return this.isQuiet(parent.body) && (!parent.step || this.isQuiet(parent.step));
      case "call":
        return this.libraryCall(parent) === "difftime" ? this.ends(parent) : this.isSink(parent);
      default:
        return parent !== undefined && isIgnored(parent);
    }
  }

  private isSink(node: Node): boolean {
    return isIgnored(node) || SINKS.test(this.libraryCall(node) ?? "");
  }

  private isGivenToSink(pointer: Node): boolean {
    const parent = this.uses.parents.get(pointer)!;
    return parent.kind === "convert" ? this.isGivenToSink(parent) : this.isSink(parent);
  }

  /** Whether the code only computes with locals. If so, the value reaches those that it sets. */
  private isQuiet(code: Node): boolean {
    let isQuiet = true;
    walk(code, (node) => {
      const isShared = node.kind === "variable" && !localOf(node);
      const mayFault = childrenOf(node).some((operand) => mayDivideByZero(node, operand));
      if (!QUIET_KINDS.has(node.kind) || isShared || mayFault) isQuiet = false;
      const receiver = (node.kind === "assign" || node.kind === "modify") && localOf(node.target);
      if (receiver) this.reached.add(receiver);
    });
    return isQuiet;
  }
}

function mayDivideByZero(operation: Node, operand: Node): boolean {
  if (operation.kind !== "binary" && operation.kind !== "modify") return false;
  const divisor = operation.kind === "binary" ? operation.right : operation.value;
  const divides = operation.operator === "/" || operation.operator === "%";
  const isIntegral = divisor.type.kind === "integer";
  return divides && operand === divisor && isIntegral && !constantValue(divisor);
}
