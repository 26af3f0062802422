import { checkByGraph, type Obstacle } from "./graph/method";
import type { Condition, History, Verdict } from "./history";
import { checkBySearch } from "./search/search";

export interface Judgement {
  verdict: Verdict;
  /** Present where the general search was needed. */
  obstacle?: Obstacle;
}

/** By the graph method where that applies, else by the general search, for at most `seconds`. */
export function judgeHistory(history: History, condition: Condition, seconds: number): Judgement {
  const verdict = checkByGraph(history, condition);
  if (verdict.kind !== "obstacle") return { verdict };
  return { verdict: checkBySearch(history, condition, seconds), obstacle: verdict };
}
