// Writes instructions into assembly, laid out like their neighbours.
import type { Edit } from "../../source/edit";
import { textOf } from "../../source/source-file";
import type { AsmInstruction } from "../../syntax/asm/statement";
import { insertion, linesAfter, lineStart, restOfLine, startsLine } from "../text";
import { isWritten, type Listing, type Point } from "./listing";

/** Blanks, or a comment that is no annotation and ends with its line. */
const NOTHING_MORE = /^\s*(?:(?:#|\/\/)(?!@).*|\/\*(?!@).*\*\/\s*)?$/;

/** In upper case if that is how the instruction is written. */
export function casedLike({ span }: AsmInstruction, mnemonic: string): string {
  return /^[A-Z]/.test(textOf(span)) ? mnemonic.toUpperCase() : mnemonic;
}

/** The blanks between a mnemonic and its operands, as the nearest instruction before has them. */
function gapAfter(mnemonic: string, { lines }: Listing, { line }: Point): string {
  const gaps = lines
    .slice(Math.max(0, line.index - 4), line.index + 5)
    .filter(({ instruction }) => isWritten(instruction) && instruction.prefixes.length === 0)
    .map(({ instruction }) => /^(\S+)([ \t]+)/.exec(textOf(instruction.span)))
    .filter((match) => match !== null);
  if (gaps.some(([, , gap]) => gap.includes("\t"))) return "\t";
  const column = gaps.find(([, , gap]) => gap.length > 1)?.[0].length ?? 0;
  return " ".repeat(Math.max(1, column - mnemonic.length));
}

export function insertInstructions(listing: Listing, point: Point, texts: string[]): Edit {
  const { instruction } = point.line;
  const { file, start, end } = instruction.span;
  const { newline } = file;
  // Blanks stand for a label on the same line.
  const margin = file.text.slice(lineStart(file, start), start).replace(/\S/g, " ");
  const indentation = margin.includes("\t") ? margin.replaceAll(" ", "") : margin;
  const spelled = texts.map((text) =>
    text.replace(/^(\S+)( ?)/, (_, mnemonic: string, gap: string) => {
      const cased = isWritten(instruction) ? casedLike(instruction, mnemonic) : mnemonic;
      return cased + (gap && gapAfter(mnemonic, listing, point));
    }),
  );
  const lines = spelled.map((text) => indentation + text);
  if (point.side === "before") {
    return startsLine(file, start)
      ? insertion(file, lineStart(file, start), lines.map((text) => text + newline).join(""))
      : insertion(file, start, spelled.map((text) => text + newline + indentation).join(""));
  }
  const rest = restOfLine(file, end);
  const next = point.line.next?.instruction.span;
  const isRemark = /^\s*;(?!@)/.test(rest) && (next?.start ?? Infinity) > end + rest.length;
  if (NOTHING_MORE.test(rest) || isRemark) return linesAfter(file, end, lines);
  return insertion(file, end, lines.map((text) => newline + text).join(""));
}

const ARCHITECTURE_WITH_CVAP = "armv8.2-a";

/** An assembler takes `dc cvap` only from Armv8.2 on. */
export function allowCvap({ file: { source, statements }, lines }: Listing): Edit[] {
  if (lines.some(({ instruction }) => /^dc\s+cva(p|dp)/i.test(textOf(instruction.span)))) return [];
  const directives = statements.filter(
    (statement) => statement.kind === "directive" && statement.name === ".arch",
  );
  if (directives.length === 0) {
    const { start } = statements.find(({ span }) => span.file === source)!.span;
    const indentation = /^[ \t]*/.exec(
      source.lineText(source.position(lines[0].instruction.span.start).line),
    )![0];
    const text = `${indentation}.arch ${ARCHITECTURE_WITH_CVAP}${source.newline}`;
    return [insertion(source, lineStart(source, start), text)];
  }
  return directives.flatMap(({ span }) => {
    const older = span.file === source && /armv8(\.1)?-a/.exec(textOf(span));
    if (!older) return [];
    const start = span.start + older.index;
    return [{ span: source.span(start, start + older[0].length), newText: ARCHITECTURE_WITH_CVAP }];
  });
}
