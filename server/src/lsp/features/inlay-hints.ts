import type { InlayHint, Range } from "vscode-languageserver/node";
import type { Analysis } from "../analysis";

export async function inlayHintsIn(analysis: Analysis, range: Range): Promise<InlayHint[]> {
  await analysis.settled;
  if (!analysis.settings?.editor.inlayHints || analysis.phase !== "done") return [];
  const hints = (await analysis.ask("inlayHints", undefined)) ?? [];
  return hints
    .filter(({ position }) => position.line >= range.start.line && position.line <= range.end.line)
    .map((hint) => ({ ...hint, paddingLeft: true }));
}
