import { forEachLine } from "../../history/lines";
import { SourceFile } from "../../source/source-file";
import { printable } from "../escape";
import { diagnosticText } from "../text/diagnostic";
import { fileText } from "../text/file";
import { counted, type Palette, type TextContext } from "../text/style";
import type { HistoryReport, HistoryRun } from "./build";
import { grouped } from "../../source/numbers";

/** The few lines of a long file that a report quotes. */
class Excerpts extends SourceFile {
  constructor(
    path: string,
    private readonly lines: ReadonlyMap<number, string>,
  ) {
    super(path, "");
  }

  override lineText(line: number): string {
    return this.lines.get(line) ?? "";
  }
}

/** Reads the history's text again, as far as needed. Undefined if it ends too soon. */
export function quotedLines(
  report: HistoryReport,
  texts: Iterable<string>,
): SourceFile | undefined {
  const marked = report.diagnostics.flatMap((each) => [each, ...each.related]);
  if (marked.length === 0) return undefined;
  // A snippet also shows a single line that lies between two marked ones.
  const wanted = new Set(marked.flatMap(({ range: { start } }) => [start.line - 1, start.line]));
  const last = Math.max(...wanted);
  const lines = new Map<number, string>();
  forEachLine(texts, ({ text, number }) => {
    if (wanted.has(number)) lines.set(number, text);
    return number < last;
  });
  return lines.has(last) ? new Excerpts(report.path, lines) : undefined;
}

export function historyText(
  report: HistoryReport,
  source: SourceFile | undefined,
  palette: Palette,
): string {
  const context: TextContext = { palette, sourceOf: () => source };
  // With no line to quote, only a label brings out a diagnostic's place.
  const diagnostics = report.diagnostics.map((each) =>
    source || each.message.startsWith("cannot read") ? each : { label: "here", ...each },
  );
  const run = report.runs.at(0);
  if (!run) return fileText({ ...report, diagnostics }, context);
  const rows = [
    `${printable(report.path)}: ${verdict(run, palette)}`,
    ...run.notes.map((note) => `  ${palette.bold("note")}: ${printable(note)}`),
  ];
  return `${diagnostics.map((each) => diagnosticText(each, report, context)).join("")}${rows.join("\n")}\n`;
}

function verdict({ model, claims: [{ holds }], history }: HistoryRun, palette: Palette): string {
  const { operations, pending, crashes, method } = history;
  if (operations === 0) return "nothing to check: it has no operation";
  const facts = [counted(operations, "operation")];
  if (pending > 0) facts.push(`${grouped(pending)} pending`);
  if (crashes > 0) facts.push(`${grouped(crashes)} ${crashes === 1 ? "crash" : "crashes"}`);
  facts.push(method === "graph" ? "by the graph method" : "by the general search");
  let word = palette.yellow("incomplete");
  if (holds !== null) word = holds ? palette.green("holds") : palette.red("fails");
  return `${palette.bold(word)} under ${model} (${facts.join(", ")})`;
}
