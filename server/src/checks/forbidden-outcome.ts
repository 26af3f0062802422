import type { Edge, Execution, Witness } from "../execution/execution";
import type { Leaf } from "../explore/leaf";
import type { Claim } from "../program/program";
import type { Span } from "../source/source-file";
import type { Finding, Outcome } from "./result";
import { placesApart } from "./trails";
import { outcomeSeeds, reorderedPair, witnessOf } from "./witness";
import { capitalised, describe, labelOn, spellState } from "./words";

export function outcomeWitness(leaf: Leaf, state: Outcome): Witness {
  return { ...witnessOf(leaf, outcomeSeeds(leaf.snapshot().execution)), state };
}

/** Places a fault on the access that takes effect too early, where the witness has one. */
export function blameReordering(
  leaf: Leaf,
  witness: Witness,
): Pick<Finding, "message" | "span" | "label" | "related"> | undefined {
  const pair = reorderedPair(leaf, witness);
  if (!pair) return undefined;
  const { execution } = witness;
  const [earlier, later] = [describe(execution, pair.from), describe(execution, pair.to)];
  const { kind, text } = execution.events[pair.to];
  const [earlierSpan, span] = spansOf(execution, pair);
  const isGlobal = leaf.model.hasGlobalOrder === true;
  const effect = kind === "read" ? `can return ${text}` : "can take effect";
  return {
    message: `the ${later} ${isGlobal ? "can overtake" : "is not ordered after"} the ${earlier}`,
    span,
    label: `this ${kind} ${effect}`,
    related: labelOn(
      execution,
      pair.from,
      isGlobal ? `before this ${earlier} takes effect` : `although it follows this ${earlier}`,
    ).map((label) => ({ ...label, span: earlierSpan })),
  };
}

/** Requests are mostly posted by one helper, so they go by the calls that tell them apart. */
function spansOf({ events }: Execution, { from, to }: Edge): [Span, Span] {
  const [earlier, later] = [from, to].map((id) => ({ ...events[id], span: events[id].span! }));
  const hasRequest = earlier.queuePair !== undefined || later.queuePair !== undefined;
  return hasRequest ? placesApart(earlier, later) : [earlier.span, later.span];
}

/** A `forbidden` or `always` claim that a finished execution breaks. */
export function forbiddenOutcome(leaf: Leaf, claim: Claim, state: Outcome): Finding {
  const witness = outcomeWitness(leaf, state);
  const ending = `the program can end with ${spellState(state)}`;
  const common = { code: "forbidden-outcome", witness } as const;
  const blame = blameReordering(leaf, witness);
  if (!blame) return { ...common, message: ending, span: claim.span, summary: capitalised(ending) };
  return {
    ...common,
    ...blame,
    message: `${blame.message}, so ${ending}`,
    related: [...blame.related!, { span: claim.span, message: "this claim then fails" }],
    notes: [`\`${leaf.model.name}\` allows this, and sequential consistency does not`],
    summary: capitalised(`${blame.message}, so ${ending}`),
  };
}

export function impossibleOutcome(claim: Claim, model: string): Finding {
  const message = `no execution under \`${model}\` ends in this outcome`;
  return { code: "impossible-outcome", message, span: claim.span };
}

/** `failure` is how the claim fails in the ideal model. */
export function impossibleInvariant(claim: Claim, failure: Finding): Finding {
  const { witness } = failure;
  const state = spellState(witness?.state ?? {});
  const event = witness?.crash ? `a crash can leave ${state}` : `the program can end with ${state}`;
  const ideal = witness?.crash
    ? "sequential consistency with every write persisting at once"
    : "sequential consistency";
  return {
    code: "impossible-invariant",
    message: `no fence can make this claim hold: ${event}`,
    span: claim.span,
    notes: [`it fails even under ${ideal}, so the algorithm or the claim is wrong`],
    summary: capitalised(`even under ${ideal}, ${event}`),
    witness,
  };
}
