// A small editor, for the protocol tests and the benchmark: it talks to a real server process.
import { fork, spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { pathToFileURL } from "node:url";
import { TextDocument } from "vscode-languageserver-textdocument";
import {
  createMessageConnection,
  IPCMessageReader,
  IPCMessageWriter,
} from "vscode-languageserver/node";

const PATIENCE_MS = 60_000;

const CAPABILITIES = {
  workspace: { applyEdit: true, configuration: true, workspaceEdit: { documentChanges: true } },
  textDocument: {
    publishDiagnostics: { relatedInformation: true },
    completion: { completionItem: { snippetSupport: true } },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true },
  },
  window: { workDoneProgress: true },
};

/** Too many executions for any test to wait for. */
export const LONG_SEARCH = [
  "//@ model rc11",
  "int x;",
  "void bump(void) { for (int i = 0; i < 4; i++) store(&x, load(&x, relaxed) + 1, relaxed); }",
  ...["a", "b", "c", "d", "e"].map((name) => `//@ thread ${name}: bump();`),
  "//@ always: x >= 1",
  "",
].join("\n");

class OpenDocument {
  version = 1;

  constructor(session, uri, text) {
    Object.assign(this, { session, uri, text });
  }

  edit(text) {
    this.text = text;
    void this.session.notify("textDocument/didChange", {
      textDocument: { uri: this.uri, version: ++this.version },
      contentChanges: [{ text }],
    });
    return this;
  }

  /** Adds `text` at the end, as an incremental change. */
  type(text) {
    const end = this.model.positionAt(this.text.length);
    this.text += text;
    void this.session.notify("textDocument/didChange", {
      textDocument: { uri: this.uri, version: ++this.version },
      contentChanges: [{ range: { start: end, end }, text }],
    });
    return this;
  }

  apply(edits) {
    return this.edit(TextDocument.applyEdits(this.model, edits));
  }

  get model() {
    return TextDocument.create(this.uri, "", this.version, this.text);
  }

  /** Where `needle` first occurs. */
  position(needle) {
    if (!this.text.includes(needle)) throw new Error(`the document has no ${needle}`);
    return this.model.positionAt(this.text.indexOf(needle));
  }

  /** The diagnostics that were published last. */
  get diagnostics() {
    return this.session.latest("textDocument/publishDiagnostics", this.uri)?.diagnostics;
  }

  /** Waits for the current version's status to be one that `accepts`: by default, a final one. */
  status(accepts = (status) => !status.busy) {
    return this.session.until(() => {
      const status = this.session.latest("fenceline/status", this.uri);
      return status?.version === this.version && accepts(status) && status;
    });
  }

  /** Waits for the current version to reach `state` and stay there. */
  reaches(state) {
    return this.status((status) => status.state === state && !status.busy);
  }

  request(method, params) {
    const textDocument = { uri: this.uri };
    return this.session.request(`textDocument/${method}`, { textDocument, ...params });
  }

  notify(method) {
    return this.session.notify(`textDocument/${method}`, { textDocument: { uri: this.uri } });
  }

  hover(needle) {
    return this.request("hover", { position: this.position(needle) });
  }

  /** Where `needle` first ends. */
  after(needle) {
    return this.model.positionAt(this.model.offsetAt(this.position(needle)) + needle.length);
  }

  textAt(range) {
    return this.model.getText(range);
  }

  actions(needle, only) {
    const start = this.position(needle);
    return this.request("codeAction", {
      range: { start, end: start },
      context: { diagnostics: [], only },
    });
  }
}

export class Session {
  /** Every notification and request from the server, in order. */
  received = [];
  events = new EventEmitter();

  /** `command` is the arguments of `node`. With `--node-ipc` among them, that is the transport. */
  static async start(
    command,
    { settings = {}, capabilities = CAPABILITIES, folder, ...options } = {},
  ) {
    const session = new Session(command, { debounceMilliseconds: 0, ...settings });
    session.initialized = await session.request("initialize", {
      processId: process.pid,
      rootUri: folder ? pathToFileURL(folder).href : null,
      capabilities,
      initializationOptions: { ...options, settings: session.settings },
    });
    await session.notify("initialized", {});
    return session;
  }

  constructor(command, settings) {
    this.settings = settings;
    const usesIpc = command.includes("--node-ipc");
    this.process = usesIpc
      ? fork(command[0], command.slice(1), { execArgv: [] })
      : spawn(process.execPath, command, { stdio: ["pipe", "pipe", "inherit"] });
    this.exited = once(this.process, "exit");
    this.connection = usesIpc
      ? createMessageConnection(
          new IPCMessageReader(this.process),
          new IPCMessageWriter(this.process),
        )
      : createMessageConnection(this.process.stdout, this.process.stdin);
    const receive = (method, params) => {
      this.received.push({ method, params });
      this.events.emit("message");
      if (method === "workspace/configuration") return [this.settings];
      return method === "workspace/applyEdit" ? { applied: true } : null;
    };
    this.connection.onNotification(receive);
    this.connection.onRequest(receive);
    this.connection.onUnhandledProgress((params) => receive("$/progress", params));
    this.connection.listen();
  }

  request(method, params) {
    return this.connection.sendRequest(method, params);
  }

  notify(method, params) {
    return this.connection.sendNotification(method, params);
  }

  /** `file` is a path or an `untitled:` URI. */
  open(file, text, languageId = "") {
    const uri = file.startsWith("untitled:") ? file : pathToFileURL(file).href;
    void this.notify("textDocument/didOpen", {
      textDocument: { uri, languageId, version: 1, text },
    });
    return new OpenDocument(this, uri, text);
  }

  configure(settings) {
    Object.assign(this.settings, settings);
    return this.notify("workspace/didChangeConfiguration", {
      settings: { fenceline: this.settings },
    });
  }

  all(method) {
    return this.received.filter((message) => message.method === method).map((m) => m.params);
  }

  latest(method, uri) {
    return this.received.findLast((m) => m.method === method && m.params?.uri === uri)?.params;
  }

  /** Waits for `probe` to give something, trying it again after each message. */
  async until(probe) {
    const signal = AbortSignal.timeout(PATIENCE_MS);
    for (let found = probe(); ; found = probe()) {
      if (found) return found;
      await once(this.events, "message", { signal }).catch(() => {
        throw new Error(`waited in vain, after ${JSON.stringify(this.received.slice(-3))}`);
      });
    }
  }

  /** Gives the server's exit status. */
  stop() {
    return (this.stopped ??= this.#shutDown());
  }

  kill() {
    this.connection.dispose();
    this.process.kill("SIGKILL");
    return (this.stopped ??= this.exited);
  }

  async #shutDown() {
    await this.connection.sendRequest("shutdown");
    // A reply to a late request would be written to a closed pipe.
    this.connection.onRequest(() => new Promise(() => {}));
    await this.connection.sendNotification("exit");
    const [status] = await this.exited;
    this.connection.dispose();
    return status;
  }
}
