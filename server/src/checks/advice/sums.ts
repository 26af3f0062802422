// Values that are not known, as sums: a constant, and multiples of unknowns.
import { CACHE_LINE_BYTES } from "../../program/program";
import { apply, wrap, type IntType, type Operator, type Value } from "../../program/value";

export interface Unknown {
  id: number;
  kind: "global" | "local" | "heap" | "stride" | "other";
  /** Of a `stride`, which is how far a loop has got; and of what is computed from one. */
  loop?: object;
}

export interface Sum {
  constant: number;
  terms: ReadonlyMap<Unknown, number>;
}

const NO_TERMS: Sum["terms"] = new Map();

export function known(value: Value): Sum {
  const signed = typeof value === "number" ? value : Number(BigInt.asIntN(64, value));
  return { constant: signed, terms: NO_TERMS };
}

export function constantOf(sum: Sum | undefined): number | undefined {
  return sum?.terms.size === 0 ? sum.constant : undefined;
}

/** `a + factor * b`. */
export function plus(a: Sum, b: Sum, factor = 1): Sum {
  const terms = new Map(a.terms);
  for (const [unknown, count] of b.terms) {
    const total = (terms.get(unknown) ?? 0) + factor * count;
    if (total === 0) terms.delete(unknown);
    else terms.set(unknown, total);
  }
  return { constant: a.constant + factor * b.constant, terms };
}

export function keyOf({ constant, terms }: Sum): string {
  return [constant, ...[...terms].map(([{ id }, count]) => `${count}*${id}`).sort()].join("+");
}

export function termOfKind({ terms }: Sum, kind: Unknown["kind"]): Unknown | undefined {
  return [...terms.keys()].find((unknown) => unknown.kind === kind);
}

/** Whether two addresses are reckoned from one pointer. */
export function areRelated(a: Sum, b: Sum): boolean {
  return [...a.terms].some(
    ([unknown, count]) => count === 1 && unknown.kind !== "stride" && b.terms.get(unknown) === 1,
  );
}

/** Gives one unknown for each description, so that equal computations give equal sums. */
export class Unknowns {
  private readonly byDescription = new Map<string, Sum>();

  named(description: string, kind: Unknown["kind"] = "other", loop?: object): Sum {
    let sum = this.byDescription.get(description);
    if (!sum) {
      const unknown = { id: this.byDescription.size, kind, loop };
      this.byDescription.set(description, (sum = { constant: 0, terms: new Map([[unknown, 1]]) }));
    }
    return sum;
  }

  fresh(kind: Unknown["kind"] = "other", loop?: object): Sum {
    return this.named(`#${this.byDescription.size}`, kind, loop);
  }

  /** The result of something that sums cannot express. */
  of(operation: string, operands: readonly Sum[]): Sum {
    const loop = operands.flatMap(({ terms }) => [...terms.keys()]).find((u) => u.loop)?.loop;
    return this.named(`${operation}(${operands.map(keyOf).join()})`, "other", loop);
  }

  apply(operator: Operator, left: Sum, right: Sum, type: IntType): Sum {
    const [a, b] = [constantOf(left), constantOf(right)];
    if (Number.isSafeInteger(a) && Number.isSafeInteger(b)) {
      return known(apply(operator, wrap(a!, type), wrap(b!, type), type) ?? 0);
    }
    if (operator === "add" || operator === "sub")
      return plus(left, right, operator === "add" ? 1 : -1);
    if (operator === "mul" && b !== undefined) return plus(known(0), left, b);
    if (operator === "mul" && a !== undefined) return plus(known(0), right, a);
    if (operator === "shl" && b !== undefined) return plus(known(0), left, 2 ** b);
    // Rounding an address to its line leaves it on that line, and a tag leaves it where it was.
    const isRounding = b !== undefined && b < 0 && b >= -4096;
    if (operator === "and" && isRounding) return left;
    const isWithinLine =
      (operator === "and" && b === CACHE_LINE_BYTES - 1) ||
      (operator === "rem" && b === CACHE_LINE_BYTES);
    return isWithinLine ? known(0) : this.of(operator, [left, right]);
  }
}
