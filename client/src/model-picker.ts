import path from "node:path";
import { Disposable, QuickPickItemKind, StatusBarAlignment, window, workspace } from "vscode";
import type { QuickPickItem, TextDocument } from "vscode";
import type { Status } from "../../server/src/lsp/protocol";
import type { Connection } from "./connection";
import type { DrawingPanel } from "./panel";
import { documentOnShow } from "./status-bar";
import { escapeIcons } from "./text";

const MOST_MODEL_FILES = 50;

const ORIGINS: Record<NonNullable<Status["modelsFrom"]>, string> = {
  file: "The memory model that this file is checked under.",
  setting: "The setting fenceline.models overrides this file's own model.",
  picker: "You picked this in place of the file's own model, until the file is closed.",
};

/** Shows the current file's models beside its status. A click opens the picker. */
export function showModelItem(connection: Connection, panel: DrawingPanel): Disposable {
  const item = window.createStatusBarItem("model", StatusBarAlignment.Left, -1);
  item.name = "Fenceline Model";
  item.command = "fenceline.pickModel";
  // During a check or a syntax error the models are not known, and the label should not flicker.
  const latest = new WeakMap<TextDocument, Status>();

  function update(): void {
    const document = documentOnShow(panel);
    const status = document && connection.statusOf(document);
    if (!status || status.state === "skipped" || /\.cat$/i.test(status.uri)) return item.hide();
    const hasNewOrigin = status.modelsFrom !== latest.get(document)?.modelsFrom;
    if (status.models?.length || (hasNewOrigin && !status.busy)) latest.set(document, status);
    const { models = [], modelsFrom = "file" } = latest.get(document) ?? status;
    const names = models.map((model) => path.basename(model)).join(", ") || "model";
    item.text = `$(chip) ${escapeIcons(names)}${modelsFrom === "picker" ? " (picked)" : ""}`;
    item.tooltip = `${ORIGINS[modelsFrom]}\nClick to try another.`;
    item.show();
  }

  return Disposable.from(
    item,
    connection.onDidChange(update),
    panel.onDidChangeFocus(update),
    window.onDidChangeActiveTextEditor(update),
    window.onDidChangeVisibleTextEditors(update),
  );
}

interface Choice extends QuickPickItem {
  model?: string;
}

async function choicesFor(connection: Connection, current: string[]): Promise<Choice[]> {
  const [builtIn, files] = await Promise.all([
    connection.request("fenceline/models", {}),
    workspace.findFiles("**/*.cat", "**/node_modules/**", MOST_MODEL_FILES),
  ]);
  const choices: Choice[] = [
    ...builtIn.map(({ name, title, description }) => ({
      model: name,
      label: name,
      description: title,
      detail: description,
    })),
    ...files.map((uri) => ({
      model: uri.fsPath,
      label: escapeIcons(path.basename(uri.fsPath)),
      description: escapeIcons(workspace.asRelativePath(uri)),
    })),
  ];
  return choices.map((choice) => ({ ...choice, picked: current.includes(choice.model!) }));
}

/** Undefined if the user backs out, and empty for the file's own models. */
async function askForModels(
  connection: Connection,
  status?: Status,
): Promise<string[] | undefined> {
  const choices = await choicesFor(connection, status?.models ?? []);
  const own: Choice = { label: "$(discard) Go back to the file's own" };
  const several: Choice = { label: "$(checklist) Compare several…" };
  const options = {
    title: "Check this file under another memory model",
    placeHolder: "The file is not edited. To keep a model, name it in a `model` annotation.",
    matchOnDescription: true,
  };
  const marked = choices.map((choice) =>
    choice.picked ? { ...choice, description: `${choice.description} · in use` } : choice,
  );
  const separator = { label: "", kind: QuickPickItemKind.Separator };
  const first = status?.modelsFrom === "picker" ? [own] : [];
  const chosen = await window.showQuickPick<Choice>(
    [...first, several, separator, ...marked],
    options,
  );
  if (chosen === own) return [];
  if (chosen !== several) return chosen && [chosen.model!];
  const many = await window.showQuickPick(choices, { ...options, canPickMany: true });
  return many?.map(({ model }) => model!);
}

export async function pickModels(connection: Connection, document: TextDocument): Promise<void> {
  const models = await askForModels(connection, connection.statusOf(document));
  if (!models) return;
  const uri = document.uri.toString();
  await connection.notify("fenceline/pickModels", { uri, models });
  await connection.ensureChecked(document);
}
