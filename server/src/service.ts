import { findAdvice, worthShowing } from "./checks/advice";
import { syntacticRuns } from "./checks/rdma/analysis";
import { measureCosts } from "./checks/cost";
import { incomplete } from "./checks/incomplete";
import { markIgnored } from "./checks/ignores";
import { findNotReplayable } from "./checks/memento";
import type { Finding, Run } from "./checks/result";
import { runModel } from "./checks/run";
import type { Subject } from "./checks/subject";
import { unusedIgnores } from "./checks/unused-ignore";
import { writeWriteRaces } from "./checks/write-write-race";
import { insightAt } from "./insights/hover";
import { inlaysOf } from "./insights/inlays";
import { Studies, type Study } from "./insights/study";
import { loadCatModel } from "./models/cat";
import { ModelLibrary } from "./models/choice";
import { extensionOf, loadProgram } from "./program/load";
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
import { fileReport, fixReport, mergeFindings, type Checked } from "./report/build";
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
import type { CheckOptions, Document, Service, ServiceHost, Settings } from "./service-types";
import { Refusal } from "./source/diagnostic";
import { applyEdits } from "./source/edit";
import { SourceFile, type ReadFile } from "./source/source-file";
import { hasAnnotation } from "./syntax/annotations/read";

export type * from "./report/types";
export type * from "./service-types";

const DEFAULT_TIMEOUT_SECONDS = 600;
const PROGRESS_MILLISECONDS = 100;

/** A document as far as it could be read. There is no subject where it was refused. */
interface Opened extends Checked {
  subject?: Subject;
}

export function createService(host: ServiceHost = {}): Service {
  return new FencelineService(host.readFile ?? (() => undefined));
}

class FencelineService implements Service {
  private readonly models = new ModelLibrary((path) => this.read(path));
  private readonly studies = new Studies();
  /** The paths asked for since the current document was opened, found or not. */
  private dependencies = new Set<string>();

  constructor(private readonly readFile: ReadFile) {}

  isAnnotated({ path, text }: Document): boolean {
    const extension = extensionOf(path);
    return ["fence", "litmus"].includes(extension) || hasAnnotation(new SourceFile(path, text));
  }

  settingsFor(_document: Document, settings: Settings = {}): Settings {
    const { timeoutSeconds, defaultTimeoutSeconds = DEFAULT_TIMEOUT_SECONDS } = settings;
    return { ...settings, timeoutSeconds: timeoutSeconds ?? defaultTimeoutSeconds };
  }

  parse(document: Document, settings: Settings = {}): FileReport {
    const opened = this.open(document, settings);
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
    const opened = this.open(document, options);
    addCosts(opened);
    const { program, costs, findings } = opened;
    const unroll = options.unroll ?? program?.unroll;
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
      const { program, findings } = this.open({ ...document, text }, settings);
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
    const { subject, source } = this.open(document, settings);
    const harness = subject && harnessFor(subject, source.offset(range.start));
    if (harness) return [fixReport(harness)];
    return subject ? refactoringsOnLine(subject, range.start.line).map(fixReport) : [];
  }

  refactor(
    document: Document,
    name: RefactoringName,
    options: CheckOptions = {},
  ): Exclude<FixResult, { kind: "clean" }> {
    const opened = this.open(document, options);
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
    const { subject, dependencies } = this.open(document, options);
    const { models, unroll, defines, includeDirs, timeoutSeconds } = options;
    const files = dependencies.map((path) => [path, this.readFile(path)]);
    const inputs = [options.clients, models, unroll, defines, includeDirs, files];
    return subject && this.studies.of(subject, inputs, timeoutSeconds);
  }

  private read(path: string): string | undefined {
    const text = this.readFile(path);
    if (text !== undefined) this.dependencies.add(path);
    return text;
  }

  private open({ path, text }: Document, options: CheckOptions): Opened {
    const source = new SourceFile(path, text);
    const opened: Opened = { source, runs: [], findings: [], dependencies: [] };
    this.dependencies = new Set();
    refusing(opened, () => this.load(opened, options));
    opened.dependencies = [...this.dependencies];
    return opened;
  }

  private load(opened: Opened, options: CheckOptions): void {
    const readFile: ReadFile = (path) => this.read(path);
    if (extensionOf(opened.source.path) === "cat") {
      loadCatModel(opened.source, readFile);
      return;
    }
    const { defines, includeDirs, unroll, symmetry, isCancelled } = options;
    const loadOptions = { readFile, clients: options.clients, defines, includeDirs };
    const { program, diagnostics } = loadProgram(opened.source, loadOptions);
    opened.findings.push(...diagnostics);
    if (!program) return;
    const claim = program.claims.at(0) ?? program.costClaims?.at(0);
    if (claim && program.threads.length === 0) {
      const message = "nothing runs for this claim to be about: add a `//@ thread`, or a `main`";
      throw new Refusal("syntax", message, claim.span);
    }
    const deadline = Date.now() + 1000 * this.settingsFor(opened.source, options).timeoutSeconds!;
    const models = this.models.choose(program, options.models);
    opened.findings.push(...markIgnored(program, findNotReplayable(program.unit)));
    opened.program = program;
    opened.subject = {
      program,
      models,
      loadOptions,
      bounds: { deadline, isCancelled, unroll, symmetry },
    };
  }

  private search(document: Document, options: CheckOptions): Opened {
    const opened = this.open(document, options);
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

/** Turns a refusal into its diagnostic. */
function refusing(opened: Opened, action: () => void): void {
  try {
    action();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const isKnown = opened.findings.some(({ message }) => message === error.message);
    if (!isKnown) opened.findings.push(error.diagnostic);
  }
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
