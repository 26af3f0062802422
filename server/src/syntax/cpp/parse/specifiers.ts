// What a declaration says before its declarators.
import { basicType } from "../../c/parse/specifiers";
import { syntaxError } from "../../c/problems";
import {
  CHAR,
  INT,
  qualified,
  SHORT,
  UNSIGNED,
  unsignedOf,
  type IntegerType,
  type Type,
} from "../../c/types";
import { DESTRUCTOR, type TemplateParameter } from "../entities";
import { notSupported } from "../errors";
import { BASIC_TYPE_WORDS, SPECIFIER_WORDS } from "../keywords";
import { typeOf, typeWithCategory } from "../meaning/operands";
import { dependent } from "../meaning/templates";
import { CONVERSION } from "../meaning/user-conversions";
import type { CppParser } from "../parser";
import { addCv, CONST, VOLATILE, withoutReference } from "../types";
import { atAttribute, parseAttributes, type Attributes } from "./attributes";
import { parseClass } from "./classes";
import { parseTypeId } from "./declarators";
import { skipIfDependent } from "./dependence";
import { parseEnum } from "./enums";
import { parseExpression, unevaluated } from "./expressions";
import { atTypeId } from "./lookahead";
import { atName, parseName, unknownName, type Name } from "./names";
import { inventedName } from "./packs";
import { declaredTypeOf } from "./uses";
import { parseTransform, TRANSFORM } from "./traits";

export interface Specifiers extends Attributes {
  /** Absent from a constructor, a destructor and a conversion function. */
  type?: Type;
  /** `static`, `constexpr` and the like. */
  words: Set<string>;
}

export const CHARACTER_TYPES: Partial<Record<string, IntegerType>> = {
  wchar_t: { ...INT, name: "wchar_t" },
  char8_t: { ...unsignedOf(CHAR), name: "char8_t" },
  char16_t: { ...unsignedOf(SHORT), name: "char16_t" },
  char32_t: { ...UNSIGNED, name: "char32_t" },
};

export function parseCv(p: CppParser): number {
  for (let cv = 0; ;) {
    if (p.accept("const")) cv |= CONST;
    else if (p.accept("volatile")) cv |= VOLATILE;
    else if (!p.accept("__restrict")) return cv;
  }
}

function parseOperandType(p: CppParser, parse: () => Type): Type {
  p.advance();
  p.expect("(");
  const type = p.bracketed(parse);
  p.expect(")");
  return type;
}

export function parseDecltype(p: CppParser): Type {
  return parseOperandType(p, () => {
    if (p.accept("auto")) return dependent({ form: "decltype(auto)" }, p.here);
    const pattern = skipIfDependent(p);
    if (pattern) return dependent({ form: "opaque", text: "decltype" }, p.here);
    const operand = unevaluated(p, () => parseExpression(p));
    return declaredTypeOf(operand) ?? typeWithCategory(operand);
  });
}

function parseTypeof(p: CppParser): Type {
  return atTypeId(p)
    ? parseTypeId(p)
    : withoutReference(typeOf(unevaluated(p, () => parseExpression(p))));
}

/** Among a function's parameters, `auto` is a template's parameter. */
function parseAuto(p: CppParser, isPack: boolean | undefined): Type {
  const [name, span] = [inventedName(p.position), p.here];
  p.advance();
  const bound = p.find(name);
  if (bound?.kind === "type") return bound.type;
  if (isPack === undefined || !p.invented) return dependent({ form: "auto" }, span);
  const { length: index } = p.invented;
  const parameter: TemplateParameter = { name, depth: 0, index, form: "type", isPack };
  p.invented.push(parameter);
  p.names.openTemplates ||= 1;
  return dependent({ form: "parameter", parameter }, span);
}

/** Whether the name, which the cursor is after, is that of a function with no result type. */
export function isSpecialName(p: CppParser, { text, qualifier, scope }: Name): boolean {
  if (text === DESTRUCTOR || text === CONVERSION) return true;
  const owner = scope?.owner?.name ?? qualifier ?? p.names.home.owner?.name;
  return text === owner && p.at("(") && !/^[*&]$/.test(p.peek().text);
}

export function typeNamed(p: CppParser, name: Name): Type {
  const { entity, span, text } = name;
  if (!entity && name.scope?.owner) throw unknownName(p, name);
  if (!entity) return { kind: "unknown", refusal: unknownName(p, name) };
  if (entity.kind === "refused") return { kind: "unknown", refusal: entity.refusal };
  if (entity.kind === "type" || (entity.kind === "pattern" && name.dependsOn)) return entity.type;
  if (entity.kind === "template") return dependent({ form: "deduced", template: entity }, span);
  throw syntaxError(`\`${text}\` is not a type`, span);
}

export interface Context {
  /** It is a declaration, which may be of a constructor or the like. */
  mayOmitType?: boolean;
  /** Set for a parameter. */
  isPack?: boolean;
}

/** A type that is written as one unit, if one is next. */
function parseNamedType(p: CppParser, context: Context): Type | undefined {
  const { position: start, token } = p;
  if (/^(class|struct|union)$/.test(token.text)) return p.nested(() => parseClass(p));
  if (p.at("enum")) return parseEnum(p);
  if (p.at("auto")) return parseAuto(p, context.isPack);
  if (p.at("typeof")) return parseOperandType(p, () => parseTypeof(p));
  if (p.at("_Atomic"))
    return qualified(
      parseOperandType(p, () => parseTypeId(p)),
      { isAtomic: true },
    );
  if (p.at(TRANSFORM)) return parseTransform(p);
  if (p.accept("typename")) return typeNamed(p, parseName(p));
  if (!atName(p) || p.at("operator")) return undefined;
  const name = parseName(p);
  if (!context.mayOmitType || !isSpecialName(p, name)) return typeNamed(p, name);
  p.seek(start);
  return undefined;
}

export function parseSpecifiers(p: CppParser, context: Context = {}): Specifiers {
  const start = p.position;
  const specifiers: Specifiers = { words: new Set() };
  const basic: string[] = [];
  let [cv, isAtomic] = [0, false];
  for (;;) {
    cv |= parseCv(p);
    const { text } = p.token;
    if (text === "virtual") throw notSupported("`virtual`", p.here);
    if (text === "explicit" && p.peek().text === "(") throw notSupported("`explicit(...)`", p.here);
    if (atAttribute(p)) parseAttributes(p, specifiers);
    else if (SPECIFIER_WORDS.has(text) || text === "__extension__")
      specifiers.words.add(p.advance().text);
    else if (text === "_Atomic" && p.peek().text !== "(") isAtomic = p.accept(text);
    else if (BASIC_TYPE_WORDS.has(text) && !specifiers.type) basic.push(p.advance().text);
    else if (specifiers.type || basic.length > 0) break;
    else if (!(specifiers.type = parseNamedType(p, context))) break;
  }
  if (p.at("auto")) throw notSupported("a concept", p.spanFrom(start));
  if (basic.length > 0) {
    const words = basic.map((word) => (word === "bool" ? "_Bool" : word));
    specifiers.type = CHARACTER_TYPES[basic.join(" ")] ?? basicType(p, words, start);
  }
  if (specifiers.type) specifiers.type = addCv(qualified(specifiers.type, { isAtomic }), cv);
  else if (!context.mayOmitType) throw p.expected("a type");
  return specifiers;
}
