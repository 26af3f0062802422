// Checks an `implements` line against its function, and makes functions of its expressions.
import { textOf, type Span } from "../../../source/source-file";
import { didYouMean } from "../../../source/suggest";
import type { Name, Snippet } from "../../annotations/annotation";
import type { Implements } from "../../annotations/objects";
import {
  EMPTY,
  isSpecification,
  NOT_DETECTED,
  signatureOf,
  SPECIFICATIONS,
  type OperationSignature,
} from "../../annotations/specifications";
import { constantValue } from "../constant";
import { parseExpression } from "../parse/expressions";
import type { Parser } from "../parse/parser";
import { syntaxError, unsupported } from "../problems";
import type { Scope } from "../scope";
import {
  newVariable,
  withoutConversions,
  type Expression,
  type FunctionDefinition,
  type Variable,
} from "../tree";
import { areCompatible, INT, isScalar, LONG, typeName, unqualified } from "../types";
import { cast, dereference, conditional, integer, reference, scalar } from "../typing";
import { walk } from "../walk";
import type { Argument, Meaning, OperationDefinition } from "./library";
import { functionType } from "./names";

export function definitionNamed({ text, span }: Name, scope: Scope): FunctionDefinition {
  const binding = scope.lookup(text);
  if (binding?.kind === "function" && binding.definition) return binding.definition();
  if (!binding && isSpecification(text)) {
    const [operation] = Object.keys(SPECIFICATIONS[text]);
    throw syntaxError(`name an operation of \`${text}\`, such as \`${text}.${operation}\``, span);
  }
  const help = binding ? "" : didYouMean(text, scope.bindings.keys());
  throw syntaxError(`no function \`${text}\` is defined${help}`, span);
}

export function requireSameSignature(a: FunctionDefinition, b: FunctionDefinition, at: Span): void {
  if (a === b) throw syntaxError(`\`${a.name}\` cannot be its own specification`, at);
  if (areCompatible(a.type, b.type)) return;
  const [own, other] = [a, b].map(({ type, name }) => `\`${typeName(type, name)}\``);
  throw syntaxError(`${other} must have the same signature as ${own}`, at);
}

/** An expression over copies of a function's parameters, and one more variable. */
class Formula {
  readonly parameters: Variable[];
  private readonly extra: Variable;
  private expression!: Expression;

  constructor(
    { type }: FunctionDefinition,
    extra: "i" | "result",
    private readonly span: Span,
  ) {
    const copy = ({ name, type }: Pick<Variable, "name" | "type">): Variable =>
      newVariable(name, type, span, "automatic");
    this.parameters = type.parameters.map(copy);
    const hasResult = extra === "result" && type.returns.kind !== "void";
    const name = hasResult || extra === "i" ? extra : "";
    this.extra = copy({ name, type: hasResult ? type.returns : INT });
  }

  parse(p: Parser): this {
    p.scope = p.scope.child();
    p.scope.bindings.set("empty", { kind: "enumerator", value: BigInt(EMPTY), type: LONG });
    for (const variable of [this.extra, ...this.parameters]) {
      p.scope.bindings.set(variable.name, variable);
    }
    const expression = scalar(p.dialect?.expression() ?? parseExpression(p));
    p.expectEnd();
    walk(expression, (node) => {
      if (node.kind !== "assign" && node.kind !== "modify") return;
      throw syntaxError("an annotation's expression cannot assign", node.span);
    });
    return this.is(expression);
  }

  is(expression: Expression): this {
    this.expression = expression;
    return this;
  }

  /** By default, the extra variable. */
  isVariable(index?: number): this {
    const variable = index === undefined ? this.extra : this.parameters[index];
    if (isScalar(variable.type)) return this.is(scalar(reference(variable, this.span)));
    const remedy = index === undefined ? "add `returns EXPR`" : "list the operation's arguments";
    throw syntaxError(`\`${variable.name}\` is no number or pointer: ${remedy}`, this.span);
  }

  /** For a detector: what it stored through its last parameter, unless it says no. */
  isReport(): this {
    const { span } = this;
    const stored = scalar(dereference(reference(this.parameters.at(-1)!, span), span));
    const [yes, no] = [cast(stored, LONG, span), integer(NOT_DETECTED, LONG, span)];
    return this.is(conditional(reference(this.extra, span), yes, no, span));
  }

  mentions(index: number): boolean {
    let found = false;
    walk(this.expression, (node) => {
      found ||= node.kind === "variable" && node.variable === this.parameters[index];
    });
    return found;
  }

  /** The index of the parameter that the whole expression is, or -1. */
  get parameter(): number {
    const inner = withoutConversions(this.expression);
    const operand = inner.kind === "read" && inner.operand;
    return operand && operand.kind === "variable" ? this.parameters.indexOf(operand.variable) : -1;
  }

  /** `asResult` converts it to the function's return type first, as `return` would. */
  constant(asResult: boolean): bigint | undefined {
    const { expression, extra, span } = this;
    const value = asResult ? cast(expression, extra.type, span) : expression;
    return constantValue(cast(value, LONG, span));
  }

  toDefinition(): FunctionDefinition {
    const { span } = this;
    if (this.expression.type.kind === "float")
      throw unsupported("an operation's values must be integers or pointers, not floats", span);
    const value = cast(this.expression, LONG, span);
    return {
      name: "annotation",
      nameSpan: span,
      type: functionType(LONG, [...this.parameters, this.extra]),
      body: { kind: "block", body: [{ kind: "return", value, span }], span },
    };
  }
}

const count = (n: number): string => `${n} argument${n === 1 ? "" : "s"}`;

