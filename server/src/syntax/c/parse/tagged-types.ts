// Structs, unions and enums.
import { wrapTo } from "../constant";
import { fieldNames, layOut, type MemberDeclaration } from "../layout";
import { recoverable, syntaxError } from "../problems";
import { siteOf, type Token } from "../token";
import { INT, integerOfSize, LONG, typeName, UNSIGNED, type RecordType, type Type } from "../types";
import { parseAttributes, withMode } from "./attributes";
import { bind, parseStaticAssert } from "./declarations";
import { parseDeclarator, parseTypeName } from "./declarators";
import { parseConstant } from "./expressions";
import type { Parser } from "./parser";
import { recover } from "./recovery";
import { parseSpecifiers, startsType } from "./specifiers";

function parseWidth(p: Parser, type: Type): number {
  const start = p.position;
  const width = Number(parseConstant(p));
  if (type.kind === "unknown") throw type.refusal;
  if (type.kind === "integer" && width >= 0 && width <= 8 * type.bytes) return width;
  throw syntaxError(
    `a bit-field of \`${typeName(type)}\` cannot have ${width} bits`,
    p.spanFrom(start),
  );
}

function parseMembers(p: Parser, members: MemberDeclaration[]): void {
  while (p.accept("__extension__"));
  if (p.at("_Static_assert")) return parseStaticAssert(p);
  const start = p.position;
  const specifiers = parseSpecifiers(p);
  const { type, align, isPacked } = specifiers;
  if (p.at(";")) {
    const isAnonymous =
      type.kind === "record" && !type.record.tag && /^[})]$/.test(p.peek(-1).text);
    if (isAnonymous) members.push({ name: "", type, span: p.spanFrom(start), align, isPacked });
  } else {
    do {
      const declarator = parseDeclarator(p, specifiers, p.at(":") ? "abstract" : "named");
      const width = p.accept(":") ? parseWidth(p, declarator.type) : undefined;
      parseAttributes(p, declarator);
      if (declarator.refusal) throw declarator.refusal;
      members.push({ ...declarator, width });
    } while (p.accept(","));
  }
  p.expectSemicolon();
}

function checkDistinct(p: Parser, members: MemberDeclaration[]): void {
  const seen = new Set<string>();
  for (const { name, type, span } of members) {
    for (const inner of name === "" ? fieldNames(type) : [name]) {
      if (seen.has(inner)) p.problems.syntax(`there is already a member \`${inner}\``, span);
      seen.add(inner);
    }
  }
}

function findRecord(p: Parser, tag: Token | undefined, isUnion: boolean): RecordType {
  const declaresHere = p.at("{") || p.at(";");
  const known = tag && (declaresHere ? p.scope.tags.get(tag.text) : p.scope.lookupTag(tag.text));
  if (tag && known) {
    if (known.kind !== "record" || known.record.isUnion !== isUnion) {
      throw syntaxError(`\`${tag.text}\` is already the tag of another kind of type`, siteOf(tag));
    }
    if (!p.at("{") || !known.record.layout) return known;
    throw syntaxError(`\`${typeName(known)}\` is already defined`, siteOf(tag));
  }
  const refusal = tag && (p.unknown.tagRefusal(tag) ?? p.unknown.excuseFor(tag.text));
  const type: RecordType = { kind: "record", record: { isUnion, tag: tag?.text, refusal } };
  if (tag) p.scope.tags.set(tag.text, type);
  return type;
}

export function parseRecord(p: Parser): Type {
  const isUnion = p.advance().text === "union";
  const attributes = parseAttributes(p);
  const tag = p.at("{") ? undefined : p.expectName("a tag or `{`");
  const type = findRecord(p, tag, isUnion);
  if (!p.at("{")) return type;
  const { record } = type;
  const open = p.advance();
  const members: MemberDeclaration[] = [];
  record.refusal = undefined;
  while (!p.accept("}")) {
    if (p.atEnd) throw syntaxError("this `{` is never closed", siteOf(open));
    const start = p.position;
    try {
      if (!p.accept(";")) parseMembers(p, members);
    } catch (error) {
      record.refusal = recover(p, start, error);
    }
  }
  const maxAlign = p.packings.findLast(({ position }) => position < p.position)?.align;
  parseAttributes(p, attributes);
  checkDistinct(p, members);
  record.refusal ??= attributes.refusal;
  try {
    if (!record.refusal) record.layout = layOut(members, { ...attributes, isUnion, maxAlign });
  } catch (error) {
    record.refusal = recoverable(error);
    if (record.refusal.diagnostic.code === "syntax") p.problems.add(record.refusal.diagnostic);
  }
  return type;
}

/** As gcc chooses: unsigned unless a value is negative, and as narrow as `least` allows. */
function enumType(values: bigint[], least: number): Type {
  const signed = values.some((value) => value < 0n);
  const holds = (type: Type) => values.every((value) => wrapTo(value, type) === value);
  const candidates = [1, 2, 4, 8].flatMap(
    (bytes) => (bytes >= least && integerOfSize(bytes, signed)) || [],
  );
  return candidates.find(holds) ?? LONG;
}

export function parseEnum(p: Parser): Type {
  p.advance();
  const attributes = parseAttributes(p);
  const tag = p.at("{") || p.at(":") ? undefined : p.expectName("a tag or `{`");
  const fixed = p.at(":") && startsType(p, 1) && p.accept(":") ? parseTypeName(p) : undefined;
  if (tag && !p.at("{")) return p.scope.lookupTag(tag.text) ?? fixed ?? UNSIGNED;
  p.expect("{");
  const enumerators = [];
  let next = 0n;
  do {
    if (p.at("}")) break;
    const name = p.expectName();
    parseAttributes(p);
    const value = p.accept("=") ? parseConstant(p) : next;
    const type = fixed ?? (wrapTo(value, INT) === value ? INT : enumType([value], 4));
    const enumerator = { kind: "enumerator" as const, value, type, span: siteOf(name) };
    bind(p, name.text, enumerator);
    enumerators.push(enumerator);
    next = value + 1n;
  } while (p.accept(","));
  p.expect("}");
  parseAttributes(p, attributes);
  const type =
    fixed ??
    withMode(
      enumType(
        enumerators.map(({ value }) => value),
        attributes.isPacked ? 1 : 4,
      ),
      attributes.mode,
    );
  for (const enumerator of enumerators) if (enumerator.type !== INT) enumerator.type = type;
  if (tag) p.scope.tags.set(tag.text, type);
  return type;
}
