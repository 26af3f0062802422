import { Refusal } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";

export interface Token {
  kind: "word" | "number" | "string" | "character" | "mark";
  text: string;
  span: Span;
}

/** Text to read, and where each part of it was written: it may come from macros or a C string. */
export interface MappedText {
  text: string;
  spanOf(start: number, end: number): Span;
}

const TOKEN =
  /\s*(?:([A-Za-z_.\u00a1-\ufefe][\w.$\u00a1-\ufefe]*)|(\d\w*)|("[^"\\\r\n]*(?:\\.[^"\\\r\n]*)*")|('(?:[^'\\\r\n]|\\\w+|\\.)*'|'\\?.)|(<<|>>|[<>=!]=|&&|\|\||\S))/y;
const KINDS = ["word", "number", "string", "character", "mark"] as const;

export function tokenize(source: MappedText, start: number, end: number): Token[] {
  const text = source.text.slice(start, end);
  const tokens: Token[] = [];
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(text); match; match = TOKEN.exec(text)) {
    let group = 1;
    while (match[group] === undefined) group++;
    const stop = start + TOKEN.lastIndex;
    const span = source.spanOf(stop - match[group].length, stop);
    tokens.push({ kind: KINDS[group - 1], text: match[group], span });
    // A string that is never closed: each later quote would be scanned to the end again.
    if (match[group] === '"') break;
  }
  return tokens;
}

export function joinSpans(first: Span, last: Span): Span {
  if (first.file !== last.file) return first;
  return first.file.span(Math.min(first.start, last.start), Math.max(first.end, last.end));
}

export function spanOfTokens(tokens: readonly Token[]): Span {
  return joinSpans(tokens[0].span, tokens[tokens.length - 1].span);
}

/** Splits at the commas outside brackets. A part may be empty, as in `.p2align 4,,11`. */
export function splitAtCommas(tokens: readonly Token[]): Token[][] {
  if (tokens.length === 0) return [];
  const parts: Token[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    if (token.kind === "mark" && "([{".includes(token.text)) depth++;
    if (token.kind === "mark" && ")]}".includes(token.text)) depth--;
    if (token.text === "," && depth === 0) parts.push([]);
    else parts[parts.length - 1].push(token);
  }
  return parts;
}

export class Cursor {
  position = 0;

  /** `end` is blamed for whatever is missing after the last token. */
  constructor(
    private readonly tokens: readonly Token[],
    private readonly end: Span,
  ) {}

  get done(): boolean {
    return this.position >= this.tokens.length;
  }

  get span(): Span {
    return this.peek()?.span ?? this.end;
  }

  peek(ahead = 0): Token | undefined {
    return this.tokens[this.position + ahead];
  }

  /** The text of a coming token, or "" at the end. */
  text(ahead = 0): string {
    return this.peek(ahead)?.text ?? "";
  }

  next(): Token {
    if (this.done) throw this.expected("more");
    return this.tokens[this.position++];
  }

  accept(text: string): boolean {
    const found = this.text() === text;
    if (found) this.position++;
    return found;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.expected(`\`${text}\``);
  }

  word(what: string): Token {
    if (this.peek()?.kind !== "word") throw this.expected(what);
    return this.next();
  }

  /** From the token at `position` to the last one taken. */
  spanSince(position: number): Span {
    return joinSpans(this.tokens[position].span, this.tokens[this.position - 1].span);
  }

  expected(what: string): Refusal {
    const found = this.done ? "" : `, found \`${this.text()}\``;
    return new Refusal("syntax", `expected ${what}${found}`, this.span);
  }

  expectEnd(): void {
    if (!this.done) throw new Refusal("syntax", `unexpected \`${this.text()}\``, this.span);
  }
}

const ESCAPES: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };

/** The bytes of a string or character token. */
export function bytesOf(token: Token): number[] {
  const closed = token.text.length > 2 || token.kind === "string";
  const body = token.text.slice(1, closed && token.text.endsWith(token.text[0]) ? -1 : undefined);
  const encoder = new TextEncoder();
  return [...body.matchAll(/\\([0-7]{1,3})|\\x([\da-f]+)|\\(.)|[^\\]+/gi)].flatMap(
    ([plain, octal, hex, escaped]) => {
      if (octal) return [parseInt(octal, 8) & 0xff];
      if (hex) return [parseInt(hex.slice(-2), 16)];
      if (escaped) return [ESCAPES[escaped] ?? escaped.charCodeAt(0)];
      return [...encoder.encode(plain)];
    },
  );
}
