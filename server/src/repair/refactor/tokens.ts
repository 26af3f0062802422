// The tokens of code as it is written, for the punctuation that the tree does not keep.
import type { Span } from "../../source/source-file";
import { tokenize } from "../../syntax/c/lexer";
import type { Token } from "../../syntax/c/token";

/** Without comments and directives. */
export function codeTokens(span: Span): Token[] {
  let isInDirective = false;
  return tokenize(span).filter(({ kind, text, startsLine }) => {
    if (kind === "comment" || kind === "end") return false;
    if (startsLine) isInDirective = text === "#";
    return !isInDirective;
  });
}

export function nesting({ text }: Token): number {
  if (["(", "[", "{"].includes(text)) return 1;
  return [")", "]", "}"].includes(text) ? -1 : 0;
}

/** Those outside all brackets, and the outermost opening brackets. */
export function outermost(tokens: readonly Token[]): Token[] {
  let depth = 0;
  return tokens.filter((token) => {
    const isOutside = depth === 0;
    depth += nesting(token);
    return isOutside;
  });
}

export function splitAtCommas(tokens: readonly Token[]): Token[][] {
  const commas = new Set(outermost(tokens).filter(({ text }) => text === ","));
  const parts: Token[][] = [[]];
  for (const token of tokens) {
    if (commas.has(token)) parts.push([]);
    else parts[parts.length - 1].push(token);
  }
  return parts;
}

export function textOfTokens(tokens: readonly Token[]): string {
  const first = tokens.at(0);
  return first ? first.file.text.slice(first.start, tokens[tokens.length - 1].end) : "";
}
