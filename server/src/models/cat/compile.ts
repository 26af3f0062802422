import { Refusal } from "../../source/diagnostic";
import { textOf, type ReadFile, type SourceFile, type Span } from "../../source/source-file";
import { didYouMean } from "../../source/suggest";
import type { Binding, Definitions, Expression, Pattern, Statement } from "../../syntax/cat/ast";
import { parseCat, STATEMENTS } from "../../syntax/cat/parser";
import { Includes } from "./includes";
import { asTerm, describe, meaningOf, Operators, spread } from "./operators";
import {
  requireNames,
  requireNamesOfStatements,
  UnknownName,
  type Meaning,
  type Scope,
} from "./scope";
import { growsWith, type Check, type Choice, type Recursion, type Sort, type Term } from "./terms";

const MAX_STEPS = 50_000;
const MAX_DEPTH = 500;

export interface CompiledModel {
  source: SourceFile;
  checks: Check[];
  choices: Choice[];
  /** The names as they stand at the end. */
  scope: Scope;
  files: string[];
}

function bind(pattern: Pattern, meaning: Meaning, span: Span): [string, Meaning][] {
  return spread(meaning, pattern.length, span).map((item, index) => [pattern[index].text, item]);
}

/** Moves an error that shows inside one of our files to the user's text that led there. */
function blaming<Result>(span: Span, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof Refusal && error.diagnostic.span.file.isLibrary) {
      error.diagnostic.span = span;
    }
    throw error;
  }
}

/** Runs a model's text once, over terms in place of events. What is left is its checks. */
class Compiler {
  readonly operators = new Operators();
  readonly checks: Check[] = [];
  readonly choices: Choice[] = [];
  private steps = 0;
  private depth = 0;

  constructor(private readonly includes: Includes) {}

  file(file: SourceFile, outer: Scope): Scope {
    let scope = outer;
    this.includes.once(file, () => (scope = this.statements(parseCat(file), outer)));
    return scope;
  }

  private limited<Result>(span: Span, work: () => Result): Result {
    if (++this.steps > MAX_STEPS || this.depth >= MAX_DEPTH) throw this.tooLarge(span);
    this.depth++;
    try {
      return work();
    } finally {
      this.depth--;
    }
  }

  private tooLarge(span: Span): Refusal {
    const limits = `${MAX_STEPS} operations, ${MAX_DEPTH} deep`;
    return new Refusal("unsupported", `the model grows past its limits here (${limits})`, span);
  }

  private statements(statements: Statement[], outer: Scope, name?: string): Scope {
    return statements.reduce(
      (scope, statement) =>
        this.limited(statement.span, () => this.statement(statement, scope, name)),
      outer,
    );
  }

  /** `callName` is that of the enclosing `call`, which its checks take as theirs. */
  private statement(statement: Statement, scope: Scope, callName?: string): Scope {
    const { span } = statement;
    switch (statement.kind) {
      case "let":
        return this.define(statement.definitions, scope);
      case "include":
        return blaming(span, () => this.file(this.includes.find(statement.file), scope));
      case "with":
        return this.choose(statement, scope);
      case "check": {
        const { role, test, negated } = statement;
        const subject = this.term(
          statement.subject,
          test === "empty" ? "either" : "relation",
          scope,
        );
        const name = callName ?? statement.name ?? textOf(span).replace(/\s+/g, " ");
        this.checks.push({ role, test, negated, subject, name, span });
        return scope;
      }
      case "procedure": {
        const { parameters, body } = statement;
        requireNamesOfStatements(body, scope.declaring(parameters));
        const call = (argument: Meaning, at: Span, name?: string): void => {
          this.statements(body, scope.with(bind(parameters, argument, at)), name);
        };
        return scope.with([[statement.name.text, { kind: "procedure", call }]]);
      }
      case "call": {
        const { procedure, argument, name } = statement;
        const callee = scope.lookUp(procedure);
        if (callee.kind !== "procedure") {
          const message = `expected a procedure, found ${describe(callee)}`;
          throw new Refusal("syntax", message, procedure.span);
        }
        const meaning = this.expression(argument, scope);
        blaming(span, () => callee.call(meaning, argument.span, callName ?? name));
        return scope;
      }
    }
  }

  private choose({ name, choices, span }: Statement & { kind: "with" }, scope: Scope): Scope {
    const { terms } = this.operators;
    const alternatives = this.expression(choices, scope);
    if (alternatives.kind !== "alternatives") {
      const message = "`with` takes only `orientations`, `linearisations` and `generate_orders`";
      throw new Refusal("unsupported", message, choices.span);
    }
    const { pairs, base, isPerLocation } = alternatives;
    let chosen: Term;
    if (name.text !== "co") {
      const choice: Choice = { kind: "choice", pairs, span };
      this.choices.push(choice);
      chosen = terms.variable(choice, 0, "relation");
      chosen.label = name.text;
    } else if (isPerLocation) {
      chosen = this.operators.primitive("co");
    } else {
      const message = "the search supplies `co`, so it can come only from `generate_cos`";
      throw new Refusal("unsupported", message, choices.span);
    }
    if (base) {
      // Every pair has a direction, so this makes the choice a total order that extends the base.
      const subject = terms.apply("union", "relation", base, chosen);
      const check = { role: "axiom", test: "acyclic", negated: false } as const;
      this.checks.push({ ...check, subject, name: name.text, span });
    }
    return scope.with([[name.text, meaningOf(chosen)]]);
  }

