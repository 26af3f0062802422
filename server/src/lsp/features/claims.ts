// A file's claims and their verdicts, as a list of tests.
import type { CancellationToken } from "vscode-languageserver/node";
import { languageOf } from "../../assist/context";
import type { OutlineItem } from "../../assist/types";
import { readText } from "../../cli/files";
import { printable } from "../../report/escape";
import { checkStatus, isRefusal, Status } from "../../report/status";
import type { DiagnosticReport, FileReport, Position, Range } from "../../report/types";
import type { Document } from "../../service-types";
import { SourceFile } from "../../source/source-file";
import { hasAnnotation } from "../../syntax/annotations/entries";
import type { Assistant } from "../assistant";
import type { Checker } from "../checker";
import { filePathOf } from "../paths";
import type { ClaimItem, ClaimList, ClaimsParams, ClaimVerdict } from "../protocol";
import { type Subject, subjectOf, subjectsOf } from "../subjects";
import { isFinding, statusOf } from "../verdict";

const isAtMost = (a: Position, b: Position): boolean =>
  (a.line - b.line || a.character - b.character) <= 0;

const startsIn = ({ start }: Range, outer: Range): boolean =>
  isAtMost(outer.start, start) && isAtMost(start, outer.end);

function problemsOf(diagnostics: DiagnosticReport[]): ClaimVerdict["problems"] {
  return diagnostics.map(({ code, message, notes, range }) => ({
    message: [`${code}: ${message}`, ...notes].map(printable).join("\n"),
    range,
  }));
}

/** The verdicts of one report, where `summary` is that of the whole file. */
class Verdicts {
  private readonly subjects: Subject[];
  /** The findings that no claim has answered for so far. */
  private readonly unclaimed: Set<DiagnosticReport>;

  constructor(
    private readonly report: FileReport,
    private readonly summary: string,
  ) {
    this.subjects = subjectsOf(report);
    this.unclaimed = new Set(report.diagnostics.filter((d) => isFinding(d) && !isRefusal(d)));
  }

  ofClaim(range: Range): ClaimVerdict {
    const { report, subjects } = this;
    const subject = subjects.find((s) => s.id.startsWith("claim/") && startsIn(s.range, range));
    if (!subject || report.diagnostics.some(isRefusal)) return this.undecided(this.summary);
    const summary = printable(subject.verdict);
    if (subject.holds) return { state: "holds", summary, problems: [] };
    if (!subject.isFailure) return this.undecided(summary);
    const isAboutIt = (d: DiagnosticReport): boolean =>
      subjectOf(d, subjects) === subject ||
      startsIn(d.range, range) ||
      d.related.some((place) => place.path === report.path && startsIn(place.range, range));
    const findings = report.diagnostics.filter((d) => isFinding(d) && isAboutIt(d));
    for (const finding of findings) this.unclaimed.delete(finding);
    const isIgnored = findings.length === 0 && report.ignored?.some(isAboutIt);
    return { state: isIgnored ? "ignored" : "fails", summary, problems: problemsOf(findings) };
  }

  /** To be asked after all the claims. */
  ofTheRest(): ClaimVerdict {
    const { report, summary, unclaimed } = this;
    if (unclaimed.size > 0)
      return { state: "fails", summary, problems: problemsOf([...unclaimed]) };
    const rest = report.diagnostics.filter((d) => !isFinding(d) || isRefusal(d));
    const isSearched =
      report.runs.length > 0 && checkStatus({ ...report, diagnostics: rest }) === Status.Clean;
    if (!isSearched) return this.undecided(report.runs.length > 0 ? "incomplete" : summary);
    return { state: "holds", summary: "none was found", problems: [] };
  }

  private undecided(summary: string): ClaimVerdict {
    const causes = this.report.diagnostics.filter((d) => isRefusal(d) || d.code === "incomplete");
    return { state: "undecided", summary, problems: problemsOf(causes) };
  }
}

/** The last item stands for races, assertions and all else, so that green claims hide no fault. */
function itemsOf(outline: OutlineItem[], verdicts?: Verdicts): ClaimItem[] {
  const claims = outline
    .filter(({ kind }) => kind === "claim")
    .map(({ name, range }, index) => ({
      id: `claim/${index}`,
      label: name,
      range,
      verdict: verdicts?.ofClaim(range),
    }));
  const label = claims.length > 0 ? "no other fault" : "no fault";
  return [...claims, { id: "rest", label, verdict: verdicts?.ofTheRest() }];
}

/** A litmus test asks a question, and a model claims nothing. */
const canClaim = (path: string): boolean => !["litmus", "cat"].includes(languageOf(path));

export class Claims {
  constructor(
    private readonly checker: Checker,
    private readonly assistant: Assistant,
  ) {}

  async list({ uri, check }: ClaimsParams, token: CancellationToken): Promise<ClaimList | null> {
    if (check) await this.checker.decide(uri, token);
    const analysis = this.checker.analysisOf(uri);
    if (!analysis) return this.listSaved(uri);
    if (analysis.phase === "skipped" || !canClaim(analysis.document.path)) return null;
    const outline = await this.assistant.outline(analysis);
    if (analysis.isDisposed) return this.list({ uri, check }, token);
    const { phase, report, version } = analysis;
    const summary = printable(statusOf(analysis).text);
    const verdicts = phase === "done" && report ? new Verdicts(report, summary) : undefined;
    const hasNothingToRun = verdicts && statusOf(analysis).state === "answered" && !report?.runs[0];
    return hasNothingToRun ? null : { version, claims: itemsOf(outline, verdicts) };
  }

  /** Those of the files that ask to be checked, going by their saved text. */
  async select(uris: string[]): Promise<string[]> {
    const selected = [];
    for (const uri of uris) {
      const document = savedDocument(uri);
      if (!document) continue;
      if (await this.assistant.ask("isAnnotated", { uri, document }, undefined)) selected.push(uri);
    }
    return selected;
  }

  private async listSaved(uri: string): Promise<ClaimList | null> {
    const document = savedDocument(uri);
    const outline = document && (await this.assistant.ask("outline", { uri, document }, undefined));
    return outline ? { claims: itemsOf(outline) } : null;
  }
}

/** Only if it may be annotated: most of a workspace's files need no worker to say that they are not. */
function savedDocument(uri: string): Document | undefined {
  const path = filePathOf(uri);
  const text = path !== undefined && canClaim(path) ? readText(path) : undefined;
  if (path === undefined || text === undefined) return undefined;
  const isCandidate = languageOf(path) === "fence" || hasAnnotation(new SourceFile(path, text));
  return isCandidate ? { path, text } : undefined;
}
