// Whether every set of links that a graph tolerates leaves a legal order.
import type { Call } from "./history";
import {
  OrderSearch,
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

/**
 * An order serves every set of links that it contains. Any other has a link against it, so it is
 * enough to go on with each such link that is tolerated.
 */
export function findViolation(question: Question, workshop: Workshop): Violation | undefined {
  const { calls, isMonotone } = question;
  const passed = new Set<string>();
  const search = (links: readonly Link[]): OrderSearch =>
    new OrderSearch(calls, links, question.rules?.(links) ?? {}, workshop);
  // Breadth first, so that the failure has few links.
  const pending: (readonly Link[])[] = [[]];
  for (const links of pending) {
    const attempt = search(links);
    const order = attempt.find();
    if (!order) return { calls, links, deadEnd: attempt.deadEnd };
    for (const link of linksAgainst(order, isMonotone)) {
      const more = [...links, link];
      const key = isMonotone ? listKey(withoutImplied(more)) : listKey(more);
      if (passed.has(key)) continue;
      passed.add(key);
      if (question.tolerates(more)) pending.push(more);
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
