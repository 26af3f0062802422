// Sorts a file's functions into operations, transactions and set-up.
import type { Expression, FunctionDefinition } from "../../../syntax/c/tree";
import type { TranslationUnit } from "../../../syntax/c/unit";
import { childrenOf, walk, type Node } from "../../../syntax/c/walk";
import { isAtomicAccess } from "../atomics";
import { calleeOf } from "../flow";

export function nodesOf(root: Node): Node[] {
  const nodes: Node[] = [];
  walk(root, (node) => nodes.push(node));
  return nodes;
}

export function namesFunction(node: Node, pattern: RegExp): boolean {
  return node.kind === "function" && pattern.test(node.symbol.name);
}

/** A call of the user's own safe reclamation, which Medley's replaces. It is known by its name. */
export function isRetirement(node: Node): boolean {
  if (node.kind !== "call" || node.type.kind !== "void" || node.args.length !== 1) return false;
  const { callee } = node;
  const named: Expression = callee.kind === "address" ? callee.operand : callee;
  return node.args[0].type.kind === "pointer" && namesFunction(named, /retire/i);
}

export class Code {
  /** The user's, with those written in annotations. */
  readonly functions: FunctionDefinition[];
  /** Where each thread starts, but for those that `main` spawns. */
  private readonly entries: FunctionDefinition[];
  /** Those that begin a transaction, themselves or in a callee. */
  readonly transactions: FunctionDefinition[];
  readonly operations: FunctionDefinition[];

  constructor(readonly unit: TranslationUnit) {
    this.entries = [
      ...unit.threads.map(({ definition }) => definition),
      ...(unit.library?.clients ?? []).flatMap(({ alternatives }) => alternatives),
    ];
    this.functions = [...new Set([...unit.functions, ...unit.init, ...this.entries])];
    this.transactions = this.functions.filter((each) =>
      this.reach([each.body]).some((node) => namesFunction(node, /^tx_begin$/)),
    );
    const annotated = (unit.library?.operations ?? []).map(({ definition }) => definition);
    const composed = this.transactions
      .flatMap(({ body }) => nodesOf(body))
      .flatMap((node) => (node.kind === "call" ? (calleeOf(node) ?? []) : []))
      .filter((callee) => this.functions.includes(callee) && this.usesAtomics(callee));
    this.operations = [...new Set([...annotated, ...composed])].filter(
      (each) => !this.transactions.includes(each),
    );
  }

  /** The nodes of `roots` and of the user's functions that they name, less what is in `skipped`. */
  reach(roots: readonly Node[], skipped: ReadonlySet<Node> = new Set()): Node[] {
    const reached = new Set(roots);
    for (const node of reached) {
      const named = node.kind === "function" ? node.symbol.definition?.() : undefined;
      if (named && this.functions.includes(named)) reached.add(named.body);
      const parts = node.kind === "call" && isRetirement(node) ? node.args : childrenOf(node);
      for (const part of parts) if (!skipped.has(part)) reached.add(part);
    }
    return [...reached];
  }

  /** The functions that `pthread_create` or `thrd_create` is given. */
  spawned(): FunctionDefinition[] {
    const spawns = this.reach(this.entries.map(({ body }) => body)).flatMap((node) => {
      const isSpawn = (part: Node): boolean => namesFunction(part, /^(pthread|thrd)_create$/);
      return node.kind === "call" && nodesOf(node.callee).some(isSpawn) ? node.args : [];
    });
    const named = spawns.flatMap(nodesOf).flatMap((node) => {
      return node.kind === "function" ? (node.symbol.definition?.() ?? []) : [];
    });
    return [...new Set(named)];
  }

  /** What only `init` or `main` runs. */
  setUp(): Set<Node> {
    const main = this.entries.filter(({ name }) => name === "main");
    const others = [...this.entries.filter((each) => !main.includes(each)), ...this.spawned()];
    const concurrent = new Set(this.reach([...others, ...this.operations].map(({ body }) => body)));
    const early = this.reach([...this.unit.init, ...main].map(({ body }) => body));
    return new Set(early.filter((node) => !concurrent.has(node)));
  }

  private usesAtomics({ body }: FunctionDefinition): boolean {
    return this.reach([body]).some((node) =>
      node.kind === "intrinsic"
        ? isAtomicAccess(node)
        : node.kind === "read" && node.operand.type.isAtomic,
    );
  }
}
