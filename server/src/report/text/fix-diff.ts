import { diffArrays } from "diff";
import { applyEdits, type Edit } from "../../source/edit";
import type { SourceFile } from "../../source/source-file";
import type { FixReport } from "../types";
import { excerpt, Gutter } from "./snippet";
import type { Palette } from "./style";

interface DiffLine {
  sign: "+" | "-" | "|";
  /** From 0: in the old text for a removed line, else in the new. */
  line: number;
  text: string;
}

/** The lines that a fix changes, each insertion between the lines around it. */
export function fixDiff(
  source: SourceFile,
  fix: FixReport,
  minimumGutter: number,
  palette: Palette,
): string[] {
  const lines = diffLines(source, fix);
  const isShown = ({ sign, text }: DiffLine, index: number): boolean => {
    if (sign !== "|") return true;
    const precedesInsertion = lines[index + 1]?.sign === "+";
    const followsInsertion = lines[index - 1]?.sign === "+" && lines[index - 2]?.sign !== "-";
    return text.trim() !== "" && (precedesInsertion || followsInsertion);
  };
  const shown = lines.flatMap((line, index) => (isShown(line, index) ? [{ ...line, index }] : []));
  const lastNumber = shown.reduce((most, { line }) => Math.max(most, line + 1), 0);
  const gutter = new Gutter(Math.max(minimumGutter, String(lastNumber).length), palette);

  const rows = [gutter.blank()];
  shown.forEach(({ sign, line, text, index }, i) => {
    if (i > 0 && index > shown[i - 1].index + 1) rows.push(gutter.gap);
    const paint = sign === "+" ? palette.green : palette.red;
    if (sign === "|") rows.push(gutter.numbered(line, excerpt(text)));
    else rows.push(gutter.numbered(line, paint(excerpt(text)), paint(sign)));
  });
  return rows;
}

/** Whole lines, `[start, end)` as offsets, and the edits within them. */
interface Hunk {
  start: number;
  end: number;
  edits: Edit[];
}

function hunksOf(source: SourceFile, fix: FixReport): Hunk[] {
  const lineStart = (line: number): number => source.offset({ line, character: 0 });
  const hunks: Hunk[] = [];
  const ordered = fix.edits.toSorted(
    (a, b) => source.offset(a.range.start) - source.offset(b.range.start),
  );
  for (const { range, newText } of ordered) {
    const isWholeLines =
      range.start.character === 0 && range.end.character === 0 && /^$|[\r\n]$/.test(newText);
    const start = lineStart(range.start.line);
    const end = lineStart(range.end.line + Number(!isWholeLines));
    const edit = {
      span: source.span(source.offset(range.start), source.offset(range.end)),
      newText,
    };
    const open = hunks.at(-1);
    if (open && start < open.end) {
      open.end = Math.max(open.end, end);
      open.edits.push(edit);
    } else {
      hunks.push({ start, end, edits: [edit] });
    }
  }
  return hunks;
}

/** Only edited lines are compared, so that of two equal lines the right one is shown to go. */
function diffLines(source: SourceFile, fix: FixReport): DiffLine[] {
  const linesOf = (text: string): string[] =>
    text === "" ? [] : text.replace(/(\r\n?|\n)$/, "").split(/\r\n?|\n/);
  const lines: DiffLine[] = [];
  let [oldLine, newLine, copied] = [0, 0, 0];
  const add = (sign: DiffLine["sign"], texts: string[]): void => {
    for (const text of texts) {
      lines.push({ sign, line: sign === "-" ? oldLine : newLine, text });
      oldLine += Number(sign !== "+");
      newLine += Number(sign !== "-");
    }
  };
  for (const { start, end, edits } of hunksOf(source, fix)) {
    add("|", linesOf(source.text.slice(copied, start)));
    const before = linesOf(source.text.slice(start, end));
    const after = linesOf(applyEdits(source.text.slice(0, end), edits).slice(start));
    for (const { added, removed, value } of diffArrays(before, after)) {
      add(added ? "+" : removed ? "-" : "|", value);
    }
    copied = end;
  }
  add("|", linesOf(source.text.slice(copied)));
  return lines;
}
