import type { Refusal } from "../../../source/diagnostic";
import { alignOf } from "../layout";
import { syntaxError, unsupported } from "../problems";
import { siteOf } from "../token";
import { parseTypeName } from "./declarators";
import { parseConstant } from "./expressions";
import { canonical } from "./keywords";
import type { Parser } from "./parser";
import { startsType } from "./specifiers";

export interface Attributes {
  align?: number;
  isPacked?: boolean;
  /** Set by an attribute that changes what the thing declared means. */
  refusal?: Refusal;
}

const MEANINGFUL =
  /^(cleanup|vector_size|mode|alias|ifunc|transparent_union|scalar_storage_order)$/;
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

function parseAttribute(p: Parser, into: Attributes): void {
  if (p.token.kind !== "name") throw p.expected("an attribute");
  const token = p.advance();
  const name = token.text.replace(/^__(.*)__$/, "$1");
  if (name === "gnu" && p.accept(":") && p.accept(":")) return parseAttribute(p, into);
  if (name === "aligned" && p.at("(")) return parseAlignment(p, into);
  if (name === "aligned") into.align = Math.max(into.align ?? 1, GREATEST_ALIGNMENT);
  if (name === "packed") into.isPacked = true;
  const refusal = () => unsupported(`the \`${name}\` attribute is not supported`, siteOf(token));
  if (MEANINGFUL.test(name)) into.refusal = refusal();
  // These run though nothing calls them.
  if (name === "constructor" || name === "destructor") p.problems.add(refusal().diagnostic);
  if (p.at("(")) p.skipBrackets();
}

export function atAttribute(p: Parser): boolean {
  return canonical(p.token.text) === "__attribute__" || (p.at("[") && p.peek().text === "[");
}

/** Reads any `__attribute__((...))` and `[[...]]`. */
export function parseAttributes(p: Parser, into: Attributes = {}): Attributes {
  while (atAttribute(p)) {
    const [open, close] = p.at("[") ? "[]" : "()";
    if (open === "(") p.advance();
    p.expect(open);
    p.expect(open);
    do {
      if (!p.at(close) && !p.at(",")) parseAttribute(p, into);
    } while (p.accept(","));
    p.expect(close);
    p.expect(close);
  }
  return into;
}
