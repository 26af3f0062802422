import { lineOf, SourceFile, type Span } from "../../../source/source-file";
import { tokenize } from "../lexer";
import { LimitExceeded, LIMITS } from "../limits";
import { syntaxError, type Problems } from "../problems";
import { copyToken, makeToken, siteOf, spanBetween, type Token } from "../token";
import type { Macro } from "./macro";

/** What the expanders of one file share. */
export interface Expansions {
  problems: Problems;
  lookup: (name: string) => Macro | undefined;
  /** The macros being rescanned. */
  active: Set<Macro>;
  tokenCount: number;
  /** The next value of `__COUNTER__`. */
  counter: number;
}

interface Call {
  macro: Macro;
  name: Token;
  use: Span;
  args: Token[][];
  expandedArgs: Token[][];
}

function quote(text: string): string {
  return `"${text.replace(/[\\"]/g, "\\$&")}"`;
}

export function joinTokens(tokens: Token[]): string {
  return tokens.map((token, i) => (i > 0 && token.followsSpace ? " " : "") + token.text).join("");
}

/** Replaces the macros in a stream of tokens (C11 6.10.3). */
export class Expander {
  private readonly pending: { tokens: Token[]; next: number; macro?: Macro }[] = [];
  isReadingArguments = false;

  constructor(
    private readonly shared: Expansions,
    private readonly source: () => Token | undefined,
    private readonly depth = 0,
  ) {}

  static over(shared: Expansions, tokens: Token[], depth = 0): Expander {
    let next = 0;
    return new Expander(shared, () => tokens[next++], depth);
  }

  /** The next token, not expanded. */
  raw(): Token | undefined {
    while (this.pending.length > 0) {
      const top = this.pending[this.pending.length - 1];
      if (top.next < top.tokens.length) return this.painted(top.tokens[top.next++]);
      if (top.macro) this.shared.active.delete(top.macro);
      this.pending.pop();
    }
    const token = this.source();
    return token && this.painted(token);
  }

  next(): Token | undefined {
    let startsLine = false;
    for (;;) {
      const token = this.raw();
      if (!token) return undefined;
      startsLine ||= token.startsLine;
      const macro = token.kind === "name" && !token.isPainted && this.shared.lookup(token.text);
      // The user's macros must not reach into our headers.
      const applies = macro && (!token.file.isLibrary || macro.name.file.isLibrary);
      if (applies && this.expand(macro, token)) continue;
      const result =
        macro === undefined && token.text.startsWith("__") ? this.dynamic(token) : token;
      return startsLine === result.startsLine ? result : { ...result, startsLine };
    }
  }

  rest(): Token[] {
    const tokens = [];
    for (let token = this.next(); token; token = this.next()) tokens.push(token);
    return tokens;
  }

  private painted(token: Token): Token {
    if (token.kind !== "name" || this.shared.active.size === 0) return token;
    const macro = this.shared.lookup(token.text);
    if (!macro || !this.shared.active.has(macro)) return token;
    const copy = copyToken(token);
    copy.isPainted = true;
    return copy;
  }

  private dynamic(token: Token): Token {
    const site = siteOf(token);
    const replaced = (kind: Token["kind"], text: string): Token => ({ ...token, kind, text });
    if (token.text === "__LINE__") return replaced("number", String(lineOf(site)));
    if (token.text === "__FILE__") return replaced("string", quote(site.file.path));
    if (token.text === "__COUNTER__") return replaced("number", String(this.shared.counter++));
    return token;
  }

  private charge(count: number, at: Span): void {
    this.shared.tokenCount += count;
    if (this.shared.tokenCount > LIMITS.expandedTokens) {
      throw new LimitExceeded("macros expand to too many tokens", LIMITS.expandedTokens, at);
    }
  }

  /** False if the name of a function-like macro is not followed by a call. */
  private expand(macro: Macro, name: Token): boolean {
    const call: Call = { macro, name, use: name.use ?? name, args: [], expandedArgs: [] };
    if (macro.parameters) {
      const open = this.raw();
      if (open?.text !== "(") {
        if (open) this.pending.push({ tokens: [open], next: 0 });
        return false;
      }
      call.use = spanBetween(name, this.readArguments(call));
      if (!this.fitArguments(call, macro.parameters.length, name)) {
        // The parser's complaint about this falls on the same place as ours, and is dropped.
        this.pending.push({ tokens: [this.made("invalid", name.text, name, call.use)], next: 0 });
        return true;
      }
    }
    const tokens = this.substitute(call, macro.body);
    if (!macro.parameters) for (const token of tokens) token.route = name.route;
    if (tokens.length > 0) tokens[0].followsSpace = name.followsSpace;
    this.shared.active.add(macro);
    this.pending.push({ tokens, next: 0, macro });
    return true;
  }

