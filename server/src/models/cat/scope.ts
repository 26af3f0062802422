import { Refusal } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import { didYouMean } from "../../source/suggest";
import type { Expression, Name, Pattern, Statement } from "../../syntax/cat/ast";
import type { Term } from "./terms";

/** What `with` chooses among: the ways to direct `pairs`, or only the orders that extend `base`. */
export interface Alternatives {
  kind: "alternatives";
  pairs: Term;
  base?: Term;
  isPerLocation?: boolean;
}

/** What a name stands for while a model is compiled. */
export type Meaning =
  | { kind: "term"; term: Term }
  | { kind: "tuple"; items: Meaning[] }
  | { kind: "function"; call: (argument: Meaning, at: Span) => Meaning }
  | { kind: "procedure"; call: (argument: Meaning, at: Span, name?: string) => void }
  | Alternatives;

/** Names of herd7 that speak of registers, page tables or sets of sets, which we do not have. */
const HERD_ONLY =
  /^(iico_\w+|rf-reg|[RW]reg|N?DATA|B|BCC|PRED|same-\w+|classes(-loc)?|partition|cross|map|(de)?lift|fromto|tag2\w+|different-values|PTE\w*|FAULT|TLBI\S*)$/;

export class UnknownName extends Refusal {}

/** A chain of definitions, the newest first. It never changes, so a function can hold on to it. */
export class Scope {
  constructor(
    private readonly names: ReadonlyMap<string, Meaning | undefined>,
    private readonly outer?: Scope,
  ) {}

  with(names: Iterable<[string, Meaning | undefined]>): Scope {
    return new Scope(new Map(names), this);
  }

  /** Makes the names known, with no meaning yet. */
  declaring(pattern: Pattern): Scope {
    return this.with(pattern.map(({ text }) => [text, undefined]));
  }

  private chain(): Scope[] {
    const scopes: Scope[] = [this];
    for (let scope = this.outer; scope; scope = scope.outer) scopes.push(scope);
    return scopes;
  }

  private definer(text: string): Scope | undefined {
    if (this.names.has(text)) return this;
    let scope = this.outer;
    while (scope && !scope.names.has(text)) scope = scope.outer;
    return scope;
  }

  find(text: string): Meaning | undefined {
    return this.definer(text)?.names.get(text);
  }

  lookUp(name: Name): Meaning {
    const meaning = this.find(name.text);
    if (!meaning) throw this.unknown(name);
    return meaning;
  }

  require(name: Name): void {
    if (!this.definer(name.text)) throw this.unknown(name);
  }

  private unknown({ text, span }: Name): UnknownName {
    if (HERD_ONLY.test(text)) {
      return new UnknownName("unsupported", `herd7's \`${text}\` is not supported`, span);
    }
    const known = this.chain().flatMap((scope) => [...scope.names.keys()].filter(Boolean));
    return new UnknownName("syntax", `unknown name \`${text}\`${didYouMean(text, known)}`, span);
  }
}

/** Finds the unknown names in the body of a function, which may never be called. */
export function requireNames(body: Expression, outer: Scope): void {
  const pending: [Expression, Scope][] = [[body, outer]];
  for (const [expression, scope] of pending) {
    const visit = (part: Expression, within = scope): void => void pending.push([part, within]);
    switch (expression.kind) {
      case "name":
        scope.require(expression);
        break;
      case "infix":
        expression.operands.forEach((operand) => visit(operand));
        break;
      case "tuple":
        expression.items.forEach((item) => visit(item));
        break;
      case "unary":
        visit(expression.operand);
        break;
      case "apply":
        visit(expression.callee);
        visit(expression.argument);
        break;
      case "function":
        visit(expression.body, scope.declaring(expression.parameters));
        break;
      case "let": {
        const { recursive, bindings } = expression.definitions;
        const inner = scope.declaring(bindings.flatMap(({ pattern }) => pattern));
        bindings.forEach(({ value }) => visit(value, recursive ? inner : scope));
        visit(expression.body, inner);
        break;
      }
      case "try":
        visit(expression.fallback);
        break;
    }
  }
}

/** The same for the body of a procedure, as far as its first `include`. */
export function requireNamesOfStatements(body: Statement[], outer: Scope): void {
  let scope = outer;
  for (const statement of body) {
    switch (statement.kind) {
      case "let": {
        const { definitions, span } = statement;
        requireNames({ kind: "let", definitions, body: { kind: "empty", span }, span }, scope);
        scope = scope.declaring(definitions.bindings.flatMap(({ pattern }) => pattern));
        break;
      }
      case "check":
        requireNames(statement.subject, scope);
        break;
      case "call":
        scope.require(statement.procedure);
        requireNames(statement.argument, scope);
        break;
      case "procedure":
        requireNamesOfStatements(statement.body, scope.declaring(statement.parameters));
        scope = scope.declaring([statement.name]);
        break;
      case "with":
        requireNames(statement.choices, scope);
        scope = scope.declaring([statement.name]);
        break;
      case "include":
        return;
    }
  }
}
