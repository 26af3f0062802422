// Names, with their qualifiers and template arguments, and what they stand for.
import type { Refusal } from "../../../source/diagnostic";
import { didYouMean } from "../../../source/suggest";
import { syntaxError, unsupported } from "../../c/problems";
import { Scope as CScope } from "../../c/scope";
import type { CodeSpan, Token } from "../../c/token";
import type { Type } from "../../c/types";
import { DESTRUCTOR, type Argument, type Entity, type Template } from "../entities";
import { harden } from "../errors";
import { atomicMembers } from "../library";
import { atomicBaseOf, classOf } from "../meaning/classes";
import { dependent, instantiate } from "../meaning/templates";
import { CONVERSION } from "../meaning/user-conversions";
import type { CppParser } from "../parser";
import type { Scope } from "../scope";
import { startsShift } from "../tokens";
import { nameOf } from "../type-names";
import { extras, isDependent, patternOf, type Pattern } from "../types";
import { parseConversionType } from "./declarators";
import { opaqueFrom } from "./dependence";
import { skipAngles } from "./skip";
import { parseDecltype } from "./specifiers";
import { parseTemplateArguments } from "./template-arguments";
import { classAround } from "./uses";

export interface Name {
  /** The last part. */
  text: string;
  token: Token;
  span: CodeSpan;
  /** What the part before the last is called, and the scope that it stands for. */
  qualifier?: string;
  scope?: Scope;
  /** The qualifier's first part that depends on a template's parameter. */
  dependsOn?: Pattern;
  entity?: Entity;
  /** Those that have not gone into `entity`. */
  templateArguments?: Argument[];
  /** Of `operator T`. */
  convertsTo?: Type;
}

export interface NameOptions {
  /** After `.` or `->`: the members of the object. */
  within?: Scope;
  /** It is being declared, so a template that it names is not instantiated. */
  isDeclared?: boolean;
  /** After `struct`, `enum` and the like. */
  tagsOnly?: boolean;
}

export function atName(p: CppParser): boolean {
  if (p.at("::")) return !/^(new|delete)$/.test(p.peek().text);
  return p.atName || p.at("operator") || p.at("decltype");
}

/** The operator at the cursor, with `>>` put together again. */
export function operatorAt(p: CppParser): string {
  return startsShift(p.token) ? ">>" : p.token.text;
}

export function takeOperator(p: CppParser): string {
  const operator = operatorAt(p);
  p.seek(p.position + (operator === ">>" ? 2 : 1));
  return operator;
}

function parseOperatorName(p: CppParser): Pick<Name, "text" | "convertsTo"> {
  p.advance();
  if (p.accept("(")) return { text: `operator(${p.expect(")").text}` };
  if (p.accept("[")) return { text: `operator[${p.expect("]").text}` };
  if (p.accept('""')) return { text: `operator""${p.advance().text}` };
  if (p.token.kind === "punctuator" && !p.at("::")) return { text: `operator${takeOperator(p)}` };
  if (!p.at("new") && !p.at("delete"))
    return { text: CONVERSION, convertsTo: parseConversionType(p) };
  const text = `operator ${p.advance().text}`;
  return { text: p.accept("[") ? `${text}[${p.expect("]").text}` : text };
}

function parsePart(p: CppParser): Pick<Name, "text" | "convertsTo"> {
  if (p.at("operator")) return parseOperatorName(p);
  if (!p.accept("~")) return { text: p.expectName().text };
  p.expectName();
  if (p.at("<")) skipAngles(p);
  return { text: DESTRUCTOR };
}

/** The members of a class, of an enumeration or of a `std::atomic`. */
export function membersOf(p: CppParser, type: Type, at: CodeSpan): Scope {
  if (type.kind === "unknown") throw type.refusal;
  if (type.isAtomic) return atomicMembers(p.shared, type, at).scope;
  const { enumeration } = extras(type);
  if (enumeration) return enumeration.scope;
  if (type.kind !== "record") throw syntaxError(`\`${nameOf(type)}\` has no members`, at);
  const info = classOf(type, at);
  info.complete?.();
  if (type.record.refusal) throw type.record.refusal;
  return info.scope;
}

function isOfLibrary(p: CppParser, scope: Scope): boolean {
  if (scope.owner) return scope.owner.span.file.isLibrary && !scope.owner.isWhole;
  return scope === p.shared.std || (!!scope.parent && isOfLibrary(p, scope.parent));
}

/** Why a name has no entity. The lack of a member is a failure to substitute, and with `isSoft` any is. */
export function unknownName(
  p: CppParser,
  { text, token, span, scope }: Name,
  isSoft = false,
): Refusal {
  if (scope?.parent) {
    const whole = scope.qualify(text).replace(/__atomic(_base)?/, "atomic");
    const isForeign = !scope.owner && p.unknown.missingHeaders.length > 0;
    if (isOfLibrary(p, scope) || isForeign)
      return unsupported(`\`${whole}\` is not modelled`, span);
    const advice = didYouMean(text, [...scope.entries.keys()]);
    return p.unknown.excuseFor(text) ?? syntaxError(`there is no \`${whole}\`${advice}`, span);
  }
  if (p.shared.usesStd && !p.unknown.excuseFor(text)) {
    return unsupported(
      `\`${text}\` is not declared, or is a part of \`std\` that is not modelled`,
      span,
    );
  }
  const known = Object.assign(new CScope(), {
    names: () => p.names.visibleNames().filter((name) => name !== text),
  });
  const refusal = p.unknown.refusal(token, "name", known);
  return isSoft ? refusal : harden(refusal);
}

