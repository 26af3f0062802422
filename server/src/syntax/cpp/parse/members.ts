// The data members of a class.
import { sizeOf } from "../../c/layout";
import { syntaxError } from "../../c/problems";
import type { Field, Type } from "../../c/types";
import type { ClassInfo, Entity, Member } from "../entities";
import { HardError, notSupported, once } from "../errors";
import { addMember } from "../meaning/classes";
import { replay, type CppParser } from "../parser";
import { Scope } from "../scope";
import { nameOf } from "../type-names";
import { parseAttributes, type Attributes } from "./attributes";
import { parseDeclarator, type Declarator } from "./declarators";
import { parseConstant } from "./expressions";
import { skipUntil } from "./skip";
import { parseSpecifiers, type Specifiers } from "./specifiers";
import { parseInitializer, parseVariable } from "./variables";

function add(
  p: CppParser,
  owner: ClassInfo,
  member: Member,
  { align, isPacked, mayOverlap }: Attributes,
  width?: number,
): void {
  const { field } = member;
  p.placements.push({ field, width, align, isPacked, mayOverlap });
  if (width === undefined || field.name !== "") addMember(owner, member);
  owner.hasHiddenMembers ||= !p.isAccessible;
}

export function addAnonymousMember(p: CppParser, type: Type, specifiers: Specifiers): void {
  const { owner } = p.names;
  if (!owner) throw notSupported("an anonymous union outside a class", p.here);
  add(
    p,
    owner,
    { kind: "member", owner, field: { name: "", type, span: p.here, offset: 0 } },
    specifiers,
  );
}

function parseWidth(p: CppParser, { type, span }: Field): number {
  const width = Number(parseConstant(p).value);
  if (type.kind === "integer" && width >= 0 && width <= 8 * type.bytes) return width;
  throw syntaxError(`a bit-field of \`${nameOf(type)}\` cannot have ${width} bits`, span);
}

/** In an instance its value is read only if it is used, since it may need the class complete. */
function deferStatic(p: CppParser, { text, span }: Declarator, start: number): void {
  const code = p.code(start);
  const read = (q: CppParser): Entity => {
    const specifiers = parseSpecifiers(q);
    let declarator = parseDeclarator(q, specifiers, "named");
    while (declarator.text !== text) {
      skipUntil(q, /^,$/);
      q.expect(",");
      declarator = parseDeclarator(q, specifiers, "named");
    }
    return parseVariable(q, specifiers, declarator).entity;
  };
  p.names.declare(text, {
    kind: "deferred",
    read: once(
      () => replay(code, read),
      () => new HardError(`\`${text}\` needs its own value`, span),
    ),
  });
  skipUntil(p, /^,$/);
}

/** After the declarator. `start` is where the whole declaration begins. */
export function parseMemberVariable(
  p: CppParser,
  specifiers: Specifiers,
  declarator: Declarator,
  start: number,
): void {
  const { text: name, type, span } = declarator;
  const owner = p.names.home.owner as ClassInfo;
  if (specifiers.words.has("static")) {
    if (p.names.isInstance) deferStatic(p, declarator, start);
    else parseVariable(p, specifiers, declarator);
    return;
  }
  const field: Field = { name, type, span, offset: 0 };
  if (type.kind !== "array" || type.length !== undefined) sizeOf(type, span);
  const width = p.accept(":") ? parseWidth(p, field) : undefined;
  parseAttributes(p, declarator);
  const member: Member = {
    kind: "member",
    field,
    owner,
    isMutable: specifiers.words.has("mutable"),
  };
  if (p.at("=") || p.at("{")) {
    const code = p.code();
    member.initializer = (self) => {
      const scope = new Scope("block", code.scope);
      scope.declare("this", { kind: "object", type: self.type, isAutomatic: true, at: () => self });
      return replay(code, parseInitializer, scope);
    };
    skipUntil(p, /^,$/);
  }
  add(p, owner, member, declarator, width);
}
