import { fork } from "node:child_process";
import path from "node:path";
import * as vscode from "vscode";
import type { DiagnosticReport, FileReport } from "../../server/src/report/types";
import type { DrawingPanel } from "./panel";
import { toRange } from "./ranges";
import { tell } from "./text";

const CONDITIONS: vscode.QuickPickItem[] = [
  { label: "durable", description: "at any later time" },
  { label: "recoverable", description: "before its process's next operation" },
  { label: "strict", description: "before the crash" },
];

/** "Check History" reads the saved file in a process of its own: it can be gigabytes long. */
export function registerHistoryCommand(panel: DrawingPanel, dist: vscode.Uri): vscode.Disposable {
  const problems = vscode.languages.createDiagnosticCollection("fenceline-history");
  const worker = vscode.Uri.joinPath(dist, "history-worker.js").fsPath;

  async function checkHistory(given?: vscode.Uri, chosen?: string): Promise<void> {
    const uri = given ?? (await chooseFile());
    if (!uri) return;
    const name = path.basename(uri.fsPath);
    const open = vscode.workspace.textDocuments.find((each) => each.uri.fsPath === uri.fsPath);
    if (open?.isDirty) return tell(`Save ${name} first.`);
    const title = "When may an operation that a crash left pending take effect?";
    const condition = chosen ?? (await vscode.window.showQuickPick(CONDITIONS, { title }))?.label;
    if (!condition) return;

    problems.delete(uri);
    const report = await vscode.window.withProgress(
      {
        location: vscode.ProgressLocation.Notification,
        title: "Checking the history",
        cancellable: true,
      },
      (_, cancellation) => runWorker(worker, [uri.fsPath, condition], cancellation),
    );
    if (!report) return;
    problems.set(
      uri,
      report.diagnostics.map((each) => toDiagnostic(each, uri)),
    );
    const fault = report.diagnostics.at(0);
    if (fault?.drawing) panel.show(uri, fault.drawing);
    else if (fault) await vscode.commands.executeCommand("workbench.actions.view.problems");
    else tell(cleanVerdict(report));
  }

  return vscode.Disposable.from(
    problems,
    vscode.commands.registerCommand("fenceline.checkHistory", checkHistory),
    vscode.workspace.onDidChangeTextDocument(({ document }) => problems.delete(document.uri)),
  );
}

/** By the tab, since extensions are given no document for a very large file. */
async function chooseFile(): Promise<vscode.Uri | undefined> {
  const input = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
  const uri = input instanceof vscode.TabInputText ? input.uri : undefined;
  if (uri?.scheme === "file" && /\.(jsonl?|ndjson|edn|log|txt)$/i.test(uri.path)) return uri;
  return (await vscode.window.showOpenDialog({ title: "Check History" }))?.[0];
}

/** Undefined if it was cancelled. */
function runWorker(
  worker: string,
  args: string[],
  cancellation: vscode.CancellationToken,
): Promise<FileReport | undefined> {
  return new Promise((resolve, reject) => {
    const child = fork(worker, args, {
      execArgv: [],
      stdio: ["ignore", "ignore", "ignore", "ipc"],
    });
    cancellation.onCancellationRequested(() => {
      resolve(undefined);
      child.kill();
    });
    child.on("message", (report) => resolve(report as FileReport));
    child.on("error", reject);
    child.on("disconnect", () => reject(new Error("The check ended with no verdict.")));
  });
}

function cleanVerdict({ runs: [run] }: FileReport): string {
  if (run.history?.operations === 0) return "The history has no operation to check.";
  const cuts = run.notes.filter((note) => note.includes("cut short"));
  return `${[`The history is ${run.claims[0].kind}`, ...cuts].join("; ")}.`;
}

function toDiagnostic(report: DiagnosticReport, uri: vscode.Uri): vscode.Diagnostic {
  const { Error, Warning } = vscode.DiagnosticSeverity;
  return {
    source: "fenceline",
    code: report.code,
    severity: report.severity === "error" ? Error : Warning,
    range: toRange(report.range),
    message: [report.message, ...report.notes].join("\n"),
    relatedInformation: report.related.map(({ range, message }) => ({
      location: new vscode.Location(uri, toRange(range)),
      message,
    })),
  };
}
