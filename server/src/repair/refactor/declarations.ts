// Declares each cell with its wider type, apart from whatever shared its declaration.
import type { Edit } from "../../source/edit";
import { tokenize } from "../../syntax/c/lexer";
import type { Token } from "../../syntax/c/token";
import { innermost, typeName, unqualified, type RecordInfo, type Type } from "../../syntax/c/types";
import type { TranslationUnit } from "../../syntax/c/unit";
import { indentationAt, insertion, linesAfter, startsLine } from "../text";
import { Inapplicable } from "./refactoring";
import { isZero, type Holder } from "./holders";
import { codeTokens, nesting, outermost, splitAtCommas, textOfTokens } from "./tokens";

/** As a declaration would spell it. */
export function recordName({ scope }: TranslationUnit, record: RecordInfo): string {
  if (record.tag) return typeName({ kind: "record", record });
  for (const [name, binding] of scope.bindings) {
    if (binding.kind !== "typedef" || binding.type.kind !== "record") continue;
    if (binding.type.record === record) return name;
  }
  throw new Inapplicable("a struct that the object points to has neither a tag nor a typedef");
}

/** The type of a cell's values. An integer keeps a typedef's name from among the `specifiers`. */
export function valueTypeOf(
  unit: TranslationUnit,
  declared: Type,
  specifiers: Token[] = [],
): string {
  const type = unqualified(innermost(declared));
  if (type.kind === "pointer") {
    const { target } = type;
    return target.kind === "record" ? `${recordName(unit, target.record)} *` : typeName(type);
  }
  const alias = specifiers.find(({ text }) => {
    const binding = unit.scope.lookup(text);
    return binding?.kind === "typedef" && binding.type.kind === "integer" && !binding.type.isAtomic;
  });
  return alias?.text ?? typeName(type);
}

/** The declaration around the name at `index`, with its semicolon. */
export function declarationAround(tokens: Token[], index: number): Token[] {
  let start = index;
  for (let at = index - 1, depth = 0; at >= 0; at--) {
    const { text } = tokens[at];
    depth -= nesting(tokens[at]);
    if (depth < 0 || (depth === 0 && text === ";")) break;
    const opensFunction = text === "{" && tokens[at - 1]?.text === ")";
    if (depth === 0 && opensFunction) break;
    if (depth === 0) start = at;
  }
  const end = outermost(tokens.slice(start)).find(({ text }) => text === ";");
  return end ? tokens.slice(start, tokens.indexOf(end) + 1) : [];
}

function beforeInitializer(declarator: Token[]): Token[] {
  const sign = declarator.findIndex(({ text }) => text === "=");
  return sign < 0 ? declarator : declarator.slice(0, sign);
}

/** How many tokens of a declaration's first part are its specifiers. */
export function specifierCount(part: Token[]): number {
  const outer = beforeInitializer(outermost(part));
  const star = outer.find(({ text }) => text === "*");
  return part.indexOf(star ?? outer.findLast(({ kind }) => kind === "name")!);
}

/** The name of a typedef for the wider type, if it has one. */
type AliasOf = (cell: Holder) => string | undefined;

function redeclare(
  unit: TranslationUnit,
  declaration: Token[],
  cells: Map<number, Holder>,
  wrapper: string,
  aliasOf: AliasOf,
): Edit[] {
  const { source } = unit;
  const [first, ...others] = splitAtCommas(declaration.slice(0, -1));
  const specifiers = first.slice(0, specifierCount(first));
  const storage = specifiers.some(({ text }) => text === "static") ? "static " : "";
  const kept: string[] = [];
  const lines: string[] = [];
  const setUp: string[] = [];
  for (const declarator of [first.slice(specifiers.length), ...others]) {
    const name = declarator.findIndex(({ start }) => cells.has(start));
    if (name < 0) {
      kept.push(` ${textOfTokens(declarator)}`);
      continue;
    }
    const cell = cells.get(declarator[name].start)!;
    const type = aliasOf(cell) ?? `${wrapper}(${valueTypeOf(unit, cell.type, specifiers)})`;
    if ("storage" in cell && cell.initializer?.some(({ value }) => !isZero(value))) {
      const value = declarator.slice(beforeInitializer(declarator).length + 1);
      const text = textOfTokens(value).replace(/\s*[\r\n]\s*/g, " ");
      setUp.push(`//@ init: ${wrapper}_init(&${cell.name}, ${text});`);
    }
    const named = textOfTokens(beforeInitializer(declarator.slice(name)));
    lines.push(`${storage}${type} ${named};`);
  }
  const { start } = declaration[0];
  const staysDeclared = kept.length > 0 || specifiers.some(({ text }) => text === "{");
  if (staysDeclared) lines.unshift(`${kept.join(",")};`);
  const gap = startsLine(source, start) ? source.newline + indentationAt(source, start) : " ";
  const from = staysDeclared ? specifiers[specifiers.length - 1].end : start;
  const { end } = declaration.at(-1)!;
  const edit = { span: source.span(from, end), newText: lines.join(gap) };
  return setUp.length > 0 ? [edit, linesAfter(source, end, setUp)] : [edit];
}

/** `wrapper` is the macro that makes the wider type. */
export function redeclareCells(
  unit: TranslationUnit,
  cells: ReadonlySet<Holder>,
  wrapper: string,
  aliasOf: AliasOf = () => undefined,
): Edit[] {
  const { source } = unit;
  const tokens = codeTokens(source.span(0, source.text.length));
  const byStart = new Map([...cells].map((cell) => [cell.span.start, cell]));
  const edits = new Map<Token, Edit[]>();
  for (const { name, span } of cells) {
    if (span.file !== source) throw new Inapplicable("it edits no included file", span);
    const index = tokens.findIndex(({ start, text }) => start === span.start && text === name);
    const declaration = index < 0 ? [] : declarationAround(tokens, index);
    if (declaration.length === 0 || specifierCount(splitAtCommas(declaration)[0]) < 1) {
      throw new Inapplicable(`it cannot rewrite the declaration of \`${name}\``, span);
    }
    edits.set(declaration[0], redeclare(unit, declaration, byStart, wrapper, aliasOf));
  }
  return [...edits.values()].flat();
}

/** It comes before all the `uses`. */
export function includeHeader(
  { source, includes }: TranslationUnit,
  name: string,
  uses: readonly Edit[],
): Edit {
  const directive = `#include <${name}>`;
  const before = Math.min(...uses.map(({ span }) => span.start));
  const last = includes.findLast(({ span }) => span.file === source && span.end < before);
  if (last) return linesAfter(source, last.span.start, [directive]);
  const first = tokenize(source.span(0, source.text.length)).find(({ kind }) => kind !== "comment");
  return insertion(source, Math.min(first!.start, before), directive + source.newline.repeat(2));
}
