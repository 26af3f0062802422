// The C in the annotations of a file that is not C.
import type { Span } from "../../source/source-file";
import type { Snippet } from "../../syntax/annotations/annotation";
import { parsePureExpression } from "../../syntax/c/annotated-code";
import { tokenize } from "../../syntax/c/lexer";
import { predeclared } from "../../syntax/c/parse";
import { Parser } from "../../syntax/c/parse/parser";
import { Problems, syntaxError } from "../../syntax/c/problems";
import type { NameResolver } from "../../syntax/c/scope";
import { newVariable, type Expression } from "../../syntax/c/tree";
import { CHAR, integerOfSize, pointerTo, VOID_POINTER, type Type } from "../../syntax/c/types";
import { dereference, integer, scalar } from "../../syntax/c/typing";
import type { Func, FunctionId, Observable } from "../program";
import type { ScalarShape, Shape } from "../shape";
import { Conditions } from "./conditions";
import { Module } from "./module";
import { intTypeOf } from "./representation";

export type Resolved =
  | { kind: "global"; address: number; shape: Shape }
  | { kind: "local"; thread: number; slot: number; shape: ScalarShape };

/** For `a.b` it is asked with the member, and then without. It may throw a `Refusal`. */
export type Resolve = (
  name: string,
  member: string | undefined,
  span: Span,
) => Resolved | undefined;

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

/** Its methods add to `functions`, and throw a `Refusal` where the text is at fault. */
export class StandaloneConditions {
  private readonly problems = new Problems();
  private readonly module: Module;
  private readonly conditions: Conditions;

  constructor(
    functions: Func[],
    private readonly resolve: Resolve,
  ) {
    this.module = new Module(this.problems, undefined, functions);
    this.conditions = new Conditions(this.module);
  }

  get observables(): Observable[] {
    return this.conditions.observables;
  }

  private readonly resolver: NameResolver = (name, member, span) => {
    const found = this.resolve(name, member, span);
    if (!found) return undefined;
    const type = typeOfShape(found.shape, span);
    if (found.kind === "global")
      return dereference(integer(found.address, pointerTo(type), span), span);
    const variable = newVariable(name, type, span, "automatic");
    this.module.exportSlot(found.thread, variable, 0, intTypeOf(type, span), found.slot);
    return { kind: "threadVariable", thread: found.thread, variable, type, span };
  };

  private withExpression<T>({ lines, span }: Snippet, lower: (expression: Expression) => T): T {
    const tokens = lines.flatMap(tokenize).filter((token) => token.kind !== "comment");
    if (tokens.length === 0) throw syntaxError("expected an expression", span);
    const parser = new Parser(
      tokens,
      predeclared(false),
      this.problems,
      "the end of the annotation",
    );
    const result = lower(parsePureExpression(parser, this.resolver));
    const problem = this.problems.diagnostics.pop();
    if (problem) throw syntaxError(problem.message, problem.span);
    return result;
  }

  condition(snippet: Snippet): FunctionId {
    return this.withExpression(snippet, (expression) =>
      this.conditions.condition(scalar(expression), snippet.span),
    );
  }

  observe(snippet: Snippet): void {
    this.withExpression(snippet, (item) => this.conditions.observe(item));
  }
}
