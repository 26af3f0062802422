// What a graph's model says of its calls: which links it tolerates, and what happens before what.
import type { Call } from "./history";

/** The client makes the first call return before the second begins. */
export type Link = readonly [from: Call, to: Call];

export interface Ordering {
  /** Whether the graph stays consistent with the links. */
  tolerates(links: readonly Link[]): boolean;
  /** `inv(from) ≺ ret(to)`, in the graph with the links. */
  publishes(links: readonly Link[], from: Call, to: Call): boolean;
  /** `ret(from) ≺ inv(to)`. */
  precedes(from: Call, to: Call): boolean;
}

/** A relation on the calls of one history. */
export class Relation {
  private readonly pairs: Uint8Array;
  private readonly size: number;

  constructor(calls: readonly Call[], holds: (from: Call, to: Call) => boolean) {
    this.size = calls.length;
    this.pairs = new Uint8Array(this.size * this.size);
    for (const from of calls) {
      for (const to of calls) this.pairs[from.id * this.size + to.id] = Number(holds(from, to));
    }
  }

  has(from: Call, to: Call): boolean {
    return this.pairs[from.id * this.size + to.id] === 1;
  }

  get key(): string {
    let key = "";
    for (let start = 0; start < this.pairs.length; start += 15) {
      let bits = 0;
      const end = Math.min(start + 15, this.pairs.length);
      for (let index = start; index < end; index++) bits = 2 * bits + this.pairs[index];
      key += String.fromCharCode(bits);
    }
    return key;
  }
}

/** The links that follow `first`, and it too, where `between` leads from one link to the next. */
export function chainFrom(first: Link[], links: readonly Link[], between: Relation): Set<Link> {
  const chain = new Set(first);
  for (const [, to] of chain) {
    for (const next of links) if (between.has(to, next[0])) chain.add(next);
  }
  return chain;
}

/** Whether some link leads back to itself, by `closing` in the last step and `between` before. */
export function hasCycle(links: readonly Link[], between: Relation, closing = between): boolean {
  if (links.length === 1) return closing.has(links[0][1], links[0][0]);
  return links.some((link) => {
    for (const [, to] of chainFrom([link], links, between)) {
      if (closing.has(to, link[0])) return true;
    }
    return false;
  });
}
