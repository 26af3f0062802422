import { Disposable, StatusBarAlignment, type TextDocument, ThemeColor, window } from "vscode";
import type { State, Status } from "../../server/src/lsp/protocol";
import type { Connection } from "./connection";
import type { DrawingPanel } from "./panel";
import { escapeIcons } from "./text";

interface Look {
  icon: string;
  background?: string;
  /** What a click does: a command, and the words for it. */
  click: [command: string, words: string];
}

const CHECK: Look["click"] = ["fenceline.checkFile", "check this file"];
const DRAW: Look["click"] = ["fenceline.showCounterexample", "show the drawing"];
const PROBLEMS: Look["click"] = ["workbench.actions.view.problems", "show the problems"];

const LOOKS: Record<Exclude<State, "skipped">, Look> = {
  unchecked: { icon: "circle-large-outline", click: CHECK },
  checking: { icon: "loading~spin", click: ["fenceline.stop", "stop the search"] },
  holds: { icon: "pass", click: CHECK },
  answered: { icon: "info", click: DRAW },
  fails: { icon: "error", background: "statusBarItem.errorBackground", click: DRAW },
  incomplete: { icon: "warning", background: "statusBarItem.warningBackground", click: PROBLEMS },
  invalid: { icon: "circle-slash", background: "statusBarItem.warningBackground", click: PROBLEMS },
};

export function showStatusBar(connection: Connection, panel: DrawingPanel): Disposable {
  const item = window.createStatusBarItem("status", StatusBarAlignment.Left, 0);
  item.name = "Fenceline";

  function show({ text, details, busy }: Status, { icon, background, click }: Look): void {
    const [command, words] = click;
    item.text = `$(${busy ? "loading~spin" : icon}) Fenceline: ${escapeIcons(text)}`;
    item.tooltip = [...details, `Click to ${words}.`].join("\n");
    item.backgroundColor = background === undefined ? undefined : new ThemeColor(background);
    item.command = command;
    item.show();
  }

  function update(): void {
    const document = documentOnShow(panel);
    const status = document && connection.statusOf(document);
    if (status && status.state !== "skipped") show(status, LOOKS[status.state]);
    else item.hide();
  }

  return Disposable.from(
    item,
    connection.onDidChange(update),
    panel.onDidChangeFocus(update),
    window.onDidChangeActiveTextEditor(update),
    window.onDidChangeVisibleTextEditors(update),
  );
}

/** The document being edited, or the one whose drawing has the focus. */
export function currentDocument(panel: DrawingPanel): TextDocument | undefined {
  return panel.focusedDocument ?? window.activeTextEditor?.document;
}

/** What the status bar speaks of. While a page such as the walkthrough has the focus: the one file beside it. */
export function documentOnShow(panel: DrawingPanel): TextDocument | undefined {
  const visible = window.visibleTextEditors;
  return currentDocument(panel) ?? (visible.length === 1 ? visible[0].document : undefined);
}
