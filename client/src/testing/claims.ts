import * as vscode from "vscode";
import type { ClaimVerdict, Status } from "../../../server/src/lsp/protocol";
import type { Connection } from "../connection";
import { toRange } from "../ranges";
import { ClaimTree } from "./tree";

const PROGRAMS = "**/*.{fence,c,cc,cpp,cxx,s,asm,FENCE,C,CC,CPP,CXX,S,ASM}";
/** The server reads this many files at a time, between its other work. */
const BATCH = 100;

/** The Testing view gains its icon with the first tests, so a workspace with none gets none. */
export function showClaimsAsTests(connection: Connection): vscode.Disposable {
  let tests: ClaimTests | undefined;
  const start = (): ClaimTests => (tests ??= new ClaimTests(connection));
  void vscode.workspace
    .findFiles("**/{*.fence,fenceline.json}", "**/node_modules/**", 1)
    .then((found) => found.length > 0 && start());
  return vscode.Disposable.from(
    connection.onDidReport((status) => {
      if (tests ?? status.state !== "skipped") start().follow(status);
    }),
    { dispose: () => tests?.dispose() },
  );
}

function messagesOf(uri: vscode.Uri, verdict: ClaimVerdict | undefined): vscode.TestMessage[] {
  if (!verdict?.problems.length) return [new vscode.TestMessage(verdict?.summary ?? "not checked")];
  return verdict.problems.map(({ message, range }) => ({
    message,
    location: new vscode.Location(uri, toRange(range)),
  }));
}

function report(
  run: vscode.TestRun,
  item: vscode.TestItem,
  verdict: ClaimVerdict | undefined,
  messages = messagesOf(item.uri!, verdict),
): void {
  const state = verdict?.state;
  if (state === "holds") run.passed(item);
  else if (state === "ignored") run.skipped(item);
  else if (state === "fails") run.failed(item, messages);
  else run.errored(item, messages);
}

const isWithin = (item: vscode.TestItem | undefined, items: readonly vscode.TestItem[]): boolean =>
  item !== undefined && (items.includes(item) || isWithin(item.parent, items));

class ClaimTests {
  private readonly controller = vscode.tests.createTestController("fenceline", "Fenceline");
  private readonly tree = new ClaimTree(this.controller);
  private readonly disposables: vscode.Disposable[] = [this.controller];
  /** The verdicts on show for each document, as text. Results that have been faded have none. */
  private readonly shown = new Map<string, string>();
  private discovery?: Promise<void>;
  /** The document whose results a run by the user is about to report. */
  private running?: string;

  constructor(private readonly connection: Connection) {
    const { controller } = this;
    const { Run } = vscode.TestRunProfileKind;
    controller.createRunProfile("Check", Run, (...asked) => this.run(...asked), true);
    controller.refreshHandler = () => this.discover();
    controller.resolveHandler = async (file) => {
      if (file) await this.list(file.uri!);
      else await (this.discovery ??= this.watchAndDiscover());
    };
    this.disposables.push(
      vscode.workspace.onDidCloseTextDocument(({ uri }) => {
        this.outdate(uri);
        if (uri.scheme !== "file") this.tree.removeFile(uri);
      }),
    );
  }

  dispose(): void {
    for (const disposable of this.disposables) disposable.dispose();
  }

  /** An open file's results follow its checks, with no run asked for. */
  follow({ uri: name, state, busy }: Status): void {
    const uri = vscode.Uri.parse(name);
    if (state === "skipped") this.tree.removeFile(uri);
    else if (busy) this.outdate(uri);
    else if (this.running !== uri.toString()) {
      if (state === "unchecked") this.outdate(uri);
      void this.publish(uri);
    }
  }

  private outdate(uri: vscode.Uri): void {
    if (this.shown.delete(uri.toString())) this.tree.outdate(uri);
  }

  private async list(uri: vscode.Uri, check?: vscode.CancellationToken) {
    const params = { uri: uri.toString(), check: check !== undefined };
    const list = await this.connection
      .request("fenceline/claims", params, check)
      .catch(() => undefined);
    if (list === null) this.tree.removeFile(uri);
    if (!list) return [];
    const items = this.tree.setClaims(this.tree.addFile(uri), list.claims);
    return list.claims.map(({ verdict }, index) => ({ item: items[index], verdict }));
  }

