import { textOf, type SourceFile, type Span } from "../../source/source-file";
import type { Comment } from "./annotation";
import { isForeignIgnore } from "./ignore";
import { leadingKeyword, nearKeyword } from "./keywords";
import { markEnd, marksIn } from "./mark";

/** The lines of what may be one annotation. */
export interface Entry {
  lines: Span[];
  /** Written `// @` or `/** @`, as other tools' comments often are. */
  isLoose: boolean;
}

/** Whether the comment is clang's `name: # @name`, which it writes beside every symbol. */
function echoesItsLine(file: SourceFile, markStart: number, rest: string): boolean {
  const symbol = /^[\w.$]+(?=\s*$)/.exec(rest)?.[0];
  if (symbol === undefined) return false;
  const { line, character } = file.position(markStart);
  const before = file.lineText(line).slice(0, character);
  const named = /^\s*(?:\.\w+\s+([\w.$,]+)|([\w.$]+):)/.exec(before);
  const bare = (name: string): string => name.replace(/^_/, "");
  return (named?.[1] ?? named?.[2])?.split(",").map(bare).includes(bare(symbol)) ?? false;
}

/** The keyword of the file's first annotation, or a slip for one. */
export function firstAnnotation(source: SourceFile): Span | undefined {
  for (const mark of marksIn(source.text)) {
    const start = mark.index + mark[0].length;
    const rest = source.text.slice(start, start + 80).split(/[\r\n]/)[0];
    const match = leadingKeyword(rest) ?? nearKeyword(rest);
    if (!match || isForeignIgnore(rest)) continue;
    if (/\s@$/.test(mark[0]) && echoesItsLine(source, mark.index, rest)) continue;
    return source.span(start, start + match.length);
  }
  return undefined;
}

export function hasAnnotation(source: SourceFile): boolean {
  return firstAnnotation(source) !== undefined;
}

export function trimmed(span: Span): Span {
  const text = textOf(span);
  const start = span.end - text.trimStart().length;
  return span.file.span(start, start + text.trim().length);
}

function withoutRemark(line: Span): Span {
  const text = textOf(line).trimEnd();
  // A block is a remark only if it ends the line, so it starts after every earlier one's end.
  const lastBlock = text.endsWith("*/") ? text.lastIndexOf("*/", text.length - 3) : Infinity;
  for (const { 0: part, index } of text.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"?|'\\?.'|\/[/*]/g)) {
    const isRemark = part === "//" || (part === "/*" && index > lastBlock);
    if (isRemark) return trimmed(line.file.span(line.start, line.start + index));
  }
  return trimmed(line);
}

/** The lines of a block that hold text, less the `@` or `*` that each may start with. */
function blockLines(block: Span): Span[] {
  const lines = Array.from(textOf(block).matchAll(/[^\r\n]+/g), (line) => {
    const start = block.start + line.index;
    return trimmed(block.file.span(start, start + line[0].length));
  }).filter((line) => line.end > line.start);
  const firstLine = block.file.position(block.start).line;
  const later = new Set(lines.filter((line) => line.file.position(line.start).line > firstLine));
  const hasStars = [...later].every((line) => /^\*(\s|$)/.test(textOf(line)));
  return lines
    .map((line) => {
      const text = textOf(line);
      const margin = (hasStars && later.has(line) ? /^\*\s*@?/ : /^@*/).exec(text)?.[0] ?? "";
      const end = line.end - Number(text.length > margin.length && text.endsWith("@"));
      return withoutRemark(line.file.span(line.start + margin.length, end));
    })
    .filter((line) => line.end > line.start);
}

/** Whether a block's line opens an annotation, or else goes on with the code or list before it. */
function opensEntry(line: string, previous: Span[]): boolean {
  const first = textOf(previous[0]);
  if (textOf(previous[previous.length - 1]).endsWith(",")) return false;
  const keyword = leadingKeyword(first)?.keyword;
  const exact = leadingKeyword(line);
  if (keyword === undefined) return exact !== undefined;
  const takesCode =
    /^(clients|thread|init|recovery|allowed|forbidden|always|cost|after crash)$/.test(keyword);
  if (!takesCode || !first.includes(":")) return true;
  const match = exact ?? nearKeyword(line);
  if (!match) return false;
  const rest = line.slice(match.length);
  if (/^[\w \t]*:/.test(rest)) return true;
  // `node n;` and `init();` are statements, and `x ==` may be followed by a variable `mark`.
  const isMidExpression = /[-+*/%&|^<>=!?(]$/.test(textOf(previous[previous.length - 1]));
  return !isMidExpression && /^($|\s+[\w.])/.test(rest) && !/[;={]/.test(rest);
}

/** An `ignore` may follow another annotation, as it may follow code. */
function ignoreInRemark(remark: Span): Entry[] {
  const mark = /^\s*\/\/\s*@\s*(?=ignore\b)/i.exec(textOf(remark))?.[0];
  if (mark === undefined) return [];
  const line = withoutRemark(remark.file.span(remark.start + mark.length, remark.end));
  return [{ lines: [line], isLoose: false }];
}

export function entriesOf({ body, isBlock }: Comment): Entry[] {
  const text = textOf(body);
  const end = markEnd(body.file.text, body.start);
  if (end === body.start || end > body.end) return [];
  const rest = text.slice(end - body.start);
  const isLoose = end > body.start + 1;
  if (/^[{}]/.test(rest) || (isLoose && echoesItsLine(body.file, body.start, rest))) return [];
  if (isLoose && isForeignIgnore(rest.trimStart())) return [];
  const content = body.file.span(end, body.end);
  if (!isBlock) {
    const line = withoutRemark(content);
    const own = line.end > line.start ? [{ lines: [line], isLoose }] : [];
    return [...own, ...ignoreInRemark(body.file.span(line.end, body.end))];
  }
  const entries: Entry[] = [];
  let last: Entry | undefined;
  for (const line of blockLines(content)) {
    if (last && !opensEntry(textOf(line), last.lines)) last.lines.push(line);
    else entries.push((last = { lines: [line], isLoose }));
    const remark = /[^\r\n]*/y;
    remark.lastIndex = line.end - body.start;
    entries.push(
      ...ignoreInRemark(body.file.span(line.end, line.end + remark.exec(text)![0].length)),
    );
  }
  // A documentation comment is prose throughout, unless it starts with a word of ours.
  const opening = entries.length > 0 ? textOf(entries[0].lines[0]) : "";
  return isLoose && !leadingKeyword(opening) ? entries.slice(0, 1) : entries;
}
