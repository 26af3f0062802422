import { type ExtensionContext, Uri } from "vscode";
import { registerCommands } from "./commands";
import { Connection } from "./connection";
import { DrawingPanel } from "./panel";
import { showStatusBar } from "./status-bar";

let connection: Connection | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  connection = new Connection(context);
  const panel = new DrawingPanel(connection, Uri.joinPath(context.extensionUri, "dist"));
  context.subscriptions.push(
    panel,
    showStatusBar(connection, panel),
    registerCommands(connection, panel),
  );
  await connection.start();
}

export async function deactivate(): Promise<void> {
  await connection?.stop();
}
