import { Refusal } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import type { InfixOperator, UnaryOperator } from "../../syntax/cat/ast";
import { primitives } from "./primitives";
import { Scope, type Meaning } from "./scope";
import { Terms, type Sort, type Term } from "./terms";

export const meaningOf = (term: Term): Meaning => ({ kind: "term", term });

export function describe(meaning: Meaning): string {
  if (meaning.kind === "alternatives") return "something to choose from by `with`";
  if (meaning.kind !== "term") return `a ${meaning.kind}`;
  return meaning.term.sort === "set" ? "a set" : "a relation";
}

/** The term that `meaning` is, which must fit `sort`. */
export function asTerm(meaning: Meaning, sort: Sort, span: Span): Term {
  if (meaning.kind === "term") {
    const { term } = meaning;
    if (sort === "either" || term.sort === "either" || term.sort === sort) return term;
  }
  const wanted = sort === "either" ? "a set or a relation" : `a ${sort}`;
  const isSet = meaning.kind === "term" && meaning.term.sort === "set";
  const advice = isSet ? "; `[S]` makes a relation of a set `S`" : "";
  throw new Refusal("syntax", `expected ${wanted}, found ${describe(meaning)}${advice}`, span);
}

/** The `count` values that an argument supplies. */
export function spread(argument: Meaning, count: number, span: Span): Meaning[] {
  if (count === 1) return [argument];
  const items = argument.kind === "tuple" ? argument.items : [argument];
  if (items.length === count) return items;
  throw new Refusal("syntax", `expected ${count} values, found ${items.length}`, span);
}

const BOOLEAN = { "|": "union", "&": "intersection", "\\": "difference" } as const;

/** The operators and built-in functions of the language, over the few that a term can have. */
export class Operators {
  readonly terms = new Terms();
  /** The names that no file defines. */
  readonly builtIn: Scope;

  constructor() {
    const names = [...primitives()].map(([name, primitive]): [string, Meaning] => [
      name,
      meaningOf(this.terms.primitive(name, primitive)),
    ]);
    this.builtIn = new Scope(new Map([...names, ...this.functions()]));
  }

  primitive(name: string): Term {
    return (this.builtIn.find(name) as Meaning & { kind: "term" }).term;
  }

  infix(operator: InfixOperator, left: Term, right: Term, spans: [Span, Span]): Term {
    const { terms } = this;
    if (operator === ";" || operator === "*") {
      const sort = operator === ";" ? "relation" : "set";
      asTerm(meaningOf(left), sort, spans[0]);
      asTerm(meaningOf(right), sort, spans[1]);
      return terms.apply(operator === ";" ? "sequence" : "product", "relation", left, right);
    }
    asTerm(meaningOf(right), left.sort, spans[1]);
    return terms.apply(
      BOOLEAN[operator],
      left.sort === "either" ? right.sort : left.sort,
      left,
      right,
    );
  }

  unary(operator: UnaryOperator, operand: Meaning, span: Span): Term {
    const { terms } = this;
    const all = this.primitive("_");
    if (operator === "[]") return terms.apply("identity", "relation", asTerm(operand, "set", span));
    if (operator === "~") {
      const term = asTerm(operand, "either", span);
      // A set is a first row, so the full relation will do where the sort is still open.
      const whole = term.sort === "set" ? all : this.square(all);
      return terms.apply("difference", term.sort, whole, term);
    }
    const relation = asTerm(operand, "relation", span);
    if (operator === "^-1") return terms.apply("inverse", "relation", relation);
    const steps = operator === "?" ? relation : terms.apply("closure", "relation", relation);
    if (operator === "+") return steps;
    return terms.apply("union", "relation", terms.apply("identity", "relation", all), steps);
  }

  private square(set: Term): Term {
    return this.terms.apply("product", "relation", set, set);
  }

  private functions(): [string, Meaning][] {
    const { terms } = this;
    const range = (relation: Term): Meaning => meaningOf(terms.apply("range", "set", relation));
    const orders = (argument: Meaning, at: Span, isPerLocation: boolean): Meaning => {
      const [set, relation] = spread(argument, 2, at);
      let pairs = this.square(asTerm(set, "set", at));
      if (isPerLocation)
        pairs = terms.apply("intersection", "relation", pairs, this.primitive("loc"));
      const base = terms.apply("intersection", "relation", asTerm(relation, "relation", at), pairs);
      return { kind: "alternatives", pairs, base, isPerLocation };
    };
    const functions: Record<string, (argument: Meaning, at: Span) => Meaning> = {
      range: (argument, at) => range(asTerm(argument, "relation", at)),
      domain: (argument, at) => range(this.unary("^-1", argument, at)),
      linearisations: (argument, at) => orders(argument, at, false),
      generate_orders: (argument, at) => orders(argument, at, true),
      orientations: (argument, at) => ({
        kind: "alternatives",
        pairs: asTerm(argument, "relation", at),
      }),
    };
    return Object.entries(functions).map(([name, call]) => [name, { kind: "function", call }]);
  }
}
