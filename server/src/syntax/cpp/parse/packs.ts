// Pack expansions: the pattern is read once for each element.
import { syntaxError } from "../../c/problems";
import type { Entity } from "../entities";
import { notSupported } from "../errors";
import { expansionOf, isType } from "../meaning/deduction";
import type { CppParser } from "../parser";
import { Scope } from "../scope";
import { skipOne, skipUntil } from "./skip";

type Pack = Entity & { kind: "pack" };

/** What the `auto` of a parameter is known by, as a template's parameter. */
export function inventedName(position: number): string {
  return `auto:${position}`;
}

/** While an element stands in for a pack, the pack itself is kept under this name. */
function wholeName(name: string): string {
  return `${name}...`;
}

export function packNamed(p: CppParser, name: string, isUse = false): Pack | undefined {
  const found = p.find(wholeName(name)) ?? p.find(name);
  if (found?.kind !== "pack") return undefined;
  return isUse && !p.find(wholeName(name)) ? (p.names.lookup(name, p.place, true) as Pack) : found;
}

/** The names up to `end`, but for those that an inner `...` expands. */
function unexpandedNames(p: CppParser, end: number): string[] {
  const names: string[] = [];
  let itemStart = 0;
  while (p.position < end) {
    const { position: start, token } = p;
    const before = p.peek(-1).text;
    skipOne(p);
    const after = p.position;
    if (token.text === "sizeof" && after > start + 1) {
      skipOne(p);
    } else if (after > start + 1) {
      p.seek(start + 1);
      names.push(...p.nested(() => unexpandedNames(p, after - 1)));
      p.seek(after);
    } else if (token.text === "...") {
      const isFold = before === "," || (after < end && !p.at(","));
      if (isFold) return [];
      names.length = itemStart;
    } else if (token.text === ",") {
      itemStart = names.length;
    } else if (token.kind === "name" && !/^(\.|->|::)$/.test(before)) {
      names.push(token.text === "auto" ? inventedName(start) : token.text);
    }
  }
  return names;
}

export interface Element {
  scope: Scope;
  /** It stands for the elements of another pack, which is not bound yet. */
  isOpen: boolean;
}

/** A scope for each element of the packs between the cursor and `end`, if any is bound. */
export function elementsUpTo(p: CppParser, end: number): Element[] | undefined {
  const start = p.position;
  const names = new Set(unexpandedNames(p, end));
  p.seek(start);
  const packs = [...names].flatMap((name) => {
    const pack = packNamed(p, name, !p.isUnevaluated);
    return pack ? [{ name, pack }] : [];
  });
  if (packs.length === 0) return undefined;
  const { length } = packs[0].pack.items;
  if (packs.some(({ pack }) => pack.items.length !== length)) {
    throw syntaxError("these packs differ in length", p.here);
  }
  return Array.from({ length }, (_, index) => {
    const element = { scope: new Scope("template", p.names), isOpen: false };
    for (const { name, pack } of packs) {
      const item = pack.items[index];
      const inner =
        item.kind === "type" || item.kind === "pattern" ? expansionOf(item.type) : undefined;
      element.isOpen ||= !!inner;
      element.scope.declare(
        name,
        inner && isType(inner) ? ({ ...item, type: inner } as Entity) : item,
      );
      element.scope.declare(wholeName(name), pack);
    }
    return element;
  });
}

/** Where the `...` is that follows the item at the cursor, if one does before `stop`. */
export function ellipsisAhead(p: CppParser, stop: RegExp): number | undefined {
  if (!p.names.hasPacks && p.names.openTemplates === 0 && !p.invented) return undefined;
  const start = p.position;
  skipUntil(p, stop);
  const found = p.at("...") ? p.position : undefined;
  p.seek(start);
  return found;
}

/** One item of a list, or all that it expands to. `asPattern` marks one that cannot expand yet. */
export function parseItems<T>(p: CppParser, parse: () => T, asPattern?: (item: T) => T): T[] {
  const start = p.position;
  const end = ellipsisAhead(p, p.inTemplateArguments ? /^(,|>|\.\.\.)$/ : /^(,|\.\.\.)$/);
  if (end === undefined) return [parse()];
  const elements = elementsUpTo(p, end) ?? [{ scope: p.names, isOpen: true }];
  const items = elements.map(({ scope, isOpen }) => {
    p.seek(start);
    if (isOpen && !asPattern) throw notSupported("this pack expansion", p.here);
    const item = p.with({ names: scope }, parse);
    return isOpen && asPattern ? asPattern(item) : item;
  });
  p.seek(end + 1);
  return items;
}

/** After the opening bracket: the items, and the bracket that closes them. */
export function parseList<T>(
  p: CppParser,
  close: string,
  parse: () => T,
  asPattern?: (item: T) => T,
): T[] {
  const items: T[] = [];
  while (!p.accept(close)) {
    items.push(...parseItems(p, parse, asPattern));
    if (!p.at(close) && !p.accept(",")) throw p.expected(`\`,\` or \`${close}\``);
  }
  return items;
}
