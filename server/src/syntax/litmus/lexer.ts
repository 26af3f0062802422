import { Refusal } from "../../source/diagnostic";
import type { SourceFile } from "../../source/source-file";
import { Cursor, type Token } from "../asm/tokens";

const MAX_DEPTH = 200;

const TOKEN =
  /\s*(?:(\/\/[^\r\n]*|\/\*)|([A-Za-z_.$][\w.$]*)|(\d\w*)|(\/\\|\\\/|=>|[=!<>]=|<>|<<|>>|&&|\|\||\S))/y;

/** The end of the `(* *)` comment at `start`, or undefined if it has none. They nest. */
export function commentEnd(text: string, start: number): number | undefined {
  const marks = /\(\*|\*\)/g;
  marks.lastIndex = start;
  let depth = 0;
  for (let mark = marks.exec(text); mark; mark = marks.exec(text)) {
    depth += mark[0] === "(*" ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  return undefined;
}

/** Skips a block comment, herd's or C's. */
export function skipComment(source: SourceFile, start: number): number {
  const { text } = source;
  const end = text[start] === "(" ? commentEnd(text, start) : text.indexOf("*/", start + 2) + 2;
  if (end !== undefined && end > start + 2) return end;
  throw new Refusal("syntax", "this comment is never closed", source.span(start, start + 2));
}

/** Reads the tokens of a `{ }` block or, outside C code, up to the end or a `<<` trailer. */
export function scan(
  source: SourceFile,
  start: number,
  part: "init" | "c" | "final",
): { cursor: Cursor; end: number } {
  const { text } = source;
  const tokens: Token[] = [];
  let depth = 0;
  let end = start;
  for (;;) {
    TOKEN.lastIndex = end;
    const match = TOKEN.exec(text);
    if (!match) break;
    end = TOKEN.lastIndex;
    if (match[1] === "/*") end = skipComment(source, end - 2);
    if (match[1]) continue;
    const spelling = match[2] ?? match[3] ?? match[4];
    const span = source.span(end - spelling.length, end);
    // In a C body `(*` opens a dereference, unless a space follows it.
    const inBody = part === "c" && depth > 0;
    if (spelling === "(" && text[end] === "*" && (!inBody || isRemark(text, span.start))) {
      end = skipComment(source, span.start);
      continue;
    }
    if (part === "final" && spelling === "<<") break;
    tokens.push({ kind: match[2] ? "word" : match[3] ? "number" : "mark", text: spelling, span });
    if (spelling === "{") depth++;
    if (spelling === "}" && --depth === 0 && part !== "final") break;
  }
  return { cursor: new Cursor(tokens, tokens.at(-1)?.span ?? source.span(start, start)), end };
}

function isRemark(text: string, start: number): boolean {
  return /^\(\*\s[^;{}()]*\*\)/.test(text.slice(start, start + 1000));
}

export function checkDepth(depth: number, cursor: Cursor): void {
  if (depth <= MAX_DEPTH) return;
  throw new Refusal("unsupported", `this is nested more than ${MAX_DEPTH} deep`, cursor.span);
}

export function parseNumber(cursor: Cursor): bigint {
  const digits = cursor.text().replace(/u?l{0,2}$/i, "");
  if (!/^(\d+|0x[\da-f]+|0b[01]+)$/i.test(digits)) throw cursor.expected("a number");
  cursor.next();
  return BigInt(digits);
}
