// The flushes, fences and stronger orders that a repair is made of, and the changes that they form.
import type { Model } from "../models/model";
import type { Operation } from "../program/instruction";
import type { Candidate } from "./candidate";
import type { Code, Point, Strength, Strengthening } from "./language";
import { joinOrders, translated } from "./prices";

/** At one point come a fence that holds the flushes back, the flushes, and one that waits. */
export const SLOTS = ["ahead", "flush", "behind"] as const;

export interface Insertion<P extends Point> {
  point: P;
  slot: (typeof SLOTS)[number];
  code: Code;
  price: number;
}

export type Part<P extends Point> = Insertion<P> | Strengthening;

export interface Change<P extends Point> extends Candidate {
  parts: Part<P>[];
}

export function isInsertion<P extends Point>(part: Part<P>): part is Insertion<P> {
  return "point" in part;
}

export function joinStrengths(a: Strength, b: Strength = {}): Strength {
  const [order, failureOrder] = (["order", "failureOrder"] as const).map((key) => {
    const first = a[key] ?? b[key];
    return first && joinOrders(first, b[key]);
  });
  return { order, failureOrder, tags: (a.tags ?? 0) | (b.tags ?? 0) };
}

const WAITS_FOR_FLUSHES = ["sfence", "mfence", "dsb.sy"];

/** What each loop around a point multiplies the price by. */
const LOOP_FACTOR = 4;
const DEEPEST_LOOP = 4;

/** Makes each part and each change once, however many witnesses call for it. */
export class Catalogue<P extends Point> {
  private readonly insertions = new Map<P, Map<string, Insertion<P>>>();
  private readonly changes = new Map<Part<P>, Change<P>[]>();
  /** The lists that `changesWith` has given for a part. */
  private readonly listings = new Map<Part<P>, Change<P>[][]>();

  constructor(private readonly models: readonly Model[]) {}

  at(point: P): Insertion<P>[] {
    return [...(this.insertions.get(point)?.values() ?? [])];
  }

  /** Fences must be added at a point before flushes. `misplacement` decides between equals. */
  add(point: P, slot: Insertion<P>["slot"], code: Code, misplacement: number): void {
    const known = this.insertions.get(point) ?? new Map<string, Insertion<P>>();
    this.insertions.set(point, known);
    const key = `${slot} ${code.text}`;
    if (known.has(key)) return;
    const weight = LOOP_FACTOR ** Math.min(point.loopDepth, DEEPEST_LOOP);
    const insertion = { point, slot, code, price: code.price * weight + misplacement };
    known.set(key, insertion);
    if (slot === "flush" && !this.isFinished(code.operations)) this.pairWithFence(insertion);
  }

  /** Every change that has one of the parts. The list grows as more such changes are made. */
  changesWith(parts: readonly Part<P>[]): Change<P>[] {
    const listing = [...new Set(parts.flatMap((part) => this.changesOf(part)))];
    for (const part of parts) {
      if (!this.listings.get(part)?.push(listing)) this.listings.set(part, [listing]);
    }
    return listing;
  }

  alone(part: Part<P>): Change<P> {
    return this.changesOf(part)[0];
  }

  /** The first is the part by itself. */
  private changesOf(part: Part<P>): Change<P>[] {
    if (!this.changes.has(part)) {
      this.changes.set(part, [{ changes: 1, price: part.price, parts: [part] }]);
    }
    return this.changes.get(part)!;
  }

  /** Whether no flush is still under way after the operations, where that matters. */
  private isFinished(operations: readonly Operation[]): boolean {
    return this.models.every((model) => {
      const last = translated(operations, model).at(-1);
      if (!model.hasPersistency || !last) return !model.hasPersistency;
      if (last.op === "flush") return last.kind === "clflush";
      return last.op === "fence" && WAITS_FOR_FLUSHES.includes(last.kind);
    });
  }

  private pairWithFence(flush: Insertion<P>): void {
    const fence = this.at(flush.point).find(
      ({ slot, code }) => slot === "behind" && this.isFinished(code.operations),
    );
    if (!fence) return;
    const lighter = [flush, fence].map((part) => this.alone(part));
    const pair = { changes: 1, price: flush.price + fence.price, parts: [flush, fence], lighter };
    for (const part of pair.parts) this.changesOf(part).push(pair);
    for (const listing of this.listings.get(fence) ?? []) listing.push(pair);
  }
}
