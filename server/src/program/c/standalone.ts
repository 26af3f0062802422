// The C in the annotations of a file that is not C.
import { SourceFile, type Span, textOf } from "../../source/source-file";
import type { Name, Snippet } from "../../syntax/annotations/annotation";
import { parsePureExpression } from "../../syntax/c/annotated-code";
import { tokenize } from "../../syntax/c/lexer";
import { parseC, predeclared } from "../../syntax/c/parse";
import { parseSnippetFunction } from "../../syntax/c/parse/functions";
import { Parser } from "../../syntax/c/parse/parser";
import { Problems, syntaxError, unsupported } from "../../syntax/c/problems";
import type { NameResolver, Scope } from "../../syntax/c/scope";
import type { Token } from "../../syntax/c/token";
import { localOfThread } from "../../syntax/c/thread-locals";
import { newVariable, type FunctionDefinition, type FunctionSymbol } from "../../syntax/c/tree";
import {
  CHAR,
  integerOfSize,
  isScalar,
  LONG,
  pointerTo,
  VOID_POINTER,
  type FunctionType,
  type Type,
} from "../../syntax/c/types";
import { dereference, integer, scalar } from "../../syntax/c/typing";
import type { Operand } from "../instruction";
import type { Func, FunctionId, Global, Observable } from "../program";
import type { ScalarShape, Shape } from "../shape";
import type { IntType, Value } from "../value";
import { Conditions } from "./conditions";
import { Module } from "./module";
import { intTypeOf } from "./representation";

export type Resolved =
  | { kind: "function"; id: FunctionId }
  | { kind: "constant"; value: Value }
  | { kind: "global"; address: number; shape: Shape }
  | { kind: "local"; thread: number; slot: number; shape: ScalarShape };

/** For `a.b` it is asked with the member, and then without. It may throw a `Refusal`. */
export type Resolve = (
  name: string,
  member: string | undefined,
  span: Span,
) => Resolved | undefined;

export interface LibraryFunction {
  callee: Operand;
  parameters: IntType[];
  returnsValue: boolean;
}

/** The headers whose functions compiled code may call. */
const LIBRARY = [
  "stdlib.h",
  "string.h",
  "pthread.h",
  "threads.h",
  "sched.h",
  "unistd.h",
  "libpmem.h",
];

export function typeOfShape(shape: Shape, span: Span): Type {
  if (shape.kind === "array") {
    return {
      kind: "array",
      element: typeOfShape(shape.element, span),
      length: Math.floor(shape.bytes / (shape.element.bytes || 1)),
    };
  }
  if (shape.kind === "record") {
    const fields = shape.fields.map(({ name, offset, shape }) => ({
      name,
      offset,
      span,
      type: typeOfShape(shape, span),
    }));
    return {
      kind: "record",
      record: { isUnion: false, layout: { fields, bytes: shape.bytes, align: 1 } },
    };
  }
  if (shape.pointer && shape.bytes === 8) return VOID_POINTER;
  return (
    integerOfSize(shape.bytes, shape.signed) ?? {
      kind: "array",
      element: CHAR,
      length: shape.bytes,
    }
  );
}

/** `long f()`, which takes any arguments. */
const ROUTINE: FunctionType = {
  kind: "function",
  returns: LONG,
  parameters: [],
  lengths: [],
  isVariadic: false,
  hasPrototype: false,
};

/**
 * Its methods add to `functions`, and throw a `Refusal` where the text is at fault. Give it the
 * statements first, then the conditions, and then call `finish`.
 */
export class StandaloneConditions {
  private readonly problems = new Problems();
  private readonly module: Module;
  private readonly conditions: Conditions;
  private readonly threads = new Map<string, { thread: number; definition: FunctionDefinition }>();
  private library?: Scope;

  /** `expand` gives the tokens of a snippet, in a file that has macros. */
  constructor(
    functions: Func[],
    private readonly resolve: Resolve,
    private readonly expand = (lines: Span[]): Token[] => lines.flatMap((line) => tokenize(line)),
  ) {
    this.module = new Module(this.problems, undefined, functions);
    this.conditions = new Conditions(this.module);
  }

