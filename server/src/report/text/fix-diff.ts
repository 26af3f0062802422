import { diffArrays } from "diff";
import { applyEdits } from "../../source/edit";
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

function diffLines(source: SourceFile, fix: FixReport): DiffLine[] {
  const edits = fix.edits.map(({ range, newText }) => ({
    span: source.span(source.offset(range.start), source.offset(range.end)),
    newText,
  }));
  const [before, after] = [source.text, applyEdits(source.text, edits)].map((text) =>
    text.split(/\r\n?|\n/),
  );
  let oldLine = 0;
  let newLine = 0;
  return diffArrays(before, after).flatMap(({ added, removed, value }) =>
    value.map((text): DiffLine => {
      if (removed) return { sign: "-", line: oldLine++, text };
      if (!added) oldLine++;
      return { sign: added ? "+" : "|", line: newLine++, text };
    }),
  );
}
