import { SourceFile, type ReadFile, type Span } from "../../../source/source-file";
import { didYouMean } from "../../../source/suggest";
import type { Comment } from "../../annotations/annotation";
import { tokenize } from "../lexer";
import { LimitExceeded, LIMITS } from "../limits";
import { noteOrigin } from "../origins";
import { syntaxError, unsupported, type Problems } from "../problems";
import { siteOf, spanBetween, type Token } from "../token";
import type { FunctionSymbol } from "../tree";
import type { TranslationUnit } from "../unit";
import { builtinMacro } from "./builtin-macros";
import { Expander, joinTokens, type Expansions } from "./expander";
import { Headers, libraryHeader, readHeaderName, type HeaderName } from "./headers";
import { evaluateIf, isDefined } from "./if-expression";
import { MacroTable, readDefinition } from "./macro";

export interface PreprocessOptions {
  readFile?: ReadFile;
  defines?: Readonly<Record<string, string>>;
  undefines?: readonly string[];
  includeDirs?: readonly string[];
  quoteDirs?: readonly string[];
  forcedIncludes?: readonly string[];
  isCpp?: boolean;
  /** Of a unit other than the one that is checked: the code of its annotations is not read. */
  isLinked?: boolean;
  /** Called between the declarations and the annotations, with the functions that those are on. */
  onDeclared?: (unit: TranslationUnit, annotated: FunctionSymbol[]) => void;
  /** For `.S` files: a `#` line that is no directive is a comment, and `$` is not in names. */
  isAssembly?: boolean;
}

export interface PlacedComment extends Comment {
  /** The index of the output token that follows it. */
  position: number;
  /** Of the macro table. */
  time: number;
  inMacroArgument: boolean;
}

export interface Include extends HeaderName {
  /** The whole directive. */
  span: Span;
  isFound: boolean;
}

interface Conditional {
  directive: Token;
  isActive: boolean;
  /** No later branch may be taken. */
  isSettled: boolean;
  hasElse: boolean;
}

interface OpenFile {
  file: SourceFile;
  tokens: Token[];
  next: number;
  conditionals: Conditional[];
}

const DIRECTIVES = "define undef include if ifdef ifndef elif else endif pragma error warning";

export class Preprocessor {
  readonly tokens: Token[] = [];
  readonly comments: PlacedComment[] = [];
  /** Those in the user's files. */
  readonly includes: Include[] = [];
  /** The names that our headers know of but do not model, each with its header. `A_*` is a prefix. */
  readonly unmodelled = new Map<string, string>();
  /** Where `#pragma pack` changes the greatest alignment of members. */
  readonly packings: { position: number; align?: number }[] = [];
  /** From `#pragma weak NAME` and `#pragma weak NAME = OTHER`. */
  readonly weakNames = new Map<string, string | undefined>();
  readonly macros = new MacroTable();

  private readonly headers: Headers;
  private readonly shared: Expansions;
  private readonly expander: Expander;
  private readonly open: OpenFile[] = [];
  private readonly onceOnly = new Set<string>();
  private readonly seenComments = new Set<Token>();
  private readonly savedPackings: (number | undefined)[] = [];
  private readonly deferred: Token[][] = [];
  private tokensRead = 0;

  constructor(
    private readonly source: SourceFile,
    private readonly options: PreprocessOptions,
    private readonly problems: Problems,
  ) {
    this.headers = new Headers(source, options);
    const { macros } = this;
    const lookup = (name: string) => (macros.hasHad(name) ? macros.get(name) : builtinMacro(name));
    this.shared = { problems, lookup, active: new Set(), tokenCount: 0, counter: 0 };
    this.expander = new Expander(this.shared, () => this.read());
  }

  /** Reads our headers named in `preludes`, and then the file. */
  run(preludes: string[]): void {
    const start = this.source.span(0, 0);
    const { defines = {}, undefines = [], forcedIncludes = [] } = this.options;
    const defineAll = (): void => {
      for (const [name, value] of Object.entries(defines)) this.defineFromOption(name, value);
    };
    // The options both steer the preludes and override what those define.
    defineAll();
    for (const name of preludes) this.readAll(libraryHeader(name), start);
    defineAll();
    for (const name of undefines) this.macros.set(name, undefined);
    for (const name of forcedIncludes) {
      const header = this.headers.find({ name, isSystem: false }, this.source);
      if (!header)
        this.problems.syntax(`cannot find the header \`${name}\` of \`-include\``, start);
      this.readAll(header, start);
    }
    this.readAll(this.source, start);
  }

  private readAll(file: SourceFile | undefined, at: Span): void {
    if (file) this.enter(file, at);
    for (let token = this.expander.next(); token; token = this.expander.next()) {
      if (token.text === "_Pragma") this.pragmaOperator(token);
      else this.tokens.push(token);
    }
  }

