// `template <...>`.
import type { Argument, Bound, Head, TemplateParameter } from "../entities";
import { notSupported } from "../errors";
import { bind, dependent, entityOf } from "../meaning/templates";
import { replay, type CppParser } from "../parser";
import { Scope } from "../scope";
import { keyOf } from "../type-names";
import { parseDeclarator } from "./declarators";
import { lookingAhead } from "./lookahead";
import { skipAngles, skipUntil } from "./skip";
import { parseSpecifiers } from "./specifiers";
import { parseArgument } from "./template-arguments";

export interface OpenHead {
  head: Head;
  /** In it, the parameters stand for themselves. */
  scope: Scope;
  /** Equal for heads that declare the same template. */
  key: string;
}

function atTypeParameter(p: CppParser): boolean {
  if (!p.at("class") && !p.at("typename")) return false;
  return lookingAhead(p, () => {
    p.advance();
    p.accept("...");
    if (p.atName) p.advance();
    return /^[,>=]$/.test(p.token.text);
  });
}

/** Reads code of the head again, once the parameters before it are bound. */
function later<T>(p: CppParser, head: Head, parse: (q: CppParser) => T): (earlier: Bound[]) => T {
  const code = p.code();
  return (earlier) =>
    replay(code, (q) => q.with({ inTemplateArguments: true }, () => parse(q)), bind(head, earlier));
}

function parseParameter(p: CppParser, head: Head, keys: string[]): TemplateParameter {
  const parameter: TemplateParameter = {
    name: "",
    depth: p.names.openTemplates,
    index: head.parameters.length,
    form: "type",
    isPack: false,
  };
  if (p.accept("template")) {
    parameter.form = "template";
    skipAngles(p);
  }
  if (atTypeParameter(p)) {
    p.advance();
    parameter.isPack = p.accept("...");
    if (p.atName) parameter.name = p.advance().text;
  } else {
    const parseValue = (q: CppParser) => parseDeclarator(q, parseSpecifiers(q), "either");
    const start = p.position;
    parameter.valueType = later(p, head, (q) => parseValue(q).type);
    const { text, type } = parseValue(p);
    if (type.kind === "unknown" && !("pattern" in type)) throw type.refusal;
    const isPack = [-1, -2].some(
      (back) => p.position + back >= start && p.peek(back).text === "...",
    );
    Object.assign(parameter, { name: text, form: "value", isPack });
    keys.push(keyOf(type));
  }
  keys.push(`${parameter.form}${parameter.isPack ? "..." : ""}`);
  if (p.accept("=")) {
    parameter.fallback = later<Argument>(p, head, parseArgument);
    skipUntil(p, /^[,>]$/);
  }
  return parameter;
}

/** At `<`. */
export function parseHead(p: CppParser): OpenHead {
  const head: Head = { parameters: [], scope: p.names, span: p.here };
  const scope = new Scope("template", p.names);
  const keys: string[] = [];
  scope.openTemplates++;
  p.expect("<");
  p.with({ names: scope, inTemplateArguments: true, invented: undefined }, () => {
    while (!p.accept(">")) {
      const parameter = parseParameter(p, head, keys);
      head.parameters.push(parameter);
      scope.declare(
        parameter.name,
        entityOf(dependent({ form: "parameter", parameter }, head.span), parameter),
      );
      if (!p.at(">")) p.expect(",");
    }
  });
  if (p.at("requires") || p.at("concept"))
    throw notSupported(p.at("concept") ? "a concept" : "`requires`", p.here);
  return { head, scope: head.parameters.length > 0 ? scope : p.names, key: keys.join() };
}

/** A later declaration may give default arguments that the first did not. */
export function mergeDefaults(first: Head, later: Head): void {
  first.parameters.forEach((parameter, index) => {
    parameter.fallback ??= later.parameters.at(index)?.fallback;
  });
}
