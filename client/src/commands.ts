import { commands, Disposable, languages, Range, type TextDocument, window } from "vscode";
import type { CodeAction } from "vscode";
import { type ClientCommands, FIX_ALL_KIND, TIGHTEN_KIND } from "../../server/src/lsp/protocol";
import { type Connection, DOCUMENT_SELECTOR } from "./connection";
import type { DrawingPanel } from "./panel";
import { currentDocument } from "./status-bar";

function tell(message: string): void {
  void window.showInformationMessage(message);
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

export function registerCommands(connection: Connection, panel: DrawingPanel): Disposable {
  /** A command of the palette, which acts on the current file. */
  const onFile = (name: string, act: (document: TextDocument, uri: string) => Promise<void>) =>
    commands.registerCommand(name, async () => {
      const document = currentDocument(panel);
      if (document && languages.match(DOCUMENT_SELECTOR, document) > 0) {
        await act(document, document.uri.toString());
      } else tell("Fenceline checks C, C++, assembly, .fence, .litmus and .cat files.");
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
      const state = connection.statusOf(document)?.state;
      if (state === undefined || state === "skipped" || state === "unchecked") {
        await connection.notify("fenceline/check", { uri });
      }
      const cursor = window.activeTextEditor?.selection.active;
      await panel.open({ uri, position: cursor && { line: cursor.line, character: 0 } });
    }),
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
      tell("The file has changed since that fix was verified, so it was not applied.");
    }),
  );
}