  private define({ recursive, bindings }: Definitions, scope: Scope): Scope {
    const names = recursive
      ? this.solve(bindings, scope)
      : bindings.flatMap(({ pattern, value }) =>
          bind(pattern, this.expression(value, scope), value.span),
        );
    for (const [name, meaning] of names) if (meaning.kind === "term") meaning.term.label ??= name;
    return scope.with(names);
  }

  private solve(bindings: Binding[], scope: Scope): [string, Meaning][] {
    const { terms } = this.operators;
    for (const { pattern, value } of bindings) {
      if (pattern.length === 1 && value.kind !== "function") continue;
      const message = "`let rec` can define only sets and relations, one to a name";
      throw new Refusal("unsupported", message, pattern[0]?.span ?? value.span);
    }
    const named = (termOf: (index: number) => Term): [string, Meaning][] =>
      bindings.map(({ pattern }, index) => [pattern[0].text, meaningOf(termOf(index))]);

    // Whether a name is a set or a relation shows only in its body, so go round until that settles.
    let sorts = bindings.map((): Sort => "either");
    const binder: Recursion = { kind: "recursion", bodies: [] };
    for (let settled = false; !settled;) {
      const assumed = sorts;
      const inner = scope.with(named((index) => terms.variable(binder, index, assumed[index])));
      binder.bodies = bindings.map(({ value }, index) => this.term(value, assumed[index], inner));
      sorts = binder.bodies.map(({ sort }) => sort);
      settled = sorts.every((sort, index) => sort === assumed[index]);
    }

    const shrinking = binder.bodies.findIndex((body) => !growsWith(body, binder));
    if (shrinking >= 0) {
      const message = "a name of this `let rec` is negated here, so it may have no least solution";
      throw new Refusal("unsupported", message, bindings[shrinking].value.span);
    }
    return named((index) => terms.fixpoint(binder, index, sorts[index]));
  }

  private term(expression: Expression, sort: Sort, scope: Scope): Term {
    return asTerm(this.expression(expression, scope), sort, expression.span);
  }

  private expression(expression: Expression, scope: Scope): Meaning {
    const meaning = this.limited(expression.span, () => this.evaluate(expression, scope));
    if (meaning.kind === "term" && meaning.term.depth > MAX_DEPTH) {
      throw this.tooLarge(expression.span);
    }
    return meaning;
  }

  private evaluate(expression: Expression, scope: Scope): Meaning {
    const { operators } = this;
    switch (expression.kind) {
      case "name":
        return scope.lookUp(expression);
      case "empty":
        return meaningOf(operators.terms.apply("empty", "either"));
      case "tuple":
        return { kind: "tuple", items: expression.items.map((e) => this.expression(e, scope)) };
      case "let":
        return this.expression(expression.body, this.define(expression.definitions, scope));
      case "unary": {
        const { operator, operand } = expression;
        return meaningOf(operators.unary(operator, this.expression(operand, scope), operand.span));
      }
      case "infix": {
        const [first, ...others] = expression.operands;
        let result = this.term(first, "either", scope);
        for (const operand of others) {
          const term = this.term(operand, "either", scope);
          result = operators.infix(expression.operator, result, term, [first.span, operand.span]);
        }
        return meaningOf(result);
      }
      case "function": {
        const { parameters, body } = expression;
        requireNames(body, scope.declaring(parameters));
        const call = (argument: Meaning, at: Span): Meaning =>
          this.expression(body, scope.with(bind(parameters, argument, at)));
        return { kind: "function", call };
      }
      case "apply": {
        const { argument, span } = expression;
        const callee = this.expression(expression.callee, scope);
        if (callee.kind !== "function") {
          // A misspelt keyword reads as an argument of the name that ends the line before.
          const advice = didYouMean(textOf(argument.span), STATEMENTS);
          const message = `expected an operator between ${describe(callee)} and this${advice}`;
          throw new Refusal("syntax", message, argument.span);
        }
        const meaning = this.expression(argument, scope);
        return blaming(span, () => callee.call(meaning, argument.span));
      }
      case "try":
        try {
          return this.expression(expression.attempt, scope);
        } catch (error) {
          if (!(error instanceof UnknownName)) throw error;
          return this.expression(expression.fallback, scope);
        }
    }
  }
}

/** Throws a `Refusal` at the first error. */
export function compile(source: SourceFile, readFile?: ReadFile): CompiledModel {
  const includes = new Includes(readFile);
  const compiler = new Compiler(includes);
  const library = includes.find({ text: "stdlib.cat", span: source.span(0, 0) });
  const scope = compiler.file(source, compiler.file(library, compiler.operators.builtIn));
  const { checks, choices } = compiler;
  return { source, checks, choices, scope, files: includes.paths };
}
