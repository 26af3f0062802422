import { findAdvice, worthShowing } from "./checks/advice";
import { syntacticRuns } from "./checks/rdma/analysis";
import { measureCosts } from "./checks/cost";
import { incomplete } from "./checks/incomplete";
import type { Finding, Run } from "./checks/result";
import { runModel } from "./checks/run";
import { unusedIgnores } from "./checks/unused-ignore";
import { writeWriteRaces } from "./checks/write-write-race";
import { insightAt } from "./insights/hover";
import { inlaysOf } from "./insights/inlays";
import { Studies, type Study } from "./insights/study";
import { extensionOf } from "./program/load";
import type { Program } from "./program/program";
import { attachRepair, effortFor, findRepair, mayBeRepaired, reasonFor } from "./repair";
import { attachAdviceFixes } from "./repair/advice";
import { attachCrossingFixes } from "./repair/crossings";
import { harnessFor } from "./repair/harness";
import { attachMementoFixes } from "./repair/memento";
import { refactor, refactoringsOnLine } from "./repair/refactor";
import type { RefactoringName } from "./repair/refactor/refactoring";
import type { RepairResult } from "./repair/search";
import { findRedundant } from "./repair/tighten/redundant";
import { tighten } from "./repair/tighten/tighten";
import { isFault } from "./repair/verify";
import { fileReport, fixReport, mergeFindings } from "./report/build";
import { carryOver } from "./report/carry-over";
import { hoverReport, inlayHintReport } from "./report/hover";
import { tightenedResult } from "./report/tightened";
import type {
  FileReport,
  FixReport,
  FixResult,
  Range,
  Hover,
  InlayHint,
  Known,
  Position,
} from "./report/types";
import { Opener, refusing, type Opened } from "./service-opener";
import type { CheckOptions, Document, Service, ServiceHost, Settings } from "./service-types";
import { applyEdits } from "./source/edit";
import { SourceFile } from "./source/source-file";
import { hasAnnotation } from "./syntax/annotations/read";

export type * from "./report/types";
export type * from "./service-types";

const PROGRESS_MILLISECONDS = 100;

export function createService(host: ServiceHost = {}): Service {
  return new FencelineService(new Opener(host));
}

class FencelineService implements Service {
  private readonly studies = new Studies();

  constructor(private readonly opener: Opener) {}

  isAnnotated(document: Document, settings: Settings = {}): boolean {
    const { path, text } = document;
    const isSnippet = ["fence", "litmus"].includes(extensionOf(path));
    const asks = isSnippet || hasAnnotation(new SourceFile(path, text));
    return asks && !this.opener.isExcluded(document, settings);
  }

  settingsFor(document: Document, settings: Settings = {}): Settings {
    return this.opener.settingsFor(document, settings);
  }

  parse(document: Document, settings: Settings = {}): FileReport {
    const opened = this.opener.open(document, settings);
    if (opened.subject) opened.findings.push(...mergeFindings(syntacticRuns(opened.subject)));
    return fileReport(opened, false);
  }

  check(document: Document, options: CheckOptions = {}): FileReport {
    const started = Date.now();
    const checked = this.search(document, options);
    if (options.repair !== false && checked.subject && mayBeRepaired(checked.findings)) {
      const effort = effortFor("check", Date.now() - started);
      options.onPartial?.(fileReport(checked, options.drawings === true));
      attachRepair(checked.findings, findRepair(checked.subject, checked.findings, effort));
    }
    if (options.repair !== false && checked.subject)
      attachCrossingFixes(checked.subject, checked.findings);
    if (options.repair !== false && checked.subject) {
      attachMementoFixes(checked.subject, checked.findings);
    }
    if (options.advice !== false && checked.subject) {
      checked.findings.push(...writeWriteRaces(checked.subject, checked.runs));
    }
    if (options.advice !== false) refusing(checked, () => this.advise(checked, options));
    if (options.hints && checked.subject && !checked.findings.some(isFault)) {
      checked.findings.push(...findRedundant(checked.subject, checked.runs));
    }
    if (checked.subject) {
      const { subject, runs, findings } = checked;
      findings.push(...unusedIgnores(subject, runs, findings, options));
    }
    if (options.costs || checked.program?.costClaims) addCosts(checked);
    return fileReport(checked, options.drawings === true);
  }

  fix(document: Document, options: CheckOptions & { tighten?: boolean } = {}): FixResult {
    if (options.tighten) return this.tighten(document, options);
    const started = Date.now();
    const checked = this.search(document, options);
    const { subject, findings } = checked;
    if (!findings.some(isFault)) return { kind: "clean" };
    const result: RepairResult = subject
      ? findRepair(subject, findings, effortFor("fix", Date.now() - started))
      : { kind: "impossible" };
    if (result.kind !== "repaired") {
      return { kind: "unrepaired", reason: reasonFor(result), report: fileReport(checked, false) };
    }
    const text = applyEdits(document.text, result.fix.edits);
    return { kind: "repaired", text, fix: fixReport(result.fix) };
  }

