import { Refusal } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import { LimitExceeded, LIMITS } from "./limits";
import { markEnd } from "../annotations/mark";
import { makeToken, type Token, type TokenKind } from "./token";

const NAME = /[\w$]*/y;
const UNICODE_NAME = /[\p{ID_Continue}$]*/uy;
const NUMBER_PART = /[\w.]*/y;
const PUNCTUATOR =
  /==>|\.\.\.|<<=|>>=|->|\+\+|--|<<|>>|&&|\|\||##|[-+*/%&|^<>=!]=?|[()[\]{}.,;:?~#]/y;
const REST_OF_LINE = /[^\r\n]*/y;

function endOf(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
}

function isDigit(code: number): boolean {
  return code >= 48 && code <= 57;
}

function startsName(code: number): boolean {
  return (code >= 97 && code <= 122) || (code >= 65 && code <= 90) || code === 95 || code === 36;
}

function nameEnd(text: string, start: number): number {
  const end = endOf(NAME, text, start);
  return text.charCodeAt(end) > 127 ? endOf(UNICODE_NAME, text, end) : end;
}

function numberEnd(text: string, start: number): number {
  let end = endOf(NUMBER_PART, text, start);
  while (/^(?:[eEpP][-+]|\w'\w)/.test(text.slice(end - 1, end + 2))) {
    end = endOf(NUMBER_PART, text, end + 1);
  }
  return end;
}

/** Past the closing quote, or -1 if the line has none. */
function quotedEnd(text: string, start: number): number {
  for (let at = start + 1; at < text.length; at++) {
    if (text[at] === text[start]) return at + 1;
    if (text[at] === "\n" || text[at] === "\r") break;
    if (text[at] === "\\") at++;
  }
  return -1;
}

/** Text with its continued lines joined, and the way back to offsets in the file. */
class SplicedText {
  readonly text: string;
  private readonly splices: { at: number; removed: number }[] = [];
  private passed = 0;

  constructor(private readonly span: Span) {
    let removed = 0;
    const written = span.file.text.slice(span.start, span.end);
    this.text = written.replace(/\\[ \t]*(?:\r\n?|\n)/g, (splice: string, offset: number) => {
      this.splices.push({ at: offset - removed, removed: removed + splice.length });
      removed += splice.length;
      return "";
    });
  }

  /** Must be asked in rising order. */
  private offset(at: number): number {
    while (this.passed < this.splices.length && this.splices[this.passed].at <= at) this.passed++;
    return this.span.start + at + (this.passed > 0 ? this.splices[this.passed - 1].removed : 0);
  }

  slice(start: number, end: number): Span {
    return { file: this.span.file, start: this.offset(start), end: this.offset(end - 1) + 1 };
  }
}

/** Keeps only the comments that may be annotations; such a token's span is the comment's body. */
export function tokenize(span: Span, isAssembly = false): Token[] {
  const spliced = new SplicedText(span);
  const { text } = spliced;
  const tokens: Token[] = [];
  let startsLine = true;
  let followsSpace = false;
  let at = 0;
  while (at < text.length) {
    const code = text.charCodeAt(at);
    if (code === 32 || (code >= 9 && code <= 13) || code === 0xfeff || code === 0x1a) {
      if (code === 10 || code === 13) startsLine = true;
      followsSpace = true;
      at++;
      continue;
    }
    if (code === 47 && (text[at + 1] === "/" || text[at + 1] === "*")) {
      const mark = text.slice(at, at + 2);
      const end = mark === "//" ? endOf(REST_OF_LINE, text, at) : text.indexOf("*/", at + 2);
      if (end < 0) {
        throw new Refusal("syntax", "this comment is never closed", spliced.slice(at, at + 2));
      }
      const afterMark = markEnd(text, at + 2);
      if (afterMark > at + 2 && afterMark <= end) {
        tokens.push(makeToken("comment", mark, spliced.slice(at + 2, end)));
      }
      at = mark === "//" ? end : end + 2;
      followsSpace = true;
      continue;
    }

    let kind: TokenKind = "punctuator";
    let end = at;
    if (isDigit(code) || (code === 46 && isDigit(text.charCodeAt(at + 1)))) {
      kind = "number";
      end = numberEnd(text, at);
    } else if ((startsName(code) && !(isAssembly && code === 36)) || code > 127) {
      kind = "name";
      end = nameEnd(text, at);
    }
    const quote = text[end];
    if ((quote === '"' || quote === "'") && /^(?:u8|[LuU])?$/.test(text.slice(at, end))) {
      const closed = quotedEnd(text, end);
      kind = closed < 0 ? "invalid" : quote === '"' ? "string" : "character";
      end = closed < 0 ? endOf(REST_OF_LINE, text, end) : closed;
      // Prose in `#if 0` or `#error` may hold a lone apostrophe, and then open a comment.
      if (closed < 0 && quote === "'") end = at + text.slice(at, end).search(/\/\*|$/);
    } else if (kind === "punctuator") {
      end = endOf(PUNCTUATOR, text, at);
    }
    if (end === at) {
      kind = "invalid";
      end = at + String.fromCodePoint(text.codePointAt(at) ?? 0).length;
    }

    const token = makeToken(kind, text.slice(at, end), spliced.slice(at, end));
    token.startsLine = startsLine;
    token.followsSpace = followsSpace;
    if (tokens.push(token) > LIMITS.tokens) {
      throw new LimitExceeded("too many tokens", LIMITS.tokens, token);
    }
    startsLine = followsSpace = false;
    at = end;
  }
  return tokens;
}
