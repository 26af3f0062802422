import { Refusal } from "../../source/diagnostic";
import type { SourceFile, Span } from "../../source/source-file";

export interface Token {
  /** A `symbol` is a keyword or punctuation. */
  kind: "name" | "symbol" | "string" | "end";
  /** Of a string, without its quotes. */
  text: string;
  span: Span;
}

const KEYWORDS = new Set(
  `acyclic and as assert begin call catdep debug default do else empty end enum flag forall from fun
   if in include instructions irreflexive let match not procedure rec show subset then try
   undefined_unless unshow variant when with`.split(/\s+/),
);

const BLANK = /\s+|(?:\/\/|#)[^\r\n]*/y;
const NAME = /_?[A-Za-z](?:[\w.]|-(?!>))*'?/y;
const STRING = /"[^"]*"/y;
const PUNCTUATION = /\^\s*-1|->|\|\||&&|\+\+|[()[\]{}|&*~+\\?=;,_0']/y;

/** The offset past the comment that opens at `start`. Comments nest. */
function skipComment(file: SourceFile, start: number): number {
  const marks = /\(\*|\*\)/g;
  marks.lastIndex = start;
  let depth = 0;
  for (let mark = marks.exec(file.text); mark; mark = marks.exec(file.text)) {
    depth += mark[0] === "(*" ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  throw new Refusal("syntax", "this comment is never closed", file.span(start, start + 2));
}

function strayCharacter(file: SourceFile, offset: number): Refusal {
  const code = file.text.codePointAt(offset) ?? 0;
  const character = String.fromCodePoint(code);
  const span = file.span(offset, offset + character.length);
  if (character === '"') return new Refusal("syntax", "this string is never closed", span);
  const shown = /\p{C}/u.test(character)
    ? `U+${code.toString(16).toUpperCase().padStart(4, "0")}`
    : `\`${character}\``;
  return new Refusal("syntax", `${shown} has no meaning in a model`, span);
}

export function tokenize(file: SourceFile): Token[] {
  const tokens: Token[] = [];
  let offset = 0;
  const take = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = offset;
    const text = pattern.exec(file.text)?.[0];
    offset += text?.length ?? 0;
    return text;
  };
  const next = (): Omit<Token, "span"> => {
    const name = take(NAME);
    if (name) return { kind: KEYWORDS.has(name) ? "symbol" : "name", text: name };
    const quoted = take(STRING);
    if (quoted) return { kind: "string", text: quoted.slice(1, -1) };
    const punctuation = take(PUNCTUATION);
    if (punctuation) return { kind: "symbol", text: punctuation.replace(/\s/g, "") };
    throw strayCharacter(file, offset);
  };

  while (offset < file.text.length) {
    const start = offset;
    if (file.text.startsWith("(*", start)) offset = skipComment(file, start);
    else if (!take(BLANK)) tokens.push({ ...next(), span: file.span(start, offset) });
  }
  const last = tokens.at(-1)?.span.end ?? 0;
  tokens.push({ kind: "end", text: "", span: file.span(last, last) });
  return tokens;
}
