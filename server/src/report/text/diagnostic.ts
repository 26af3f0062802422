import type { Code, Severity } from "../../source/diagnostic";
import { printable } from "../escape";
import type { DiagnosticReport, FileReport } from "../types";
import { fixDiff } from "./fix-diff";
import { Gutter, snippet, type Mark } from "./snippet";
import type { Palette, TextContext } from "./style";

const COLOURS: Record<Severity, keyof Palette> = {
  error: "red",
  warning: "yellow",
  information: "cyan",
  hint: "cyan",
};

/** Their fixes are held to the rule that was broken, and not to the file's claims. */
const LINTS: Code[] = ["not-replayable", "unpersisted-write", "unfenced-flush"];

/** A headline, the source lines with their labels, the notes, and each fix as a diff. */
export function diagnosticText(
  diagnostic: DiagnosticReport,
  report: FileReport,
  { palette, sourceOf }: TextContext,
): string {
  const { severity, code, message, range, related } = diagnostic;
  const paint = palette[COLOURS[severity]];
  const lastLine = related.reduce(
    (most, r) => Math.max(most, r.range.start.line),
    range.start.line,
  );
  const gutter = new Gutter(Math.max(2, String(lastLine + 1).length), palette);
  const rows = [palette.bold(`${paint(`${severity}[${code}]`)}: ${printable(message)}`)];

  const primary: Mark = { range, label: diagnostic.label ?? "", underline: "^", paint };
  const marksByPath = new Map([[report.path, [primary]]]);
  for (const { path, range, message } of related) {
    const mark: Mark = { range, label: message, underline: "-", paint: palette.blue };
    marksByPath.set(path, [...(marksByPath.get(path) ?? []), mark]);
  }
  for (const [path, marks] of marksByPath) {
    const source = sourceOf(path);
    const place = ({ range: { start } }: Mark): string =>
      `${path}:${start.line + 1}:${start.character + 1}`;
    if (source) {
      rows.push(gutter.pointer(path === report.path ? "-->" : ":::", place(marks[0])));
      rows.push(gutter.blank(), ...snippet(source, marks, gutter));
    } else {
      const labelled = marks.filter((mark) => mark.label !== "");
      rows.push(...labelled.map((mark) => gutter.pointer(":::", `${place(mark)}: ${mark.label}`)));
    }
  }

  const models = report.runs.length > 1 ? diagnostic.models : undefined;
  const notes = [...diagnostic.notes, ...(models ? [`found under ${models.join(", ")}`] : [])];
  rows.push(
    ...notes.map((note) => gutter.blank(`${palette.bold("note")}: ${printable(note)}`, "=")),
  );

  const source = sourceOf(report.path);
  for (const fix of diagnostic.fixes) {
    const help = `${palette.bold(palette.green("help"))}: ${printable(fix.title)}`;
    const earlier = report.diagnostics.slice(0, report.diagnostics.indexOf(diagnostic));
    const edits = JSON.stringify(fix.edits);
    if (earlier.some(({ fixes }) => fixes.some((other) => JSON.stringify(other.edits) === edits))) {
      rows.push(`${help} (the same edit as above)`);
    } else {
      rows.push(`${help} (${LINTS.includes(code) ? "only linted" : "checked"} with this edit)`);
      if (source) rows.push(...fixDiff(source, fix, gutter.width, palette));
    }
  }
  return `${rows.join("\n")}\n\n`;
}
