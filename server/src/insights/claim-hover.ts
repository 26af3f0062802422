// The hover on a claim, or on a litmus test's condition.
import type { Verdict } from "../checks/result";
import type { Claim, Question } from "../program/program";
import type { Span } from "../source/source-file";
import type { Goal } from "./candidates";
import { censuses, type Census, type Entry } from "./census";
import { cycleSteps } from "./cycle";
import { heading, text, type Block, type Topic } from "./insight";
import { whyRuledOut } from "./ruled-out";
import { stateTable } from "./state-table";
import type { Answer, Study } from "./study";
import { modelNames } from "./words";

const KEYWORD = /(?:(?:allowed|forbidden|always|after\s+crash)\s*:|~?\s*exists|forall)\s*$/i;

/** No keyword starts further than this before its condition. */
const KEYWORD_REACH = 80;

export function claimTopics(study: Study): Topic[] {
  const { claims, question } = study.program;
  const topics = claims.map((claim, index) => ({
    span: withKeyword(claim.span),
    explain: () => explainClaim(study, claim, index),
  }));
  if (!question) return topics;
  return [{ span: withKeyword(question.span), explain: () => explainQuestion(study, question) }];
}

function withKeyword({ file, start, end }: Span): Span {
  const before = file.text.slice(Math.max(0, start - KEYWORD_REACH), start);
  return file.span(start - (KEYWORD.exec(before)?.[0].trimStart().length ?? 0), end);
}

function explainClaim(study: Study, claim: Claim, index: number): Block[] {
  const { answers, caveats } = censuses(study);
  if (answers.length === 0) return caveats;
  const verdictOf = ({ value }: Answer<Census>): Verdict => value.run.claims[index].verdict;
  const isAboutCrashes = claim.kind === "after crash" || claim.kind === "persists in order";
  const moment = isAboutCrashes ? "crashStates" : "outcomes";
  const goal = "condition" in claim ? goalOf(claim) : undefined;
  const remark = claim.kind === "allowed" ? "meets the claim" : "breaks the claim";
  const table = stateTable(study, answers, moment, goal && remarkWhere(goal, remark));
  const blocks = [
    ...caveats,
    ...verdictLines(answers, (answer) => describeVerdict(verdictOf(answer))),
    ...(table.length > 0 ? [heading(titleOf(study, answers, isAboutCrashes)), ...table] : []),
    ...notesOf(answers),
  ];
  if (claim.kind === "robust") return [...blocks, ...weakCycle(study, answers.map(verdictOf))];
  if (!goal || isAboutCrashes) return blocks;
  const unreached = claim.kind === "allowed" ? "fails" : "holds";
  const ruling = answers.filter((answer) => !answer.cut && verdictOf(answer).kind === unreached);
  const what = claim.kind === "always" ? "any other outcome" : "this outcome";
  return [...blocks, ...whyRuledOut(study, ruling, goal, what)];
}

function explainQuestion(study: Study, question: Question): Block[] {
  const { answers, caveats } = censuses(study);
  if (answers.length === 0) return caveats;
  const isUniversal = question.quantifier === "forall";
  const goal = { condition: question.condition, truth: !isUniversal };
  const remark = isUniversal ? "breaks the condition" : "meets the condition";
  const ruling = answers.filter(
    ({ cut, value }) => !cut && value.run.answer![isUniversal ? "negative" : "positive"] === 0,
  );
  return [
    ...caveats,
    ...verdictLines(answers, (answer) => `the condition is ${observationOf(answer)}`),
    heading(titleOf(study, answers, false)),
    ...stateTable(study, answers, "outcomes", remarkWhere(goal, remark)),
    ...notesOf(answers),
    ...whyRuledOut(study, ruling, goal, isUniversal ? "any other outcome" : "this outcome"),
  ];
}

/** The outcome that the claim is on the lookout for. */
function goalOf({ kind, condition }: Extract<Claim, { condition: number }>): Goal {
  return { condition, truth: kind === "allowed" || kind === "forbidden" };
}

function remarkWhere({ condition, truth }: Goal, remark: string) {
  return (entry: Entry): string | undefined =>
    (truth ? entry.satisfies : entry.violates).has(condition) ? remark : undefined;
}

function titleOf(study: Study, answers: Answer<Census>[], isAboutCrashes: boolean): string {
  const recovered = study.program.recovery === undefined ? "" : ", after recovery";
  const under = answers.length === 1 ? ` under ${modelNames(answers)}` : "";
  return isAboutCrashes ? `Crash states${under}${recovered}` : `Allowed outcomes${under}`;
}

function describeVerdict(verdict: Verdict): string {
  if (verdict.kind === "incomplete") return "the claim is undecided";
  if (verdict.kind === "fails") return `the claim fails: ${verdict.finding.message}`;
  return verdict.reason
    ? `the claim holds${/^for /.test(verdict.reason) ? "" : ":"} ${verdict.reason}`
    : "the claim holds";
}

function observationOf({ value, cut }: Answer<Census>): string {
  const { positive, negative } = value.run.answer!;
  if (positive > 0 && negative > 0) return "sometimes true";
  if (cut) return "undecided";
  return positive > 0 ? "always true" : "never true";
}

/** One line for all the models that agree. */
function verdictLines(
  answers: Answer<Census>[],
  describe: (answer: Answer<Census>) => string,
): Block[] {
  return [...new Set(answers.map(describe))].map((verdict) => {
    const agreeing = answers.filter((answer) => describe(answer) === verdict);
    return text(`Under ${modelNames(agreeing)} ${verdict}.`);
  });
}

function notesOf(answers: Answer<Census>[]): Block[] {
  const notes = new Set(answers.flatMap(({ value }) => value.run.notes));
  return [...notes].map((note) => text(`Note: ${note}.`));
}

function weakCycle({ program }: Study, verdicts: Verdict[]): Block[] {
  const witness = verdicts.find((verdict) => verdict.kind === "fails")?.finding.witness;
  if (!witness?.edges.length) return [];
  const steps = cycleSteps(witness.execution, witness.edges, program.source);
  return [heading("A cycle that SC rules out"), steps];
}
