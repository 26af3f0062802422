// What kind of text lies at an offset. It needs no parse, so it works on half-typed code.
import { extensionOf } from "../program/load";
import { textOf, type SourceFile, type Span } from "../source/source-file";
import type { Comment } from "../syntax/annotations/annotation";
import { entriesOf } from "../syntax/annotations/entries";
import { leadingKeyword, type KeywordMatch } from "../syntax/annotations/keywords";

/** `c` is C or C++: a language that has tools of its own. */
export type Language = "fence" | "c" | "assembly" | "litmus" | "cat";

export function languageOf(path: string): Language {
  const extension = extensionOf(path);
  if (extension === "s" || extension === "asm") return "assembly";
  return extension === "fence" || extension === "litmus" || extension === "cat" ? extension : "c";
}

export interface InAnnotation {
  kind: "annotation";
  /** From its keyword to its end. Empty where nothing has been typed yet. */
  span: Span;
  match?: KeywordMatch;
  /** Where its text starts on the offset's line. */
  lineStart: number;
}

/** `prose` is a string, a remark, or any other comment. */
export type Context = InAnnotation | { kind: "code" | "prose" };

const C_PIECES =
  /"[^"\\\r\n]*(?:\\.[^"\\\r\n]*)*"?|'(?:\\.\w*|[^'\\\r\n])'|\/\/[^\r\n]*|\/\*[^]*?(?:\*\/|(?![^]))/;
/** In the middle of a line, `#` and `;` have other meanings too. */
const ASSEMBLY_COMMENT = /[#;](?:(?<=^[ \t]*.)|(?= ?@))[^\r\n]*/;

/** The strings and comments, in order. One that is never closed goes as far as it can. */
function* piecesOf(source: SourceFile): Generator<Span> {
  const language = languageOf(source.path);
  if (language === "litmus" || language === "cat") return;
  const patterns = language === "assembly" ? [C_PIECES, ASSEMBLY_COMMENT] : [C_PIECES];
  const pieces = new RegExp(patterns.map((pattern) => pattern.source).join("|"), "gm");
  for (const { 0: text, index } of source.text.matchAll(pieces)) {
    yield source.span(index, index + text.length);
  }
}

function asComment(piece: Span): Comment | undefined {
  const text = textOf(piece);
  const mark = /^(\/[/*]|[#;])/.exec(text)?.[0];
  if (mark === undefined) return undefined;
  const isBlock = mark === "/*";
  const end = isBlock && text.length >= 4 && text.endsWith("*/") ? piece.end - 2 : piece.end;
  return { body: piece.file.span(piece.start + mark.length, end), isBlock };
}

export function commentsOf(source: SourceFile): Comment[] {
  return [...piecesOf(source)].flatMap((piece) => asComment(piece) ?? []);
}

/** The file's text without its strings and comments. */
export function codeOf(source: SourceFile): string {
  const parts = [];
  let start = 0;
  for (const piece of piecesOf(source)) {
    parts.push(source.text.slice(start, piece.start));
    start = piece.end;
  }
  return [...parts, source.text.slice(start)].join(" ");
}

export function contextAt(source: SourceFile, offset: number): Context {
  for (const piece of piecesOf(source)) {
    if (piece.start >= offset) break;
    if (piece.end < offset) continue;
    const comment = asComment(piece);
    if (offset < piece.end || offset === comment?.body.end) {
      return (comment && annotationAt(comment, offset)) ?? { kind: "prose" };
    }
  }
  return { kind: "code" };
}

function annotationAt(comment: Comment, offset: number): InAnnotation | undefined {
  const { file, start, end } = comment.body;
  if (offset <= start || offset > end) return undefined;
  const { line, character } = file.position(offset);
  for (const { lines, isLoose } of entriesOf(comment)) {
    const here = lines.find((each) => file.position(each.start).line === line);
    if (!here) continue;
    const match = leadingKeyword(textOf(lines[0]));
    const isRemark = file.text.slice(here.end, offset).trim() !== "";
    if (offset < here.start || isRemark || (isLoose && !match)) return undefined;
    const span = file.span(lines[0].start, lines[lines.length - 1].end);
    return { kind: "annotation", span, match, lineStart: here.start };
  }
  const margin = file.text.slice(Math.max(start, offset - character), offset);
  if (file.text[start] !== "@" || /[^\s@*]/.test(margin)) return undefined;
  return { kind: "annotation", span: file.span(offset, offset), lineStart: offset };
}

export const NAME_CHARACTER = /[\p{ID_Continue}$]/u;
/** Of a model's name or path, or a diagnostic's code. */
export const LIST_CHARACTER = /[^\s,:*]/;

/** The run of `characters` that touches the offset. It may be empty. */
export function wordAt(source: SourceFile, offset: number, characters = NAME_CHARACTER): Span {
  const { text } = source;
  let [start, end] = [offset, offset];
  while (characters.test(text.charAt(start - 1))) start--;
  while (characters.test(text.charAt(end))) end++;
  return source.span(start, end);
}

/** Longer than any path that a person writes, and short enough to search backwards. */
const LONGEST_PATH = 400;

/**
 * The names that lead to a member: `["a", "b"]` for the `c` of `a::b[1]->c`. There are none if the
 * word is no member, and an empty one stands for an owner that is not a name.
 */
export function ownersOf({ file, start }: Span): string[] {
  let before = file.text.slice(Math.max(0, start - LONGEST_PATH), start);
  const group = /\[[^[\]]*\]|\([^()]*\)/;
  while (group.test(before)) before = before.replace(group, "");
  const path = /(?:[\p{ID_Continue}$]*(?:\.|->|::))*$/u.exec(before)?.[0] ?? "";
  return path.split(/\.|->|::/).slice(0, -1);
}
