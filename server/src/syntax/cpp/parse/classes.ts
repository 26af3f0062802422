// Classes, structs and unions.
import { syntaxError } from "../../c/problems";
import type { Type } from "../../c/types";
import { DESTRUCTOR, type Base, type ClassInfo, isOfWholeHeader } from "../entities";
import { notSupported } from "../errors";
import { atomicMembers } from "../library";
import { layOutClass } from "../meaning/class-layout";
import { classOf, completeClass, newClass } from "../meaning/classes";
import { addImplicitMembers } from "../meaning/implicit-members";
import { replay, type CppParser } from "../parser";
import type { Scope } from "../scope";
import { nameOf } from "../type-names";
import { isClass } from "../types";
import { parseAttributes, skipAttributes, type Attributes } from "./attributes";
import { withMarks } from "./bodies";
import { parseDeclaration } from "./declarations";
import { lookingAhead } from "./lookahead";
import { atName, parseName, type Name } from "./names";
import { parseItems } from "./packs";
import { blamed, recoverDeclaration } from "./recovery";
import { skipClassBody, skipUntil } from "./skip";
import { typeNamed } from "./specifiers";

const ACCESS = /^(public|protected|private)$/;

function parseBase(p: CppParser, info: ClassInfo): Base {
  const start = p.position;
  while (ACCESS.test(p.token.text)) p.advance();
  if (p.at("virtual")) throw notSupported("a virtual base", p.here);
  const name = parseName(p);
  const { span } = name;
  const written = typeNamed(p, name);
  const type = written.isAtomic ? atomicMembers(p.shared, written, span, true).type : written;
  if (type.kind === "unknown") throw type.refusal;

  if (!isClass(type) || type.record === info.type.record)
    throw syntaxError(`\`${nameOf(type)}\` cannot be a base`, span);
  const isDependent = p.tokens
    .slice(start, p.position)
    .some(({ text }) => p.names.isBoundByInstance(text));
  return {
    field: { name: "", type, span, offset: 0 },
    info: completeClass(type, span),
    isDependent,
  };
}

/** A class keeps its other members when a function or a type cannot be read, but not its layout. */
function parseMember(p: CppParser): void {
  if (ACCESS.test(p.token.text)) {
    p.isAccessible = p.advance().text === "public";
    p.expect(":");
    return;
  }
  const start = p.position;
  try {
    parseDeclaration(p);
  } catch (error) {
    const { refusal, declared } = recoverDeclaration(p, start, error);
    const words = p.tokens.slice(start, p.position).map(({ text }) => text);
    const header = words.slice(0, Math.max(1, words.indexOf("(")));
    const isHarmless =
      declared?.isFunction ||
      words.some((word, at) => at < 2 && /^(using|typedef|template|friend|static)$/.test(word));
    if (
      !isHarmless ||
      header.includes("virtual") ||
      header.includes("~") ||
      declared?.text === DESTRUCTOR
    )
      throw refusal;
  }
}

function packingAt(p: CppParser): number | undefined {
  return p.packings.findLast(({ position }) => position <= p.position)?.align;
}

/** At the class-key. */
function readBody(p: CppParser, info: ClassInfo): void {
  const isAccessible = p.advance().text !== "class";
  const attributes: Attributes = parseAttributes(p);
  if (atName(p)) parseName(p, { isDeclared: true, tagsOnly: true });
  p.accept("final");
  const maxAlign = packingAt(p);
  for (let hasMore = p.accept(":"); hasMore; hasMore = p.accept(",")) {
    info.bases.push(...p.with({ inTemplateArguments: false }, () => parseBases(p, info)));
  }
  p.expect("{");
  if (info.name !== "") info.scope.declare(info.name, { kind: "type", type: info.type });
  const placements: CppParser["placements"] = [];
  const state = {
    names: info.scope,
    placements,
    isAccessible,
    function: undefined,
    invented: undefined,
    declaring: undefined,
  };
  p.with(
    {
      ...state,
      inTemplateArguments: false,
      isUnevaluated: false,
      isExtern: false,
      isSpecialization: false,
    },
    () => {
      while (!p.at("}") && !p.atEnd) p.nested(() => parseMember(p));
    },
  );
  p.expect("}");
  parseAttributes(p, attributes);
  layOutClass(info, placements, { ...attributes, maxAlign });
  addImplicitMembers(info);
  info.isDefined = true;
  info.isWhole = isOfWholeHeader(info.span) || attributes.isWhole;
}

