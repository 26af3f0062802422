import path from "node:path";
import { EventEmitter, Uri, ViewColumn, window, workspace } from "vscode";
import type { TextDocument, WebviewPanel } from "vscode";
import type { DrawingParams, PictureParams } from "../../server/src/lsp/protocol";
import type { Drawing, Range as PlainRange } from "../../server/src/report/types";
import type { Connection } from "./connection";
import { pageFor } from "./page";
import { toRange } from "./ranges";

type FromViewer =
  | { type: "ready" }
  | { type: "reveal"; path: string; range: PlainRange }
  | { type: "view"; showAll: boolean };
type ToViewer =
  { type: "show"; drawing: Drawing; stale: boolean } | { type: "notice"; text: string };

/** The one panel that draws a counterexample. It follows its subject as the file is checked again. */
export class DrawingPanel {
  private panel?: WebviewPanel;
  private target?: DrawingParams;
  private isFollowing = false;
  private shown?: ToViewer;
  /** The document's status when the server was last asked. */
  private askedAt?: string;
  private showsAll = false;
  private requestCount = 0;
  private readonly focusChanged = new EventEmitter<void>();
  readonly onDidChangeFocus = this.focusChanged.event;

  constructor(
    private readonly connection: Connection,
    private readonly dist: Uri,
  ) {
    connection.onDidChange(() => void this.refresh());
  }

  get focusedDocument(): TextDocument | undefined {
    return this.panel?.active ? this.document : undefined;
  }

  /** A history has a drawing, but may have no document. */
  get focusedUri(): Uri | undefined {
    return this.panel?.active && this.target ? Uri.parse(this.target.uri) : undefined;
  }

  /** The drawing on show, if it is of that file as it now is. */
  pictureOf(uri: Uri): Omit<PictureParams, "format"> | undefined {
    const { shown, target, showsAll: showAll } = this;
    if (shown?.type !== "show" || shown.stale || target?.uri !== uri.toString()) return undefined;
    return { drawing: shown.drawing, showAll };
  }

  async open(target: DrawingParams): Promise<void> {
    this.turnTo(target, true);
    this.post({ type: "notice", text: "Waiting for the file to be checked." });
    await this.refresh();
  }

  /** Shows a drawing that is not the server's, and so follows nothing. */
  show(uri: Uri, drawing: Drawing): void {
    this.turnTo({ uri: uri.toString() }, false);
    this.post({ type: "show", drawing, stale: false });
  }

  dispose(): void {
    this.panel?.dispose();
    this.focusChanged.dispose();
  }

  private get document(): TextDocument | undefined {
    return workspace.textDocuments.find(({ uri }) => uri.toString() === this.target?.uri);
  }

  private turnTo(target: DrawingParams, isFollowing: boolean): void {
    this.target = { ...target };
    this.isFollowing = isFollowing;
    this.askedAt = undefined;
    this.panel ??= this.create();
    this.panel.title = `Fenceline: ${path.basename(Uri.parse(target.uri).path)}`;
    this.panel.reveal(undefined, true);
  }

  private create(): WebviewPanel {
    const panel = window.createWebviewPanel(
      "fenceline.drawing",
      "Fenceline",
      { viewColumn: ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, enableForms: false, localResourceRoots: [this.dist] },
    );
    panel.webview.onDidReceiveMessage((message: FromViewer) => {
      // A panel that was hidden loads its page afresh.
      if (message.type === "ready") void panel.webview.postMessage(this.shown);
      else if (message.type === "reveal") void this.reveal(message.path, message.range);
      else if (message.type === "view") this.showsAll = message.showAll;
    });
    panel.onDidChangeViewState(() => this.focusChanged.fire());
    panel.onDidDispose(() => {
      this.panel = this.target = this.shown = undefined;
      this.focusChanged.fire();
    });
    panel.webview.html = pageFor(panel.webview, this.dist);
    return panel;
  }

  private async refresh(): Promise<void> {
    const { target, document } = this;
    if (!target || !this.isFollowing) return;
    const status = document && this.connection.statusOf(document);
    const moment = JSON.stringify([status?.version, status?.state, status?.busy, status?.details]);
    if (moment === this.askedAt) return;
    this.askedAt = moment;
    const request = ++this.requestCount;
    if (!status || status.state === "checking") return this.markStale();

    const result = await this.connection
      .request("fenceline/drawing", target)
      .catch(() => undefined);
    if (request !== this.requestCount || target !== this.target) return;
    if (!result || result.kind === "pending" || result.version !== document.version) {
      this.markStale();
    } else if (result.kind === "none") {
      this.post({ type: "notice", text: result.reason });
    } else {
      target.subject = result.subject;
      this.post({ type: "show", drawing: result.drawing, stale: false });
    }
  }

  private markStale(): void {
    if (this.shown?.type === "show") this.post({ ...this.shown, stale: true });
    else this.post({ type: "notice", text: "Waiting for the file to be checked." });
  }

  private post(message: ToViewer): void {
    if (JSON.stringify(message) === JSON.stringify(this.shown)) return;
    this.shown = message;
    void this.panel?.webview.postMessage(message);
  }

  private async reveal(file: string, range: PlainRange): Promise<void> {
    if (!this.target) return;
    const own = Uri.parse(this.target.uri);
    // The server adds an extension to a name that does not tell the language.
    const withoutExtension = file.slice(0, file.length - path.extname(file).length);
    const isOwn =
      own.scheme === "untitled"
        ? path.basename(file).startsWith(path.basename(own.path))
        : withoutExtension === own.fsPath;
    const uri = isOwn ? own : Uri.file(file);
    const editorOf = (wanted: Uri) =>
      window.visibleTextEditors.find(
        ({ document }) => document.uri.toString() === wanted.toString(),
      );
    await window.showTextDocument(uri, {
      viewColumn: (editorOf(uri) ?? editorOf(own))?.viewColumn ?? ViewColumn.One,
      selection: toRange(range),
      // The keyboard stays in the drawing, to go on stepping through it.
      preserveFocus: true,
    });
  }
}
