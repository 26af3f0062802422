import { EventEmitter, Uri, workspace } from "vscode";
import type { CancellationToken, ExtensionContext, TextDocument } from "vscode";
import { LanguageClient, State, TransportKind } from "vscode-languageclient/node";
import type {
  ClientNotifications,
  InitializationOptions,
  Requests,
  ServerNotifications,
  Status,
} from "../../server/src/lsp/protocol";
import { escapeIcons } from "./text";

const LANGUAGES = ["fence", "litmus", "cat", "c", "cpp", "fenceline-asm"];

export const DOCUMENT_SELECTOR = [
  ...LANGUAGES.flatMap((language) => ["file", "untitled"].map((scheme) => ({ scheme, language }))),
  // Another extension may own these files, under a language of its own.
  { scheme: "file", pattern: "**/*.{s,S,asm,ASM,litmus,cat}" },
];

/** The server notices these by itself within a second. A watcher only makes that quicker. */
const PROJECT_FILES = "**/{fenceline,compile_commands}.json";

/** The language server, with Fenceline's own messages typed, and each document's latest status. */
export class Connection {
  private readonly client: LanguageClient;
  private readonly statuses = new Map<string, Status>();
  private readonly changed = new EventEmitter<void>();
  /** Fires whenever `statusOf` may give something new. */
  readonly onDidChange = this.changed.event;
  private readonly reported = new EventEmitter<Status>();
  readonly onDidReport = this.reported.event;

  constructor(context: ExtensionContext) {
    const server = {
      module: context.asAbsolutePath("dist/server.js"),
      transport: TransportKind.ipc,
    };
    const fileEvents = workspace.createFileSystemWatcher(PROJECT_FILES);
    this.client = new LanguageClient("fenceline", "Fenceline", server, {
      documentSelector: DOCUMENT_SELECTOR,
      initializationOptions: { fencelineClient: true } satisfies InitializationOptions,
      synchronize: { configurationSection: "fenceline", fileEvents },
      middleware: {
        async provideCodeLenses(document, token, next) {
          const lenses = await next(document, token);
          for (const { command } of lenses ?? [])
            if (command) command.title = escapeIcons(command.title);
          return lenses;
        },
      },
    });
    const method: keyof ServerNotifications = "fenceline/status";
    context.subscriptions.push(
      fileEvents,
      this.changed,
      this.reported,
      this.client.onNotification(method, (status: Status) => {
        this.statuses.set(Uri.parse(status.uri).toString(), status);
        this.changed.fire();
        this.reported.fire(status);
      }),
      this.client.onDidChangeState(() => {
        this.statuses.clear();
        this.changed.fire();
      }),
      workspace.onDidChangeTextDocument(({ document }) => {
        if (this.statuses.has(document.uri.toString())) this.changed.fire();
      }),
      workspace.onDidCloseTextDocument(({ uri }) => {
        if (this.statuses.delete(uri.toString())) this.changed.fire();
      }),
    );
  }

  get isRunning(): boolean {
    return this.client.state === State.Running;
  }

  start(): Promise<void> {
    return this.client.start();
  }

  async stop(): Promise<void> {
    if (this.isRunning) await this.client.stop();
  }

  /** Never a verdict on an older text: from the keystroke on, such a document is being checked. */
  statusOf(document: TextDocument): Status | undefined {
    const { uri, version } = document;
    const status = this.statuses.get(uri.toString());
    if (!status || status.version === version) return status;
    if (status.state === "skipped" || status.state === "unchecked") return status;
    return {
      uri: status.uri,
      version,
      state: "checking",
      text: "checking",
      details: [],
      busy: true,
    };
  }

  /** Asks for a check where none would come by itself. */
  async ensureChecked(document: TextDocument): Promise<void> {
    const state = this.statusOf(document)?.state;
    if (state !== undefined && state !== "skipped" && state !== "unchecked") return;
    await this.notify("fenceline/check", { uri: document.uri.toString() });
  }

  notify<Method extends keyof ClientNotifications>(
    method: Method,
    params: ClientNotifications[Method],
  ): Promise<void> {
    return this.client.sendNotification(method, params);
  }

  request<Method extends keyof Requests>(
    method: Method,
    params: Requests[Method]["params"],
    token?: CancellationToken,
  ): Promise<Requests[Method]["result"]> {
    const { client } = this;
    return token ? client.sendRequest(method, params, token) : client.sendRequest(method, params);
  }
}
