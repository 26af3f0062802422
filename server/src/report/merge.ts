// Joins the reports of searchers that each visited a share of the executions.
import { VACUOUS } from "../checks/verdicts";
import type { ClaimReport, DiagnosticReport, FileReport, Range, RunReport, State } from "./types";

/** The report that one searcher would have given. Every share must be among the parts. */
export function mergeShares(parts: readonly FileReport[]): FileReport {
  const [first] = parts;
  const refused = parts.find(({ runs }) => runs.length < Math.max(...parts.map(runCount)));
  if (refused) return withoutShares(refused);
  const sharesOf = (index: number): FileReport[] => {
    const whole = parts.find(({ runs }) => standsAlone(runs[index]));
    return whole ? [whole] : [...parts];
  };
  const runs = first.runs.map((_, index) => mergeRuns(sharesOf(index).map((p) => p.runs[index])));
  const isUnusedInAll = ({ range }: DiagnosticReport): boolean =>
    parts.every(({ diagnostics }) => diagnostics.some((d) => isUnusedIgnore(d, range)));
  const found = parts
    .flatMap(allFindings)
    .filter((each) => each.code !== "unused-ignore" || isUnusedInAll(each));
  return { ...first, runs, ...byIgnoring(mergeDiagnostics(found, runs, first.path)) };
}

function isUnusedIgnore({ code, range: { start } }: DiagnosticReport, at: Range): boolean {
  return (
    code === "unused-ignore" &&
    start.line === at.start.line &&
    start.character === at.start.character
  );
}

export function allFindings({ diagnostics, ignored = [] }: FileReport): DiagnosticReport[] {
  return [...diagnostics, ...ignored];
}

export function byIgnoring(all: DiagnosticReport[]): Pick<FileReport, "diagnostics" | "ignored"> {
  const ignored = all.filter(({ ignoredBy }) => ignoredBy);
  const diagnostics = all.filter(({ ignoredBy }) => !ignoredBy);
  return { diagnostics, ignored: ignored.length > 0 ? ignored : undefined };
}

/** Searchers that finished must have cut each search into the same tasks, or the parts do not fit. */
export function areDividedAlike(parts: readonly FileReport[]): boolean {
  return parts[0].runs.every((_, index) => {
    const runs = parts.map((part) => part.runs.at(index));
    if (runs.some((run) => !run?.complete || run.share?.isWhole !== false)) return true;
    return new Set(runs.map((run) => run!.share!.tasks)).size === 1;
  });
}

/** Whether the run needs no other share. */
export function standsAlone({ share }: RunReport): boolean {
  return share?.isWhole ?? true;
}

const runCount = ({ runs }: FileReport): number => runs.length;

/** Drops what only a merge needs. */
export function withoutShares(report: FileReport): FileReport {
  return {
    ...report,
    runs: report.runs.map((run) => ({ ...run, share: undefined })),
    ...byIgnoring(allFindings(report).map((d) => ({ ...d, fault: undefined, task: undefined }))),
  };
}

const sum = (numbers: number[]): number => numbers.reduce((a, b) => a + b, 0);

function distinct(states: State[]): State[] {
  return [...new Map(states.map((state) => [JSON.stringify(state), state])).values()];
}

/** False if any is, else undecided if any is. */
function conjunction(verdicts: (boolean | null)[]): boolean | null {
  if (verdicts.includes(false)) return false;
  return verdicts.includes(null) ? null : true;
}

function mergeClaims(claims: ClaimReport[]): ClaimReport {
  // One example settles an `allowed` claim, as one counterexample does any other.
  const settling = claims[0].kind === "allowed";
  const settled = claims.find(({ holds }) => holds === settling);
  return settled ?? claims.find(({ holds }) => holds === null) ?? claims[0];
}