  /**
   * The tokens of the headers that ours name in `#pragma deferred "header" PREFIX...`. One is read
   * only if the file has a name with such a prefix, and must need no other header.
   */
  readDeferred(): Token[] {
    const annotations = this.comments
      .map(({ body }) => body.file.text.slice(body.start, body.end))
      .filter((text) => text.includes("@"));
    const names = new Set<string>();
    for (const { kind, text } of this.tokens) if (kind === "name") names.add(text);
    const words = [...names, ...annotations].join(" ");
    for (const [name, ...prefixes] of this.deferred) {
      const header = libraryHeader(name.text.slice(1, -1));
      const trigger = new RegExp(`\\b(?:${prefixes.map(({ text }) => text).join("|")})`);
      if (header && trigger.test(words)) this.enter(header, name);
    }
    return this.expander.rest();
  }

  /** The tokens of an annotation's code, under the macros of its place. */
  expandSnippet(lines: Span[], time: number): Token[] {
    const lookup = (name: string) => this.macros.getAsOf(name, time) ?? builtinMacro(name);
    const tokens = lines
      .flatMap((line) => tokenize(line))
      .filter((token) => token.kind !== "comment");
    Object.assign(this.shared, { lookup, active: new Set() });
    return Expander.over(this.shared, tokens).rest();
  }

  private defineFromOption(name: string, value: string): void {
    const file = new SourceFile("-D", `${name} ${value}`);
    try {
      const line = tokenize(file.span(0, file.text.length));
      const macro = readDefinition(line, line[0]);
      this.macros.set(macro.name.text, macro);
    } catch {
      this.problems.syntax(`\`-D ${name}=${value}\` defines no macro`, this.source.span(0, 0));
    }
  }

  private enter(file: SourceFile, at: Span): void {
    if (this.onceOnly.has(identityOf(file))) return;
    if (this.open.length >= LIMITS.includeDepth) {
      throw new LimitExceeded("includes are nested too deeply", LIMITS.includeDepth, at);
    }
    const tokens = this.headers.tokensOf(file, at);
    if (file !== this.source) noteOrigin(file, { span: at, message: "included here" });
    this.open.push({ file, tokens, next: 0, conditionals: [] });
  }

  /** The next token of active text, once the directives before it have been obeyed. */
  private read(): Token | undefined {
    while (this.open.length > 0) {
      const top = this.open[this.open.length - 1];
      if (top.next >= top.tokens.length) {
        for (const { directive } of top.conditionals) {
          this.problems.syntax(`this \`#${directive.text}\` has no \`#endif\``, directive);
        }
        this.open.pop();
        continue;
      }
      const token = top.tokens[top.next++];
      const isActive = top.conditionals.at(-1)?.isActive ?? true;
      if (token.startsLine && token.text === "#") this.readDirective(top, token, isActive);
      else if (!isActive) continue;
      else if (token.kind === "comment") this.keepComment(token);
      else if (++this.tokensRead <= LIMITS.tokens) return token;
      else throw new LimitExceeded("too many tokens", LIMITS.tokens, token);
    }
    return undefined;
  }

  private keepComment(token: Token): void {
    if (this.seenComments.has(token)) return;
    this.seenComments.add(token);
    this.comments.push({
      body: token.file.span(token.start, token.end),
      isBlock: token.text === "/*",
      position: this.tokens.length,
      time: this.macros.time,
      inMacroArgument: this.expander.isReadingArguments,
    });
  }

  private readDirective(top: OpenFile, hash: Token, wasActive: boolean): void {
    const start = top.next;
    while (top.next < top.tokens.length && !top.tokens[top.next].startsLine) top.next++;
    // Comments on the lines below belong to the text that the directive governs.
    while (top.tokens[top.next - 1].kind === "comment") top.next--;
    const words = top.tokens.slice(start, top.next).filter((token) => token.kind !== "comment");
    if (words.length === 0) return;
    const [name] = words;
    const line = words.slice(1);
    this.problems.attempt(() => {
      if (/^(?:(?:el)?if(?:n?def)?|else|endif)$/.test(name.text)) {
        this.branch(top, name, line, wasActive);
      } else if (wasActive) {
        this.obey(top.file, name, line, spanBetween(hash, words[words.length - 1]));
      }
    });
  }

  private branch(top: OpenFile, directive: Token, line: Token[], wasActive: boolean): void {
    const { text } = directive;
    if (text.startsWith("if")) {
      top.conditionals.push({ directive, isActive: false, isSettled: !wasActive, hasElse: false });
    }
    const conditional = text === "endif" ? top.conditionals.pop() : top.conditionals.at(-1);
    if (!conditional) throw syntaxError(`\`#${text}\` without \`#if\``, directive);
    if (text === "endif") return;
    if (conditional.hasElse) throw syntaxError(`\`#${text}\` after \`#else\``, directive);
    conditional.hasElse = text === "else";
    conditional.isActive = false;
    if (conditional.isSettled) return;
    conditional.isActive = conditional.isSettled = this.isTaken(top.file, directive, line);
  }

