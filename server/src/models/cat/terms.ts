import type { Span } from "../../source/source-file";
import type { Role, Test } from "../../syntax/cat/ast";
import type { Primitive } from "./primitives";

/** `0` and `{}` are of `either` sort. */
export type Sort = "set" | "relation" | "either";

/** The names of one `let rec`, each the least solution of its body. */
export interface Recursion {
  kind: "recursion";
  bodies: Term[];
}

/** The name of a `with`: a relation that holds each of `pairs` in one direction or the other. */
export interface Choice {
  kind: "choice";
  pairs: Term;
  span: Span;
}

export type Binder = Recursion | Choice;

export type Operator =
  | "empty"
  | "union"
  | "intersection"
  | "difference"
  | "sequence"
  | "product"
  | "identity"
  | "inverse"
  | "closure"
  | "range";

type Form =
  | { op: Operator }
  | { op: "primitive"; primitive: Primitive }
  | { op: "variable"; binder: Binder; index: number }
  | { op: "fixpoint"; binder: Recursion; index: number };

/** A set or relation of a model, with every function call already made. */
export type Term = Form & {
  id: number;
  sort: Sort;
  operands: Term[];
  /** The binders whose variables it mentions. */
  free: ReadonlySet<Binder>;
  depth: number;
  /** The first name that the model gave it. */
  label?: string;
};

export interface Check {
  role: Role;
  test: Test;
  negated: boolean;
  subject: Term;
  name: string;
  span: Span;
}

/** Makes terms, and equal terms only once, so that an execution computes each once. */
export class Terms {
  private count = 0;
  private readonly known = new Map<string, Term>();

  private create(form: Form, sort: Sort, operands: Term[] = []): Term {
    const free = new Set(operands.flatMap((operand) => [...operand.free]));
    if (form.op === "variable") free.add(form.binder);
    if (form.op === "fixpoint") free.delete(form.binder);
    const depth = 1 + operands.reduce((deepest, operand) => Math.max(deepest, operand.depth), 0);
    return { id: this.count++, sort, operands, free, depth, label: undefined, ...form };
  }

  apply(op: Operator, sort: Sort, ...operands: Term[]): Term {
    const key = `${op} ${sort} ${operands.map(({ id }) => id).join(" ")}`;
    const term = this.known.get(key) ?? this.create({ op }, sort, operands);
    this.known.set(key, term);
    return term;
  }

  primitive(label: string, primitive: Primitive): Term {
    return Object.assign(this.create({ op: "primitive", primitive }, primitive.sort), { label });
  }

  variable(binder: Binder, index: number, sort: Sort): Term {
    return this.create({ op: "variable", binder, index }, sort);
  }

  fixpoint(binder: Recursion, index: number, sort: Sort): Term {
    return this.create({ op: "fixpoint", binder, index }, sort, binder.bodies);
  }
}

/** Whether `root` can only gain members as the variables of `binder` do. */
export function growsWith(root: Term, binder: Binder): boolean {
  const seen = new Set<number>();
  const visit = (term: Term, isPositive: boolean): boolean => {
    const key = 2 * term.id + Number(isPositive);
    if (!term.free.has(binder) || seen.has(key)) return true;
    seen.add(key);
    if (term.op === "variable") return isPositive;
    return term.operands.every((operand, index) =>
      visit(operand, term.op === "difference" && index === 1 ? !isPositive : isPositive),
    );
  };
  return visit(root, true);
}
