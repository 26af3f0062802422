import { setImmediate } from "node:timers/promises";
import { TextDocument } from "vscode-languageserver-textdocument";
import {
  type CancellationToken,
  CodeActionKind,
  type Connection,
  type InitializeParams,
  MessageType,
  type ServerCapabilities,
  TextDocuments,
  TextDocumentSyncKind,
} from "vscode-languageserver/node";
import { MODEL_HELP } from "../assist/help/models";
import { picture } from "../cli/pictures";
import type { Analysis } from "./analysis";
import { Assistant } from "./assistant";
import { Checker } from "./checker";
import { type Client, describeClient } from "./client";
import { Configuration } from "./configuration";
import { raiseBound } from "./features/bound";
import { Claims } from "./features/claims";
import { CodeActions } from "./features/code-actions";
import { CodeLenses } from "./features/code-lenses";
import { completionsFor, TRIGGER_CHARACTERS } from "./features/completion";
import { drawingFor } from "./features/drawings";
import { hoverAt } from "./features/hovers";
import { inlayHintsIn } from "./features/inlay-hints";
import { definitionFor, symbolsFor } from "./features/navigation";
import { Publisher } from "./features/publisher";
import type {
  ApplyFixParams,
  ClientNotifications,
  DocumentParams,
  ModelChoice,
  PickModelsParams,
  Requests,
} from "./protocol";
import { FIX_ALL_KIND, STALE_FIX, TIGHTEN_KIND } from "./protocol";

/** Our own client implements these commands itself. For any other, the server does. */
const COMMANDS = [
  "fenceline.checkFile",
  "fenceline.stop",
  "fenceline.showDrawing",
  "fenceline.raiseBound",
  "fenceline.pickModels",
  "fenceline.applyFix",
];

type CommandArgument = DocumentParams & Partial<PickModelsParams & ApplyFixParams>;

function modelChoices(): ModelChoice[] {
  return Object.entries(MODEL_HELP).map(([name, { title, text }]) => ({
    name,
    title,
    description: text.replaceAll("`", ""),
  }));
}

function capabilitiesFor(client: Client): ServerCapabilities {
  const { QuickFix, Refactor } = CodeActionKind;
  return {
    textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
    hoverProvider: true,
    completionProvider: { triggerCharacters: TRIGGER_CHARACTERS },
    definitionProvider: true,
    documentSymbolProvider: { label: "Fenceline" },
    inlayHintProvider: true,
    codeLensProvider: { resolveProvider: false },
    codeActionProvider: { codeActionKinds: [QuickFix, Refactor, FIX_ALL_KIND, TIGHTEN_KIND] },
    executeCommandProvider: client.isFenceline ? undefined : { commands: COMMANDS },
    workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
  };
}

/** Connects the protocol's messages to the checker and the features. */
class Server {
  private readonly configuration: Configuration;
  private readonly publisher: Publisher;
  private readonly checker: Checker;
  private readonly assistant: Assistant;
  private readonly lenses = new CodeLenses();
  private readonly actions: CodeActions;

  constructor(
    private readonly connection: Connection,
    private readonly client: Client,
    params: InitializeParams,
  ) {
    this.configuration = new Configuration(connection, params);
    this.publisher = new Publisher(connection, client);
    this.checker = new Checker(this.configuration, this.publisher);
    this.assistant = new Assistant(this.checker.host, this.configuration);
    this.actions = new CodeActions(client);
  }

  followDocuments(documents: TextDocuments<TextDocument>): void {
    documents.onDidChangeContent(({ document }) => this.checker.update(document));
    documents.onDidSave(() => this.checker.saved());
    documents.onDidClose(({ document }) => {
      this.checker.close(document);
      this.publisher.close(document.uri);
      this.lenses.close(document.uri);
    });
  }