  private isTaken(file: SourceFile, directive: Token, line: Token[]): boolean {
    if (directive.text === "else") return true;
    if (directive.text.endsWith("def")) {
      const name = macroName(directive, line);
      return isDefined(name, this.shared) !== directive.text.endsWith("ndef");
    }
    const hasHeader = (header: HeaderName) => this.headers.find(header, file) !== undefined;
    return evaluateIf(line, directive, { ...this.shared, active: new Set() }, hasHeader);
  }

  private obey(file: SourceFile, directive: Token, line: Token[], span: Span): void {
    switch (directive.text) {
      case "define": {
        const macro = readDefinition(line, directive);
        return this.macros.set(macro.name.text, macro);
      }
      case "undef":
        return this.macros.set(macroName(directive, line), undefined);
      case "include":
      case "include_next":
        return this.include(file, directive, line, span);
      case "pragma":
        return this.pragma(file, line, span);
      case "error":
        throw syntaxError(`#error ${joinTokens(line)}`, span);
      case "warning":
      case "line":
      case "ident":
        return;
    }
    // A number is the line marker of preprocessed output.
    if (directive.kind === "number" || this.options.isAssembly) return;
    const suggestion = didYouMean(directive.text, DIRECTIVES.split(" "));
    throw syntaxError(`unknown directive \`#${directive.text}\`${suggestion}`, directive);
  }

  private include(from: SourceFile, directive: Token, line: Token[], span: Span): void {
    const words = line.at(0)?.kind === "name" ? Expander.over(this.shared, line).rest() : line;
    const header = readHeaderName(words, span);
    const file = this.headers.find(header, from, directive.text === "include_next");
    if (!from.isLibrary) this.includes.push({ ...header, span, isFound: file !== undefined });
    if (this.includes.length > LIMITS.includes) {
      throw new LimitExceeded("too many includes", LIMITS.includes, span);
    }
    if (file) this.enter(file, span);
    else if (!header.isSystem) throw syntaxError(`cannot find the header \`${header.name}\``, span);
  }

  private pragmaOperator(operator: Token): void {
    const [open, string, close] = [1, 2, 3].map(() => this.expander.next());
    if (open?.text !== "(" || string?.kind !== "string" || close?.text !== ")") {
      return this.problems.syntax('expected `("...")` after `_Pragma`', siteOf(operator));
    }
    const text = string.text.slice(1, -1).replace(/\\(.)/g, "$1").replace(/\/\*/g, "");
    const line = tokenize(new SourceFile("", text).span(0, text.length));
    const span = spanBetween(operator, close);
    this.problems.attempt(() => this.pragma(span.file, line, span));
  }

  private pragma(file: SourceFile, line: Token[], span: Span): void {
    const word = line.at(0)?.text;
    if (word === "once") this.onceOnly.add(identityOf(file));
    else if (word === "pack") this.pack(line);
    else if (word === "deferred" && file.isLibrary) this.deferred.push(line.slice(1));
    else if (word === "unmodelled" && file.isLibrary) {
      for (const name of joinTokens(line.slice(1)).split(" ")) this.unmodelled.set(name, file.path);
    } else if (word === "push_macro" || word === "pop_macro") {
      const name = line.at(2)?.text.slice(1, -1) ?? "";
      if (word === "push_macro") this.macros.push(name);
      else this.macros.pop(name);
    } else if (word === "weak") {
      const [name, , aliasOf] = line.slice(1).map(({ text }) => text);
      this.weakNames.set(name, aliasOf);
    } else if (word === "omp" || word === "redefine_extname") {
      throw unsupported(`\`#pragma ${word}\` is not supported`, span);
    }
  }

  private pack(line: Token[]): void {
    const action = line.at(2)?.text;
    const current = this.packings.at(-1)?.align;
    let align = Number(line.find((token) => token.kind === "number")?.text) || undefined;
    if (action === "pop") align = this.savedPackings.pop();
    if (action === "push") {
      this.savedPackings.push(current);
      align ??= current;
    }
    this.packings.push({ position: this.tokens.length, align });
  }
}

/** For `#pragma once`. One header may be reached by several paths, so its text is what counts. */
function identityOf({ isLibrary, path, text }: SourceFile): string {
  return isLibrary ? path : text;
}

function macroName(directive: Token, line: Token[]): string {
  if (line.at(0)?.kind === "name") return line[0].text;
  throw syntaxError(`expected a macro's name after \`#${directive.text}\``, directive);
}
