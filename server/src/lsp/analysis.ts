import type { DiagnosticReport, FileReport, InlayHint, Progress } from "../report/types";
import type { Document } from "../service-types";
import { SourceFile } from "../source/source-file";
import type { DocumentSettings } from "./configuration";
import type { Raising } from "./features/bound";
import { type Buffers, isUnchanged, type Reading } from "./files";
import { coresFor } from "./settings";
import { SharedSearch } from "./shared-search";
import { isFinding, isUnnecessary } from "./verdict";
import type { Ending, Job, JobEvent, JobKind, Jobs } from "./workers/jobs";
import type { Pool, Task } from "./workers/pool";

export type Phase =
  /** About to start. */
  | "pending"
  /** Will not start: the settings say to wait for a save or a command. */
  | "unchecked"
  | "searching"
  /** The file does not ask to be checked. */
  | "skipped"
  | "done";

export interface AnalysisHost {
  pool: Pool;
  buffers: Buffers;
  onChange(analysis: Analysis): void;
  onProgress(analysis: Analysis): void;
  /** A file that the analysis has just read was edited meanwhile. */
  onOutdated(analysis: Analysis): void;
  logError(message: string): void;
}

/** A job's part in a shared search. */
interface Part extends Pick<Job, "sharing"> {
  lead: Task<unknown>;
  onEvent: (event: JobEvent) => void;
}

/** The service keeps to the time limit itself. This ends a job that fails to. */
const overdueMs = (timeoutSeconds: number): number => (2 * timeoutSeconds + 5) * 1000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

const questionKey = (kind: JobKind, input: unknown): string => JSON.stringify([kind, input]);
const INLAY_HINTS = questionKey("inlayHints", undefined);

/** What only the search for redundancy reports: that, and an `ignore` of it that is not needed. */
function hintsIn({ diagnostics }: FileReport, known: FileReport): DiagnosticReport[] {
  const keyOf = ({ code, range }: DiagnosticReport): string => JSON.stringify([code, range]);
  const shown = new Set(known.diagnostics.map(keyOf));
  return diagnostics.filter((d) => isUnnecessary(d) && !shown.has(keyOf(d)));
}

/**
 * All that is known of one version of one document. Any change to the document, its settings or
 * the files that it reads disposes of it, so nothing that it holds can be out of date.
 */
export class Analysis {
  phase: Phase = "pending";
  /** Partial until the phase is "done". */
  report?: FileReport;
  progress?: Progress;
  raising?: Raising;
  settings?: DocumentSettings;
  isDisposed = false;
  readonly source: SourceFile;
  /** Resolves once the report is final, or it is clear that there will be none. */
  readonly settled: Promise<void>;
  private hasHints = false;
  private isStopped = false;
  private shared?: SharedSearch;
  private settle!: () => void;
  private readonly tasks = new Set<Task<unknown>>();
  private readonly answers = new Map<string, Promise<unknown>>();
  private readonly readings = new Map<string, Reading>();

  constructor(
    private readonly host: AnalysisHost,
    readonly uri: string,
    readonly version: number,
    readonly document: Document,
    /** The latest earlier version whose search ran to its end. */
    private earlier: Analysis | undefined,
  ) {
    this.source = new SourceFile(document.path, document.text);
    this.settled = new Promise((resolve) => (this.settle = resolve));
  }

  get isBusy(): boolean {
    return this.phase === "pending" || this.phase === "searching";
  }

  /** How many threads have taken part in the search. */
  get cores(): number {
    return this.shared?.cores ?? 1;
  }

  /** What the next version can take over, if the edit turns out to change no code. */
  get latestSearched(): Analysis | undefined {
    const runs = this.phase === "done" ? (this.report?.runs ?? []) : [];
    return runs.length > 0 && runs.every((run) => run.complete) ? this : this.earlier;
  }

  /** With `always`, a file with no annotation is checked too. */
  async run(settings: DocumentSettings, always: boolean): Promise<void> {
    this.settings = settings;
    if (!(this.earlier && (await this.takeOver(this.earlier)))) {
      if (this.isDisposed) return;
      const ending = await this.search(settings, always);
      if (this.isDisposed) return;
      this.report = ending.kind === "done" ? ending.output : this.cutShort(ending.reason);
    }
    this.enter(this.report ? "done" : "skipped");
    if (this.latestSearched === this) this.earlier = undefined;
    if (settings.editor.hints && !this.hasHints) await this.addHints();
  }

  private search(
    settings: DocumentSettings,
    always: boolean,
  ): Promise<Ending<FileReport | undefined>> {
    const cores = coresFor(settings.editor);
    if (cores === 1) return this.submit("check", { always }, settings).ended;
    this.shared = new SharedSearch({
      check: (isShared, onEvent) =>
        this.submit("check", { always }, settings, {
          onEvent,
          sharing: isShared ? "lead" : undefined,
        }),
      help: (lead, onEvent) =>
        this.submit("share", undefined, settings, { onEvent, sharing: "help", lead }),
      hasIdleCore: () => !this.isStopped && Math.max(this.cores, this.host.pool.load) < cores,
      onEvent: (event) => this.receive(event),
    });
    return this.shared.run();
  }

  /** An edit to comments or white space repeats no search. */
  private async takeOver(earlier: Analysis): Promise<boolean> {
    const isAlike = JSON.stringify(earlier.settings) === JSON.stringify(this.settings);
    // An edit starts again from the file's own bound.
    if (!isAlike || earlier.raising || earlier.changedDependency() !== undefined) return false;
    const inlayHints = (await earlier.answers.get(INLAY_HINTS)) as InlayHint[] | undefined;
    const known = { report: earlier.report!, inlayHints };
    const moved = await this.start("carryOver", { known, earlierText: earlier.document.text })
      .output;
    if (!moved) return false;
    this.report = moved.report;
    this.hasHints = earlier.hasHints;
    if (moved.inlayHints) this.answers.set(INLAY_HINTS, Promise.resolve(moved.inlayHints));
    return true;
  }

