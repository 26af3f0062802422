import { speaksOfCrashes } from "../models/choice";
import type { Claim } from "../program/program";
import { impossibleOutcome } from "./forbidden-outcome";
import { failureAt } from "./ignores";
import { holdsWithinBound, notesOnClients, sharedFailure } from "./objects/verdicts";
import type { Finding, Run, Verdict } from "./result";
import { claimKey } from "./sink";
import { ROBUSTNESS, Survey } from "./survey";

export const VACUOUS =
  "no execution finishes, so `forbidden` and `always` have nothing to rule out";

/** The run that a survey amounts to. `warnings` are its cuts. */
export function assemble(survey: Survey, failures: Map<string, Finding>, warnings: Finding[]): Run {
  const { program, model, executions, positive } = survey;
  const complete = warnings.length === 0;
  const { symmetry } = survey.conclusion;
  const verdictOf = (claim: Claim): Verdict => {
    const key = claim.kind === "robust" ? ROBUSTNESS : claimKey(claim);
    const finding = failureAt(failures, key) ?? sharedFailure(program, claim, failures);
    if (finding) return { kind: "fails", finding };
    const witness = survey.examples.get(claim) ?? survey.crashes?.examples.get(claim);
    if (witness) return { kind: "holds", witness };
    if (!complete) return { kind: "incomplete", finding: warnings[0] };
    if ("isOnObjects" in claim) return holdsWithinBound(program, claim, survey.objects!.example);
    if (claim.kind !== "allowed") return { kind: "holds" };
    return { kind: "fails", finding: impossibleOutcome(claim, model.name) };
  };
  const claims = program.claims.map((claim) => ({ claim, verdict: verdictOf(claim) }));
  const ofClaims = claims.flatMap(({ verdict }) =>
    verdict.kind === "fails" ? [verdict.finding] : [],
  );
  const hints = survey.objects?.hints.values() ?? [];
  const isRobust = failureAt(failures, ROBUSTNESS) ? false : complete || null;
  return {
    model: model.name,
    complete,
    executions,
    outcomes: survey.outcomes.outcomes,
    crashOutcomes: survey.crashes?.outcomes.outcomes,
    claims,
    robust: survey.asksRobustness ? isRobust : undefined,
    answer: program.question && {
      positive,
      negative: executions - positive,
      witness: survey.answer,
    },
    flags: [...survey.flags],
    symmetry: symmetry === undefined ? undefined : symmetry === true,
    notes: notesOn(survey, complete),
    findings: [...new Set([...failures.values(), ...ofClaims, ...warnings, ...hints])],
  };
}

function notesOn(survey: Survey, complete: boolean): string[] {
  const { program, model, executions, failureCount, flags } = survey;
  const notes = [...flags].map((flag) => `the model raises the flag \`${flag}\``);
  if (model.caveat) notes.push(model.caveat);
  if (speaksOfCrashes(program) && !model.hasPersistency) {
    notes.push(`\`${model.name}\` has no persistency, so a crash keeps every write made so far`);
  }
  if (complete && survey.isWhole && executions === 0 && failureCount === 0) notes.push(VACUOUS);
  const isClean = complete && survey.isWhole && failureCount === 0;
  notes.push(...(survey.crashes?.process.conclude(program, isClean) ?? []));
  notes.push(...survey.status.notes, ...notesOnClients(program));
  const { symmetry } = survey.conclusion;
  if (symmetry === true) {
    notes.push(
      "reduced by symmetry: executions that differ only in swapping like threads count once",
    );
  } else if (symmetry) {
    notes.push(`not reduced by symmetry: ${symmetry}`);
  }
  return notes;
}
