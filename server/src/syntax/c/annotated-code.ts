// Parses the statements and conditions in annotations, once the whole file is known.
import type { Span } from "../../source/source-file";

import type { Annotation, Snippet } from "../annotations/annotation";
import { isObjectKeyword } from "../annotations/objects";
import { LibraryReader } from "./objects/read";
import { costResolver, requireFunction } from "./costs";
import { clash } from "./parse/declarations";
import { parseExpression } from "./parse/expressions";
import { parseSnippetFunction } from "./parse/functions";
import type { Parser } from "./parse/parser";
import type { Attachment } from "./parse/top-level";
import { syntaxError, type Problems } from "./problems";
import type { NameResolver } from "./scope";
import { spell } from "./spell";
import { threadResolver } from "./thread-locals";
import type { Expression, FunctionDefinition } from "./tree";
import { scalar } from "./typing";
import type { TranslationUnit } from "./unit";
import { walk } from "./walk";

export type SnippetParser = (snippet: Snippet, annotation: Annotation) => Parser;

/** Reads all of the parser's tokens as an expression that changes nothing. */
export function parsePureExpression(
  p: Parser,
  resolver: NameResolver,
  isAfterCrash: boolean,
): Expression {
  p.resolver = resolver;
  const expression = p.dialect?.expression() ?? parseExpression(p);
  p.expectEnd();
  walk(expression, (node) => {
    if (node.kind === "threadVariable" && node.variable.storage === "automatic" && isAfterCrash) {
      throw syntaxError(`the local \`${spell(node)}\` does not survive a crash`, node.span);
    }
    if (node.kind !== "assign" && node.kind !== "modify") return;
    const advice = node.kind === "assign" ? "; did you mean `==`?" : "";
    throw syntaxError(`a condition cannot assign${advice}`, node.span);
  });
  return expression;
}

export class AnnotatedCode {
  constructor(
    private readonly unit: TranslationUnit,
    private readonly problems: Problems,
    private readonly parserFor: SnippetParser,
  ) {}

  parse(attachments: Attachment[]): void {
    const { unit, problems } = this;
    const attached = new Map(attachments.map(({ annotation, symbol }) => [annotation, symbol]));
    const definitionAfter = (annotation: Annotation): FunctionDefinition | undefined => {
      const symbol = attached.get(annotation);
      if (symbol && !symbol.definition && problems.diagnostics.length === 0) {
        throw syntaxError(`\`${symbol.name}\` has no body to run`, symbol.span);
      }
      return symbol?.definition?.();
    };
    for (const annotation of unit.annotations)
      problems.attempt(() => this.addCode(annotation, definitionAfter));

    const wanted = unit.annotations.filter(({ kind }) => kind.endsWith("thread")).length;
    const main = unit.functions.find(({ name }) => name === "main");
    const hasClients = unit.annotations.some((each) => each.kind === "clients" && each.threads > 0);
    if (wanted === 0 && main && !hasClients)
      unit.threads.push({ name: "main", span: main.nameSpan, definition: main });
    if (unit.annotations.some(({ kind }) => isObjectKeyword(kind)))
      unit.library = new LibraryReader(unit, problems, this.parserFor, definitionAfter).read();
    // A thread that was lost would make false errors of the conditions that name it.
    if (unit.threads.length < wanted) return;
    for (const annotation of unit.annotations)
      problems.attempt(() => this.addExpressions(annotation));
  }

  private statements(annotation: Annotation, snippet: Snippet, name: string, span: Span) {
    return parseSnippetFunction(this.parserFor(snippet, annotation), name, span);
  }

  private addThread(
    definition: FunctionDefinition | undefined,
    node: number | undefined,
    at: Span,
  ): void {
    if (!definition) return;
    const { name, nameSpan: span } = definition;
    const twin = this.unit.threads.find((thread) => thread.name === name);
    if (twin) throw clash(`there is already a thread \`${name}\``, at, twin.span);
    const global = this.unit.scope.lookup(name);
    if (global?.kind === "variable" && !global.span.file.isLibrary) {
      throw clash(`\`${name}\` names both a thread and a global`, span, global.span);
    }
    this.unit.threads.push({ name, span, node, definition });
  }

  private addCode(
    annotation: Annotation,
    definitionAfter: (annotation: Annotation) => FunctionDefinition | undefined,
  ): void {
    const { unit } = this;
    const { keyword, span } = annotation;
    if (annotation.kind === "thread") {
      this.addThread(definitionAfter(annotation), annotation.node, span);
    } else if (annotation.kind === "inline thread") {
      const { name, statements, node } = annotation;
      this.addThread(
        this.statements(annotation, statements, name.text, name.span),
        node,
        name.span,
      );
    } else if (annotation.kind === "init") {
      unit.init.push(this.statements(annotation, annotation.statements, "init", keyword));
    } else if (annotation.kind === "recovery") {
      const { statements } = annotation;
      const definition = statements
        ? this.statements(annotation, statements, "recovery", keyword)
        : definitionAfter(annotation);
      if (definition) unit.recovery.push(definition);
    }
  }

  private addExpressions(annotation: Annotation): void {
    const parse = (snippet: Snippet) =>
      parsePureExpression(
        this.parserFor(snippet, annotation),
        threadResolver(this.unit),
        annotation.kind === "after crash",
      );
    if (annotation.kind === "cost") {
      requireFunction(this.unit, annotation.name);
      const parser = this.parserFor(annotation.test, annotation);
      this.unit.expressions.set(annotation, [
        scalar(parsePureExpression(parser, costResolver(), false)),
      ]);
    }
    if (annotation.kind === "observe")
      this.unit.expressions.set(annotation, annotation.items.map(parse));
    else if ("condition" in annotation)
      this.unit.expressions.set(annotation, [scalar(parse(annotation.condition))]);
  }
}
