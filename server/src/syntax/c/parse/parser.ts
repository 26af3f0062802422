import type { Refusal } from "../../../source/diagnostic";
import { encloses, type Span } from "../../../source/source-file";
import { LimitExceeded, LIMITS } from "../limits";
import { syntaxError, type Problems } from "../problems";
import { Scope, type NameResolver } from "../scope";
import { makeToken, siteOf, spanBetween, type CodeSpan, type Token } from "../token";
import type {
  Case,
  Expression,
  FunctionDefinition,
  FunctionSymbol,
  JumpTarget,
  Statement,
  Variable,
} from "../tree";
import type { Type } from "../types";
import { isKeyword } from "./keywords";
import { UnknownNames } from "./unknown-names";

export interface OpenSwitch {
  type: Type;
  cases: Case[];
  /** Set if one of its labels could not be read. */
  refusal?: Refusal;
}

/** What the statements of one function share. */
export interface FunctionContext {
  name: string;
  returns: Type;
  labels: Map<string, { target: JumpTarget; firstUse: Span; isDefined: boolean }>;
  inLoop: boolean;
  switch?: OpenSwitch;
}

/** How another language reads the code in annotations and in the operands of `asm`. */
export interface Dialect {
  expression(): Expression;
  snippetFunction(name: string, nameSpan: Span): FunctionDefinition;
}

const NESTING_COST = LIMITS.chain / LIMITS.nesting;

/** The cursor and the state that the parsing functions of this folder work on. */
export class Parser {
  position = 0;
  token: Token;
  unknown = new UnknownNames();
  function?: FunctionContext;
  lastLocal?: Variable;
  /** The hidden locals of variable-length arrays that no declaration has taken yet. */
  lengths: Variable[] = [];
  /** The `mark` statements, by the position of the token that they stand before. */
  marks = new Map<number, Statement[]>();
  packings: readonly { position: number; align?: number }[] = [];
  resolver?: NameResolver;
  dialect?: Dialect;
  /** Finds a function of our headers, included or not. */
  libraryFunction?: (name: string) => FunctionSymbol | undefined;
  allowsImplication = false;
  depth = 0;
  private readonly end: Token;

  /** `tokens` must not be empty. `endName` is what a message calls the place after them. */
  constructor(
    readonly tokens: Token[],
    public scope: Scope,
    readonly problems: Problems,
    private readonly endName = "the end of the file",
  ) {
    this.end = makeToken("end", "", siteOf(tokens[tokens.length - 1]));
    this.token = tokens[0];
  }

  get atEnd(): boolean {
    return this.token === this.end;
  }

  peek(distance = 1): Token {
    return this.tokens[this.position + distance] ?? this.end;
  }

  seek(position: number): void {
    this.position = Math.min(position, this.tokens.length);
    this.token = this.peek(0);
  }

  advance(): Token {
    const { token } = this;
    this.seek(this.position + 1);
    return token;
  }

  at(text: string): boolean {
    return this.token.text === text;
  }

  get atName(): boolean {
    return this.token.kind === "name" && !isKeyword(this.token.text);
  }

  accept(text: string): boolean {
    if (this.token.text !== text) return false;
    this.advance();
    return true;
  }

  expect(text: string): Token {
    if (this.token.text !== text) throw this.expected(`\`${text}\``);
    return this.advance();
  }

  expectName(what = "a name"): Token {
    if (!this.atName) throw this.expected(what);
    return this.advance();
  }

  expectEnd(): void {
    if (!this.atEnd) throw this.expected(this.endName);
  }

  /** Whether the next token is on a later line than the one before it. */
  get atNewLine(): boolean {
    if (this.position === 0) return false;
    const [before, here] = [siteOf(this.peek(-1)), siteOf(this.token)];
    if (before.file !== here.file) return true;
    return before.file.position(before.end).line < here.file.position(here.start).line;
  }

  /** A semicolon left off the end of a line is reported there, and costs no code after it. */
  expectSemicolon(): void {
    if (this.accept(";")) return;
    const isForgotten = this.atEnd || this.at("}") || this.atNewLine;
    if (!isForgotten || this.token.kind === "invalid") throw this.expected("`;`");
    const last = this.peek(-1);
    const text = last.use ? "this" : `\`${last.text}\``;
    this.problems.syntax(`expected \`;\` after ${text}`, siteOf(last));
  }

  expected(what: string): Refusal {
    const { kind, text } = this.token;
    const span = siteOf(this.token);
    if (kind === "invalid") {
      const point = (text.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0");
      const shown = /^[!-~]$/.test(text) ? `\`${text}\`` : `U+${point}`;
      const message = /['"]/.test(text) ? "this quote is never closed" : `stray character ${shown}`;
      return syntaxError(message, span);
    }
    const found = this.atEnd ? this.endName : `\`${text.slice(0, 40)}\``;
    return syntaxError(`expected ${what}, found ${found}`, span);
  }

  /** The span of the tokens from `start` up to the cursor. */
  spanFrom(start: number): CodeSpan {
    const first = this.tokens[start] ?? this.end;
    const last = this.position > start ? this.peek(-1) : first;
    const span = spanBetween(first, last);
    if (!first.use && !first.route && !last.use && !last.route) return span;
    const shares = (token: Token | undefined) => !!token && encloses(span, siteOf(token));
    const isPart = shares(this.tokens[start - 1]) || shares(this.tokens[this.position]);
    return isPart ? { ...span, fromMacro: true } : span;
  }

  /** Counts one more link of a chain. The caller puts `depth` back. */
  deepen(cost = 1): void {
    this.depth += cost;
    if (this.depth <= LIMITS.chain + 2 * NESTING_COST) return;
    const span = siteOf(this.token);
    if (cost > 1) throw new LimitExceeded("the code is nested too deeply", LIMITS.nesting, span);
    throw new LimitExceeded("too many operators or branches in a row", LIMITS.chain, span);
  }

  nested<T>(parse: () => T): T {
    const { depth } = this;
    this.deepen(NESTING_COST);
    try {
      return parse();
    } finally {
      this.depth = depth;
    }
  }

  scoped<T>(parse: () => T, scope = new Scope(this.scope)): T {
    const { scope: outer, lastLocal } = this;
    this.scope = scope;
    try {
      return parse();
    } finally {
      this.scope = outer;
      this.lastLocal = lastLocal;
    }
  }

  addLocal(variable: Variable): void {
    variable.previousLocal = this.lastLocal;
    variable.localDepth = (this.lastLocal?.localDepth ?? 0) + 1;
    this.lastLocal = variable;
  }

  /** At an opening bracket of any kind: moves past the one that closes it. */
  skipBrackets(): void {
    const open = this.token;
    let depth = 0;
    do {
      if (this.atEnd) throw syntaxError(`this \`${open.text}\` is never closed`, siteOf(open));
      const { text } = this.advance();
      if (text === "(" || text === "[" || text === "{") depth++;
      if (text === ")" || text === "]" || text === "}") depth--;
    } while (depth > 0);
  }
}
