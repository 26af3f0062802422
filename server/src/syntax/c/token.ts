import type { Span } from "../../source/source-file";

export type TokenKind =
  "name" | "number" | "character" | "string" | "punctuator" | "comment" | "invalid" | "end";

/** One use of a macro's parameter. */
export interface Substitution {
  /** The macro's call. */
  use: Span;
}

/** The substitutions that carried a token to its place, the latest first. */
export interface Route {
  substitution: Substitution;
  earlier?: Route;
}

/** As a span, a token is where its characters are written, be that in a `#define`. */
export interface Token extends Span {
  kind: TokenKind;
  text: string;
  startsLine: boolean;
  followsSpace: boolean;
  /** For a token of a macro's body: the use of the outermost macro. */
  use?: Span;
  /** For such a token: the name of the macro whose body it is in, where that was called. */
  expandedFrom?: Token;
  route?: Route;
  /** A macro's name met inside its own expansion, which never expands again. */
  isPainted?: boolean;
}

export interface CodeSpan extends Span {
  /**
   * The code has no text of its own, so the span must not be rewritten for it. It is a part of a
   * macro's expansion, whose whole use this is, or is implied, as the sum in `a[i]` is.
   */
  readonly fromMacro?: boolean;
  /** The code is, or is in, a macro's argument: it may be expanded many times, or quoted. */
  readonly inMacroArgument?: boolean;
  /** Its first and last tokens, where a macro's body gave either. */
  readonly ends?: readonly Token[];
}

/** A token is a span too, but holds much else. */
export function bareSpan({ file, start, end, ends }: CodeSpan): CodeSpan {
  return ends ? { file, start, end, ends } : { file, start, end };
}

/** Where the user sees the token. */
export function siteOf(token: Token): CodeSpan {
  const { use } = token;
  return use ? { file: use.file, start: use.start, end: use.end, ends: [token] } : token;
}

/** The least text that gives all the tokens from `first` to `last`. */
export function spanBetween(first: Token, last: Token): CodeSpan {
  let left = first.route;
  let right = last.route;
  let inMacroArgument = false;
  while (left && right && left.substitution === right.substitution) {
    inMacroArgument = true;
    left = left.earlier;
    right = right.earlier;
  }
  const from = left?.substitution.use ?? first.use ?? first;
  const to = right?.substitution.use ?? last.use ?? last;
  if (from.file !== to.file) return { file: from.file, start: from.start, end: from.end };
  const start = Math.min(from.start, to.start);
  const span = { file: from.file, start, end: Math.max(from.end, to.end), inMacroArgument };
  return (first.use ?? last.use) ? { ...span, ends: [first, last] } : span;
}

/** Every token has all the fields, so that the engine sees one shape. */
export function makeToken(kind: TokenKind, text: string, at: Span): Token {
  const { file, start, end } = at;
  return {
    kind,
    text,
    file,
    start,
    end,
    startsLine: false,
    followsSpace: false,
    use: undefined,
    expandedFrom: undefined,
    route: undefined,
    isPainted: false,
  };
}

export function copyToken(token: Token, use = token.use, route = token.route): Token {
  const copy = makeToken(token.kind, token.text, token);
  copy.followsSpace = token.followsSpace;
  copy.isPainted = token.isPainted;
  copy.use = use;
  copy.expandedFrom = token.expandedFrom;
  copy.route = route;
  return copy;
}
