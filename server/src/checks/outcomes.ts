import type { Evaluation, Leaf } from "../explore/leaf";
import type { Observable } from "../program/program";
import { encloses, textOf, type Span } from "../source/source-file";
import type { Outcome } from "./result";

type Branches = Map<unknown, Branches>;

/** The distinct values of some observables. */
export class OutcomeSet {
  readonly outcomes: Outcome[] = [];
  private readonly seen: Branches = new Map();
  private readonly spelt = new Set<string>();

  constructor(readonly observables: readonly Observable[]) {}

  /** The observables' results are the first in `results`. */
  add(leaf: Pick<Leaf, "names">, results: readonly Evaluation[]): void {
    let level = this.seen;
    let isNew = this.outcomes.length === 0;
    for (let i = 0; i < this.observables.length; i++) {
      const key = typeof results[i] === "object" ? undefined : results[i];
      let next = level.get(key);
      if (!next) {
        next = new Map();
        level.set(key, next);
        isNew = true;
      }
      level = next;
    }
    if (!isNew) return;
    // Different values can be spelt alike, as when a wide register is printed narrow.
    const outcome = this.spell(leaf, results);
    const text = JSON.stringify(outcome);
    if (!this.spelt.has(text)) this.outcomes.push(outcome);
    this.spelt.add(text);
  }

  /** A variable that cannot be read, as through a null pointer, is left out. */
  spell(leaf: Pick<Leaf, "names">, results: readonly Evaluation[], condition?: Span): Outcome {
    const names = leaf.names();
    const entries = this.observables.flatMap((observable, i) => {
      const value = results[i];
      if (typeof value === "object" || (condition && !mentions(condition, observable))) return [];
      return [[observable.key, names.observed(value, observable.shape)] as const];
    });
    return Object.fromEntries(entries);
  }
}

function mentions(condition: Span, { key, span }: Observable): boolean {
  if (encloses(condition, span)) return true;
  const words: string[] =
    textOf(condition).match(/[\w$]+(?:\s*(?:\.|->)\s*[\w$]+|\[[^\]]*\])*/g) ?? [];
  return words.some((word) => word.replace(/\s/g, "") === key);
}
