import { EMPTY, type Algebra, type Bits } from "./algebra";
import type { Presentation } from "./presentation";
import type { Binder, Check, Recursion, Term } from "./terms";

/** One round of a `let rec`, or one pick of a `with`. */
interface Assignment {
  outer: Frame;
  binder: Binder;
  values: Bits[];
}

/** The values of a model's terms on one execution, each computed when it is first needed. */
export class Frame {
  private readonly cache: (Bits | undefined)[] = [];
  private solved?: Map<Recursion, Frame[]>;

  constructor(
    readonly algebra: Algebra,
    readonly shown: Presentation,
    readonly assignment?: Assignment,
  ) {}

  assigning(binder: Binder, values: Bits[]): Frame {
    return new Frame(this.algebra, this.shown, { outer: this, binder, values });
  }

  /** The outermost frame in which `term` has the value that it has here. */
  home(term: Term): Frame {
    const { assignment } = this;
    return !assignment || term.free.has(assignment.binder) ? this : assignment.outer.home(term);
  }

  value(term: Term): Bits {
    const { assignment, algebra } = this;
    if (!assignment || term.free.has(assignment.binder)) {
      return (this.cache[term.id] ??= this.compute(term));
    }
    const { top } = algebra;
    const value = assignment.outer.value(term);
    // The outer frame now remembers this, and outlives a pick that is taken back.
    if (assignment.binder.kind === "choice" && algebra.top !== top) algebra.keep();
    return value;
  }

  /** The rounds of a `let rec`, from empty values up to its least solution. */
  rounds(binder: Recursion): Frame[] {
    this.solved ??= new Map();
    const known = this.solved.get(binder);
    if (known) return known;
    const rounds: Frame[] = [];
    let values = binder.bodies.map(() => EMPTY);
    for (let hasGrown = true; hasGrown;) {
      const before = values;
      const round = this.assigning(binder, before);
      rounds.push(round);
      values = binder.bodies.map((body) => round.value(body));
      hasGrown = binder.bodies.some(
        (body, i) => this.algebra.difference(values[i], before[i], this.rows(body)) !== EMPTY,
      );
    }
    this.solved.set(binder, rounds);
    return rounds;
  }

  passes({ test, negated, subject }: Check): boolean {
    const { algebra } = this;
    if (test === "empty") return (this.value(subject) === EMPTY) !== negated;
    const steps = cyclicPart(test, subject);
    if (!steps) return algebra.isIrreflexive(this.value(subject)) !== negated;
    const relation = this.value(steps);
    return (algebra.isAcyclic(relation) && algebra.isAcyclic(this.contract(relation))) !== negated;
  }

  /** The edges between indivisible steps, each step standing as its first vertex. */
  contract(relation: Bits): Bits {
    const { leaders } = this.shown;
    if (!leaders) return EMPTY;
    return this.algebra.relation((add) => {
      for (const [from, to] of this.algebra.pairs(relation)) {
        if (leaders[from] !== leaders[to]) add(leaders[from], leaders[to]);
      }
    });
  }

  private rows(term: Term): number {
    return term.sort === "set" ? 1 : this.algebra.size;
  }

  private compute(term: Term): Bits {
    const { algebra } = this;
    const [left, right] = term.operands;
    switch (term.op) {
      case "empty":
        return EMPTY;
      case "primitive":
        return term.primitive.build(this.shown, algebra);
      case "variable":
        return this.assignment!.values[term.index];
      case "fixpoint":
        return this.rounds(term.binder).at(-1)!.assignment!.values[term.index];
      case "union":
        return algebra.union(this.value(left), this.value(right), this.rows(term));
      case "intersection":
      case "difference": {
        const first = this.value(left);
        if (first === EMPTY) return EMPTY;
        return algebra[term.op](first, this.value(right), this.rows(term));
      }
      case "sequence": {
        if (right.op === "identity") {
          const set = this.value(right.operands[0]);
          return set === EMPTY ? EMPTY : algebra.endingIn(this.value(left), set);
        }
        const first = this.value(left);
        return first === EMPTY ? EMPTY : algebra.sequence(first, this.value(right));
      }
      case "product":
        return algebra.product(this.value(left), this.value(right));
      case "identity":
      case "inverse":
      case "closure":
      case "range":
        return algebra[term.op](this.value(left));
    }
  }
}

/** The relation that a check wants free of cycles, if it is such a check: `irreflexive r+` is. */
export function cyclicPart(test: Check["test"], subject: Term): Term | undefined {
  if (test !== "empty" && subject.op === "closure") return subject.operands[0];
  return test === "acyclic" ? subject : undefined;
}
