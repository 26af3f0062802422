// Namespaces, `using`, and `extern "C"`.
import { syntaxError } from "../../c/problems";
import { CONSTRUCTOR, type Entity } from "../entities";
import type { CppParser } from "../parser";
import { Scope } from "../scope";
import { extras } from "../types";
import { refuseUnattached } from "./attachments";
import { skipAttributes } from "./attributes";
import { parseDeclaration } from "./declarations";
import { parseTypeId } from "./declarators";
import { entityOf, membersOf, parseName, unknownName, type Name } from "./names";
import { recoverDeclaration } from "./recovery";
import { typeNamed } from "./specifiers";

/** Up to the end, or with `isNested` to a closing brace. */
export function parseDeclarations(p: CppParser, isNested: boolean): void {
  while (!p.atEnd && !(isNested && p.at("}"))) {
    const { position: start, depth } = p;
    try {
      parseDeclaration(p);
      refuseUnattached(p, start);
    } catch (error) {
      const { refusal, declared } = recoverDeclaration(p, start, error);
      // What we cannot even name may have swallowed the declarations after it.
      const isLost = refusal.diagnostic.code === "syntax" && (!declared || p.atEnd);
      if (declared?.text === "main" || isLost) p.problems.add(refusal.diagnostic);
      refuseUnattached(p, start, refusal);
    }
    p.depth = depth;
  }
}

function parseBraced(p: CppParser, changes: Partial<CppParser>): void {
  const open = p.here;
  p.expect("{");
  p.with(changes, () => p.nested(() => parseDeclarations(p, true)));
  if (!p.accept("}")) p.problems.syntax("this `{` is never closed", open);
}

export function namespaceIn(parent: Scope, name: string, isInline = false): Scope {
  const known = parent.entries.get(name)?.entity;
  if (known?.kind === "namespace") return known.scope;
  const scope = Object.assign(new Scope("namespace", parent, name), { isInline });
  parent.declare(name, { kind: "namespace", scope });
  if (isInline || name === "") parent.usings.push({ scope, place: -1 });
  return scope;
}

export function parseNamespace(p: CppParser): void {
  const isInline = p.accept("inline");
  p.advance();
  skipAttributes(p);
  if (p.peek().text === "=") {
    const { text } = p.expectName();
    p.advance();
    p.names.declare(text, found(p, parseName(p)), p.place);
    return p.expectSemicolon();
  }
  let names = p.names;
  do {
    const isOwnInline = p.accept("inline");
    names = namespaceIn(names, p.atName ? p.advance().text : "", isInline || isOwnInline);
  } while (p.accept("::"));
  skipAttributes(p);
  parseBraced(p, { names });
}

export function parseLinkage(p: CppParser): void {
  const hasCLinkage = p.peek().text === '"C"';
  p.seek(p.position + 2);
  if (p.at("{")) parseBraced(p, { hasCLinkage });
  else p.with({ hasCLinkage, isExtern: true }, () => parseDeclaration(p));
}

function found(p: CppParser, name: Name): Entity {
  return name.entity ?? { kind: "refused", refusal: unknownName(p, name) };
}

function parseDirective(p: CppParser): void {
  const isOwn = !p.inLibrary;
  const name = parseName(p);
  p.shared.usesStd ||= isOwn && (name.text === "std" || name.qualifier === "std");
  // The names of a namespace that we do not have are unknown wherever they are used.
  if (!name.entity || name.entity.kind === "refused") return;
  const entity = entityOf(p, name);
  if (entity.kind !== "namespace")
    throw syntaxError(`\`${name.text}\` is not a namespace`, name.span);
  p.names.usings.push({ scope: entity.scope, place: p.place });
}

function parseUsingEnum(p: CppParser): void {
  const name = parseName(p);
  const type = typeNamed(p, name);
  if (!extras(type).enumeration)
    throw syntaxError(`\`${name.text}\` is not an enumeration`, name.span);
  for (const [text, { entity }] of membersOf(p, type, name.span).entries)
    p.names.declare(text, entity, p.place);
}

function parseUsed(p: CppParser): void {
  p.accept("typename");
  const name = parseName(p);
  const { names, place } = p;
  const base = name.scope?.owner;
  if (names.owner && base && (name.text === name.qualifier || name.text === base.name)) {
    const inherited = base.scope
      .overloads(CONSTRUCTOR)
      .filter((each) => each.kind !== "function" || !each.special);
    for (const constructor of inherited) names.addOverload(CONSTRUCTOR, constructor);
    return;
  }
  const entity = found(p, name);
  if (entity.kind !== "functions") return names.declare(name.text, entity, place);
  const known = names.overloads(name.text);
  for (const each of entity.candidates)
    if (!known.includes(each)) names.addOverload(name.text, each);
}

export function parseUsing(p: CppParser): void {
  p.advance();
  if (p.accept("namespace")) {
    parseDirective(p);
  } else if (p.accept("enum")) {
    parseUsingEnum(p);
  } else if (p.atName && /^(=|\[|__attribute__)$/.test(p.peek().text)) {
    const { text } = p.advance();
    skipAttributes(p);
    p.expect("=");
    p.names.declare(text, { kind: "type", type: parseTypeId(p) }, p.place);
  } else {
    do parseUsed(p);
    while (p.accept(","));
  }
  p.expectSemicolon();
}