  followWorkspace(): void {
    const { connection, configuration, checker } = this;
    connection.onDidChangeWatchedFiles(() => checker.reviewDependencies());
    connection.onDidChangeConfiguration(({ settings }) => {
      configuration.changed(settings);
      checker.settingsChanged();
    });
    if (!this.client.reportsFolders) return;
    connection.onInitialized(() => {
      connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
        const kept = configuration.folders.filter((uri) => !removed.some((f) => f.uri === uri));
        configuration.folders = [...kept, ...added.map((folder) => folder.uri)];
        configuration.changed();
        checker.settingsChanged();
      });
    });
  }

  answerStandardRequests(): void {
    const { connection, assistant, client } = this;
    const forDocument =
      <Params extends { textDocument: DocumentParams }, Result>(
        answer: (analysis: Analysis, params: Params, token: CancellationToken) => Promise<Result>,
      ) =>
      async (params: Params, token: CancellationToken): Promise<Result | null> => {
        const analysis = this.checker.analysisOf(params.textDocument.uri);
        return analysis ? answer(analysis, params, token) : null;
      };
    connection.onHover(forDocument((analysis, p) => hoverAt(analysis, p.position, assistant)));
    connection.onCompletion(
      forDocument((a, params) => completionsFor(a, params, assistant, client)),
    );
    connection.onDefinition(forDocument((a, p) => definitionFor(a, p.position, assistant)));
    connection.onDocumentSymbol(forDocument((analysis) => symbolsFor(analysis, assistant, client)));
    connection.onCodeLens(forDocument((analysis) => this.lenses.provide(analysis)));
    connection.onCodeAction(forDocument((...request) => this.actions.provide(...request)));
    connection.languages.inlayHint.on(
      forDocument((analysis, p) => inlayHintsIn(analysis, p.range)),
    );
    connection.onExecuteCommand(({ command, arguments: given }) => {
      this.execute(command, { uri: "", ...(given?.[0] as Partial<CommandArgument>) });
      return null;
    });
  }

  answerOwnMessages(): void {
    const { connection, checker } = this;
    const claims = new Claims(checker, this.assistant);
    const onNotification = <Method extends keyof ClientNotifications>(
      method: Method,
      handler: (params: ClientNotifications[Method]) => void,
    ): unknown => connection.onNotification(method, handler);
    const onRequest = <Method extends keyof Requests>(
      method: Method,
      handler: (
        params: Requests[Method]["params"],
        token: CancellationToken,
      ) => Promise<Requests[Method]["result"]>,
    ): unknown => connection.onRequest(method, handler);

    onNotification("fenceline/check", ({ uri }) => checker.request(uri));
    onNotification("fenceline/stop", ({ uri }) => checker.analysisOf(uri)?.stop());
    onNotification("fenceline/pickModels", (params) => this.pickModels(params));
    onRequest("fenceline/drawing", (params) =>
      Promise.resolve(drawingFor(checker.analysisOf(params.uri), params)),
    );
    onRequest("fenceline/raiseBound", async ({ uri }) => {
      const analysis = checker.analysisOf(uri);
      return (analysis && (await raiseBound(analysis))) ?? null;
    });
    onRequest("fenceline/applyFix", (params) => this.applyFix(params));
    onRequest("fenceline/models", () => Promise.resolve(modelChoices()));
    onRequest("fenceline/claims", (params, token) => claims.list(params, token));
    onRequest("fenceline/annotated", ({ uris }) => claims.select(uris));
    onRequest("fenceline/picture", ({ drawing, format, showAll = false }) =>
      picture(drawing, { showAll }, format),
    );
  }

  private async applyFix({ uri, token }: ApplyFixParams): Promise<boolean> {
    const analysis = this.checker.analysisOf(uri);
    const edit = analysis && this.actions.redeem(analysis, token);
    return edit !== undefined && (await this.connection.workspace.applyEdit(edit)).applied;
  }

  private pickModels({ uri, models = [] }: CommandArgument): void {
    if (!Array.isArray(models) || !models.every((model) => typeof model === "string")) {
      return this.tell("The models must be a list of names.");
    }
    if (!this.checker.analysisOf(uri)) return;
    this.configuration.pickModels(uri, models);
    this.checker.checkAgain(uri);
  }

  private execute(command: string, params: CommandArgument): void {
    const analysis = this.checker.analysisOf(params.uri);
    if (!analysis) this.tell(`${command} takes { "uri": ... }, naming an open document.`);
    else if (command === "fenceline.checkFile") this.checker.request(params.uri);
    else if (command === "fenceline.stop") analysis.stop();
    else if (command === "fenceline.pickModels") this.pickModels(params);
    else if (command === "fenceline.applyFix") {
      // The reply goes first: Eglot asks the user about an edit, and would time out meanwhile.
      void setImmediate()
        .then(() => this.applyFix({ token: "", ...params }))
        .catch(() => false)
        .then((isApplied) => isApplied || this.tell(STALE_FIX));
    } else if (command === "fenceline.raiseBound") {
      void raiseBound(analysis).then((reason) => reason && this.tell(reason));
    } else if (command === "fenceline.showDrawing") {
      const result = drawingFor(analysis, params);
      if (result.kind === "drawing") this.tell(result.drawing.summary);
      else this.tell(result.kind === "none" ? result.reason : "There is no verdict yet.");
    }
  }

  private tell(message: string): void {
    const params = { type: MessageType.Info, message };
    void this.connection.sendNotification("window/showMessage", params);
  }
}

export function serve(connection: Connection): void {
  const documents = new TextDocuments(TextDocument);
  documents.listen(connection);
  connection.onInitialize((params) => {
    const client = describeClient(params);
    const server = new Server(connection, client, params);
    server.followDocuments(documents);
    server.followWorkspace();
    server.answerStandardRequests();
    server.answerOwnMessages();
    return { capabilities: capabilitiesFor(client), serverInfo: { name: "fenceline" } };
  });
  connection.listen();
}
