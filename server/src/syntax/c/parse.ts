import type { Diagnostic } from "../../source/diagnostic";
import { encloses, type SourceFile } from "../../source/source-file";
import type { Annotation } from "../annotations/annotation";
import { isObjectKeyword } from "../annotations/objects";
import { readAnnotations } from "../annotations/read";
import { resolveAliases } from "./aliases";
import { AnnotatedCode } from "./annotated-code";
import { ORDER_NAMES, SHORT_INTRINSICS } from "./intrinsics";
import { LibraryFunctions } from "./library";
import { clientValueResolver, declareSpecificationNames } from "./objects/names";
import { clash } from "./parse/declarations";
import { Parser } from "./parse/parser";
import { parseTopLevel, type Attachment } from "./parse/top-level";
import { UnknownNames } from "./parse/unknown-names";
import {
  Preprocessor,
  type PlacedComment,
  type PreprocessOptions,
} from "./preprocess/preprocessor";
import { Problems, syntaxError } from "./problems";
import { Scope } from "./scope";
import type { Token } from "./token";
import { newVariable, type Variable } from "./tree";
import { BOOL, INT } from "./types";
import type { TranslationUnit } from "./unit";

export interface Parsed {
  /** Even with errors, holds what could be read. Absent only if reading had to stop. */
  unit?: TranslationUnit;
  diagnostics: Diagnostic[];
}

/** What differs between C and C++. One is made for each unit. */
export interface Language {
  isCpp: boolean;
  /** Our headers that are read before the file. */
  preludes: string[];
  /** May rewrite the preprocessor's output. Returns any tokens to read first, as our C headers. */
  prepare(preprocessor: Preprocessor): Token[];
  parserOf(tokens: Token[], scope: Scope, problems: Problems, endName?: string): Parser;
  /** Reads the declarations, and gives the unit its names, functions and globals. */
  declare(p: Parser, unit: TranslationUnit, attachments: Attachment[]): void;
  /** Called once the code of the annotations has been read too. */
  finish?(unit: TranslationUnit): void;
}

const C: Language = {
  isCpp: false,
  preludes: [],
  prepare: () => [],
  parserOf: (tokens, scope, problems, endName) => new Parser(tokens, scope, problems, endName),
  declare(p, unit, attachments) {
    const { scope } = unit;
    parseTopLevel(p, scope.parent ?? scope, scope, attachments);
    for (const binding of scope.bindings.values()) {
      if (binding.kind === "variable") unit.globals.push(binding);
      if (binding.kind === "function" && binding.definition)
        unit.functions.push(binding.definition());
    }
  },
};

/** The names that need no header, and that the user's own declarations hide. */
export function predeclared(isSnippet: boolean): Scope {
  const scope = new Scope();
  scope.bindings.set("bool", { kind: "typedef", type: BOOL });
  scope.bindings.set("false", { kind: "enumerator", value: 0n, type: INT });
  scope.bindings.set("true", { kind: "enumerator", value: 1n, type: INT });
  if (!isSnippet) return scope;
  for (const [short, name] of Object.entries(SHORT_INTRINSICS)) {
    scope.bindings.set(short, { kind: "intrinsic", name });
  }
  ORDER_NAMES.forEach((name, value) => {
    scope.bindings.set(name, { kind: "enumerator", value: BigInt(value), type: INT });
  });
  return scope;
}

/** Both lists are in the order of the text. */
function commentsOf(annotations: Annotation[], comments: PlacedComment[]) {
  let next = 0;
  return new Map(
    annotations.map((annotation) => {
      while (!encloses(comments[next].body, annotation.span)) next++;
      return [annotation, comments[next]];
    }),
  );
}

/** Declares the ghost global of each `mark`, and tells the parser where its stores go. */
function placeMarks(
  p: Parser,
  library: Scope,
  comments: Map<Annotation, PlacedComment>,
): Variable[] {
  const ghosts = new Map<string, Variable>();
  for (const [annotation, { position, inMacroArgument }] of comments) {
    if (annotation.kind !== "mark") continue;
    const { name, span } = annotation;
    const variable = ghosts.get(name.text) ?? {
      ...newVariable(name.text, INT, name.span, "static"),
      isGhost: true,
    };
    ghosts.set(name.text, variable);
    library.bindings.set(name.text, variable);
    if (inMacroArgument) {
      p.problems.add({
        code: "unsupported",
        message: "`mark` in a macro's argument is not supported",
        span,
      });
    } else {
      p.marks.set(position, [...(p.marks.get(position) ?? []), { kind: "mark", variable, span }]);
    }
  }
  return [...ghosts.values()];
}

