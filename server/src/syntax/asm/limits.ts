// The limits on a file's size, which are applied before it is read, so that a refusal is quick.
import { tooMany } from "../../source/limits";
import type { SourceFile } from "../../source/source-file";

const MAX_CHARACTERS = 16_000_000;
const MAX_LINES = 500_000;
const MAX_TOKENS = 2_000_000;

export function requireFewLines(source: SourceFile): void {
  const start = source.span(0, 0);
  if (source.text.length > MAX_CHARACTERS) throw tooMany("characters", MAX_CHARACTERS, start);
  if (source.lineCount > MAX_LINES + 1) throw tooMany("lines", MAX_LINES, start);
}

/** `code` is the source's text with its comments blanked. */
export function requireFewTokens(source: SourceFile, code: string): void {
  if (code.length <= MAX_TOKENS) return;
  const token = /[\w.$]+|"[^"\r\n]*"?|\S/g;
  for (let count = 0; token.test(code); count++) {
    if (count < MAX_TOKENS) continue;
    throw tooMany("tokens", MAX_TOKENS, source.span(token.lastIndex - 1, token.lastIndex));
  }
}