  /** Returns the closing parenthesis. */
  private readArguments({ macro, args, use }: Call): Token {
    this.isReadingArguments = true;
    args.push([]);
    for (let depth = 0; ;) {
      const token = this.raw();
      if (!token)
        throw syntaxError(`this call of \`${macro.name.text}\` has no closing \`)\``, use);
      this.charge(1, use);
      if (token.text === "(") depth++;
      if (token.text === ")" && depth-- === 0) {
        this.isReadingArguments = false;
        return token;
      }
      const takesRest = macro.isVariadic && args.length === macro.parameters?.length;
      if (token.text === "," && depth === 0 && !takesRest) args.push([]);
      else args[args.length - 1].push(token);
    }
  }

  private fitArguments({ macro, args, use }: Call, count: number, name: Token): boolean {
    const given = args.length === 1 && args[0].length === 0 && count !== 1 ? 0 : args.length;
    const least = count - Number(macro.isVariadic);
    if (given > count || args.length < least) {
      const wanted = `${macro.isVariadic ? "at least " : ""}${least} argument${least === 1 ? "" : "s"}`;
      this.shared.problems.syntax(`\`${name.text}\` takes ${wanted}, not ${given}`, use);
      return false;
    }
    if (args.length < count) args.push([]);
    return true;
  }

  private expandedArgument(call: Call, index: number): Token[] {
    if (this.depth >= LIMITS.nesting) {
      throw new LimitExceeded("macro calls are nested too deeply", LIMITS.nesting, call.use);
    }
    call.expandedArgs[index] ??= Expander.over(
      this.shared,
      call.args[index],
      this.depth + 1,
    ).rest();
    return call.expandedArgs[index];
  }

  private substitute(call: Call, body: Token[]): Token[] {
    const { macro, args, use } = call;
    const parameters = macro.parameters ?? [];
    const rest = macro.isVariadic ? parameters.length - 1 : undefined;
    const result: Token[] = [];
    let leftIsEmpty = true;
    for (let at = 0; at < body.length; at++) {
      let isPasted = body[at].text === "##" && at + 1 < body.length;
      if (isPasted) at++;
      const token = body[at];
      const index = parameters.indexOf(token.text);
      let piece: Token[];
      if (token.text === "#" && macro.parameters) {
        const text = quote(joinTokens(args[parameters.indexOf(body[++at].text)]));
        piece = [this.made("string", text, token, use)];
      } else if (token.text === "__VA_OPT__" && rest !== undefined) {
        const close = closingParenthesis(body, at + 1);
        const isPresent = this.expandedArgument(call, rest).length > 0;
        piece = isPresent ? this.substitute(call, body.slice(at + 2, close)) : [];
        at = close;
      } else if (index < 0) {
        piece = [copyToken(token, use)];
        piece[0].expandedFrom = call.name;
      } else {
        const isRaw = isPasted || body.at(at + 1)?.text === "##";
        const substitution = { use };
        piece = (isRaw ? args[index] : this.expandedArgument(call, index)).map((argument) =>
          copyToken(argument, argument.use, { substitution, earlier: argument.route }),
        );
        // GNU: `, ## __VA_ARGS__` drops the comma when there are no more arguments.
        if (isPasted && index === rest && body[at - 2]?.text === ",") {
          if (piece.length === 0) result.pop();
          isPasted = false;
        }
      }
      this.charge(piece.length + 1, use);
      if (piece.length > 0 && body[at - 1]?.text !== "##")
        piece[0].followsSpace = token.followsSpace;
      const left = isPasted && !leftIsEmpty && piece.length > 0 ? result.pop() : undefined;
      if (left) piece[0] = this.paste(left, piece[0], use);
      for (const part of piece) result.push(part);
      leftIsEmpty = piece.length === 0 && (leftIsEmpty || !isPasted);
    }
    return result;
  }

  private made(kind: Token["kind"], text: string, like: Token, use: Span): Token {
    if (text.length > LIMITS.madeTokenLength) {
      throw new LimitExceeded("a macro makes too long a token", LIMITS.madeTokenLength, use);
    }
    this.charge(text.length >> 4, use);
    return { ...makeToken(kind, text, use), followsSpace: like.followsSpace, use };
  }

  private paste(left: Token, right: Token, use: Span): Token {
    const text = left.text + right.text;
    const tokens = text === "/*" ? [] : tokenize(new SourceFile("", text).span(0, text.length));
    if (tokens.length === 1) return this.made(tokens[0].kind, text, left, use);
    this.shared.problems.syntax(`\`##\` makes \`${text}\`, which is not one token`, use);
    return left;
  }
}

function closingParenthesis(tokens: Token[], open: number): number {
  for (let at = open, depth = 0; at < tokens.length && tokens[open].text === "("; at++) {
    if (tokens[at].text === "(") depth++;
    if (tokens[at].text === ")" && --depth === 0) return at;
  }
  throw syntaxError("expected `(...)` after `__VA_OPT__`", tokens[open - 1]);
}
