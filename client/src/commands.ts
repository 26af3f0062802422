import {
  commands,
  Disposable,
  languages,
  Range,
  type TextDocument,
  Uri,
  ViewColumn,
  window,
  workspace,
} from "vscode";
import type { CodeAction } from "vscode";
import {
  type ClientCommands,
  FIX_ALL_KIND,
  STALE_FIX,
  TIGHTEN_KIND,
} from "../../server/src/lsp/protocol";
import { type Connection, DOCUMENT_SELECTOR } from "./connection";
import { exportCounterexample } from "./export";
import { pickModels } from "./model-picker";
import type { DrawingPanel } from "./panel";
import { currentDocument } from "./status-bar";
import { tell } from "./text";

/** As a new unsaved file, so that trying it leaves nothing behind. */
async function openExample(extension: Uri): Promise<void> {
  const file = Uri.joinPath(extension, "media", "walkthrough", "example.fence");
  const content = Buffer.from(await workspace.fs.readFile(file)).toString();
  const document = await workspace.openTextDocument({ language: "fence", content });
  // Beside the walkthrough, or whatever else is open.
  const isEmpty = window.tabGroups.activeTabGroup.tabs.length === 0;
  await window.showTextDocument(document, isEmpty ? ViewColumn.Active : ViewColumn.Beside);
}

/** Applies the server's action of `kind` for the whole file, or says `otherwise`. */
async function applySourceAction(
  { uri }: TextDocument,
  kind: string,
  otherwise: string,
): Promise<void> {
  const actions = await commands.executeCommand<CodeAction[]>(
    "vscode.executeCodeActionProvider",
    uri,
    new Range(0, 0, 0, 0),
    kind,
  );
  const command = actions.at(0)?.command;
  if (command) await commands.executeCommand(command.command, command.arguments?.[0]);
  else tell(otherwise);
}

const isOurs = (document: TextDocument): boolean =>
  languages.match(DOCUMENT_SELECTOR, document) > 0;

/**
 * Gives the focus to the file beside the walkthrough, whose button has taken it. So the status bar
 * speaks of that file, and a drawing opens beside it and not over it.
 */
async function focusDocumentBeside(): Promise<TextDocument | undefined> {
  const editor = window.visibleTextEditors.find(({ document }) => isOurs(document));
  if (editor) await window.showTextDocument(editor.document, editor.viewColumn);
  return editor?.document;
}

export function registerCommands(
  connection: Connection,
  panel: DrawingPanel,
  extension: Uri,
): Disposable {
  /** A command of the palette, which acts on the current file. */
  const onFile = (name: string, act: (document: TextDocument, uri: string) => Promise<void>) =>
    commands.registerCommand(name, async () => {
      const document = currentDocument(panel) ?? (await focusDocumentBeside());
      if (document && isOurs(document)) await act(document, document.uri.toString());
      else tell("Fenceline checks C, C++, assembly, .fence, .litmus and .cat files.");
    });

  /** A command that the server names in a code lens or a code action. */
  const forServer = <Name extends keyof ClientCommands>(
    name: Name,
    act: (argument: ClientCommands[Name]) => Promise<void>,
  ) => commands.registerCommand(name, act);

  return Disposable.from(
    onFile("fenceline.checkFile", (_, uri) => connection.notify("fenceline/check", { uri })),
    onFile("fenceline.stop", (_, uri) => connection.notify("fenceline/stop", { uri })),
    onFile("fenceline.showCounterexample", async (document, uri) => {
      await connection.ensureChecked(document);
      const cursor = window.activeTextEditor?.selection.active;
      await panel.open({ uri, position: cursor && { line: cursor.line, character: 0 } });
    }),
    commands.registerCommand("fenceline.exportCounterexample", async (given?: { to?: Uri }) => {
      const source =
        panel.focusedUri ?? (currentDocument(panel) ?? (await focusDocumentBeside()))?.uri;
      if (source) await exportCounterexample(connection, panel, source, given?.to);
      else tell("Open the file whose counterexample you want to export.");
    }),
    onFile("fenceline.pickModel", (document) => pickModels(connection, document)),
    commands.registerCommand("fenceline.openExample", () => openExample(extension)),
    onFile("fenceline.fixAll", (document) =>
      applySourceAction(document, FIX_ALL_KIND, "Fenceline has no verified repair for this file."),
    ),
    onFile("fenceline.tighten", (document) =>
      applySourceAction(document, TIGHTEN_KIND, "Fenceline found nothing to remove or weaken."),
    ),
    onFile("fenceline.raiseBound", async (_, uri) => {
      const reason = await connection.request("fenceline/raiseBound", { uri });
      if (reason) tell(reason);
    }),
    commands.registerCommand("fenceline.restart", async () => {
      await connection.stop();
      await connection.start();
    }),
    forServer("fenceline.showDrawing", (target) => panel.open(target)),
    forServer("fenceline.applyFix", async (fix) => {
      if (await connection.request("fenceline/applyFix", fix)) return;
      tell(STALE_FIX);
    }),
  );
}
