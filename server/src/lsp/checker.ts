import type { CancellationToken } from "vscode-languageserver/node";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { Analysis, type AnalysisHost } from "./analysis";
import type { Configuration } from "./configuration";
import { documentPath } from "./paths";
import type { EditorSettings } from "./settings";
import { Pool } from "./workers/pool";

/** Polling needs nothing of the client, and sees files outside the workspace and new ones too. */
const DISK_POLL_MS = 1000;

type Trigger = EditorSettings["checkOn"];

/** The triggers that start a check, under each value of `fenceline.checkOn`. */
const STARTS: Record<Trigger, Trigger[]> = {
  type: ["type", "save", "command"],
  save: ["save", "command"],
  command: ["command"],
};

export interface CheckerListener {
  /** The document has a new analysis, or its analysis knows more. */
  onChange(analysis: Analysis): void;
  onProgress(analysis: Analysis): void;
  logError(message: string): void;
}

interface Entry {
  document: TextDocument;
  analysis: Analysis;
  /** The user asked for this file to be checked, annotated or not. */
  isRequested: boolean;
  debounce?: NodeJS.Timeout;
}

/** Keeps one current analysis for each open document, and decides when it runs. */
export class Checker {
  private readonly entries = new Map<string, Entry>();
  private readonly buffers = new Map<string, string>();
  readonly host: AnalysisHost;

  constructor(
    private readonly configuration: Configuration,
    private readonly listener: CheckerListener,
  ) {
    this.host = {
      pool: new Pool(),
      buffers: this.buffers,
      onChange: (analysis) => listener.onChange(analysis),
      onProgress: (analysis) => listener.onProgress(analysis),
      onOutdated: () => this.reviewDependencies(),
      logError: (message) => listener.logError(message),
    };
    setInterval(() => this.reviewDependencies(), DISK_POLL_MS).unref();
  }

  analysisOf(uri: string): Analysis | undefined {
    return this.entries.get(uri)?.analysis;
  }

  /** The document was opened or edited. */
  update(document: TextDocument): void {
    const path = documentPath(document);
    this.buffers.set(path, document.getText());
    this.renew(document, this.entries.has(document.uri) ? "type" : "save");
    this.reviewDependencies(path);
  }

  /** The saved file may be a header, so every file that was waiting is checked. */
  saved(): void {
    for (const { document, analysis } of this.entries.values()) {
      const hasStarted = analysis.settings && analysis.phase !== "unchecked";
      if (!hasStarted) this.renew(document, "save");
    }
  }

  close(document: TextDocument): void {
    this.retire(document.uri);
    this.entries.delete(document.uri);
    this.configuration.forget(document.uri);
    const path = documentPath(document);
    this.buffers.delete(path);
    this.reviewDependencies(path);
  }

  request(uri: string): void {
    const entry = this.entries.get(uri);
    if (!entry) return;
    entry.isRequested = true;
    this.renew(entry.document, "command");
  }

  /** Checks the document now, whatever `fenceline.checkOn` says. */
  checkAgain(uri: string): void {
    const entry = this.entries.get(uri);
    if (entry) this.renew(entry.document, "command");
  }

  /** Waits for a verdict on the present text. It searches unless a finished search still stands. */
  async decide(uri: string, token: CancellationToken): Promise<void> {
    this.reviewDependencies();
    const known = this.analysisOf(uri);
    if (known?.phase === "done" && known.latestSearched !== known) this.checkAgain(uri);
    const listener = token.onCancellationRequested(() => this.analysisOf(uri)?.stop());
    for (let analysis; (analysis = this.analysisOf(uri)) && !token.isCancellationRequested;) {
      await analysis.settled;
      if (analysis.isDisposed) continue;
      if (analysis.phase !== "unchecked") break;
      this.checkAgain(uri);
    }
    listener.dispose();
  }

  settingsChanged(): void {
    for (const { document } of this.entries.values()) this.renew(document, "save");
  }

  /** Checks again each file whose headers or models changed. `path` narrows down where to look. */
  reviewDependencies(path?: string): void {
    for (const { document, analysis } of this.entries.values()) {
      if (path !== undefined && !analysis.dependsOn(path)) continue;
      const changed = analysis.changedDependency();
      if (changed !== undefined) this.renew(document, this.buffers.has(changed) ? "type" : "save");
    }
  }

  private retire(uri: string): void {
    const entry = this.entries.get(uri);
    clearTimeout(entry?.debounce);
    entry?.analysis.dispose();
  }

  private renew(document: TextDocument, trigger: Trigger): void {
    const { uri, version } = document;
    this.retire(uri);
    const text = { path: documentPath(document), text: document.getText() };
    // Asking for a check by command means a new search.
    const earlier = trigger === "command" ? undefined : this.analysisOf(uri)?.latestSearched;
    const analysis = new Analysis(this.host, uri, version, text, earlier);
    const entry = { document, analysis, isRequested: this.entries.get(uri)?.isRequested ?? false };
    this.entries.set(uri, entry);
    this.listener.onChange(analysis);
    void this.schedule(entry, trigger);
  }

  private async schedule(entry: Entry, trigger: Trigger): Promise<void> {
    const { analysis } = entry;
    const settings = await this.configuration.of(analysis.uri);
    if (analysis.isDisposed) return;
    const { checkOn, debounceMilliseconds } = settings.editor;
    const run = (): void => void analysis.run(settings, entry.isRequested);
    if (!STARTS[checkOn].includes(trigger)) analysis.leaveUnchecked(settings);
    else if (trigger !== "type" || debounceMilliseconds === 0) run();
    else entry.debounce = setTimeout(run, debounceMilliseconds);
  }
}
