import { type ExtensionContext, Uri } from "vscode";
import { registerCommands } from "./commands";
import { Connection } from "./connection";
import { registerHistoryCommand } from "./history";
import { showModelItem } from "./model-picker";
import { DrawingPanel } from "./panel";
import { showStatusBar } from "./status-bar";
import { showClaimsAsTests } from "./testing/claims";

let connection: Connection | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  connection = new Connection(context);
  const dist = Uri.joinPath(context.extensionUri, "dist");
  const panel = new DrawingPanel(connection, dist);
  context.subscriptions.push(
    panel,
    showStatusBar(connection, panel),
    showModelItem(connection, panel),
    showClaimsAsTests(connection),
    registerCommands(connection, panel, context.extensionUri),
    registerHistoryCommand(panel, dist),
  );
  await connection.start();
}

export async function deactivate(): Promise<void> {
  await connection?.stop();
}
