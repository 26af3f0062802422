import type { CodeLens } from "vscode-languageserver/node";
import { spellCount } from "../../report/costs";
import { printable } from "../../report/escape";
import type { CostReport } from "../../report/types";
import type { Analysis } from "../analysis";
import { knownSubjects, type Subject } from "../subjects";
import { within } from "../within";
import { command } from "./commands";

/** Most checks end within this time, and then no lens needs to say "checking". */
const PATIENCE_MS = 400;

/** Where the lines of `before` are in `after`, as far as the edit between them leaves that clear. */
function lineMap(before: string, after: string): (line: number) => number | undefined {
  const [old, now] = [before, after].map((text) => text.split(/\r\n?|\n/));
  const shift = now.length - old.length;
  let head = 0;
  while (head < old.length && old[head] === now[head]) head++;
  let tail = old.length;
  while (tail > head && old[tail - 1] === now[tail - 1 + shift]) tail--;
  return (line) => (line < head || shift === 0 ? line : line >= tail ? line + shift : undefined);
}

function titleOf({ mark, origin, verdict, drawing, isFailure }: Subject): string {
  const link = isFailure ? " · show counterexample" : " · show example";
  return printable(`${mark} ${origin ? `${origin} ` : ""}${verdict}${drawing ? link : ""}`.trim());
}

function costLens(cost: CostReport, all: CostReport[]): CodeLens {
  const { function: name, range, counts, complete } = cost;
  const { cas, flush, fence, tx } = counts;
  const parts = [
    `${spellCount(cas)} CAS`,
    `${spellCount(flush)} flush`,
    `${spellCount(fence)} fence`,
  ];
  if (tx.greatest > 0) parts.push(`${spellCount(tx)} transaction`);
  if (!complete) parts.push("incomplete");
  // A template has several instances, and a lambda may stand in the middle of any line.
  const isShared = all.some(
    (other) => other !== cost && other.range.start.line === range.start.line,
  );
  const owner = isShared || name.startsWith("lambda:") ? `${printable(name)}: ` : "";
  return { range, command: { title: owner + parts.join(" · "), command: "" } };
}

export class CodeLenses {
  /** The latest verdicts of each document. Their lenses keep their place, so the text stays still. */
  private readonly latest = new Map<string, { text: string; subjects: Subject[] }>();

  async provide(analysis: Analysis): Promise<CodeLens[]> {
    await within(PATIENCE_MS, analysis.settled);
    const { uri, report, phase, document } = analysis;
    if (phase === "skipped" || analysis.settings?.editor.codeLens === false) return [];
    const subjects = knownSubjects(report, analysis.isBusy);
    const lenses = subjects.map((subject) => ({
      range: subject.range,
      command: command(titleOf(subject), "fenceline.showDrawing", { uri, subject: subject.id }),
    }));
    if (phase !== "done" || !report?.runs.length)
      return [...lenses, ...this.held(analysis, subjects)];
    if (!analysis.isDisposed) this.latest.set(uri, { text: document.text, subjects });
    const { costs = [] } = report;
    return [...lenses, ...costs.map((cost) => costLens(cost, costs))];
  }

  close(uri: string): void {
    this.latest.delete(uri);
  }

  private held(analysis: Analysis, known: Subject[]): CodeLens[] {
    const latest = this.latest.get(analysis.uri);
    if (!latest) return [];
    const lineNow = lineMap(latest.text, analysis.document.text);
    const title = analysis.isBusy ? "checking…" : "not checked";
    return latest.subjects.flatMap(({ id, range }) => {
      const line = lineNow(range.start.line);
      if (line === undefined || known.some((subject) => subject.id === id)) return [];
      const start = { line, character: 0 };
      return { range: { start, end: start }, command: { title, command: "" } };
    });
  }
}
