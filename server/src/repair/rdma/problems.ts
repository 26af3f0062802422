// What the syntactic conditions still find wrong with an edited text, in the places of the original.
import { readingOf } from "../../checks/rdma/analysis";
import type { Hazard } from "../../checks/rdma/conditions";
import type { Effect, Flow } from "../../checks/rdma/flow";
import { trailOf } from "../../checks/rdma/words";
import type { Subject } from "../../checks/subject";
import { Refusal } from "../../source/diagnostic";
import type { Edit } from "../../source/edit";
import { spanKey, type Span } from "../../source/source-file";
import { reread } from "../verify";

interface Common {
  flow: Flow;
  /** The same for the same problem, whatever edits have been made. */
  key: string;
  /** As `trailOf`, but in the original text. Undefined for inserted code. */
  trail: (effect: Effect) => Span[] | undefined;
}

export type Problem =
  | (Common & { kind: "hazard"; hazard: Hazard })
  /** A poll that some path reaches with nothing to complete. */
  | (Common & { kind: "starved"; poll: Effect });

/** Undefined where the edits have made the text unfit to mend further. */
export function problemsOf(subject: Subject, edits: readonly Edit[]): Problem[] | undefined {
  const { program, original } = reread(subject, edits);
  if (!program) return undefined;
  const trail = (effect: Effect): Span[] | undefined => {
    const spans = trailOf(effect).map(original);
    return spans.every((span) => span !== undefined) ? spans : undefined;
  };
  const keyOf = (effect: Effect): string =>
    `${effect.kind} ${effect.extent?.offset} ${trail(effect)?.map(spanKey).join()}`;
  const problems = new Map<string, Problem>();
  const add = (problem: Problem): void => {
    if (!problems.has(problem.key)) problems.set(problem.key, problem);
  };
  for (const model of subject.models) {
    try {
      const { unmatched, hazards } = readingOf(program, model, subject.bounds).judgement;
      for (const { flow, poll } of unmatched) {
        if (!trail(poll)) return undefined;
        add({ kind: "starved", flow, poll, trail, key: `${flow.thread} ${keyOf(poll)}` });
      }
      for (const hazard of hazards) {
        const { flow, earlier, later } = hazard;
        const key = `${flow.thread} ${keyOf(earlier)} ${keyOf(later)}`;
        if (trail(earlier) && trail(later)) add({ kind: "hazard", flow, hazard, trail, key });
      }
    } catch (error) {
      if (error instanceof Refusal) return undefined;
      throw error;
    }
  }
  // A starved poll ends its path, and so hides what follows it.
  return [...problems.values()].sort(
    (a, b) => Number(b.kind === "starved") - Number(a.kind === "starved"),
  );
}

/** Whether only a search can tell if the problem matters. */
export function mayBeHarmless(problem: Problem): boolean {
  return problem.kind === "hazard" && problem.hazard.kind === "unfenced";
}

/** Whether the problem has gone, or needs fewer polls than it did. */
export function hasEased(problem: Problem, now: readonly Problem[]): boolean {
  const same = now.find(({ key }) => key === problem.key);
  if (same?.kind !== "hazard" || problem.kind !== "hazard") return same === undefined;
  return (same.hazard.polls ?? Infinity) < (problem.hazard.polls ?? Infinity);
}