export function entityOf(p: CppParser, name: Name): Entity {
  const { entity } = name;
  if (!entity) throw unknownName(p, name);
  if (entity.kind === "refused") throw entity.refusal;
  return entity;
}

function lookUp(
  p: CppParser,
  { text, scope }: Name,
  { within, tagsOnly }: NameOptions,
): Entity | undefined {
  const isTag = tagsOnly || p.at("::");
  // An instance of ours sees what is declared after its template.
  if (scope)
    return scope.member(text, p.names.isInstance && p.inLibrary ? Infinity : p.place, isTag);
  const member = within?.member(text, Infinity, isTag);
  if (member || (within && !p.at("::") && !p.at("<"))) return member;
  const outer = p.names.lookup(text, p.place, false, isTag);
  return within && !isTag && outer?.kind !== "template" ? undefined : outer;
}

/** Inside an instance, the class's own name also stands for its template. */
function templateOf(entity: Entity | undefined, name: Name): Template | undefined {
  if (entity?.kind === "template") return entity;
  const type = entity?.kind === "type" ? entity.type : undefined;
  const info = type?.kind === "record" ? classOf(type, name.span) : undefined;
  return info?.name === name.text ? info.instanceOf?.template : undefined;
}

function takeTemplateArguments(
  p: CppParser,
  name: Name,
  options: NameOptions,
  start: number,
): void {
  const { entity } = name;
  const template = templateOf(entity, name);
  const pattern = entity?.kind === "type" ? patternOf(entity.type) : undefined;
  const isUnknown = entity ? entity.kind === "refused" : !options.isDeclared;
  if (template) {
    const args = parseTemplateArguments(p);
    if (options.isDeclared && !p.at("::"))
      Object.assign(name, { entity: template, templateArguments: args });
    else name.entity = instantiate(template, args, p.spanFrom(start));
  } else if (entity?.kind === "functions") {
    if (entity.candidates.some(({ kind }) => kind !== "function"))
      name.templateArguments = parseTemplateArguments(p);
  } else if (pattern?.form === "parameter" && pattern.parameter.form === "template") {
    const applied = { template: dependent(pattern, name.span), args: parseTemplateArguments(p) };
    name.entity = {
      kind: "type",
      type: dependent({ form: "applied", ...applied }, p.spanFrom(start)),
    };
  } else if (isUnknown && skipAngles(p)) {
    name.entity ??= { kind: "refused", refusal: unknownName(p, name) };
  }
}

/** Reads one part of a name, given what the parts before it came to. */
function parseLink(p: CppParser, before: Partial<Name>, options: NameOptions, start: number): Name {
  const saysTemplate = p.accept("template");
  const { token } = p;
  if (p.position === start && p.at("decltype")) {
    const type = parseDecltype(p);
    return { text: "decltype", token, span: p.spanFrom(start), entity: { kind: "type", type } };
  }
  const name: Name = { ...before, token, ...parsePart(p), span: p.spanFrom(start) };
  if (name.dependsOn || name.entity) {
    if (p.at("<") && (saysTemplate || name.entity || options.isDeclared)) skipAngles(p);
    name.entity ??= { kind: "pattern", type: opaqueFrom(p, start) };
    return name;
  }
  name.entity = lookUp(p, name, options);
  if (p.at("<")) takeTemplateArguments(p, name, options, start);
  name.scope ??= name.entity ? undefined : options.within;
  return name;
}

/** What a name that `::` follows hands on to the next part. */
function asQualifier(p: CppParser, name: Name): Partial<Name> {
  const { text: qualifier, entity, dependsOn, span } = name;
  if (dependsOn) return { qualifier, dependsOn };
  if (!entity) return { qualifier, entity: { kind: "refused", refusal: unknownName(p, name) } };
  if (entity.kind === "refused") return { qualifier, entity };
  if (entity.kind === "namespace") return { qualifier, scope: entity.scope };
  if (entity.kind !== "type") throw syntaxError(`\`${qualifier}\` has no members`, span);
  const { type } = entity;
  if (isDependent(type))
    return { qualifier, dependsOn: patternOf(type) ?? { form: "opaque", text: qualifier } };
  if (type.kind === "unknown")
    return { qualifier, entity: { kind: "refused", refusal: type.refusal } };
  const around = type.isAtomic ? classAround(p.names) : undefined;
  const base = around && atomicBaseOf(around, type);
  return { qualifier, scope: base?.scope ?? membersOf(p, type, span) };
}

function readName(p: CppParser, options: NameOptions): Name {
  const start = p.position;
  let name = parseLink(p, p.accept("::") ? { scope: p.shared.global } : {}, options, start);
  while (p.at("::") && p.peek().text !== "*") {
    p.advance();
    name = parseLink(p, asQualifier(p, name), options, start);
  }
  return { ...name, span: p.spanFrom(start) };
}

export function parseName(p: CppParser, options?: NameOptions): Name {
  const start = p.position;
  const known = options ? undefined : p.readNames.get(start);
  if (known?.scope === p.names) {
    p.seek(known.end);
    return known.name as Name;
  }
  const name = readName(p, options ?? {});
  if (!options && p.position > start + 1)
    p.readNames.set(start, { scope: p.names, end: p.position, name });
  return name;
}
