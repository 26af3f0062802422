// After an edit that leaves the program as it was, moves what is known of it to the new text.
import { fingerprintOf } from "../program/fingerprint";
import type { Program } from "../program/program";
import { applyEdits } from "../source/edit";
import type { Position, SourceFile } from "../source/source-file";
import type { FileReport, FixReport, Known } from "./types";

/** Something lies in text that the edit rewrote. */
class Lost extends Error {}

/** Where the places of one text are in another with the same program. */
class Relocation {
  private readonly prefix: number;
  private readonly suffix: number;
  private readonly starts = new Map<number, number>();
  private readonly ends = new Map<number, number>();
  private readonly lines = new Map<number, number>();

  constructor(
    private readonly from: SourceFile,
    private readonly to: SourceFile,
  ) {
    const [a, b] = [from.text, to.text];
    const shorter = Math.min(a.length, b.length);
    let prefix = 0;
    while (prefix < shorter && a[prefix] === b[prefix]) prefix++;
    let suffix = 0;
    while (suffix < shorter - prefix && a.at(-1 - suffix) === b.at(-1 - suffix)) suffix++;
    this.prefix = prefix;
    this.suffix = suffix;
  }

  anchor(old: { start: number; end: number }, moved: { start: number; end: number }): void {
    this.starts.set(old.start, moved.start);
    this.ends.set(old.end, moved.end);
    this.lines.set(this.from.position(old.start).line, this.to.position(moved.start).line);
  }

  private position(position: Position, anchors: Map<number, number>): Position {
    const offset = this.from.offset(position);
    const fromEnd = this.from.text.length - offset;
    const anchored = anchors.get(offset);
    if (anchored !== undefined) return this.to.position(anchored);
    if (offset <= this.prefix) return position;
    if (fromEnd <= this.suffix) return this.to.position(this.to.text.length - fromEnd);
    throw new Lost();
  }

  /** From 1, as in messages. */
  private line(line: number): number {
    const moved = this.lines.get(line - 1);
    return 1 + (moved ?? this.position({ line: line - 1, character: 0 }, this.starts).line);
  }

  /** The user's own text stands in backticks, and is left alone. */
  private sentence(text: string): string {
    return text.replace(/`[^`]*`|\blines? \d+(?:(?:, | and | or | to )\d+)*/g, (match) =>
      match.startsWith("`") ? match : match.replace(/\d+/g, (n) => String(this.line(Number(n)))),
    );
  }

  /** A deep copy of plain data, with each range, position and line number moved. */
  move<T>(data: T): T {
    return this.moveAny(data, "") as T;
  }

  private moveAny(data: unknown, key: string): unknown {
    if (typeof data === "string") return VERBATIM.has(key) ? data : this.sentence(data);
    if (typeof data === "number") return LINE_KEYS.has(key) ? this.line(data) : data;
    if (typeof data !== "object" || data === null || VERBATIM.has(key)) return data;
    if (Array.isArray(data)) return data.map((item) => this.moveAny(item, key));
    if (key === "position") return this.position(data as Position, this.ends);
    if (key === "range") {
      const { start, end } = data as { start: Position; end: Position };
      const isEmpty = start.line === end.line && start.character === end.character;
      const moved = this.position(start, this.starts);
      return { start: moved, end: isEmpty ? moved : this.position(end, this.ends) };
    }
    // A message does not say which file its line numbers are of.
    if ("path" in data && data.path !== this.from.path) throw new Lost();
    return Object.fromEntries(Object.entries(data).map(([k, v]) => [k, this.moveAny(v, k)]));
  }
}

const LINE_KEYS = new Set(["line", "callerLines"]);
const VERBATIM = new Set(["path", "dependencies", "newText", "code", "outcomes", "crashOutcomes"]);

function applied(source: SourceFile, { edits }: FixReport): string {
  const spanned = edits.map(({ range, newText }) => ({
    span: source.span(source.offset(range.start), source.offset(range.end)),
    newText,
  }));
  return applyEdits(source.text, spanned);
}

const fixesOf = ({ diagnostics }: FileReport): FixReport[] => diagnostics.flatMap((d) => d.fixes);

/** Undefined unless both texts are one program, and each fix still gives the program it gave. */
export function carryOver(
  known: Known,
  before: Program,
  after: Program,
  load: (text: string) => Program | undefined,
): Known | undefined {
  // What an `ignore` covers depends on where the lines break.
  if (before.ignores || after.ignores) return undefined;
  const [old, moved] = [before, after].map(fingerprintOf);
  if (old.text !== moved.text) return undefined;
  const relocation = new Relocation(before.source, after.source);
  old.spans.forEach((span, index) => relocation.anchor(span, moved.spans[index]));
  const tryMove = <T>(data: T): T | undefined => {
    try {
      return relocation.move(data);
    } catch (error) {
      if (error instanceof Lost) return undefined;
      throw error;
    }
  };
  const report = tryMove(known.report);
  if (!report) return undefined;
  const resultOf = (source: SourceFile, fix: FixReport): string | undefined => {
    const program = load(applied(source, fix));
    return program && fingerprintOf(program).text;
  };
  const oldFixes = fixesOf(known.report);
  const areFixesSame = fixesOf(report).every(
    (fix, index) => resultOf(after.source, fix) === resultOf(before.source, oldFixes[index]),
  );
  return areFixesSame ? { report, inlayHints: tryMove(known.inlayHints) } : undefined;
}
