import { Refusal } from "../../source/diagnostic";
import type { SourceFile, Span } from "../../source/source-file";
import { StatementReader } from "../asm/reader";
import type { Dialect } from "../asm/statement";
import { type MappedText, type Token, tokenize } from "../asm/tokens";
import { skipComment } from "./lexer";
import type { AsmThread } from "./test";

/** What ends a cell, a row or the table, or starts a comment. */
const BOUNDARY =
  /[|;]|\(\*|\/\/[^\r\n]*|\/\*|(?:~\s*)?\b(?:exists|forall|final|locations|filter|observed)\b(?!\s*[:,|;)\]])/gi;

interface Row {
  cells: Token[][];
  end: Span;
}

/** Reads the threads' code, written in columns, up to the condition. */
export function parseTable(
  source: SourceFile,
  start: number,
  dialect: Dialect,
): { threads: AsmThread[]; end: number } {
  const { rows, end } = splitRows(source, start);
  const names = rows.shift();
  if (!names) {
    throw new Refusal("syntax", "expected the threads, as in `P0 | P1 ;`", source.span(end, end));
  }
  const threads = names.cells.map((cell) => threadOf(cell, names.end));
  const readers = threads.map(() => new StatementReader(dialect));
  for (const { cells, end } of rows) {
    if (cells.length !== threads.length) {
      const message = `this row has ${cells.length} columns, but the first has ${threads.length}`;
      throw new Refusal("syntax", message, end);
    }
    cells.forEach((cell, column) => readers[column].read(cell));
  }
  threads.forEach((thread, column) => (thread.statements = readers[column].finish()));
  return { threads, end };
}

function threadOf(cell: Token[], rowEnd: Span): AsmThread {
  const span = cell[0]?.span ?? rowEnd;
  if (!/^P\d+$/i.test(cell[0]?.text ?? "")) {
    throw new Refusal("syntax", "expected a thread's name, such as `P0`", span);
  }
  if (cell[1]?.text === ":" || cell[1]?.text.startsWith(".")) {
    throw new Refusal("unsupported", "fault handlers are not modelled", span);
  }
  if (cell.length > 1) throw new Refusal("syntax", "expected `|` or `;`", cell[1].span);
  return { span, number: Number(cell[0].text.slice(1)), statements: [] };
}

function splitRows(source: SourceFile, start: number): { rows: Row[]; end: number } {
  const { text } = source;
  const mapped: MappedText = { text, spanOf: (from, to) => source.span(from, to) };
  const rows: Row[] = [];
  let cells: Token[][] = [[]];
  let position = start;
  for (;;) {
    BOUNDARY.lastIndex = position;
    const match = BOUNDARY.exec(text);
    const stop = match?.index ?? text.length;
    const mark = match?.[0] ?? "";
    const cell = cells[cells.length - 1];
    for (const token of tokenize(mapped, position, stop)) cell.push(token);
    position = stop + mark.length;
    if (mark === "(*" || mark === "/*") position = skipComment(source, stop);
    else if (mark === "|") cells.push([]);
    else if (mark.startsWith("/")) continue;
    else if (mark === ";" && isPrefix(cell)) continue;
    else {
      if (cells.length > 1 || cell.length > 0)
        rows.push({ cells, end: source.span(stop, position) });
      if (mark !== ";") return { rows, end: stop };
      cells = [[]];
    }
  }
}

/** The `;` of `lock; xadd` does not end a row. */
function isPrefix(cell: Token[]): boolean {
  return cell.at(-1)?.text.toLowerCase() === "lock" && (cell.at(-2)?.text ?? ":") === ":";
}