  costs(document: Document, options: CheckOptions = {}): FileReport {
    const opened = this.opener.open(document, options);
    addCosts(opened);
    const { program, subject, costs, findings } = opened;
    const unroll = subject?.bounds.unroll ?? program?.unroll;
    for (const cut of costs?.cuts ?? []) findings.push(incomplete(program!, cut, unroll));
    return fileReport(opened, false);
  }

  carryOver(
    known: Known,
    earlierText: string,
    document: Document,
    settings: Settings = {},
  ): Known | undefined {
    const load = (text: string): Program | undefined => {
      const { program, findings } = this.opener.open({ ...document, text }, settings);
      return findings.length === 0 ? program : undefined;
    };
    const [before, after] = [earlierText, document.text].map(load);
    return before && after && carryOver(known, before, after, load);
  }

  hover(document: Document, position: Position, options: CheckOptions = {}): Hover | undefined {
    const study = this.study(document, options);
    const insight = study && insightAt(study, position);
    return insight && hoverReport(insight);
  }

  inlayHints(document: Document, options: CheckOptions = {}): InlayHint[] {
    const study = this.study(document, options);
    return study ? inlaysOf(study).map(inlayHintReport) : [];
  }

  refactorings(document: Document, range: Range, settings: Settings = {}): FixReport[] {
    const { subject, source } = this.opener.open(document, settings);
    const harness = subject && harnessFor(subject, source.offset(range.start));
    if (harness) return [fixReport(harness)];
    return subject ? refactoringsOnLine(subject, range.start.line).map(fixReport) : [];
  }

  refactor(
    document: Document,
    name: RefactoringName,
    options: CheckOptions = {},
  ): Exclude<FixResult, { kind: "clean" }> {
    const opened = this.opener.open(document, options);
    const result = opened.subject && refactor(opened.subject, name);
    if (result?.kind !== "refactored") {
      const reason = result?.reason ?? "the file holds no program that can be read";
      return { kind: "unrepaired", reason, report: fileReport(opened, false) };
    }
    const text = applyEdits(document.text, result.fix.edits);
    return { kind: "repaired", text, fix: fixReport(result.fix) };
  }

  private advise(checked: Opened, options: CheckOptions): void {
    const { subject, findings } = checked;
    // Of those who share a search, one is enough.
    if (!subject || options.share?.(0).isFirst === false) return;
    if (findings.some(({ code }) => code === "unsupported" || code.startsWith("missing-"))) return;
    const all = findAdvice(subject);
    const shown = worthShowing(all);
    findings.push(...shown);
    if (shown.length === 0 || options.repair === false) return;
    options.onPartial?.(fileReport(checked, options.drawings === true));
    attachAdviceFixes(subject, shown, all);
  }

  /** Repairs the file first, if it needs that. */
  private tighten(document: Document, options: CheckOptions): FixResult {
    const repair = this.fix(document, { ...options, tighten: false });
    if (repair.kind === "unrepaired") return repair;
    const text = repair.kind === "repaired" ? repair.text : document.text;
    const checked = this.search({ ...document, text }, options);
    const { subject, runs, findings } = checked;
    if (!subject) return repair;
    // It has just checked clean, so only the time limit can make it fail now.
    const tightened = findings.some(isFault) ? { isCut: true } : tighten(subject, runs);
    return tightenedResult(document.text, repair, checked, tightened);
  }

  private study(document: Document, options: CheckOptions): Study | undefined {
    const opened = this.opener.open(document, options);
    const { subject, timeoutSeconds } = opened;
    return (
      subject && this.studies.of(subject, this.opener.inputsOf(opened, options), timeoutSeconds)
    );
  }

  private search(document: Document, options: CheckOptions): Opened {
    const opened = this.opener.open(document, options);
    const { subject } = opened;
    if (!subject || subject.program.threads.length === 0) return opened;
    const withRuns = (runs: Pick<Run, "model" | "findings">[]): Finding[] => [
      ...opened.findings,
      ...mergeFindings(runs),
    ];
    for (const model of subject.models) {
      const onFindings = (findings: Finding[]): void => {
        const early = withRuns([...opened.runs, { model: model.name, findings }]);
        options.onPartial?.(fileReport({ ...opened, findings: early }, options.drawings === true));
      };
      refusing(opened, () => {
        const run = runModel(subject.program, model, {
          ...subject.bounds,
          share: options.share?.(subject.models.indexOf(model)),
          exhaustive: options.exhaustive,
          keepsAnswer: options.drawings,
          onProgress: progressReporter(model.name, options),
          onFindings: options.onPartial && onFindings,
        });
        opened.runs.push(run);
      });
    }
    opened.findings = withRuns(opened.runs);
    return opened;
  }
}

function addCosts(opened: Opened): void {
  const { subject } = opened;
  if (subject)
    refusing(opened, () => (opened.costs = measureCosts(subject.program, subject.bounds)));
}

function progressReporter(
  model: string,
  { onProgress }: CheckOptions,
): ((executions: number, fraction: () => number) => void) | undefined {
  if (!onProgress) return undefined;
  const started = Date.now();
  let last = started;
  return (executions, fraction) => {
    const now = Date.now();
    if (now - last < PROGRESS_MILLISECONDS) return;
    last = now;
    onProgress({ model, executions, seconds: (now - started) / 1000, fraction: fraction() });
  };
}
