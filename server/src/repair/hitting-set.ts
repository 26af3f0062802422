// The cheapest set of candidates that meets some requirements, by branch and bound.
import type { Candidate, Requirement } from "./candidate";

/** More than the prices of any repair add up to. */
const COST_OF_A_CHANGE = 2 ** 32;

export function costOf(candidates: readonly Candidate[]): number {
  return candidates.reduce(
    (sum, { changes, price }) => sum + changes * COST_OF_A_CHANGE + price,
    0,
  );
}

export function isUnmet<C extends Candidate>(
  { given, oneOf }: Requirement<C>,
  chosen: ReadonlySet<C>,
): boolean {
  return given.every((c) => chosen.has(c)) && !oneOf.some((c) => chosen.has(c));
}

/**
 * Undefined if no set meets them all. Once `isLate` says so, it settles for the best so far, which
 * may be none.
 */
export function cheapestHittingSet<C extends Candidate>(
  requirements: readonly Requirement<C>[],
  isLate: () => boolean,
): C[] | undefined {
  const chosen: C[] = [];
  for (const group of independentGroups(withoutDominated(requirements))) {
    const best = solve(group, isLate);
    if (!best) return undefined;
    chosen.push(...best);
  }
  return chosen;
}

/** Drops each candidate for which another, no dearer, meets all the same requirements. */
function withoutDominated<C extends Candidate>(
  requirements: readonly Requirement<C>[],
): Requirement<C>[] {
  const meets = new Map<C, bigint>();
  requirements.forEach(({ oneOf }, index) => {
    const bit = 1n << BigInt(index);
    for (const candidate of oneOf) meets.set(candidate, (meets.get(candidate) ?? 0n) | bit);
  });
  const isConditional = new Set(requirements.flatMap(({ given }) => given));
  const kept = new Set<C>();
  const rivals: bigint[] = [];
  for (const [candidate, met] of [...meets].sort(([a], [b]) => costOf([a]) - costOf([b]))) {
    if (rivals.some((rival) => (rival & met) === met)) continue;
    kept.add(candidate);
    if (!isConditional.has(candidate)) rivals.push(met);
  }
  return requirements.map(({ given, oneOf }) => ({
    given,
    oneOf: oneOf.filter((candidate) => kept.has(candidate)),
  }));
}

/** Groups that share no candidate. Each is sorted with the tightest requirement first. */
function independentGroups<C extends Candidate>(
  requirements: readonly Requirement<C>[],
): Requirement<C>[][] {
  const naming = new Map<C, Requirement<C>[]>();
  for (const requirement of requirements) {
    for (const candidate of [...requirement.given, ...requirement.oneOf]) {
      if (!naming.get(candidate)?.push(requirement)) naming.set(candidate, [requirement]);
    }
  }
  const left = new Set(requirements);
  const groups: Requirement<C>[][] = [];
  for (const first of left) {
    const group = new Set([first]);
    for (const member of group) {
      left.delete(member);
      for (const candidate of [...member.given, ...member.oneOf]) {
        for (const other of naming.get(candidate) ?? []) group.add(other);
        naming.delete(candidate);
      }
    }
    groups.push([...group].sort((a, b) => a.oneOf.length - b.oneOf.length));
  }
  return groups;
}

/**
 * A lower bound on the cost of taking one of each list: each list in turn takes as much as all its
 * members have left. Taking a candidate raises the bound by at least its `surplus`.
 */
function lowerBound<C extends Candidate>(lists: C[][]): { bound: number; surplus: Map<C, number> } {
  const surplus = new Map<C, number>();
  const left = (candidate: C): number => surplus.get(candidate) ?? costOf([candidate]);
  let bound = 0;
  for (const list of lists) {
    const share = list.reduce((least, candidate) => Math.min(least, left(candidate)), Infinity);
    bound += share;
    for (const candidate of list) surplus.set(candidate, left(candidate) - share);
  }
  return { bound, surplus };
}

function solve<C extends Candidate>(
  requirements: readonly Requirement<C>[],
  isLate: () => boolean,
): C[] | undefined {
  const chosen = new Set<C>();
  const excluded = new Set<C>();
  let best: C[] | undefined;
  let bestCost = Infinity;
  const extend = (cost: number): void => {
    const open = requirements
      .filter((requirement) => isUnmet(requirement, chosen))
      .map(({ oneOf }) => oneOf.filter((candidate) => !excluded.has(candidate)))
      .sort((a, b) => a.length - b.length);
    const { bound, surplus } = lowerBound(open);
    if (cost + bound >= bestCost) return;
    if (open.length === 0) {
      [best, bestCost] = [[...chosen], cost];
      return;
    }
    const options = open[0].sort((a, b) => surplus.get(a)! - surplus.get(b)!);
    for (const option of options) {
      if (cost + bound + surplus.get(option)! >= bestCost || isLate()) break;
      chosen.add(option);
      extend(cost + costOf([option]));
      chosen.delete(option);
      excluded.add(option);
    }
    for (const option of options) excluded.delete(option);
  };
  extend(0);
  return best;
}