  /** Takes the verdict for a larger bound on clients. */
  revise(report: FileReport, raising: Raising): void {
    if (this.isDisposed) return;
    this.report = report;
    this.raising = raising;
    this.host.onChange(this);
  }

  leaveUnchecked(settings: DocumentSettings): void {
    this.settings = settings;
    this.enter("unchecked");
  }

  /** Runs a further job on this version, unless the same one has been asked for already. */
  ask<Kind extends JobKind>(
    kind: Kind,
    input: Jobs[Kind]["input"],
  ): Promise<Jobs[Kind]["output"] | undefined> {
    const key = questionKey(kind, input);
    const answer = this.answers.get(key) ?? this.start(kind, input).output;
    this.answers.set(key, answer);
    return answer as Promise<Jobs[Kind]["output"] | undefined>;
  }

  /** Runs a further job. It has no output if it is cancelled or lost. */
  start<Kind extends JobKind>(
    kind: Kind,
    input: Jobs[Kind]["input"],
  ): { output: Promise<Jobs[Kind]["output"] | undefined>; cancel(): void } {
    if (this.isDisposed || !this.settings)
      return { output: Promise.resolve(undefined), cancel() {} };
    const task = this.submit(kind, input, this.settings);
    let isWanted = true;
    const outputOf = (ending: Ending<Jobs[Kind]["output"]>): Jobs[Kind]["output"] | undefined =>
      ending.kind === "done" && isWanted && !this.isDisposed ? ending.output : undefined;
    return {
      output: task.ended.then(outputOf),
      cancel() {
        isWanted = false;
        task.cancel("it was no longer wanted");
      },
    };
  }

  /** The path of a header or model that is no longer as it was read, if there is one. */
  changedDependency(): string | undefined {
    return [...this.readings.values()].find((r) => !isUnchanged(r, this.host.buffers))?.path;
  }

  dependsOn(path: string): boolean {
    return this.readings.has(path);
  }

  stop(): void {
    this.isStopped = true;
    for (const task of this.tasks) task.cancel("it was stopped");
  }

  dispose(): void {
    this.isDisposed = true;
    this.stop();
    this.settle();
  }

  private enter(phase: Phase): void {
    this.phase = phase;
    if (!this.isBusy) this.settle();
    this.host.onChange(this);
  }

  private submit<Kind extends JobKind>(
    kind: Kind,
    input: Jobs[Kind]["input"],
    { editor, service }: DocumentSettings,
    { onEvent = (event) => this.receive(event), sharing, lead }: Partial<Part> = {},
  ): Task<Jobs[Kind]["output"]> {
    const { pool, buffers } = this.host;
    const job = { kind, input, document: this.document, settings: service, buffers, sharing };
    let timer: NodeJS.Timeout | undefined;
    const listen = (event: JobEvent): void => {
      if (event.kind !== "limit") return onEvent(event);
      const overdue = (): void => task.cancel(`it overran the time limit of ${event.seconds} s`);
      const delay = overdueMs(event.seconds);
      if (delay <= LONGEST_TIMER_MS) timer = setTimeout(overdue, delay);
    };
    const task = pool.submit(job, editor.memoryMegabytes, listen, lead);
    this.tasks.add(task);
    void task.ended.then((ending) => {
      clearTimeout(timer);
      this.tasks.delete(task);
      if (ending.kind === "lost" && ending.stack) this.host.logError(ending.stack);
    });
    return task;
  }

  private receive(event: JobEvent): void {
    // A helper that is no longer needed may still be heard from.
    if (this.isDisposed || (!this.isBusy && event.kind !== "read")) return;
    switch (event.kind) {
      case "accepted":
        return this.enter("searching");
      case "partial":
        this.report = event.report;
        return this.host.onChange(this);
      case "progress":
        this.progress = event.progress;
        return this.host.onProgress(this);
      case "read":
        if (this.dependsOn(event.reading.path)) return;
        this.readings.set(event.reading.path, event.reading);
        if (!isUnchanged(event.reading, this.host.buffers)) this.host.onOutdated(this);
    }
  }

  /** What was found before the worker was lost stands, but nothing counts as proved. */
  private cutShort(reason: string): FileReport {
    const { path, text } = this.document;
    const known = this.report ?? { path, runs: [], diagnostics: [], dependencies: [] };
    const firstLineEnd = { line: 0, character: text.search(/[\r\n]|$/) };
    const incomplete: DiagnosticReport = {
      code: "incomplete",
      severity: "warning",
      message: `the check did not finish: ${reason}`,
      range: { start: { line: 0, character: 0 }, end: firstLineEnd },
      related: [],
      notes: [],
      fixes: [],
    };
    return { ...known, diagnostics: [...known.diagnostics, incomplete] };
  }

  /** Redundancy costs a search for each flush and fence, so it comes after a clean verdict. */
  private async addHints(): Promise<void> {
    const report = this.report;
    if (!report?.runs.length || report.runs.some((run) => !run.complete || run.litmus)) return;
    if (report.diagnostics.some(isFinding)) return;
    // These go first, while the worker that has the search in its cache is still free.
    if (this.settings?.editor.inlayHints) await this.ask("inlayHints", undefined);
    const withHints = await this.ask("hints", undefined);
    const hints = withHints && hintsIn(withHints, report);
    this.hasHints = hints !== undefined;
    if (!hints?.length || this.raising) return;
    this.report = { ...report, diagnostics: [...report.diagnostics, ...hints] };
    this.host.onChange(this);
  }
}
