// Lambdas: a class with the captures as its members, and the body as its `operator()`.
import { syntaxError } from "../../c/problems";
import type { CodeSpan } from "../../c/token";
import { pointerTo } from "../../c/types";
import type {
  Bound,
  ClassInfo,
  CppFunction,
  Entity,
  FunctionTemplate,
  Head,
  TemplateParameter,
} from "../entities";
import { notSupported } from "../errors";
import { calleeOf } from "../meaning/calls";
import { newClass } from "../meaning/classes";
import { newFunction } from "../meaning/implicit-members";
import { construction } from "../meaning/initialization";
import type { Operand } from "../meaning/operands";
import { settledType } from "../meaning/placeholders";
import { bind, dependent } from "../meaning/templates";
import { CONVERSION } from "../meaning/user-conversions";
import { replay, type Code, type CppParser } from "../parser";
import { CONST, functionType, referenceTo } from "../types";
import { defineAt } from "./bodies";
import { Captures, type Mode } from "./captures";
import { applySignature } from "./functions";
import { parseSignature, typeWith, type Signature } from "./signatures";
import { skipBody } from "./skip";
import { parseHead } from "./template-heads";
import { parseInitializer } from "./variables";

function objectsIn(entity: Entity | undefined): Entity[] {
  return entity?.kind === "pack" ? entity.items : entity ? [entity] : [];
}

function captureNamed(p: CppParser, captures: Captures, name: string, mode: Mode): void {
  for (const outer of objectsIn(p.names.lookup(name, p.place, true))) {
    if (outer.kind === "refused") throw outer.refusal;
    if (outer.kind === "object" && outer.isAutomatic) captures.capture(name, outer, mode);
  }
}

function parseCapture(p: CppParser, captures: Captures): void {
  const span = p.here;
  if (/^[=&]$/.test(p.token.text) && /^[,\]]$/.test(p.peek().text)) {
    captures.byDefault = p.advance().text === "=" ? "copy" : "reference";
    return;
  }
  const mode = p.accept("*") || !(p.accept("&") || p.at("this")) ? "copy" : "reference";
  if (p.at("...")) throw notSupported("a pack among a lambda's initialised captures", span);
  const name = p.accept("this") ? "this" : p.expectName().text;
  p.accept("...");
  if (p.at(",") || p.at("]")) {
    if (!p.find(name)) throw syntaxError(`there is no \`${name}\` to capture`, span);
    return captureNamed(p, captures, name, mode);
  }
  const initializer = parseInitializer(p);
  const auto = dependent({ form: "auto" }, span);
  captures.addInitialized(
    name,
    settledType(mode === "copy" ? auto : referenceTo(auto), initializer, span),
    initializer,
  );
}

/** A generic lambda's body is read only when it is called, so its text says what it captures. */
function captureAllNamed(
  p: CppParser,
  captures: Captures,
  signature: Signature,
  start: number,
): void {
  const mode = captures.byDefault;
  for (let position = start; mode && position < p.position; position++) {
    const { kind, text } = p.tokens[position];
    const isOwn =
      /^(\.|->|::)$/.test(p.tokens[position - 1].text) ||
      signature.groups.some(({ name }) => name === text);
    const entity = kind === "name" && !isOwn ? p.find(text) : undefined;
    const isMethod =
      entity?.kind === "functions" &&
      entity.candidates.some((each) =>
        "pattern" in each ? each.pattern.receiver : "receiver" in each && each.receiver,
      );
    if (entity?.kind === "member" || isMethod || text === "this")
      captureNamed(p, captures, "this", "reference");
    else if (entity?.kind === "pack" || (entity?.kind === "object" && entity.value === undefined))
      captureNamed(p, captures, text, mode);
  }
}

class Lambda {
  readonly closure: ClassInfo;
  readonly captures: Captures;
  private readonly name: string;

  constructor(
    p: CppParser,
    private readonly span: CodeSpan,
  ) {
    this.name = `lambda:${span.file.position(span.start).line + 1}`;
    this.closure = Object.assign(newClass(this.name, false, p.names, span), { isClosure: true });
    this.captures = new Captures(this.closure, span);
  }

  /** From the parameters to the body. With `isStatic` it is the function that the lambda converts to. */
  parseOperator(p: CppParser, isStatic = false): { func: CppFunction; signature: Signature } {
    const words = new Set<string>();
    const signature = parseSignature(p, {}, words);
    const type = typeWith(signature, dependent({ form: "auto" }, this.span));
    const func = newFunction("operator()", type, this.span, this.name);
    applySignature(func, signature);
    func.isConstexpr = true;
    if (!isStatic)
      Object.assign(func, {
        owner: this.closure,
        receiver: { cv: words.has("mutable") ? 0 : CONST },
      });
    defineAt(p.code(), func, signature, this.captures);
    return { func, signature };
  }

  addTemplate(head: Head, pattern: CppFunction, code: Code): void {
    const declare = (bound: Bound[]): CppFunction =>
      replay(code, (q) => this.parseOperator(q).func, bind(head, bound));
    const template: FunctionTemplate = {
      kind: "function template",
      place: -1,
      head,
      pattern,
      declare,
      instances: new Map(),
    };
    this.closure.scope.addOverload("operator()", template);
  }

  /** The function is a second reading of the body, which would have static locals of its own. */
  addConversion({ type }: CppFunction, code: Code, hasStatics: boolean): void {
    const conversion = newFunction(CONVERSION, functionType(pointerTo(type), []), this.span);
    let plain: CppFunction | undefined;
    conversion.expand = (_self, _args, span) => {
      if (hasStatics) throw notSupported("a pointer to a lambda that has a static local", span);
      return calleeOf((plain ??= replay(code, (q) => this.parseOperator(q, true).func)), span);
    };
    this.closure.scope.addOverload(CONVERSION, {
      ...conversion,
      owner: this.closure,
      receiver: { cv: CONST },
    });
  }
}

export function parseLambda(p: CppParser): Operand {
  const start = p.position;
  const lambda = new Lambda(p, p.here);
  const { closure, captures } = lambda;
  p.expect("[");
  while (!p.accept("]")) {
    parseCapture(p, captures);
    if (!p.at("]")) p.expect(",");
  }
  const written = p.at("<") ? parseHead(p) : undefined;
  const code = p.code();
  const invented: TemplateParameter[] = [...(written?.head.parameters ?? [])];
  const { func, signature } = p.with({ invented, names: written?.scope ?? p.names }, () =>
    lambda.parseOperator(p),
  );
  const body = p.position;
  skipBody(p);
  if (invented.length > 0) {
    captureAllNamed(p, captures, signature, body);
    lambda.addTemplate({ parameters: invented, scope: p.names, span: closure.span }, func, code);
  } else {
    // Reading the body finds the captures.
    func.symbol.definition?.();
    closure.scope.addOverload("operator()", func);
    const hasStatics = p.tokens
      .slice(body, p.position)
      .some(({ text }) => /^(static|thread_local)$/.test(text));
    if (captures.isEmpty) lambda.addConversion(func, code, hasStatics);
  }
  captures.close();
  return construction(closure.type, p.spanFrom(start), (target) => captures.fill(target));
}
