import { basename } from "node:path";
import { counted } from "../report/text/style";
import type {
  ClaimReport,
  DiagnosticReport,
  Drawing,
  FileReport,
  Range,
  RunReport,
} from "../report/types";

/** Something with a verdict of its own: a claim, a litmus condition, or a finding with no claim. */
export interface Subject {
  /** Lasts across edits that add and remove no subject of the same kind. */
  id: string;
  range: Range;
  /** Of a claim in an included file, such as "queue.h:12". Its range is the `#include`. */
  origin?: string;
  isFailure: boolean;
  /** Of a claim: it holds under every model. */
  holds?: boolean;
  /** Such as "holds under tso (4 executions)". */
  verdict: string;
  mark: string;
  drawing?: Drawing;
}

/** "fails under armv8, riscv; holds under tso", from each run's word and in the order of `words`. */
function underModels(
  runs: RunReport[],
  wordOf: (run: RunReport) => string,
  words: string[],
): string {
  return words
    .map((word) => ({ word, models: runs.filter((run) => wordOf(run) === word) }))
    .filter(({ models }) => models.length > 0)
    .map(({ word, models }) => `${word} under ${models.map((run) => run.model).join(", ")}`)
    .join("; ");
}

const placeOf = ({ kind, path, line, range }: ClaimReport): string =>
  JSON.stringify([kind, path, line, range]);

function claimSubjects({ runs }: FileReport): Subject[] {
  const seen = new Map<string, number>();
  const longest = runs.toSorted((a, b) => b.claims.length - a.claims.length).at(0);
  return (longest?.claims ?? []).map((own) => {
    const { kind, path, line, range } = own;
    const claimIn = (run: RunReport): ClaimReport | undefined => {
      const alike = run.claims.filter((claim) => placeOf(claim) === placeOf(own));
      return alike.find(({ holds }) => !holds) ?? alike.at(0);
    };
    const claimed = runs.filter(claimIn);
    const claims = claimed.flatMap((run) => claimIn(run) ?? []);
    const wordOf = (run: RunReport): string => {
      const holds = claimIn(run)?.holds;
      return holds === null ? "undecided" : holds ? "holds" : "fails";
    };
    const failed = claims.filter((claim) => claim.holds === false);
    const holds = claims.every((claim) => claim.holds);
    const executions = claimed.reduce((sum, run) => sum + run.executions, 0);
    const verdict = underModels(claimed, wordOf, ["fails", "undecided", "holds"]);
    const bound = claimed[0].clients ? ` for ${claimed[0].clients.bound}` : "";
    return {
      id: nextId(seen, `claim/${kind}`),
      range,
      origin: path && `${basename(path)}:${line}`,
      isFailure: failed.length > 0,
      holds,
      verdict: holds ? `${verdict}${bound} (${counted(executions, "execution")})` : verdict,
      mark: failed.length > 0 ? "✗" : holds ? "✓" : "?",
      drawing: (failed.length > 0 ? failed : claims).find((claim) => claim.drawing)?.drawing,
    };
  });
}

function litmusSubjects({ runs }: FileReport): Subject[] {
  const litmus = runs.at(0)?.litmus;
  if (!litmus) return [];
  const words = ["sometimes", "always", "never", "undecided"];
  const verdict = underModels(runs, (run) => run.observation ?? "undecided", words);
  const total = counted(litmus.positive + litmus.negative, "execution");
  const share = runs.length === 1 && runs[0].complete ? ` (${litmus.positive} of ${total})` : "";
  const drawing = runs.find((run) => run.litmus?.drawing)?.litmus?.drawing;
  const { range } = litmus;
  return [
    { id: "condition", range, isFailure: false, verdict: verdict + share, mark: "", drawing },
  ];
}

function nextId(seen: Map<string, number>, kind: string): string {
  const index = seen.get(kind) ?? 0;
  seen.set(kind, index + 1);
  return `${kind}/${index}`;
}

/** The subject whose drawing is the diagnostic's. */
export function subjectOf(diagnostic: DiagnosticReport, subjects: Subject[]): Subject | undefined {
  const summary = diagnostic.drawing?.summary;
  return summary === undefined ? undefined : subjects.find((s) => s.drawing?.summary === summary);
}

export function subjectsOf(report: FileReport): Subject[] {
  const subjects = [...claimSubjects(report), ...litmusSubjects(report)];
  const seen = new Map<string, number>();
  for (const diagnostic of report.diagnostics) {
    const { code, range, models, drawing } = diagnostic;
    if (!drawing || subjectOf(diagnostic, subjects)) continue;
    const verdict = models?.length ? `${code} under ${models.join(", ")}` : code;
    const id = nextId(seen, `finding/${code}`);
    subjects.push({ id, range, isFailure: true, verdict, mark: "✗", drawing });
  }
  return subjects;
}

/** The subjects that are certain so far: while the search runs, only its failures. */
export function knownSubjects(report: FileReport | undefined, isBusy: boolean): Subject[] {
  const subjects = report ? subjectsOf(report) : [];
  return isBusy ? subjects.filter((subject) => subject.isFailure) : subjects;
}
