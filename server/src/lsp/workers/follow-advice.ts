import { diffLines } from "diff";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { FileReport, FixReport, TextEdit } from "../../report/types";
import type { CheckOptions, Document, Service } from "../../service-types";

function fixesIn({ diagnostics }: FileReport): FixReport[] {
  return diagnostics.flatMap((d) => (d.severity === "information" ? d.fixes.slice(0, 1) : []));
}

/** Line by line, so that the cursor and marks on the other lines stay where they are. */
function editsBetween(before: TextDocument, after: string): TextEdit[] {
  let offset = 0;
  return diffLines(before.getText(), after).flatMap(({ value, added, removed }) => {
    const start = before.positionAt(offset);
    if (!added) offset += value.length;
    const range = { start, end: before.positionAt(offset) };
    return added || removed ? { range, newText: added ? value : "" } : [];
  });
}

/**
 * One fix for all the advice on a file that checks clean. Each piece is taken from a check of the
 * text with the pieces before it applied, so none is unverified or made needless by another.
 */
export function followAdvice(
  service: Service,
  { path, text }: Document,
  options: CheckOptions,
): FixReport | undefined {
  const modelOf = (content: string): TextDocument => TextDocument.create(path, "", 0, content);
  let current = text;
  let fixes = fixesIn(service.check({ path, text }, options));
  for (let left = fixes.length; left > 0 && fixes.length > 0; left--) {
    if (options.isCancelled?.()) return undefined;
    current = TextDocument.applyEdits(modelOf(current), fixes[0].edits);
    fixes = fixesIn(service.check({ path, text: current }, options));
  }
  const edits = editsBetween(modelOf(text), current);
  return edits.length > 0 ? { title: "Follow all the advice", edits } : undefined;
}
