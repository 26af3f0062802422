// A function's parameters, and what follows them.
import { syntaxError } from "../../c/problems";
import type { CodeSpan } from "../../c/token";
import { newVariable } from "../../c/tree";
import type { FunctionType, Type } from "../../c/types";
import type { ObjectEntity } from "../entities";
import { notSupported } from "../errors";
import { standIn } from "../meaning/operands";
import { limitFunctionType } from "../meaning/sizes";
import { dependent } from "../meaning/templates";
import type { Code, CppParser } from "../parser";
import { Scope } from "../scope";
import { functionType, referenceTo, withoutCv, type ReferenceKind } from "../types";
import { atAttribute, parseAttributes, type Attributes } from "./attributes";
import { adjusted, parseDeclarator, parseTypeId } from "./declarators";
import { ellipsisAhead, parseItems } from "./packs";
import { skipUntil } from "./skip";
import { parseCv, parseSpecifiers } from "./specifiers";

export interface Parameter {
  name: string;
  type: Type;
  span: CodeSpan;
  fallback?: Code;
}

/** What one declaration among the parameters comes to. */
interface Group {
  name: string;
  /** It is a pack that has been expanded. */
  isPack: boolean;
  parameters: Parameter[];
}

export interface Signature {
  groups: Group[];
  isVariadic: boolean;
  cv: number;
  reference?: ReferenceKind;
  /** The operand of `noexcept`, or `true` for none. */
  noexcept?: Code | true;
  /** After `->`. */
  returns?: Type;
}

export function parametersOf({ groups }: Signature): Parameter[] {
  return groups.flatMap(({ parameters }) => parameters);
}

export function typeWith(signature: Signature, returns: Type): FunctionType {
  const variables = parametersOf(signature).map(({ name, type, span }) =>
    newVariable(name, withoutCv(type), span, "automatic"),
  );
  return limitFunctionType({
    ...functionType(signature.returns ?? returns, variables),
    isVariadic: signature.isVariadic,
  });
}

function declareGroup(
  scope: Scope,
  { name, isPack, parameters }: Group,
  entityOf: (each: Parameter) => ObjectEntity,
): void {
  const items = parameters.map(entityOf);
  if (name !== "") scope.declare(name, isPack ? { kind: "pack", items } : items[0]);
}

/** `entityOf` is called for each parameter, in order. */
export function declareParameters(
  scope: Scope,
  { groups }: Signature,
  entityOf: (each: Parameter) => ObjectEntity,
): void {
  for (const group of groups) declareGroup(scope, group, entityOf);
}

function parseParameter(p: CppParser, isPack: boolean): Parameter {
  const { text, type, span } = parseDeclarator(p, parseSpecifiers(p, { isPack }), "either");
  if (type.kind === "void") throw syntaxError("a parameter cannot be `void`", span);
  const parameter: Parameter = { name: text, type: adjusted(type), span };
  if (!p.accept("=")) return parameter;
  parameter.fallback = p.code();
  skipUntil(p, /^,$/);
  return parameter;
}

function parseGroup(p: CppParser): Group {
  const isPack = ellipsisAhead(p, /^(,|=|\.\.\.)$/) !== undefined;
  if (!isPack) {
    const parameter = parseParameter(p, false);
    return { name: parameter.name, isPack, parameters: [parameter] };
  }
  const asPattern = (each: Parameter): Parameter => ({
    ...each,
    type: dependent({ form: "expansion", of: each.type }, each.span),
  });
  const parameters = parseItems(p, () => parseParameter(p, true), asPattern);
  return { name: p.atName ? p.advance().text : "", isPack, parameters };
}

function parseParameters(p: CppParser, signature: Signature): void {
  p.expect("(");
  if (p.at("void") && p.peek().text === ")") p.advance();
  while (!p.accept(")")) {
    if (p.at("this")) throw notSupported("an explicit `this` parameter", p.here);
    if (!p.at("...")) {
      const group = parseGroup(p);
      signature.groups.push(group);
      declareGroup(p.names, group, ({ type }) => ({
        kind: "object",
        type,
        at: (span) => standIn(referenceTo(type), span),
      }));
    }
    signature.isVariadic = p.accept("...");
    if (!p.at(")") && !p.accept(",")) throw p.expected("`,` or `)`");
  }
}

/** A lambda's `mutable` and `constexpr` go into `words`. */
function parseQualifiers(
  p: CppParser,
  signature: Signature,
  attributes: Attributes,
  words?: Set<string>,
): void {
  signature.cv = parseCv(p);
  if (p.accept("&")) signature.reference = "lvalue";
  else if (p.accept("&&")) signature.reference = "rvalue";
  for (;;) {
    if (atAttribute(p)) {
      parseAttributes(p, attributes);
    } else if (words && /^(mutable|constexpr)$/.test(p.token.text)) {
      words.add(p.advance().text);
    } else if (p.accept("noexcept") || p.accept("throw")) {
      const hasOperand = p.at("(") && p.peek(-1).text === "noexcept";
      signature.noexcept = hasOperand ? p.code() : true;
      if (p.at("(")) p.skipBrackets();
    } else if (p.accept("->")) {
      signature.returns = p.with({ invented: undefined }, () => parseTypeId(p));
    } else if (!p.accept("override") && !p.accept("final")) {
      break;
    }
  }
  if (p.at("requires")) throw notSupported("`requires`", p.here);
}

/** At `(`, which only a lambda may lack. */
export function parseSignature(
  p: CppParser,
  attributes: Attributes,
  words?: Set<string>,
): Signature {
  const signature: Signature = { groups: [], isVariadic: false, cv: 0 };
  p.with({ names: new Scope("block", p.names) }, () => {
    if (p.at("(")) p.bracketed(() => parseParameters(p, signature));
    parseQualifiers(p, signature, attributes, words);
  });
  return signature;
}