/** One base, or a pack of them. */
function parseBases(p: CppParser, info: ClassInfo): Base[] {
  const isPack = lookingAhead(p, () => (skipUntil(p, /^(,|\{|\.\.\.)$/), p.at("...")));
  return isPack ? parseItems(p, () => parseBase(p, info)) : [parseBase(p, info)];
}

function skipDefinition(p: CppParser): void {
  skipClassBody(p);
  skipAttributes(p);
}

/** The body of a class template, with its parameters bound in `p.names`. At the class-key. */
export function parseInstance(p: CppParser, info: ClassInfo): void {
  info.scope.moveUnder(p.names);
  const end = lookingAhead(p, () => (skipClassBody(p), p.position));
  withMarks(p, end, () => readBody(p, info));
}

/** A class that cannot be read is refused where its layout or its members are needed. */
function defineClass(p: CppParser, info: ClassInfo): void {
  const code = p.code();
  const read = (parse: () => void): void => {
    info.complete = undefined;
    try {
      parse();
    } catch (error) {
      info.type.record.refusal = blamed(p, error, info.span);
    }
  };
  // A class inside an instance is read only if it is used, and may need the outer one complete.
  if (p.names.isInstance && p.names.home.kind !== "block" && info.name !== "") {
    info.complete = () => read(() => replay(code, (q) => parseInstance(q, info)));
  } else {
    read(() => readBody(p, info));
  }
  p.seek(code.start);
  skipDefinition(p);
}

function declareClass(
  p: CppParser,
  scope: Scope,
  name: Name | undefined,
  isUnion: boolean,
): ClassInfo {
  const info = newClass(name?.text ?? "", isUnion, scope, name?.span ?? p.here);
  if (name)
    scope.home.tags.set(name.text, {
      entity: { kind: "type", type: info.type },
      place: p.place - 1,
    });
  return info;
}

function nearestOpenScope(scope: Scope): Scope {
  return scope.kind === "namespace" ||
    !scope.parent ||
    (scope.kind === "block" && scope.parent.kind === "block")
    ? scope
    : nearestOpenScope(scope.parent);
}

/** At `class`, `struct` or `union`. */
export function parseClass(p: CppParser): Type {
  const start = p.position;
  const isUnion = p.advance().text === "union";
  skipAttributes(p);
  const nameAt = p.position;
  const name = atName(p) ? parseName(p, { isDeclared: true, tagsOnly: true }) : undefined;
  const isDefinition = /^([{:]|final)$/.test(p.token.text);
  if (name && !isDefinition && (!p.at(";") || name.scope || name.templateArguments)) {
    if (!name.entity && !name.scope)
      return declareClass(p, nearestOpenScope(p.names), name, isUnion).type;
    p.seek(nameAt);
    return typeNamed(p, parseName(p, { tagsOnly: true }));
  }
  if (!name && !isDefinition) throw p.expected("a name or `{`");
  const known =
    name && (name.scope ? typeNamed(p, name) : p.names.home.tags.get(name.text)?.entity);
  const type = known && "type" in known ? known.type : known;
  const info =
    type?.kind === "record" ? classOf(type, p.here) : declareClass(p, p.names, name, isUnion);
  if (!isDefinition) return info.type;
  if (info.isDefined)
    throw syntaxError(`\`${info.name}\` is already defined`, name?.span ?? info.span);
  p.seek(start);
  p.with({ names: name?.scope ? p.names.movedInto(name.scope) : p.names }, () =>
    defineClass(p, info),
  );
  return info.type;
}
