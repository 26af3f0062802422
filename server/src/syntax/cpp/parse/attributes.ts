import { alignOf } from "../../c/layout";
import { syntaxError } from "../../c/problems";
import { notSupported } from "../errors";
import type { CppParser } from "../parser";
import { withoutReference } from "../types";
import { parseTypeId } from "./declarators";
import { skipIfDependent } from "./dependence";
import { parseConstant } from "./expressions";
import { atTypeId } from "./lookahead";
import { parseAttributeList } from "../../c/parse/attributes";

export interface Attributes {
  align?: number;
  isPacked?: boolean;
  mayOverlap?: boolean;
  /** `[[__expand]]`, in our headers: the function's one `return` is put in the place of a call. */
  expands?: boolean;
  /** `[[__whole]]`, in our headers: the class lacks no member of the real one. */
  isWhole?: boolean;
}

/** These change what the thing declared means. */
const UNMODELLED =
  /^(vector_size|ifunc|weakref|weak|alias|cleanup|mode|constructor|destructor|init_priority|naked|transparent_union|scalar_storage_order|ms_struct|copy)$/;
const GREATEST_ALIGNMENT = 16;

function parseAlignment(p: CppParser, into: Attributes): void {
  p.expect("(");
  const start = p.position;
  const read = (): number =>
    atTypeId(p)
      ? alignOf(withoutReference(parseTypeId(p)), p.spanFrom(start))
      : Number(parseConstant(p).value);
  const align = skipIfDependent(p) ? 0 : p.bracketed(read);
  if (align !== 0 && !Number.isInteger(Math.log2(align))) {
    throw syntaxError("an alignment must be a power of two", p.spanFrom(start));
  }
  p.expect(")");
  if (align > 0) into.align = Math.max(into.align ?? 1, align);
}

function parseAttribute(p: CppParser, into: Attributes): void {
  if (p.token.kind !== "name") throw p.expected("an attribute");
  const span = p.here;
  const name = p.advance().text.replace(/^__(.*)__$/, "$1");
  if (p.accept("::")) return parseAttribute(p, into);
  if (name === "aligned" && p.at("(")) return parseAlignment(p, into);
  if (name === "aligned") into.align = Math.max(into.align ?? 1, GREATEST_ALIGNMENT);
  if (name === "packed") into.isPacked = true;
  if (name === "no_unique_address") into.mayOverlap = true;
  if (name === "__whole") into.isWhole = span.file.isLibrary;
  if (name === "__expand") into.expands = span.file.isLibrary;
  if (UNMODELLED.test(name)) {
    const refusal = notSupported(`in C++, the \`${name}\` attribute`, span);
    // These run though nothing calls them.
    if (name.endsWith("tor")) p.problems.add(refusal.diagnostic);
    throw refusal;
  }
  if (p.at("(")) p.skipBrackets();
}

export function atAttribute(p: CppParser): boolean {
  return p.at("__attribute__") || p.at("alignas") || (p.at("[") && p.peek().text === "[");
}

export function skipAttributes(p: CppParser): void {
  while (atAttribute(p)) {
    if (!p.at("[")) p.advance();
    p.skipBrackets();
  }
}

export function parseAttributes(p: CppParser, into: Attributes = {}): Attributes {
  while (atAttribute(p)) {
    if (p.accept("alignas")) parseAlignment(p, into);
    else parseAttributeList(p, () => parseAttribute(p, into));
  }
  return into;
}
