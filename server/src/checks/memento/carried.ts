// The locals that a loop carries: it assigns them, and they are live at its head.
import { constantValue } from "../../syntax/c/constant";
import type { Statement, StatementOf, Variable } from "../../syntax/c/tree";
import { childrenOf, walk, type Node } from "../../syntax/c/walk";
import { assignedLocal } from "./effects";

export type Loop = StatementOf<"loop">;
type Live = ReadonlySet<Variable>;

/** What is live where each jump lands. */
interface Exits {
  break: Live;
  continue: Live;
  /** Gathers what is live at the cases of the innermost `switch`. */
  cases?: Set<Variable>;
}

const NONE: Live = new Set();
const union = (a: Live, b: Live): Live => new Set([...a, ...b]);
const without = (live: Live, dead: Variable[]): Live =>
  new Set([...live].filter((variable) => !dead.includes(variable)));

export class Liveness {
  private readonly heads = new Map<Loop, Live>();
  private hasGrown = true;

  constructor(body: Statement) {
    while (this.hasGrown) {
      this.hasGrown = false;
      this.before(body, NONE, { break: NONE, continue: NONE });
    }
  }

  carriedBy(loop: Loop): Variable[] {
    const isRunOnce = loop.condition && constantValue(loop.condition) === 0n;
    if (isRunOnce) return [];
    const carried = new Set<Variable>();
    for (const part of [loop.condition, loop.body, loop.step]) {
      if (!part) continue;
      walk(part, (node) => {
        const local = assignedLocal(node);
        if (local && this.heads.get(loop)?.has(local)) carried.add(local);
      });
    }
    return [...carried];
  }

  private before(node: Node | undefined, after: Live, exits: Exits): Live {
    if (!node) return after;
    const through = (part: Node | undefined, live = after): Live => this.before(part, live, exits);
    const throughParts = (live: Live): Live =>
      childrenOf(node).reduceRight((later, part) => through(part, later), live);
    switch (node.kind) {
      case "variable":
        return after.has(node.variable) ? after : union(after, new Set([node.variable]));
      case "assign":
        if (node.target.kind !== "variable") return throughParts(after);
        return through(node.value, without(after, [node.target.variable]));
      case "declaration":
        return without(throughParts(after), node.variables);
      case "if":
        return through(node.condition, union(through(node.then), through(node.otherwise)));
      case "conditional":
        return through(node.condition, union(through(node.ifTrue), through(node.ifFalse)));
      case "logical":
        return through(node.left, union(after, through(node.right)));
      case "break":
      case "continue":
        return exits[node.kind];
      case "return":
        return through(node.value, NONE);
      case "label":
        for (const variable of after) exits.cases?.add(variable);
        return after;
      case "switch": {
        const cases = new Set(node.cases.some(({ range }) => !range) ? [] : after);
        this.before(node.body, after, { ...exits, break: after, cases });
        return through(node.subject, cases);
      }
      case "loop":
        return through(node.start, this.atHead(node, after, exits));
      default:
        return throughParts(after);
    }
  }

  private atHead(loop: Loop, after: Live, exits: Exits): Live {
    const { condition, form } = loop;
    const known = this.heads.get(loop) ?? NONE;
    const isEndless = !condition || (constantValue(condition) ?? 0n) !== 0n;
    const test = (next: Live): Live =>
      isEndless ? next : this.before(condition, union(next, after), exits);
    const end = form === "do" ? test(known) : this.before(loop.step, known, exits);
    const body = this.before(loop.body, end, { ...exits, break: after, continue: end });
    const head = union(known, form === "do" ? body : test(body));
    this.hasGrown ||= head.size > known.size;
    this.heads.set(loop, head);
    return head;
  }
}
