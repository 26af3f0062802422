import type { Edge, Execution } from "../execution/execution";
import type { Event, GraphThread } from "../execution/graph";
import type { Leaf } from "../explore/leaf";
import type { Claim } from "../program/program";
import { blameReordering } from "./forbidden-outcome";
import type { Finding } from "./result";
import { witnessOf } from "./witness";
import { capitalised, describe, lineOfEvent } from "./words";

const NO_INTERLEAVING =
  "a proof that reasons about interleavings, as one after Owicki and Gries does, is unsound here";

/** The read on which a spin blocked: a thread may as well have waited before it. */
function blockingRead({ events, next }: GraphThread): Event[] {
  if (next!.halt?.reason !== "spin") return [];
  const last = events.slice(next!.halt.since).findLast((event) => event && event.kind !== "skip");
  return last?.kind === "read" ? [last] : [];
}

/**
 * Whether the execution is one that SC rules out. A failed retry counts but for its last read, and
 * an execution with a failed assumption or an unmatched poll does not count at all.
 */
export function breaksRobustness(leaf: Leaf): boolean {
  const stuck = leaf.stuckThreads();
  const counts = stuck.every(({ next }) => {
    const { kind, halt } = next!;
    if (halt?.reason === "spin") return halt.pollsNode === undefined && !leaf.model.lacksCoherence;
    return kind === "join" || halt?.reason === "cut";
  });
  return counts && !leaf.isSequential(stuck.flatMap(blockingRead));
}

export function notRobust(
  leaf: Leaf,
  claim: Claim | undefined,
  witness = witnessOf(leaf, []),
): Finding {
  const { execution, edges } = witness;
  const blame = blameReordering(leaf, witness) ?? {
    message: "accesses can take effect in a cycle",
    span: execution.events[edges[0].from].span!,
  };
  const onClaim = claim ? [{ span: claim.span, message: "this claim then fails" }] : [];
  return {
    ...blame,
    code: "not-robust",
    message: `${blame.message}, which no sequentially consistent execution allows`,
    related: [...(blame.related ?? []), ...onClaim],
    notes: [
      `the cycle is: ${spellCycle(execution, edges)}`,
      ...(leaf.model.lacksCoherence ? ["every other order of the writes gives a cycle too"] : []),
      ...(leaf.model.hasFenceLocation ? [NO_INTERLEAVING] : []),
    ],
    summary: capitalised(`${blame.message}, which closes a cycle that SC rules out`),
    witness,
  };
}

export function spellCycle(execution: Execution, cycle: readonly Edge[]): string {
  const steps = cycle.map(({ from, relation }) => {
    const place = execution.events[from].span ? ` (line ${lineOfEvent(execution, from)})` : "";
    return `${describe(execution, from)}${place} -${relation}->`;
  });
  return `${steps.join(" ")} the first again`;
}
