// Reads a C++ translation unit into the tree that C has, so that all later stages serve both.
import { SourceFile } from "../../source/source-file";
import type { Language } from "../c/parse";
import type { Parser } from "../c/parse/parser";
import type { Attachment } from "../c/parse/top-level";
import type { Preprocessor } from "../c/preprocess/preprocessor";
import type { Problems } from "../c/problems";
import type { Binding, Scope as CScope } from "../c/scope";
import type { Token } from "../c/token";
import type { TranslationUnit } from "../c/unit";
import { dialectOf } from "./annotated-code";
import type { Entity } from "./entities";
import { notSupported } from "./errors";
import { callLibrary, namesOfC } from "./library";
import { statementOf } from "./meaning/build";
import { impliedDefinition } from "./meaning/definitions";
import { namespaceIn, parseDeclarations } from "./parse/namespaces";
import { AFTER_ALL, CppParser, type Shared } from "./parser";
import { readReached } from "./reach";
import { Scope } from "./scope";
import { retokenize } from "./tokens";
import { refuseUnwinding } from "./unwinding";

const AT_EXIT = new SourceFile("<c++/exit>", "", true).span(0, 0);

function bindingOf(entity: Entity): Binding | undefined {
  if (entity.kind === "object") return entity.variable;
  if (entity.kind === "type") return { kind: "typedef", type: entity.type };
  const only =
    entity.kind === "functions" && entity.candidates.length === 1
      ? entity.candidates[0]
      : undefined;
  return only?.kind === "function" ? only.symbol : undefined;
}

/** Annotations such as `cacheline` and `cost` name things as C does: those that need no `::`. */
function expose(scope: Scope, into: CScope): void {
  for (const [name, { entity }] of scope.entries) {
    const binding = bindingOf(entity);
    if (binding && !binding.span?.file.isLibrary && !into.bindings.has(name))
      into.bindings.set(name, binding);
  }
  for (const [name, { entity }] of scope.tags)
    if (entity.kind === "type") into.tags.set(name, entity.type);
  const unnamed = scope.entries.get("")?.entity;
  if (unnamed?.kind === "namespace") expose(unnamed.scope, into);
}

const globalScopes = new WeakMap<TranslationUnit, Scope>();

/** For the editor, which offers the names that C's scope has no room for. */
export function globalScopeOf(unit: TranslationUnit): Scope | undefined {
  return globalScopes.get(unit);
}

/** After a crash it would be zero, and not as its constructor leaves it. */
function refuseTransient(
  { made, problems }: Shared,
  { annotations, scope }: TranslationUnit,
): void {
  const names = annotations.flatMap((each) => (each.kind === "transient" ? each.names : []));
  for (const { text, span } of names) {
    const binding = scope.bindings.get(text);
    if (binding?.kind === "variable" && made.has(binding))
      problems.add(notSupported("a `transient` global that takes code to make", span).diagnostic);
  }
}

export class Cpp implements Language {
  readonly isCpp = true;
  readonly preludes = ["c++/fenceline/prelude.h"];
  private shared?: Shared;

  /** Whether any of the user's code broke C++'s rules, be it reached or not. */
  get isIllFormed(): boolean {
    return this.shared?.isIllFormed ?? false;
  }

  prepare({ tokens, comments, packings }: Preprocessor): Token[] {
    const result = retokenize(tokens);
    tokens.length = 0;
    for (const token of result.tokens) tokens.push(token);
    for (const each of [...comments, ...packings]) each.position = result.positions[each.position];
    return result.cLibrary;
  }

  parserOf(tokens: Token[], scope: CScope, problems: Problems, endName?: string): Parser {
    if (this.shared) {
      const p = new CppParser(
        retokenize(tokens).tokens,
        scope,
        this.shared,
        this.shared.global,
        endName,
      );
      return Object.assign(p, { base: AFTER_ALL });
    }
    const global = new Scope("namespace");
    const std = namespaceIn(global, "std");
    this.shared = {
      global,
      std,
      problems,
      dialectOf,
      attachments: [],
      marks: new Map(),
      functions: [],
      globals: [],
      externals: [],
      constructors: [],
      constantCount: 0,
      constants: new Set(),
      made: new Set(),
      threadStarts: [],
      exits: new Set(),
      spoiled: new Map(),
      replayDepth: 0,
      tokensRead: 0,
    };
    const p = new CppParser(tokens, scope, this.shared, global);
    global.fallback = std.fallback = namesOfC(scope.parent ?? scope, p);
    return p;
  }

  declare(parser: Parser, unit: TranslationUnit, attachments: Attachment[]): void {
    const p = parser as CppParser;
    const { shared } = p;
    Object.assign(shared, { attachments: [...attachments], marks: new Map(p.marks) });
    parseDeclarations(p, false);
    for (const { annotation } of shared.attachments) {
      p.problems.syntax(
        `no function follows this \`${annotation.kind}\` annotation`,
        annotation.span,
      );
    }
    // The methods of a local class join the list as it is gone through.
    for (const { symbol } of shared.functions)
      if (symbol.definition) unit.functions.push(symbol.definition());
    expose(shared.global, unit.scope);
    globalScopes.set(unit, shared.global);
    const { globals, externals, constructors } = shared;
    Object.assign(unit, { isCpp: true, globals, externals, constructors });
  }

  finish(unit: TranslationUnit): void {
    const { shared } = this;
    if (!shared) return;
    const { threads, init, recovery, library } = unit;
    const clients = library?.clients.flatMap(({ alternatives }) => alternatives) ?? [];
    const own = new Set([
      ...unit.functions,
      ...threads.map(({ definition }) => definition),
      ...init,
      ...recovery,
      ...clients,
    ]);
    refuseUnwinding(readReached(shared, unit, own));
    refuseTransient(shared, unit);
    const exits = [...shared.exits]
      .sort()
      .reverse()
      .map((name) => statementOf(callLibrary(shared, name, [], AT_EXIT)));
    if (exits.length > 0) unit.destructors = [impliedDefinition("exit", AT_EXIT, exits)];
  }
}
