// Writes statements into C, with the braces, indentation and `#include` lines that they need.
import type { Edit } from "../../source/edit";
import type { SourceFile } from "../../source/source-file";
import { tokenize } from "../../syntax/c/lexer";
import {
  indentationAt,
  indentationUnit,
  insertion,
  joinEdits,
  linesAfter,
  lineStart,
  restOfLine,
  startsLine,
} from "../text";
import type { Block, Entry, Outline, Point } from "./outline";

/** Blanks and whole comments, but for annotations, whose place among the statements matters. */
const NOTHING_MORE =
  /^(?:\s|\/\*(?!\s*@(?!\s*ignore\b))(?:(?!\*\/).)*\*\/)*(?:\/\/(?!\s*@(?!\s*ignore\b))(?!.*\\$).*)?$/;
const BRACE_ON_ITS_OWN_LINE = /\b(?:if|for|while)\s*\(.*\)\s*[\r\n]\s*\{/;

/** Each statement ends with its semicolon. Of `headers`, the missing ones are included. */
export function insertStatements(
  outline: Outline,
  insertions: ReadonlyMap<Point, readonly string[]>,
  headers: Iterable<string> = [],
): Edit[] {
  const writer = new Writer(outline.source, insertions);
  for (const body of outline.bodies) writer.writeBlock(body);
  return joinEdits([...includeHeaders(outline, headers), ...writer.edits]);
}

class Writer {
  /** In the order in which they are to appear, where several share an offset. */
  readonly edits: Edit[] = [];
  /** The blocks that get statements, and those around them. */
  private readonly touched = new Set<Block>();

  constructor(
    private readonly file: SourceFile,
    private readonly insertions: ReadonlyMap<Point, readonly string[]>,
  ) {
    for (const { entry } of insertions.keys()) {
      for (let block: Block | undefined = entry.block; block; block = block.owner?.block) {
        this.touched.add(block);
      }
    }
  }

  writeBlock(block: Block): void {
    if (!this.touched.has(block)) return;
    const statementsAt = ({ point }: Entry): readonly string[] | undefined =>
      point && this.insertions.get(point);
    const needsBraces = !block.hasBraces && block.entries.some(statementsAt);
    if (needsBraces) this.open(block);
    for (const entry of block.entries) {
      const statements = statementsAt(entry);
      if (statements) this.writeBefore(entry, statements);
      for (const child of entry.children) this.writeBlock(child);
    }
    if (needsBraces) this.close(block);
  }

  private endsLine(offset: number): boolean {
    return NOTHING_MORE.test(restOfLine(this.file, offset));
  }

  private writeBefore({ block, index, statement }: Entry, statements: readonly string[]): void {
    const { file } = this;
    const previous = index > 0 ? block.entries[index - 1].statement : undefined;
    const lines = statements.map((text) => this.indentation(block, index) + text);
    const isInline = !block.hasBraces && !startsLine(file, block.span.start);
    const inline = statements.map((text) => text.trim()).join(" ");
    if (previous?.kind === "mark") {
      // Its span is within a comment, so the code goes with what follows.
      const { start } = statement.span;
      const isBare = statement.kind !== "mark" && startsLine(file, start);
      const text = lines.map((line) => line + file.newline).join("");
      if (isBare) this.edits.push(insertion(file, lineStart(file, start), text));
      else if (statement.kind !== "mark") this.edits.push(insertion(file, start, `${inline} `));
      else this.edits.push(linesAfter(file, previous.span.end, lines));
    } else if (!previous && isInline) {
      this.edits.push(insertion(file, block.span.start, `${inline} `));
    } else {
      const end = previous?.span.end ?? this.openingEnd(block);
      if (!isInline && this.endsLine(end)) this.edits.push(linesAfter(file, end, lines));
      else this.edits.push(insertion(file, end, ` ${inline}`));
    }
  }

  /** That of the nearest statement that starts a line, and is no label. */
  private indentation(block: Block, index: number): string {
    const { file } = this;
    const statements = block.entries.slice(0, -1).map(({ statement }) => statement);
    const near = [...statements.slice(0, index).reverse(), ...statements.slice(index)];
    const model = near.find(
      ({ kind, span }) => kind !== "label" && kind !== "mark" && startsLine(file, span.start),
    );
    if (model) return indentationAt(file, model.span.start);
    return indentationAt(file, block.span.start) + indentationUnit(file);
  }

  /** The end of the opening brace, or of the `)`, `else` or `do` before a lone statement. */
  private openingEnd({ hasBraces, span, owner }: Block): number {
    if (hasBraces) return span.start + 1;
    const header = tokenize(this.file.span(owner!.statement.span.start, span.start));
    return header.findLast(({ kind }) => kind !== "comment")!.end;
  }

  private headerIndentation(block: Block): string {
    const isElse = block.owner!.children[1] === block;
    const offset = isElse ? this.openingEnd(block) : block.owner!.statement.span.start;
    return indentationAt(this.file, offset);
  }

  private open(block: Block): void {
    const { file } = this;
    const end = this.openingEnd(block);
    const isAllman = this.endsLine(end) && BRACE_ON_ITS_OWN_LINE.test(file.text);
    if (isAllman) this.edits.push(linesAfter(file, end, [`${this.headerIndentation(block)}{`]));
    else this.edits.push(insertion(file, end, " {"));
  }

  private close(block: Block): void {
    const { file } = this;
    const { start, end } = block.span;
    if (!startsLine(file, start) || !this.endsLine(end)) {
      this.edits.push(insertion(file, end, " }"));
      return;
    }
    const rest = file.text.slice(end, block.owner!.statement.span.end);
    const sequel = /^(?:[ \t]*\/\/.*)?\s*(?=else\b|while\b)/.exec(rest);
    if (sequel && !BRACE_ON_ITS_OWN_LINE.test(file.text)) {
      this.edits.push(insertion(file, end + sequel[0].length, "} "));
    } else {
      this.edits.push(linesAfter(file, end, [`${this.headerIndentation(block)}}`]));
    }
  }
}

/** How many `#if` lines are still open at the offset. */
function conditionalDepth(file: SourceFile, offset: number): number {
  const directives = file.text.slice(0, offset).matchAll(/^[ \t]*#[ \t]*(if|endif)/gm);
  return [...directives].reduce((depth, [, word]) => depth + (word === "if" ? 1 : -1), 0);
}

function includeHeaders({ unit, source, bodies }: Outline, headers: Iterable<string>): Edit[] {
  const missing = [...new Set(headers)].filter(
    (h) => !unit.includes.some(({ name }) => name === h),
  );
  const lines = missing.sort().map((header) => `#include <${header}>`);
  if (lines.length === 0) return [];
  const codeStart = bodies.find(({ span }) => span.file === source)!.span.start;
  const depth = conditionalDepth(source, codeStart);
  const last = unit.includes.findLast(
    ({ span: { file, start } }) =>
      file === source && start < codeStart && conditionalDepth(source, start) <= depth,
  );
  if (last && NOTHING_MORE.test(restOfLine(source, last.span.end))) {
    return [linesAfter(source, last.span.end, lines)];
  }
  const heading = /^\s*(?:\/\*(?!\s*@)[^]*?\*\/|(?:\s*\/\/(?!\s*@).*)+)/.exec(source.text)?.[0];
  if (heading && NOTHING_MORE.test(restOfLine(source, heading.length))) {
    return [linesAfter(source, heading.length, lines)];
  }
  const text = lines.map((line) => line + source.newline).join("");
  return [insertion(source, Number(source.text.startsWith("\uFEFF")), text)];
}
