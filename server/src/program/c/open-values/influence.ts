// Whether a value can make any difference to what a program does. It makes none if it stays in its
// function's locals, and goes from there only to deadlines, sleeps, seeds and output, perhaps by way
// of a helper that computes its result from it.
import { constantValue } from "../../../syntax/c/constant";
import type { ExpressionOf, FunctionDefinition, Variable } from "../../../syntax/c/tree";
import { childrenOf, walk, type Node } from "../../../syntax/c/walk";
import { countingOf } from "../delays/counting";
import { localOf, receiverOf, usesIn, type Uses } from "./uses";

/** The library's calls that ignore a time, or overwrite it. */
const SINKS = /(timed|clock)(wait|(rd|wr)?lock)$|sleep$|^(srand|clock_gettime|gettimeofday|time)/;

const HELPER_DEPTH = 3;

const QUIET_KINDS = new Set<Node["kind"]>([
  ...(["block", "empty", "expression", "if", "assign", "modify", "comma", "logical"] as const),
  ...(["integer", "float", "variable", "member", "read", "convert", "binary"] as const),
]);

function isIgnored(node: Node): boolean {
  return node.kind === "intrinsic" && /^__fenceline_(output|nothing)$/.test(node.name);
}

export interface Callees {
  /** The name of the library function that a node calls. */
  libraryCall(node: Node): string | undefined;
  /** The function of the user's that it calls, if the value may be followed there. */
  helperOf(node: Node): FunctionDefinition | undefined;
}

export class Influence {
  /** Whether what a local holds makes no difference, where that is known. */
  private readonly isHarmless = new Map<Variable, boolean>();
  /** The locals that the value in question may reach, each with the one that it came from. */
  private readonly reached = new Map<Variable, Variable | undefined>();
  private followed?: Variable;

  constructor(
    private readonly uses: Uses,
    private readonly callees: Callees,
    /** The locals that claims name. */
    private readonly observed: readonly Variable[],
    /** The helpers that the value has been followed into. Their callers follow the results. */
    private readonly helpers: readonly FunctionDefinition[] = [],
  ) {}

  /** For the value of `source`, and that of `written`. */
  isNone(source: Node | undefined, written?: Variable): boolean {
    this.reached.clear();
    this.followed = undefined;
    if (written) this.reach(written);
    if (source && !this.ends(source)) return false;
    // Those added on the way are followed in their turn.
    for (const variable of this.reached.keys()) {
      if (this.isHarmless.get(variable) ?? this.follow(variable)) continue;
      for (let on: Variable | undefined = variable; on; on = this.reached.get(on))
        this.isHarmless.set(on, false);
      return false;
    }
    for (const variable of this.reached.keys()) this.isHarmless.set(variable, true);
    return true;
  }

  private follow(variable: Variable): boolean {
    this.followed = variable;
    const references = this.uses.references.get(variable) ?? [];
    return !this.observed.includes(variable) && references.every((node) => this.ends(node));
  }

  private reach(variable: Variable): void {
    if (!this.reached.has(variable)) this.reached.set(variable, this.followed);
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
        return this.isOnlyLent(parent);
      case "assign":
      case "modify":
      case "declaration": {
        const receiver = receiverOf(node, parent);
        if (!receiver || mayDivideByZero(parent, node)) return false;
        this.reach(receiver);
        return parent.kind === "declaration" || this.ends(parent);
      }
      case "if":
        return [parent.then, parent.otherwise].every((arm) => !arm || this.isQuiet(arm));
      case "loop":
        if (node === parent.step) return true;
        // With one value in place of all, a loop that waits for another would never end.
        if (!countingOf(parent)) return false;
        return [parent.condition, parent.body, parent.step].every(
          (part) => !part || this.isQuiet(part),
        );
      case "call":
        if (this.callees.libraryCall(parent) === "difftime") return this.ends(parent);
        return this.isSink(parent) || this.passesThrough(parent, node, "value");
      case "return":
        return this.helpers.length > 0;
      default:
        return parent !== undefined && isIgnored(parent);
    }
  }

  private isSink(node: Node): boolean {
    return isIgnored(node) || SINKS.test(this.callees.libraryCall(node) ?? "");
  }

  /** For a pointer to the value. */
  private isOnlyLent(pointer: Node): boolean {
    const parent = this.uses.parents.get(pointer)!;
    if (parent.kind === "convert") return this.isOnlyLent(parent);
    if (parent.kind === "dereference") return this.isOnlyRead(parent);
    if (this.isSink(parent)) return true;
    return parent.kind === "call" && this.passesThrough(parent, pointer, "address");
  }

  private isOnlyRead(place: Node): boolean {
    const parent = this.uses.parents.get(place)!;
    if (parent.kind === "member") return this.isOnlyRead(parent);
    return parent.kind === "read" && this.ends(parent);
  }

  /** Whether a helper that gets the value, or its address, can only let it into its result. */
  private passesThrough(
    call: ExpressionOf<"call">,
    argument: Node,
    by: "value" | "address",
  ): boolean {
    const helper = this.callees.helperOf(call);
    const parameter = helper?.type.parameters[call.args.findIndex((each) => each === argument)];
    if (!parameter || this.helpers.includes(helper) || this.helpers.length >= HELPER_DEPTH)
      return false;
    const uses = usesIn(helper.body);
    const inner = new Influence(uses, this.callees, [], [...this.helpers, helper]);
    if (by === "value") return inner.isNone(undefined, parameter) && this.ends(call);
    const isLent = (uses.references.get(parameter) ?? []).every((reference) => {
      const pointer = uses.parents.get(reference)!;
      return pointer.kind === "read" && inner.isOnlyLent(pointer);
    });
    return isLent && inner.isNone(undefined) && this.ends(call);
  }

  /** Whether the code only computes with locals. If so, the value reaches those that it sets. */
  private isQuiet(code: Node): boolean {
    let isQuiet = true;
    walk(code, (node) => {
      const isShared = node.kind === "variable" && !localOf(node);
      const mayFault = childrenOf(node).some((operand) => mayDivideByZero(node, operand));
      if (!QUIET_KINDS.has(node.kind) || isShared || mayFault) isQuiet = false;
      const receiver = (node.kind === "assign" || node.kind === "modify") && localOf(node.target);
      if (receiver) this.reach(receiver);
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
