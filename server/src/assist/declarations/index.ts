import type { LoadOptions } from "../../program/program";
import { Refusal } from "../../source/diagnostic";
import { SourceFile, textOf } from "../../source/source-file";
import { entriesOf } from "../../syntax/annotations/entries";
import { readAnnotations } from "../../syntax/annotations/read";
import { commentsOf, languageOf } from "../context";
import { declarationsOfAssembly } from "./assembly";
import { declarationsOfC } from "./c";
import { NOTHING_DECLARED, type Declaration, type Declarations } from "./declaration";
import { declarationsOfLitmus } from "./litmus";

export type { Declaration, Declarations };

/** One half-typed annotation would hide all the threads, so it is blanked. Offsets are kept. */
function withoutBrokenAnnotations(source: SourceFile): SourceFile {
  const comments = commentsOf(source);
  const faults = readAnnotations(comments).diagnostics.map(({ span }) => span.start);
  if (faults.length === 0) return source;
  let text = "";
  for (const { lines } of comments.flatMap(entriesOf)) {
    const [start, end] = [lines[0].start, lines[lines.length - 1].end];
    if (!faults.some((fault) => start <= fault && fault <= end)) continue;
    for (const line of lines) {
      text += source.text.slice(text.length, line.start) + " ".repeat(textOf(line).length);
    }
  }
  return new SourceFile(source.path, text + source.text.slice(text.length));
}

export function declarationsOf(source: SourceFile, options: LoadOptions): Declarations {
  const language = languageOf(source.path);
  try {
    if (language === "cat") return NOTHING_DECLARED;
    if (language === "litmus") return declarationsOfLitmus(source);
    const read = language === "assembly" ? declarationsOfAssembly : declarationsOfC;
    return read(withoutBrokenAnnotations(source), options);
  } catch (error) {
    if (error instanceof Refusal) return NOTHING_DECLARED;
    throw error;
  }
}

/**
 * The names that can stand at an offset, after `owners` if it is a member's. Of two that are alike,
 * the first counts.
 */
export function visibleAt(
  { threads, names, localsAt }: Declarations,
  offset: number,
  owners: string[],
): Declaration[] {
  return owners.reduce(
    (visible, owner) => visible.find(({ name }) => name === owner)?.members?.() ?? [],
    [...(localsAt?.(offset) ?? []), ...threads, ...names],
  );
}