  get observables(): Observable[] {
    return this.conditions.observables;
  }

  private readonly resolver: NameResolver = (name, member, span) => {
    const inline = this.threads.get(name);
    if (inline && member !== undefined)
      return localOfThread(inline.thread, inline.definition, member, span);
    const found = this.resolve(name, member, span);
    if (!found) return undefined;
    if (found.kind === "function") {
      const symbol: FunctionSymbol = { kind: "function", name, type: ROUTINE, span };
      this.module.link(symbol, found.id);
      return { kind: "function", symbol, type: ROUTINE, span };
    }
    if (found.kind === "constant") return integer(found.value, LONG, span);
    const type = typeOfShape(found.shape, span);
    if (found.kind === "global")
      return dereference(integer(found.address, pointerTo(type), span), span);
    const variable = newVariable(name, type, span, "automatic");
    this.module.exportSlot(found.thread, variable, 0, intTypeOf(type, span), found.slot);
    return { kind: "threadVariable", thread: found.thread, variable, type, span };
  };

  private parserFor({ lines, span }: Snippet): Parser {
    const tokens = this.expand(lines).filter((token) => token.kind !== "comment");
    if (tokens.length === 0) throw syntaxError("expected code, found only a comment", span);
    const parser = new Parser(
      tokens,
      predeclared(true),
      this.problems,
      "the end of the annotation",
    );
    parser.allowsImplication = true;
    return parser;
  }

  private checked<T>(result: T): T {
    const problem = this.problems.diagnostics.splice(0).at(0);
    if (problem)
      throw (problem.code === "syntax" ? syntaxError : unsupported)(problem.message, problem.span);
    return result;
  }

  /** `thread` is the index of the thread that they are the body of, if they are. */
  statements(snippet: Snippet, name: Name, thread?: number): FunctionId {
    const parser = this.parserFor(snippet);
    parser.resolver = (name, member, span) =>
      member === undefined ? this.resolver(name, member, span) : undefined;
    const definition = this.checked(parseSnippetFunction(parser, name.text, name.span));
    if (thread !== undefined) this.threads.set(name.text, { thread, definition });
    return this.module.idOf(definition, thread);
  }

  condition(snippet: Snippet, isAfterCrash = false): FunctionId {
    const expression = parsePureExpression(this.parserFor(snippet), this.resolver, isAfterCrash);
    return this.checked(this.conditions.condition(scalar(expression), snippet.span));
  }

  observe(snippet: Snippet): void {
    const item = parsePureExpression(this.parserFor(snippet), this.resolver, false);
    if (item.type.kind === "record" && item.type.record.layout?.fields.length === 0) {
      const example = `((int *)&${textOf(item.span)})[0]`;
      throw unsupported(
        `the file does not say what this holds; name a part, as in \`${example}\``,
        item.span,
      );
    }
    this.checked(this.conditions.observe(item));
  }

  /** A function of our headers, for compiled code to call. */
  libraryFunction(name: string, span: Span): LibraryFunction | undefined {
    const includes = LIBRARY.map((header) => `#include <${header}>\n`).join("");
    this.library ??= parseC(new SourceFile("library.c", includes, true)).unit?.scope;
    const symbol = this.library?.lookup(name);
    if (symbol?.kind !== "function") return undefined;
    if (/exit$/i.test(name)) throw unsupported(`\`${name}\` is supported only in C`, span);
    const { parameters, returns } = symbol.type;
    return {
      callee: this.module.callTarget(symbol, span),
      parameters: parameters.map(({ type }) => intTypeOf(type, span)),
      returnsValue: isScalar(returns),
    };
  }

  /** Lowers the statements and the library functions in use, and gives the globals of those. */
  finish(): Global[] {
    this.checked(this.module.complete());
    return this.module.globals.finish(this.module.functions);
  }
}
