import type { Costs } from "../checks/cost";
import { markIgnored, trailOf } from "../checks/ignores";
import type { Finding, Fix, Run, Verdict } from "../checks/result";
import { spellState } from "../checks/words";
import type { Witness } from "../execution/execution";
import { nextBound, spellBound, type Library } from "../program/objects/library";
import type { Claim, CostClaim, Program } from "../program/program";
import { labelsOf, shownAt } from "../program/way";
import { severityOf } from "../source/diagnostic";
import { lineOf, rangeOf, spanKey, type SourceFile } from "../source/source-file";
import { costReports } from "./costs";
import { drawWitness } from "./drawing/build";
import { byIgnoring, observationOf } from "./merge";
import type {
  ClaimReport,
  ClientsReport,
  DiagnosticReport,
  Drawing,
  FileReport,
  FixReport,
  RunReport,
} from "./types";

export interface Checked {
  source: SourceFile;
  program?: Program;
  runs: Run[];
  findings: Finding[];
  dependencies: string[];
  costs?: Costs;
}

export function fixReport({ title, edits }: Fix): FixReport {
  return { title, edits: edits.map(({ span, newText }) => ({ range: rangeOf(span), newText })) };
}

/** The findings of all runs, once each, with the models that gave them. */
export function mergeFindings(runs: readonly Pick<Run, "model" | "findings">[]): Finding[] {
  const merged = new Map<string, Finding>();
  for (const { model, findings } of runs) {
    for (const finding of findings) {
      const { code, span, ignoredBy } = finding;
      const key = `${code} ${spanKey(span)} ${ignoredBy && spanKey(ignoredBy.span)}`;
      const first = merged.get(key) ?? { ...finding, models: [] };
      if (!first.models!.includes(model)) first.models!.push(model);
      merged.set(key, first);
    }
  }
  return [...merged.values()];
}

export function fileReport(checked: Checked, withDrawings: boolean): FileReport {
  const { source, program, runs, findings, dependencies } = checked;
  const draw: Draw = (witness, summary, model) =>
    withDrawings && witness ? drawWitness(witness, summary, model) : undefined;
  if (program) markIgnored(program, findings);
  const all = findings.map((finding) => diagnosticReport(finding, source, draw));
  all.sort(({ range: a }, { range: b }) => a.start.line - b.start.line);
  const costs = checked.costs && costReports(checked.costs, source, program?.costClaims);
  const runReports = program ? runs.map((run) => runReport(run, program, draw)) : [];
  return { path: source.path, runs: runReports, ...byIgnoring(all), costs, dependencies };
}

type Draw = (witness: Witness | undefined, summary: string, model: string) => Drawing | undefined;

function diagnosticReport(finding: Finding, source: SourceFile, draw: Draw): DiagnosticReport {
  const { code, message, span, label, notes = [], models, fixes = [], witness, summary } = finding;
  const { ignoredBy } = finding;
  const trail = trailOf(finding);
  const isElsewhere = span.file.path !== source.path;
  return {
    code,
    severity: severityOf(finding),
    message,
    range: rangeOf(shownAt(trail, source)),
    label: isElsewhere ? undefined : label,
    related: labelsOf(finding, trail, source).map((l) => ({
      path: l.span.file.path,
      range: rangeOf(l.span),
      message: l.message,
    })),
    notes,
    models,
    fixes: fixes.map(fixReport),
    ignoredBy: ignoredBy && {
      path: ignoredBy.span.file.path,
      range: rangeOf(ignoredBy.span),
      reason: ignoredBy.reason,
    },
    fault: finding.fault,
    task: finding.task,
    drawing: draw(witness, summary ?? message, models?.[0] ?? ""),
  };
}

function exampleSummary(witness: Witness | undefined): string {
  if (witness?.history)
    return "Every execution has a legal order of its calls. This is one of them.";
  return `This execution ends with ${spellState(witness?.state ?? {})}.`;
}

type ClaimPlace = Pick<ClaimReport, "path" | "line" | "range" | "kind">;

function placeOf({ span, kind }: Claim | CostClaim, source: SourceFile): ClaimPlace {
  const { path } = span.file;
  const place = {
    line: lineOf(span),
    range: rangeOf(shownAt({ span, callers: [] }, source)),
    kind,
  };
  return path === source.path ? place : { path, ...place };
}

function claimReport(place: ClaimPlace, verdict: Verdict, model: string, draw: Draw): ClaimReport {
  if (verdict.kind === "holds") {
    const drawing = draw(verdict.witness, exampleSummary(verdict.witness), model);
    return { ...place, holds: true, reason: verdict.reason, drawing };
  }
  const { witness, summary, message } = verdict.finding;
  const holds = verdict.kind === "fails" ? false : null;
  return { ...place, holds, drawing: draw(witness, summary ?? message, model) };
}

function clientsReport(library: Library | undefined): ClientsReport | undefined {
  const bound = spellBound(library?.clients ?? []);
  return bound ? { bound, next: nextBound(library!.clients) } : undefined;
}

function runReport(run: Run, program: Program, draw: Draw): RunReport {
  const { source, question, observables, library } = program;
  const { model, complete, executions, outcomes, crashOutcomes, robust, answer, notes } = run;
  const claims = [...run.claims, ...(run.costClaims ?? [])].map(({ claim, verdict }) =>
    claimReport(placeOf(claim, source), verdict, model, draw),
  );
  const verdict = { model, complete, executions, outcomes, crashOutcomes, claims, robust };
  const report = {
    ...verdict,
    settled: run.settled,
    provedStates: run.provedStates,
    clients: clientsReport(library),
    symmetry: run.symmetry,
    notes,
    share: run.share,
  };
  if (!question || !answer) return report;
  const { positive, negative, witness } = answer;
  return {
    ...report,
    observation: observationOf(positive, negative, complete),
    litmus: {
      name: question.testName,
      quantifier: question.quantifier,
      proposition: question.text,
      range: rangeOf(question.span),
      positive,
      negative,
      locations: observables.filter(({ isGlobal }) => isGlobal).map(({ key }) => key),
      flags: run.flags,
      drawing: draw(witness, exampleSummary(witness), model),
    },
  };
}