function mergeRuns(runs: RunReport[]): RunReport {
  const [first] = runs;
  if (runs.length === 1) return first;
  // A proof speaks for every share.
  const proved = runs.find((run) => run.settled && run.provedStates);
  if (proved) return { ...proved, executions: sum(runs.map((run) => run.executions)) };
  const complete = runs.every((run) => run.complete);
  const executions = sum(runs.map((run) => run.executions));
  const notes = [...new Set(runs.flatMap((run) => run.notes))];
  if (complete && executions === 0) notes.push(VACUOUS);
  const merged: RunReport = {
    ...first,
    complete,
    executions,
    outcomes: distinct(runs.flatMap((run) => run.outcomes)),
    crashOutcomes: first.crashOutcomes && distinct(runs.flatMap((run) => run.crashOutcomes ?? [])),
    claims: first.claims.map((_, index) => mergeClaims(runs.map((run) => run.claims[index]))),
    robust: first.robust === undefined ? undefined : conjunction(runs.map((r) => r.robust ?? null)),
    notes,
  };
  if (!first.litmus) return merged;
  const answers = runs.map((run) => run.litmus!);
  const positive = sum(answers.map((answer) => answer.positive));
  const negative = executions - positive;
  const flags = [...new Set(answers.flatMap((answer) => answer.flags ?? []))];
  const drawing = answers.find((answer) => answer.drawing)?.drawing;
  const litmus = { ...first.litmus, positive, negative, flags, drawing };
  return { ...merged, litmus, observation: observationOf(positive, negative, complete) };
}

export function observationOf(
  positive: number,
  negative: number,
  isComplete: boolean,
): RunReport["observation"] {
  if (positive > 0 && negative > 0) return "sometimes";
  if (!isComplete) return null;
  return positive === 0 ? "never" : "always";
}

/** Of each fault, the counterexample that a lone searcher would have met first. */
function mergeDiagnostics(
  all: DiagnosticReport[],
  runs: RunReport[],
  path: string,
): DiagnosticReport[] {
  const merged = new Map<string, DiagnosticReport>();
  const modelIndex = ({ models }: DiagnosticReport): number =>
    runs.findIndex(({ model }) => model === models?.[0]);
  const inOrder = all.toSorted(
    (a, b) => modelIndex(a) - modelIndex(b) || (a.task ?? -1) - (b.task ?? -1),
  );
  for (const diagnostic of inOrder) {
    const models = diagnostic.models?.filter((model) => stands(diagnostic, model, runs));
    if (models?.length === 0) continue;
    const key = diagnostic.fault ?? placeOf(diagnostic, path);
    const first = merged.get(key) ?? { ...diagnostic, models };
    if (first.models && models) first.models = [...new Set([...first.models, ...models])];
    // A share that saw no counterexample may have played a warning down.
    if (diagnostic.severity === "warning") first.severity = "warning";
    if (first.fixes.length === 0) first.fixes = diagnostic.fixes;
    merged.set(key, first);
  }
  const byPlace = new Map<string, DiagnosticReport>();
  for (const diagnostic of merged.values()) {
    const place = placeOf(diagnostic, path);
    if (!byPlace.has(place)) byPlace.set(place, diagnostic);
  }
  return [...byPlace.values()].sort((a, b) => a.range.start.line - b.range.start.line);
}

/** A finding in another file is shown at the user's line, and has its own place as its first label. */
function placeOf({ code, range, related, ignoredBy }: DiagnosticReport, path: string): string {
  const own = related.slice(0, 1).filter((first) => first.path !== path);
  return JSON.stringify([code, range, own.map((first) => first.range), ignoredBy?.range]);
}

function isAtClaim({ range, related }: DiagnosticReport, claim: ClaimReport): boolean {
  if (claim.path === undefined) return JSON.stringify(range) === JSON.stringify(claim.range);
  return related.some((at) => at.path === claim.path && at.range.start.line === claim.line - 1);
}

/** Whether what one share reported is still true of the whole search. */
function stands(diagnostic: DiagnosticReport, model: string, runs: RunReport[]): boolean {
  const { code } = diagnostic;
  const run = runs.find((candidate) => candidate.model === model);
  if (code === "incomplete") return run?.complete !== true && run?.settled !== true;
  if (code !== "impossible-outcome") return true;
  // It is dropped only once some share has shown an example, or has left the claim undecided.
  const claims = run?.claims.filter((c) => c.kind === "allowed" && isAtClaim(diagnostic, c)) ?? [];
  return claims.length === 0 || claims.some(({ holds }) => holds === false);
}
