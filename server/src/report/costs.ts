import type { Costs } from "../checks/cost";
import type { CostClaim } from "../program/program";
import { rangeOf, type SourceFile } from "../source/source-file";
import { COST_NAMES } from "../syntax/annotations/annotation";
import type { CostReport } from "./types";

/**
 * The least and greatest counts of each function of the file itself, in its order. A function from
 * another file stands where a claim in this one names it.
 */
export function costReports(
  { byFunction, cuts }: Costs,
  source: SourceFile,
  claims: readonly CostClaim[] = [],
): CostReport[] {
  const placed = [...byFunction].flatMap(([func, costs]) => {
    const naming = claims.filter(({ functionName }) => functionName === func.name);
    const span = [func, ...naming].map((each) => each.span).find(({ file }) => file === source);
    return span ? [{ name: func.name, span, costs }] : [];
  });
  placed.sort((a, b) => a.span.start - b.span.start);
  return placed.map(({ name, span, costs }) => {
    const ranges = COST_NAMES.map((counted) => {
      const counts = costs.map((cost) => cost[counted]).sort((a, b) => a - b);
      return [counted, { least: counts[0], greatest: counts[counts.length - 1] }];
    });
    const counts = Object.fromEntries(ranges) as CostReport["counts"];
    return { function: name, range: rangeOf(span), complete: cuts.length === 0, counts };
  });
}

export function spellCount({ least, greatest }: CostReport["counts"]["cas"]): string {
  return least === greatest ? String(least) : `${least}–${greatest}`;
}