/** An operation whose arguments are simply its parameters. */
export function plainOperation(
  definition: FunctionDefinition,
  span: Span,
  meaning: Meaning,
): OperationDefinition {
  const passes = definition.type.parameters.map(({ type }, index): Argument =>
    type.kind === "integer" ? { kind: "argument", index, role: "value" } : { kind: "unknown" },
  );
  return { definition, span, meaning, family: meaning.kind, args: [], isBlocking: false, passes };
}

export function detectorOperation(definition: FunctionDefinition, span: Span): OperationDefinition {
  const { parameters, returns } = definition.type;
  const [thread, call, out] = parameters.map(({ type }) => unqualified(type));
  const areIntegers = parameters.length === 3 && [thread, call, returns].every(isScalar);
  if (!areIntegers || out.kind !== "pointer" || !isScalar(out.target)) {
    const wanted = `int ${definition.name}(int thread_id, int call_id, T *result)`;
    throw syntaxError(`\`detectable\` needs a function like \`${wanted}\``, span);
  }
  const operation = plainOperation(definition, span, { kind: "detector" });
  operation.passes[2] = { kind: "out" };
  operation.returns = new Formula(definition, "result", span).isReport().toDefinition();
  return operation;
}

export class OperationReader {
  private readonly object: Formula | undefined;

  constructor(
    private readonly line: Implements & { span: Span },
    private readonly definition: FunctionDefinition,
    private readonly parserFor: (snippet: Snippet) => Parser,
  ) {
    this.object = line.object && this.parse(line.object, "i");
  }

  read(scope: Scope): OperationDefinition {
    const { line, definition, object } = this;
    const { target, span } = line;
    let operation: OperationDefinition;
    if ("function" in target) {
      const spec = definitionNamed(target.function, scope);
      requireSameSignature(definition, spec, target.function.span);
      operation = plainOperation(definition, span, { kind: "user", definition: spec });
      operation.isBlocking = true;
    } else {
      operation = this.builtIn({ kind: "built-in", ...target });
    }
    if (!object) return operation;
    const { parameter, parameters } = object;
    if (parameter >= 0) operation.passes[parameter] = { kind: "object" };
    const hasDerivedObject = parameter < 0 && parameters.some((_, i) => object.mentions(i));
    const objectText = textOf(line.object!.span);
    return { ...operation, object: object.toDefinition(), objectText, hasDerivedObject };
  }

  private parse(snippet: Snippet, extra: "i" | "result"): Formula {
    return new Formula(this.definition, extra, snippet.span).parse(this.parserFor(snippet));
  }

  private builtIn(meaning: Meaning & { kind: "built-in" }): OperationDefinition {
    const { line, definition } = this;
    const name = `\`${meaning.spec}.${meaning.operation}\``;
    const signature = signatureOf(meaning.spec, meaning.operation);
    const returns = this.result(name, signature);
    const args = this.arguments(name, signature, returns);
    const passes = definition.type.parameters.map(({ type }, parameter): Argument => {
      const index = args.findIndex((argument) => argument.parameter === parameter);
      if (index >= 0) return { kind: "argument", index, role: signature.parameters[index] };
      return { kind: type.kind === "pointer" && returns?.mentions(parameter) ? "out" : "unknown" };
    });
    return {
      definition,
      span: line.span,
      meaning,
      family: meaning.spec,
      args: args.map((argument) => argument.toDefinition()),
      returns: returns?.toDefinition(),
      returnsText: line.returns && textOf(line.returns.span),
      empty: this.emptyValue(),
      isBlocking: line.isBlocking || meaning.operation === "lock",
      passes,
    };
  }

  private result(name: string, signature: OperationSignature): Formula | undefined {
    const { line, definition } = this;
    const isLock = name === "`lock.lock`";
    if ((line.empty || (line.isBlocking && !isLock)) && signature.result !== "item") {
      const clause = line.empty ? "empty" : "blocking";
      throw syntaxError(`${name} never returns empty, so \`${clause}\` does not apply`, line.span);
    }
    if (!signature.result) {
      if (line.returns) throw syntaxError(`${name} returns nothing`, line.returns.span);
      return undefined;
    }
    if (line.returns) return this.parse(line.returns, "result");
    if (definition.type.returns.kind !== "void") {
      return new Formula(definition, "result", line.span).isVariable();
    }
    if (signature.mayDropResult) return undefined;
    const message = `${name} has a result, but \`${definition.name}\` returns nothing`;
    throw syntaxError(`${message}: add \`returns EXPR\``, line.span);
  }

  private emptyValue(): bigint | undefined {
    const { empty, returns } = this.line;
    if (!empty) return undefined;
    const value = this.parse(empty, "result").constant(!returns);
    if (value !== undefined) return value;
    throw syntaxError("the value after `empty` must be a constant", empty.span);
  }

  private arguments(name: string, signature: OperationSignature, returns?: Formula): Formula[] {
    const { line, definition, object } = this;
    const wanted = signature.parameters.length;
    const takes = `${name} takes ${count(wanted)}`;
    if (line.args) {
      if (line.args.length === wanted) return line.args.map((arg) => this.parse(arg, "i"));
      throw syntaxError(`${takes}, but is given ${line.args.length}`, line.span);
    }
    let indices = [...definition.type.parameters.keys()].filter((i) => !object?.mentions(i));
    if (indices.length > wanted) indices = indices.filter((i) => !returns?.mentions(i));
    if (indices.length === wanted) {
      return indices.map((i) => new Formula(definition, "i", line.span).isVariable(i));
    }
    const remedy = "list them in parentheses after the operation, or name the object with `on`";
    const has = `\`${definition.name}\` has ${indices.length}${object ? " besides its object" : ""}`;
    throw syntaxError(`${takes}, but ${has}; ${remedy}`, line.span);
  }
}
