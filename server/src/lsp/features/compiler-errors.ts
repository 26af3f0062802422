// In C and C++, the errors that a compiler gives too are left to clangd and its like.
import { commentsOf, languageOf } from "../../assist/context";
import type { DiagnosticReport, Range } from "../../report/types";
import { rangeOf, type SourceFile } from "../../source/source-file";
import { entriesOf } from "../../syntax/annotations/entries";

/**
 * The diagnostics, with one warning in place of all the syntax errors outside annotations. That
 * stands on the first annotation and lists them, so a file that was not read never looks clean.
 */
export function withoutCompilerErrors(
  diagnostics: DiagnosticReport[],
  source: SourceFile,
): DiagnosticReport[] {
  const errors = diagnostics.filter((d) => d.code === "syntax" && d.severity === "error");
  if (errors.length === 0 || languageOf(source.path) !== "c") return diagnostics;
  const entries = commentsOf(source).flatMap(entriesOf);
  const isInCode = ({ start, end }: Range): boolean => {
    const offset = source.offset(start);
    // An error in the settings has no place in the file, and so stands before its start.
    if (source.offset(end) === 0) return false;
    return !entries.some(({ lines }) => lines[0].start <= offset && offset <= lines.at(-1)!.end);
  };
  const ordinary = errors.filter(({ range }) => isInCode(range));
  if (ordinary.length === 0) return diagnostics;

  const { path } = source;
  const anchor = entries.find(({ isLoose }) => !isLoose)?.lines[0];
  const notice: DiagnosticReport = {
    code: "syntax",
    severity: "warning",
    message: `this file was not checked: Fenceline cannot read line ${ordinary[0].range.start.line + 1}`,
    range: rangeOf(anchor ?? source.span(0, source.lineText(0).length)),
    related: ordinary.flatMap(({ range, message, related }) => [
      { path, range, message },
      ...related,
    ]),
    notes: [],
    fixes: [],
  };
  return [notice, ...diagnostics.filter((diagnostic) => !ordinary.includes(diagnostic))];
}
