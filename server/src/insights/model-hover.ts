// The hover on a `model` annotation: what holds under each model, and the outcomes of each.
import type { Finding } from "../checks/result";
import { lineOf, spanKey } from "../source/source-file";
import { censuses, type Census } from "./census";
import { heading, text, type Block, type Topic } from "./insight";
import { modelColumn, stateTable } from "./state-table";
import type { Answer, Study } from "./study";
import { placeName } from "./words";

const VERDICTS = { holds: "holds", fails: "fails", incomplete: "?" } as const;

export function modelTopics(study: Study): Topic[] {
  const { models, observables, claims, question } = study.program;
  // A variable that no claim holds has been named by `observe`.
  const observed = observables.filter(({ span }) => {
    return !question && claims.every((claim) => lineOf(claim.span) !== lineOf(span));
  });
  return [...models, ...observed].map(({ span }) => ({ span, explain: () => compare(study) }));
}

function compare(study: Study): Block[] {
  const { answers, caveats } = censuses(study);
  if (answers.length === 0) return caveats;
  const rows = [...claimRows(study, answers), ...faultRows(study, answers)];
  const verdicts: Block = { kind: "table", columns: ["", ...answers.map(modelColumn)], rows };
  const titled = (title: string, table: Block[]): Block[] =>
    table.length > 0 ? [heading(title), ...table] : [];
  const crashing = answers.filter(({ value }) => value.run.crashOutcomes !== undefined);
  return [
    ...caveats,
    rows.length > 0 ? verdicts : text("No execution that was explored has a fault."),
    ...titled("Allowed outcomes", stateTable(study, answers, "outcomes")),
    ...titled("Crash states", stateTable(study, crashing, "crashStates")),
  ];
}

function claimRows({ program }: Study, answers: Answer<Census>[]): string[][] {
  return program.claims.map(({ kind, span }, index) => [
    `\`${kind}\`, ${placeName(span, program.source)}`,
    ...answers.map(({ value }) => VERDICTS[value.run.claims[index].verdict.kind]),
  ]);
}

/** The faults that are no claim's: races, assertions and the like. */
function faultRows({ program }: Study, answers: Answer<Census>[]): string[][] {
  const keyOf = ({ code, span }: Finding): string => `${code} ${spanKey(span)}`;
  const faultsOf = ({ value: { faults, run } }: Answer<Census>): Finding[] =>
    faults.filter((fault) =>
      run.claims.every(({ verdict }) => verdict.kind !== "fails" || verdict.finding !== fault),
    );
  const all = new Map(answers.flatMap(faultsOf).map((fault) => [keyOf(fault), fault]));
  return [...all].map(([key, { code, span }]) => [
    `\`${code}\`, ${placeName(span, program.source)}`,
    ...answers.map((answer) => {
      if (faultsOf(answer).some((fault) => keyOf(fault) === key)) return "found";
      return answer.cut ? "?" : "none";
    }),
  ]);
}
