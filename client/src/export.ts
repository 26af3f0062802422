import path from "node:path";
import { type TextDocument, Uri, window, workspace } from "vscode";
import type { PictureParams } from "../../server/src/lsp/protocol";
import type { Connection } from "./connection";
import type { DrawingPanel } from "./panel";
import { tell } from "./text";

type Picture = Omit<PictureParams, "format">;

const FORMATS = [
  { label: "HTML", format: "html", description: "one file, in which a reader can step through it" },
  { label: "SVG", format: "svg", description: "a picture, for an issue, a slide or a paper" },
] as const;

/** Of the present text, for the cursor's line. Otherwise a sentence that says why there is none. */
async function pictureAtCursor(
  connection: Connection,
  document: TextDocument,
): Promise<Picture | string> {
  const uri = document.uri.toString();
  const cursor = window.activeTextEditor?.selection.active;
  await connection.ensureChecked(document);
  await connection.request("fenceline/claims", { uri, check: true });
  const position = cursor && { line: cursor.line, character: 0 };
  const result = await connection.request("fenceline/drawing", { uri, position });
  if (result.kind === "drawing") return { drawing: result.drawing };
  return result.kind === "none" ? result.reason : "There is no counterexample to export.";
}

async function askForTarget(source: Uri): Promise<Uri | undefined> {
  const chosen = await window.showQuickPick(FORMATS, { title: "Export the counterexample as" });
  if (!chosen) return undefined;
  const name = `${path.posix.parse(source.path).name}.${chosen.format}`;
  const folder =
    source.scheme === "file" ? Uri.joinPath(source, "..") : workspace.workspaceFolders?.[0]?.uri;
  const target = await window.showSaveDialog({
    defaultUri: folder && Uri.joinPath(folder, name),
    filters: { [chosen.label]: [chosen.format] },
  });
  if (!target || /\.(svg|html?)$/i.test(target.path)) return target;
  tell("The file's name must end in .svg or .html, so nothing was written.");
  return undefined;
}

/** Exports what the panel shows of the file, or else what it would show. */
export async function exportCounterexample(
  connection: Connection,
  panel: DrawingPanel,
  source: Uri,
  given?: Uri,
): Promise<void> {
  const document = workspace.textDocuments.find(({ uri }) => uri.toString() === source.toString());
  const picture =
    panel.pictureOf(source) ?? (document && (await pictureAtCursor(connection, document)));
  if (typeof picture !== "object") return tell(picture ?? "There is no counterexample to export.");
  const target = given ?? (await askForTarget(source));
  if (!target) return;
  const format = /\.svg$/i.test(target.path) ? "svg" : "html";
  const text = await connection.request("fenceline/picture", { ...picture, format });
  await workspace.fs.writeFile(target, Buffer.from(text));
  tell(`Wrote ${workspace.asRelativePath(target)}.`);
}