function checkMarks(p: Parser, unit: TranslationUnit, ghosts: Variable[]): void {
  for (const { span } of [...p.marks.values()].flat()) {
    p.problems.syntax("`mark` must stand between the statements of a block", span);
  }
  for (const ghost of ghosts) {
    const other = unit.scope.lookup(ghost.name);
    if (other === ghost) continue;
    p.problems.add(
      clash(`a mark needs a new name, but \`${ghost.name}\` is taken`, ghost.span, other?.span)
        .diagnostic,
    );
  }
}

function parseUnit(
  source: SourceFile,
  options: PreprocessOptions,
  problems: Problems,
  language: Language,
): TranslationUnit {
  const isSnippet = /\.fence$/i.test(source.path);
  const settings = { ...options, isCpp: language.isCpp };
  const preprocessor = new Preprocessor(source, settings, problems);
  const preludes = isSnippet ? ["fenceline/snippet.h"] : language.preludes;
  preprocessor.run(["fenceline/predefined.h", ...preludes]);
  const deferred = preprocessor.readDeferred();
  const libraryTokens = [...language.prepare(preprocessor), ...deferred];
  const { includes } = preprocessor;
  const { annotations, diagnostics } = readAnnotations(preprocessor.comments);
  for (const diagnostic of diagnostics) problems.add(diagnostic);
  const comments = commentsOf(annotations, preprocessor.comments);

  const library = predeclared(isSnippet);
  const scope = new Scope(library, library.tags);
  const unit: TranslationUnit = {
    source,
    isSnippet,
    scope,
    includes,
    annotations,
    functions: [],
    globals: [],
    threads: [],
    init: [],
    recovery: [],
    expressions: new Map(),
    mementos: new Map(),
  };
  const missing = new Set(includes.flatMap(({ name, isFound }) => (isFound ? [] : [`<${name}>`])));
  const unknown = new UnknownNames(preprocessor.unmodelled, [...missing], () => [
    ...unit.threads.map(({ name }) => name),
    ...preprocessor.macros.names(),
  ]);

  if (libraryTokens.length > 0)
    parseTopLevel(new Parser(libraryTokens, library, problems), library, scope, []);
  const p = language.parserOf(preprocessor.tokens, scope, problems);
  Object.assign(p, { unknown, packings: preprocessor.packings, allowsImplication: isSnippet });
  const functions = new LibraryFunctions();
  p.libraryFunction = (name) => functions.find(name);
  const hasObjects = annotations.some(({ kind }) => isObjectKeyword(kind));
  if (hasObjects) {
    declareSpecificationNames(library);
    p.resolver = clientValueResolver(p);
  }
  const ghosts = placeMarks(p, library, comments);
  const attachments: Attachment[] = [...comments]
    .filter(
      ([annotation]) =>
        ["thread", "memento", "implements", "refines"].includes(annotation.kind) ||
        (annotation.kind === "recovery" && !annotation.statements),
    )
    .map(([annotation, { position }]) => ({ annotation, position }));
  language.declare(p, unit, attachments);
  resolveAliases(scope, preprocessor.weakNames, problems);
  unit.isCutShort = problems.isFull;
  unknown.explainLateDeclarations(scope);
  checkMarks(p, unit, ghosts);
  // An annotation that could not be read may have declared what the others name.
  if (diagnostics.length > 0) return unit;
  for (const { annotation, symbol } of attachments) {
    if (annotation.kind === "memento" && symbol) unit.mementos.set(symbol, annotation);
  }
  if (options.isLinked) {
    language.finish?.(unit);
    return unit;
  }
  options.onDeclared?.(
    unit,
    attachments.flatMap(({ symbol }) => symbol ?? []),
  );

  new AnnotatedCode(unit, problems, (snippet, annotation) => {
    const tokens = preprocessor.expandSnippet(snippet.lines, comments.get(annotation)?.time ?? 0);
    if (tokens.length === 0) throw syntaxError("this expands to nothing", snippet.span);
    const parser = language.parserOf(tokens, scope, problems, "the end of the annotation");
    if (hasObjects) parser.resolver = clientValueResolver(parser);
    return Object.assign(parser, {
      unknown,
      libraryFunction: p.libraryFunction,
      allowsImplication: true,
    });
  }).parse(attachments);
  language.finish?.(unit);
  return unit;
}

export function parseC(source: SourceFile, options: PreprocessOptions = {}, language = C): Parsed {
  const problems = new Problems();
  const unit = problems.guard(source.span(0, 0), () =>
    parseUnit(source, options, problems, language),
  );
  return { unit, diagnostics: problems.diagnostics };
}
