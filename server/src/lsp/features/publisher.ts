import type { Connection, WorkDoneProgressServerReporter } from "vscode-languageserver/node";
import { describeSearch } from "../../cli/progress";
import type { Analysis } from "../analysis";
import type { CheckerListener } from "../checker";
import type { Client } from "../client";
import type { ServerNotifications } from "../protocol";
import { statusOf } from "../verdict";
import { withoutCompilerErrors } from "./compiler-errors";
import { toDiagnostic } from "./diagnostics";

/** Old squiggles stay this long after an edit, so that a quick check does not make them flicker. */
const LINGER_MS = 500;
const PROGRESS_INTERVAL_MS = 250;
/**
 * VS Code puts off a refresh of the lenses for a moment, and drops it if the editor loses the focus
 * meanwhile. That would leave an old verdict on show, so the request is repeated after this long.
 */
const REMINDER_MS = 1500;

/** What the client is showing for one document. */
interface Shown {
  /** The file has been found to ask for checking. Until then it gets no status. */
  isChecked: boolean;
  hasDiagnostics: boolean;
  linger?: NodeJS.Timeout;
  progressAt: number;
  bar?: Promise<WorkDoneProgressServerReporter | undefined>;
}

/** Sends what the client does not ask for: diagnostics, status and progress. */
export class Publisher implements CheckerListener {
  private readonly shown = new Map<string, Shown>();
  private reminder?: NodeJS.Timeout;

  constructor(
    private readonly connection: Connection,
    private readonly client: Client,
  ) {}

  onChange(analysis: Analysis): void {
    const shown = this.shownFor(analysis.uri);
    const { phase, report } = analysis;
    const wasChecked = shown.isChecked;
    if (phase === "skipped") shown.isChecked = false;
    if (phase === "searching" || phase === "done") shown.isChecked = true;
    if (phase !== "searching") this.endProgress(shown);

    if (phase === "done" || report?.diagnostics.length) this.publish(analysis, shown);
    else if (!analysis.isBusy) this.clear(analysis, shown);
    else if (phase === "pending") {
      clearTimeout(shown.linger);
      shown.linger = setTimeout(() => this.clear(analysis, shown), LINGER_MS);
    }

    if (shown.isChecked || phase === "skipped") this.sendStatus(analysis);
    if ((wasChecked || shown.isChecked) && (report || !analysis.isBusy)) this.refresh(analysis);
  }

  onProgress(analysis: Analysis): void {
    const shown = this.shownFor(analysis.uri);
    const { progress } = analysis;
    if (!progress || performance.now() < shown.progressAt + PROGRESS_INTERVAL_MS) return;
    shown.progressAt = performance.now();
    this.sendStatus(analysis);
    if (this.client.isFenceline || !this.client.showsProgress) return;
    shown.bar ??= this.beginProgress(analysis);
    const percentage = Math.floor(progress.fraction * 100);
    void shown.bar.then((bar) => bar?.report(percentage, describeSearch(progress)));
  }

  logError(message: string): void {
    this.connection.console.error(message);
  }

  close(uri: string): void {
    const shown = this.shownFor(uri);
    clearTimeout(shown.linger);
    this.endProgress(shown);
    this.shown.delete(uri);
    if (shown.hasDiagnostics) void this.connection.sendDiagnostics({ uri, diagnostics: [] });
  }

  private shownFor(uri: string): Shown {
    const shown = this.shown.get(uri) ?? { isChecked: false, hasDiagnostics: false, progressAt: 0 };
    this.shown.set(uri, shown);
    return shown;
  }

  private publish(analysis: Analysis, shown: Shown): void {
    const { uri, version, report, source, settings } = analysis;
    const all = report?.diagnostics ?? [];
    const ours = settings?.editor.compilerErrors ? all : withoutCompilerErrors(all, source);
    const diagnostics = ours.map((d) => toDiagnostic(d, analysis, this.client));
    clearTimeout(shown.linger);
    shown.hasDiagnostics = diagnostics.length > 0;
    void this.connection.sendDiagnostics({ uri, version, diagnostics });
  }

  private clear(analysis: Analysis, shown: Shown): void {
    clearTimeout(shown.linger);
    if (shown.hasDiagnostics) this.publish(analysis, shown);
    if (shown.isChecked && analysis.isBusy) this.refresh(analysis);
  }

  private sendStatus(analysis: Analysis): void {
    const method: keyof ServerNotifications = "fenceline/status";
    void this.connection.sendNotification(method, statusOf(analysis));
  }

  private refresh(analysis: Analysis): void {
    const ask = (method: string): void => {
      // A client that cannot refresh just now asks again at its next edit.
      this.connection.sendRequest(method).catch(() => {});
    };
    if (this.client.refreshesInlayHints && !analysis.isBusy) ask("workspace/inlayHint/refresh");
    if (!this.client.refreshesLenses) return;
    ask("workspace/codeLens/refresh");
    clearTimeout(this.reminder);
    this.reminder = setTimeout(() => ask("workspace/codeLens/refresh"), REMINDER_MS).unref();
  }

  private async beginProgress(analysis: Analysis): NonNullable<Shown["bar"]> {
    const bar = await this.connection.window.createWorkDoneProgress().catch(() => undefined);
    bar?.begin("Fenceline", 0, undefined, true);
    bar?.token.onCancellationRequested(() => analysis.stop());
    return bar;
  }

  private endProgress(shown: Shown): void {
    void shown.bar?.then((bar) => bar?.done());
    shown.bar = undefined;
  }
}
