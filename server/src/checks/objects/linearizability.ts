// Whether every set of links that a graph tolerates leaves a legal order.
import type { Call } from "./history";
import {
  OrderSearch,
  sourcesOf,
  stageOf,
  type DeadEnd,
  type Placement,
  type Rules,
  type Workshop,
} from "./order-search";
import type { Link } from "./ordering";

export interface Question {
  calls: readonly Call[];
  tolerates(links: readonly Link[]): boolean;
  /** Whether a link is tolerated whenever one that implies it is. True of links with no fence. */
  isMonotone: boolean;
  rules?(links: readonly Link[]): Rules;
}

export interface Violation {
  calls: readonly Call[];
  links: readonly Link[];
  deadEnd: DeadEnd;
}

/** A legal order for some links, as far as it matters. Calls go by their positions. */
interface Served {
  /** The pairs that it needs to publish. */
  matches: [number, number][];
  /** Each link against it, with the key of the set that results. */
  against: { from: number; to: number; key: string }[];
}

/** The orders found for one list of calls and results, by the key of their links. */
export type KnownOrders = Map<string, Served>;

function served(question: Question, links: readonly Link[], order: Placement[]): Served {
  const { calls, isMonotone } = question;
  const position = (call: Call): number => calls.indexOf(call);
  return {
    matches: matchesIn(order, calls).map(([from, to]) => [position(from), position(to)]),
    against: linksAgainst(order, isMonotone).map((link) => {
      const more = [...links, link];
      const key = listKey(isMonotone ? withoutImplied(more) : more);
      return { from: position(link[0]), to: position(link[1]), key };
    }),
  };
}

/** The pairs of an order of which the first must publish to the second. */
export function matchesIn(order: readonly Placement[], calls: readonly Call[]): Link[] {
  return order.flatMap(({ call, transition }) => {
    const sources = transition && call.hasReturned ? sourcesOf(transition, call, calls) : [];
    return sources.map((source): Link => [source, call]);
  });
}

/**
 * An order serves every set of links that it contains. Any other has a link against it, so it is
 * enough to go on with each such link that is tolerated.
 */
export function findViolation(
  question: Question,
  workshop: Workshop,
  known: KnownOrders = new Map(),
): Violation | undefined {
  const { calls } = question;
  const met = new Set<string>();
  // Breadth first, so that the failure has few links.
  const pending = [{ links: [] as Link[], key: "" }];
  for (const { links, key } of pending) {
    workshop.spend();
    const rules = question.rules?.(links) ?? {};
    const { publishes = () => true } = rules;
    let order = known.get(key);
    if (!order?.matches.every(([from, to]) => publishes(calls[from], calls[to]))) {
      const search = new OrderSearch(calls, links, rules, workshop);
      const found = search.find();
      if (!found) return { calls, links, deadEnd: search.deadEnd };
      known.set(key, (order = served(question, links, found)));
    }
    for (const next of order.against) {
      if (met.has(next.key)) continue;
      met.add(next.key);
      const more: Link[] = [...links, [calls[next.from], calls[next.to]]];
      if (question.tolerates(more)) pending.push({ links: more, key: next.key });
    }
  }
  return undefined;
}

/** With `onlyWeakest`, none that implies another by program order. */
function linksAgainst(order: readonly Placement[], onlyWeakest: boolean): Link[] {
  const links: Link[] = [];
  order.forEach(({ call: early, fate }, position) => {
    if (fate !== "placed") return;
    const met = new Set<number>();
    for (const { call: late, fate: lateFate } of order.slice(position + 1)) {
      if (stageOf(late) !== stageOf(early)) break;
      if (late.thread === early.thread) {
        if (onlyWeakest && lateFate === "placed") break;
      } else if (late.hasReturned && !(onlyWeakest && met.has(late.thread))) {
        links.push([late, early]);
        met.add(late.thread);
      }
    }
  });
  return links;
}

function listKey(links: readonly Link[]): string {
  const names = links.map(([from, to]) => `${from.id}>${to.id}`);
  return names.sort().join();
}

/** The links that no other implies by program order. */
function withoutImplied(links: readonly Link[]): Link[] {
  const isUpTo = (a: Call, b: Call): boolean => a.thread === b.thread && a.id <= b.id;
  const isImplied = (link: Link): boolean =>
    links.some((other) => other !== link && isUpTo(link[0], other[0]) && isUpTo(other[1], link[1]));
  return links.filter((link) => !isImplied(link));
}
