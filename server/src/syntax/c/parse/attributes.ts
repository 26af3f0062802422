import type { Refusal } from "../../../source/diagnostic";
import { alignOf } from "../layout";
import { syntaxError, unsupported } from "../problems";
import { siteOf, type Token } from "../token";
import { DOUBLE, FLOAT, integerOfSize, qualified, typeName, type Type } from "../types";
import { parseTypeName } from "./declarators";
import { parseConstant } from "./expressions";
import { canonical } from "./keywords";
import { parseText } from "./literals";
import type { Parser } from "./parser";
import { startsType } from "./specifiers";

export interface Attributes {
  align?: number;
  isPacked?: boolean;
  isWeak?: boolean;
  aliasOf?: string;
  /** The function that `cleanup` names. */
  cleanup?: Token;
  /** The operand of `mode`. */
  mode?: Token;
  /** The priorities of `constructor` and `destructor`. */
  runsFirst?: number;
  runsLast?: number;
  /** Set by an attribute that changes what the thing declared means, and is not modelled. */
  refusal?: Refusal;
}

const UNMODELLED =
  /^(vector_size|ifunc|weakref|transparent_union|scalar_storage_order|ms_struct|copy|naked)$/;
const ONLY_IN_C = /^(cleanup|mode|alias|weak|constructor|destructor)$/;
/** The sections whose contents the loader calls. */
const CALLED_SECTION = /^"\.((pre)?init|fini|[cd]tors)/;
const LAST_PRIORITY = 65_536;
const MODE_BYTES = new Map(
  Object.entries({
    QI: 1,
    byte: 1,
    HI: 2,
    SI: 4,
    DI: 8,
    word: 8,
    pointer: 8,
    TI: 16,
    SF: 4,
    DF: 8,
  }),
);
const GREATEST_ALIGNMENT = 16;

/** The parenthesised operand of `_Alignas` or `aligned`. */
export function parseAlignment(p: Parser, into: Attributes): void {
  p.expect("(");
  const start = p.position;
  const align = startsType(p)
    ? alignOf(parseTypeName(p), p.spanFrom(start))
    : Number(parseConstant(p));
  if (align !== 0 && !Number.isInteger(Math.log2(align))) {
    throw syntaxError("an alignment must be a power of two", p.spanFrom(start));
  }
  p.expect(")");
  if (align > 0) into.align = Math.max(into.align ?? 1, align);
}

function plainName({ text }: Token): string {
  return text.replace(/^__(.*)__$/, "$1");
}

/** The type of the same kind and signedness as `type`, and of the size that `mode` names. */
export function withMode(type: Type, mode: Token | undefined): Type {
  if (!mode) return type;
  const name = plainName(mode);
  const bytes = MODE_BYTES.get(name) ?? 0;
  const isFloat = name.endsWith("F");
  let sized: Type | undefined;
  if (type.kind === "integer" && !isFloat) sized = integerOfSize(bytes, type.signed);
  if (type.kind === "float" && isFloat && bytes > 0) sized = bytes === 4 ? FLOAT : DOUBLE;
  if (sized) return qualified(sized, type);
  const message = `the mode \`${name}\` is not supported for \`${typeName(type)}\``;
  return { kind: "unknown", refusal: unsupported(message, siteOf(mode)) };
}

function parseOperand<T>(p: Parser, parse: () => T): T {
  p.expect("(");
  const operand = parse();
  p.expect(")");
  return operand;
}

function parsePriority(p: Parser): number {
  if (!p.at("(")) return LAST_PRIORITY;
  return parseOperand(p, () => (p.at(")") ? LAST_PRIORITY : Number(parseConstant(p))));
}

function parseAttribute(p: Parser, into: Attributes): void {
  if (p.token.kind !== "name") throw p.expected("an attribute");
  const token = p.advance();
  const name = plainName(token);
  if (name === "gnu" && p.accept(":") && p.accept(":")) return parseAttribute(p, into);
  if (name === "aligned" && p.at("(")) return parseAlignment(p, into);
  if (name === "aligned") into.align = Math.max(into.align ?? 1, GREATEST_ALIGNMENT);
  if (name === "packed") into.isPacked = true;
  const refusal = () => unsupported(`the \`${name}\` attribute is not supported`, siteOf(token));
  const isRefused = UNMODELLED.test(name) || (p.dialect && ONLY_IN_C.test(name));
  // These run though nothing calls them.
  const runsUnasked =
    name === "section" ? CALLED_SECTION.test(p.peek().text) : isRefused && name.endsWith("tor");
  if (runsUnasked) p.problems.add(refusal().diagnostic);
  if (isRefused) into.refusal = refusal();
  else if (name === "weak") into.isWeak = true;
  else if (name === "alias") into.aliasOf = parseOperand(p, () => parseText(p));
  else if (name === "cleanup") into.cleanup = parseOperand(p, () => p.expectName("a function"));
  else if (name === "mode") into.mode = parseOperand(p, () => p.expectName("a mode"));
  else if (name === "constructor") into.runsFirst = parsePriority(p);
  else if (name === "destructor") into.runsLast = parsePriority(p);
  if (p.at("(")) p.skipBrackets();
}

export function atAttribute(p: Parser): boolean {
  return canonical(p.token.text) === "__attribute__" || (p.at("[") && p.peek().text === "[");
}

/** Reads any `__attribute__((...))` and `[[...]]`. */
/** At `[[` or `__attribute__`. */
export function parseAttributeList(p: Parser, parseOne: () => void): void {
  const [open, close] = p.at("[") ? "[]" : "()";
  if (open === "(") p.advance();
  p.expect(open);
  p.expect(open);
  do {
    if (!p.at(close) && !p.at(",")) parseOne();
  } while (p.accept(","));
  p.expect(close);
  p.expect(close);
}

export function parseAttributes(p: Parser, into: Attributes = {}): Attributes {
  while (atAttribute(p)) {
    parseAttributeList(p, () => parseAttribute(p, into));
  }
  return into;
}
