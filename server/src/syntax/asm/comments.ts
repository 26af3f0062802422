import { Refusal } from "../../source/diagnostic";
import type { SourceFile } from "../../source/source-file";
import type { Comment } from "../annotations/annotation";
import type { Syntax } from "./statement";

/** Stands where a comment was, so that its place among the statements outlives preprocessing. */
export const COMMENT_MARK = "\u0001";

const PREPROCESSOR_LINE =
  /#[ \t]*(define|undef|include|if|ifn?def|elif|else|endif|error|warning|pragma)\b(\\\r?\n|\\\r|[^\r\n])*/y;

export interface CommentStyle {
  syntax: Syntax;
  /** Whether `;` starts a comment, or else separates statements. */
  semicolons: boolean;
  isPreprocessed: boolean;
}

export interface Uncommented {
  /** As long as the source's, with comments blanked. */
  text: string;
  /** By the offset of their marks. */
  comments: Map<number, Comment>;
}

export function stripComments(source: SourceFile, style: CommentStyle): Uncommented {
  const { text } = source;
  const comments = new Map<number, Comment>();
  const pieces = /"[^"\\\r\n]*(?:\\.[^"\\\r\n]*)*"?|'\\?.'|\/\*|\/\/|[#;]/g;
  let result = "";
  let directiveEnd = 0;
  for (let piece = pieces.exec(text); piece; piece = pieces.exec(text)) {
    const [mark] = piece;
    const start = piece.index;
    if (start < directiveEnd || /^["']/.test(mark) || (mark === ";" && !style.semicolons)) continue;
    if (mark === "#") {
      const startsLine = /(^|[\r\n])[ \t\ufeff]*$/.test(
        text.slice(Math.max(0, start - 200), start),
      );
      PREPROCESSOR_LINE.lastIndex = start;
      if (startsLine && style.isPreprocessed && PREPROCESSOR_LINE.test(text)) {
        directiveEnd = PREPROCESSOR_LINE.lastIndex;
        continue;
      }
      if (startsLine && /^#(define|include|if|ifn?def)\s/.test(text.slice(start, start + 9))) {
        const message = "only a file whose name ends in `.S` is preprocessed";
        throw new Refusal("syntax", message, source.span(start, start + 1));
      }
      // Elsewhere on Arm it marks a constant.
      if (style.syntax === "aarch64" && !startsLine && text[start + 1] !== "@") continue;
    }
    const isBlock = mark === "/*";
    const closer = isBlock ? /\*\//g : /[\r\n]|$/g;
    closer.lastIndex = start + mark.length;
    const bodyEnd = closer.exec(text)?.index;
    if (bodyEnd === undefined) {
      throw new Refusal("syntax", "this comment is never closed", source.span(start, start + 2));
    }
    const end = isBlock ? bodyEnd + 2 : bodyEnd;
    comments.set(start, { body: source.span(start + mark.length, bodyEnd), isBlock });
    result +=
      text.slice(result.length, start) +
      COMMENT_MARK +
      text.slice(start + 1, end).replace(/[^\r\n]/g, " ");
    pieces.lastIndex = end;
  }
  return { text: result + text.slice(result.length), comments };
}
