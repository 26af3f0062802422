// Reads a file's object annotations, once the whole file is known.
import { Refusal } from "../../../source/diagnostic";
import { SourceFile, type Span } from "../../../source/source-file";
import type { Annotation, Snippet } from "../../annotations/annotation";
import { isObjectKeyword } from "../../annotations/objects";
import type { SnippetParser } from "../annotated-code";
import { clash } from "../parse/declarations";
import { parseSnippetFunction } from "../parse/functions";
import { syntaxError, type Problems } from "../problems";
import { makeToken } from "../token";
import type { FunctionDefinition } from "../tree";
import type { TranslationUnit } from "../unit";
import { reachableNodes } from "../walk";
import { defaultAlternatives } from "./default-clients";
import type { LibraryDefinition, OperationDefinition } from "./library";
import {
  definitionNamed,
  detectorOperation,
  OperationReader,
  plainOperation,
  requireSameSignature,
} from "./operations";

const DEFAULT_BOUND = { threads: 2, calls: 2 };

const CRASH_CLAIMS = ["durably linearizable", "buffered durably linearizable", "detectable"];

function isClaim({ kind }: Annotation): boolean {
  return isObjectKeyword(kind) && kind !== "implements" && kind !== "clients";
}

/** Specifications that share a global describe one object. */
function joinUserFamilies(operations: OperationDefinition[]): void {
  const owners = new Map<object, OperationDefinition>();
  for (const operation of operations) {
    if (operation.meaning.kind !== "user") continue;
    const { definition } = operation.meaning;
    operation.family = `user ${definition.name}`;
    for (const node of reachableNodes(definition)) {
      if (node.kind !== "variable" || node.variable.storage === "automatic") continue;
      const { family } = owners.get(node.variable) ?? operation;
      owners.set(node.variable, operation);
      for (const other of operations) if (other.family === family) other.family = operation.family;
    }
  }
}

export class LibraryReader {
  private readonly library: LibraryDefinition = { operations: [], clients: [] };

  constructor(
    private readonly unit: TranslationUnit,
    private readonly problems: Problems,
    private readonly parserFor: SnippetParser,
    private readonly definitionAfter: (annotation: Annotation) => FunctionDefinition | undefined,
  ) {}

  read(): LibraryDefinition {
    const { unit, problems } = this;
    const errorsBefore = problems.diagnostics.length;
    for (const kind of ["implements", "refines", "detectable"]) {
      for (const annotation of unit.annotations.filter((each) => each.kind === kind)) {
        problems.attempt(() => this.addOperation(annotation));
      }
    }
    joinUserFamilies(this.library.operations);
    // A lost operation would make false errors of the lines that count on it.
    if (problems.diagnostics.length > errorsBefore) return this.library;
    for (const annotation of unit.annotations) {
      problems.attempt(() => {
        if (annotation.kind === "clients") this.addClients(annotation, annotation);
        else if (isClaim(annotation)) this.requireSubject(annotation);
      });
    }
    if (problems.diagnostics.length === errorsBefore) problems.attempt(() => this.assumeClients());
    return this.library;
  }

  private add(operation: OperationDefinition): void {
    const { definition, span } = operation;
    const twin = this.library.operations.find((other) => other.definition === definition);
    if (twin) throw clash(`\`${definition.name}\` is already an operation`, span, twin.span);
    this.library.operations.push(operation);
  }

  private addOperation(annotation: Annotation): void {
    const { scope } = this.unit;
    const { span } = annotation;
    if (annotation.kind === "detectable") {
      const { operations } = this.library;
      const first = operations.find(({ meaning }) => meaning.kind === "detector");
      if (first) throw clash("`detectable` is given twice", span, first.span);
      return this.add(detectorOperation(definitionNamed(annotation.function, scope), span));
    }
    const definition = this.definitionAfter(annotation);
    if (!definition) return;
    if (annotation.kind === "implements") {
      const parserFor = (snippet: Snippet) => this.parserFor(snippet, annotation);
      this.add(new OperationReader(annotation, definition, parserFor).read(scope));
    } else if (annotation.kind === "refines") {
      const abstract = definitionNamed(annotation.function, scope);
      requireSameSignature(definition, abstract, annotation.function.span);
      const known = this.library.operations.find((other) => other.definition === definition);
      if (known && !known.abstract) known.abstract = abstract;
      else this.add({ ...plainOperation(definition, span, { kind: "unspecified" }), abstract });
    }
  }

  private requireSubject({ kind, span }: Annotation): void {
    if (kind === "refines" || kind === "robust library") return;
    const isSpecified = ({ meaning }: OperationDefinition): boolean =>
      meaning.kind === "built-in" || meaning.kind === "user";
    if (this.library.operations.some(isSpecified)) return;
    throw syntaxError(`\`${kind}\` needs a function with an \`implements\` line`, span);
  }

  private assumeClients(): void {
    const { unit, library } = this;
    const claims = unit.annotations.filter(isClaim);
    const crashClaim = claims.find(({ kind }) => CRASH_CLAIMS.includes(kind));
    const hasUserSpec = library.operations.some(({ meaning }) => meaning.kind === "user");
    const afterCrash = library.clients.find(({ threads }) => threads === 0);
    if (afterCrash && !(crashClaim && hasUserSpec)) {
      const message =
        "a line with no threads runs only after a crash, so it needs a durability claim and a specification of your own";
      throw syntaxError(message, afterCrash.span);
    }
    if (library.clients.some(({ threads }) => threads > 0)) return;
    if (claims.length > 0 && unit.threads.length === 0) this.addClients(claims[0], DEFAULT_BOUND);
    else if (crashClaim && hasUserSpec && !afterCrash)
      this.addClients(crashClaim, { threads: 0, calls: 2 });
  }

  private addClients(
    annotation: Annotation,
    line: { threads: number; calls: number; alternatives?: Snippet[] },
  ): void {
    const { span } = annotation;
    const alternatives =
      line.alternatives?.map((snippet) => this.statement(snippet, annotation)) ??
      defaultAlternatives(this.library.operations, this.unit.globals, span).map((text) =>
        this.generated(text, annotation),
      );
    this.library.clients.push({ span, threads: line.threads, calls: line.calls, alternatives });
  }

  /** Its last semicolon may be left out. */
  private statement(snippet: Snippet, annotation: Annotation): FunctionDefinition {
    const { file, end } = snippet.span;
    const p = this.parserFor(snippet, annotation);
    p.tokens.push(makeToken("punctuator", ";", file.span(end, end)));
    return parseSnippetFunction(p, "client", snippet.span);
  }

  /** The text is ours, so what is wrong with it is reported at the annotation. */
  private generated(text: string, annotation: Annotation): FunctionDefinition {
    const span: Span = new SourceFile("clients", text, true).span(0, text.length);
    const { diagnostics } = this.problems;
    const errorsBefore = diagnostics.length;
    const definition = this.statement({ span, lines: [span] }, annotation);
    const error = diagnostics.splice(errorsBefore).at(0);
    if (!error) return definition;
    const message = `the default client \`${text}\` cannot be used (${error.message})`;
    throw new Refusal(
      "syntax",
      `${message}; list the calls in a \`clients\` line`,
      annotation.span,
    );
  }
}
