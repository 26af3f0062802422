import type { Refusal } from "../../source/diagnostic";
import { LimitExceeded } from "../c/limits";
import { Parser, type Dialect, type FunctionContext } from "../c/parse/parser";
import type { Attachment } from "../c/parse/top-level";
import type { Problems } from "../c/problems";
import type { Scope as CScope } from "../c/scope";
import { siteOf, type CodeSpan, type Token } from "../c/token";
import type {
  Expression,
  FunctionDefinition,
  FunctionSymbol,
  Statement,
  Variable,
} from "../c/tree";
import type { Field } from "../c/types";
import type { CppFunction, Entity, TemplateParameter } from "./entities";
import { HardError } from "./errors";
import { isKeyword } from "./keywords";
import type { Placement } from "./meaning/class-layout";
import type { Declared } from "./parse/recovery";
import type { Scope } from "./scope";

/** docs/limits.md states them. */
export const TEMPLATE_LIMITS = { depth: 128, functions: 2_000, tokensRead: 1_000_000 } as const;

/** What the parsers of one translation unit share. */
export interface Shared {
  global: Scope;
  std: Scope;
  problems: Problems;
  dialectOf(p: CppParser): Dialect;
  /** The annotations about the next function that have yet to meet one. */
  attachments: Attachment[];
  /** The marks that are in the bodies of functions, which may be read many times. */
  marks: Map<number, Statement[]>;
  /** What the user defines outside templates, in order. */
  functions: CppFunction[];
  globals: Variable[];
  /** What other units may define or use. */
  externals: (Variable | FunctionSymbol)[];
  /** The initialisers of globals that take code to run. The first `constantCount` need no run time. */
  constructors: FunctionDefinition[];
  constantCount: number;
  /** The `const` objects that those make. */
  constants: Set<Variable>;
  /** The objects that take code to make. */
  made: Set<Variable>;
  /** What a thread runs as it first names a `thread_local` of this unit that takes code to make. */
  threadStarts: Expression[];
  startThread?: () => FunctionDefinition;
  /** The prelude's functions that must run when `main` returns. */
  exits: Set<string>;
  /** The names of the members of templates whose definitions could not be read. */
  spoiled: Map<string, Refusal>;
  /** The user has `using namespace std`. */
  usesStd?: boolean;
  isIllFormed?: boolean;
  replayDepth: number;
  tokensRead: number;
}

/** A place in the text to read from later, and the scope that it is read in. */
export interface Code {
  parser: CppParser;
  start: number;
  scope: Scope;
}

export interface Frame extends FunctionContext {
  /** Absent from an annotation's statements. */
  func?: CppFunction;
  /** Points to where a result that is passed in memory goes. */
  result?: Variable;
  /** The first statement that could not be read, which may have declared what later ones use. */
  first: { refusal?: Refusal; losesReturn?: boolean };
}

/** Annotations see every name, wherever they stand. */
export const AFTER_ALL = 2 ** 30;

export class CppParser extends Parser {
  declare function?: Frame;
  /** Added to a position to give its place among the declarations. */
  base = 0;
  inTemplateArguments = false;
  isUnevaluated = false;
  hasCLinkage = false;
  /** After `extern "C"` with no braces. */
  isExtern = false;
  /** After `template <>`. */
  isSpecialization = false;
  isAccessible = true;
  /** Of the class whose members are being read. */
  placements: (Placement & { field: Field })[] = [];
  /** What the declaration being read declares, once that is known. */
  declaring?: Declared;
  /** The `auto` parameters of the signature being read. */
  invented?: TemplateParameter[];
  /** While a function of our headers is put in the place of a call: that call. */
  site?: CodeSpan;
  /** Names are read more than once, to tell types from expressions. */
  readonly readNames = new Map<number, { scope: Scope; end: number; name: unknown }>();

  constructor(
    tokens: Token[],
    scope: CScope,
    readonly shared: Shared,
    public names: Scope,
    endName?: string,
  ) {
    super(tokens, scope, shared.problems, endName);
    this.dialect = shared.dialectOf(this);
  }

  override get atName(): boolean {
    return this.token.kind === "name" && !isKeyword(this.token.text);
  }

  get place(): number {
    return this.base + this.position;
  }

  get here(): CodeSpan {
    return this.site ?? siteOf(this.token);
  }

  get inLibrary(): boolean {
    return siteOf(this.token).file.isLibrary;
  }

  override expected(what: string): Refusal {
    const { message, span } = super.expected(what).diagnostic;
    return new HardError(message, span);
  }

  override expectSemicolon(): void {
    if (this.accept(";")) return;
    if (!this.atNewLine || this.token.kind === "invalid") throw this.expected("`;`");
    const last = this.peek(-1);
    throw new HardError(
      `expected \`;\` after ${last.use ? "this" : `\`${last.text}\``}`,
      siteOf(last),
    );
  }

  override spanFrom(start: number): CodeSpan {
    return this.site ?? super.spanFrom(start);
  }

  /** What a name means here, with no effect on anything. */
  find(name: string): Entity | undefined {
    return this.names.lookup(name, this.place);
  }

  code(start = this.position): Code {
    return { parser: this, start, scope: this.names };
  }

  /** Parses with some of the state changed. */
  with<T>(changes: Partial<CppParser>, parse: () => T): T {
    const saved = Object.keys(changes).map((key) => [key, this[key as keyof this]]);
    Object.assign(this, changes);
    try {
      return parse();
    } finally {
      Object.assign(this, Object.fromEntries(saved));
    }
  }

  /** Parses what stands between brackets, where `>` is an operator again. */
  bracketed<T>(parse: () => T): T {
    if (!this.inTemplateArguments) return this.nested(parse);
    return this.with({ inTemplateArguments: false }, () => this.nested(parse));
  }
}

/** Reads code that was passed over, in its own scope or another. */
export function replay<T>(code: Code, parse: (p: CppParser) => T, scope = code.scope): T {
  const { tokens, shared, base, unknown, packings } = code.parser;
  const p = new CppParser(tokens, code.parser.scope, shared, scope);
  Object.assign(p, { base, unknown, packings });
  p.seek(code.start);
  const { depth, tokensRead } = TEMPLATE_LIMITS;
  if (shared.replayDepth >= 2 * depth) {
    throw new LimitExceeded("templates are instantiated too deeply", depth, p.here);
  }
  if (shared.tokensRead > tokensRead) {
    throw new LimitExceeded("templates expand to too many tokens", tokensRead, p.here);
  }
  shared.replayDepth++;
  try {
    return parse(p);
  } finally {
    shared.replayDepth--;
    if (scope.isInstance && !p.site) shared.tokensRead += Math.max(1, p.position - code.start);
  }
}