  private async publish(uri: vscode.Uri): Promise<void> {
    const results = await this.list(uri);
    const verdicts = JSON.stringify(results.map(({ verdict }) => verdict));
    if (!results.at(0)?.verdict || this.shown.get(uri.toString()) === verdicts) return;
    this.shown.set(uri.toString(), verdicts);
    const items = results.map(({ item }) => item);
    // A continuous run opens no view, and a message would only repeat its squiggle as a banner.
    const request = new vscode.TestRunRequest(items, undefined, undefined, true);
    const run = this.controller.createTestRun(request, undefined, false);
    for (const { item, verdict } of results) report(run, item, verdict, []);
    run.end();
  }

  private async run(request: vscode.TestRunRequest, token: vscode.CancellationToken) {
    const { include, exclude = [] } = request;
    const isWanted = (item: vscode.TestItem): boolean =>
      (!include || isWithin(item, include)) && !isWithin(item, exclude);
    // A result is true only of the files as they are now, so none outlives the window.
    const run = this.controller.createTestRun(request, undefined, false);
    try {
      if (!include) await (this.discovery ??= this.watchAndDiscover());
      const files = this.tree.allFiles.filter(
        (file) => isWanted(file) || include?.some(({ parent }) => parent === file),
      );
      for (const file of files) file.children.forEach((c) => isWanted(c) && run.enqueued(c));
      for (const file of files) {
        if (!token.isCancellationRequested) await this.runFile(run, file, isWanted, token);
      }
    } finally {
      this.running = undefined;
      run.end();
    }
  }

  private async runFile(
    run: vscode.TestRun,
    file: vscode.TestItem,
    isWanted: (item: vscode.TestItem) => boolean,
    token: vscode.CancellationToken,
  ): Promise<void> {
    const uri = file.uri!;
    this.running = file.id;
    file.children.forEach((claim) => isWanted(claim) && run.started(claim));
    try {
      await vscode.workspace.openTextDocument(uri);
    } catch {
      return run.errored(file, new vscode.TestMessage("The file cannot be opened."));
    }
    const results = await this.list(uri, token);
    if (results.length === 0 && this.tree.fileAt(uri)) report(run, file, undefined);
    for (const { item, verdict } of results) if (isWanted(item)) report(run, item, verdict);
    const isWhole = results.every(({ item }) => isWanted(item));
    this.shown.set(file.id, isWhole ? JSON.stringify(results.map(({ verdict }) => verdict)) : "");
    if (!isWhole) await this.publish(uri);
  }

  private watchAndDiscover(): Promise<void> {
    const watcher = vscode.workspace.createFileSystemWatcher(PROGRAMS);
    watcher.onDidCreate((uri) => this.review([uri]));
    watcher.onDidChange((uri) => this.review([uri]));
    watcher.onDidDelete((uri) => this.tree.removeFile(uri));
    this.disposables.push(watcher);
    return this.discover();
  }

  private async discover(): Promise<void> {
    const found = await vscode.workspace.findFiles(PROGRAMS, "**/node_modules/**");
    const uris = [...found, ...this.tree.allFiles.map(({ uri }) => uri!)];
    for (let start = 0; start < uris.length; start += BATCH) {
      await this.review(uris.slice(start, start + BATCH));
    }
  }

  /** Adds or removes saved files. One that is open goes by its own checks instead. */
  private async review(uris: vscode.Uri[]): Promise<void> {
    const open = new Set(vscode.workspace.textDocuments.map(({ uri }) => uri.toString()));
    const closed = uris.filter((uri) => !open.has(uri.toString()));
    const annotated = await this.connection
      .request("fenceline/annotated", { uris: closed.map(String) })
      .catch(() => undefined);
    for (const uri of annotated ? closed : []) {
      if (!annotated?.includes(uri.toString())) this.tree.removeFile(uri);
      else if (this.tree.addFile(uri).children.size > 0) await this.list(uri);
    }
  }
}
