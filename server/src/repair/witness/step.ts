import type { ExecutionEvent, Witness } from "../../execution/execution";

/** An event of a witness, perhaps made stronger, or one that a repair would add to it. */
export interface Step extends Pick<
  ExecutionEvent,
  "thread" | "kind" | "order" | "tags" | "fence" | "flush" | "cacheLine"
> {
  /** Missing from one that is added. */
  event?: ExecutionEvent;
  /** Made by code that an earlier trial inserted. Its place among the added ones is not known. */
  isFromTrial?: boolean;
}

/**
 * Whether a witness still shows its fault with these steps, which come in an order that respects
 * `po ∪ rf` if any does. A judge may wrongly say no: that only costs the search another trial.
 */
export type Judge = (steps: readonly Step[]) => boolean;

/** The two events whose not being ordered is the fault, if it is one of that kind. */
export function racingPair({ edges }: Witness): { from: number; to: number } | undefined {
  return edges.find(({ relation }) => relation === "race");
}
