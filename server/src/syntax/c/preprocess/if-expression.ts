import { constantValue } from "../constant";
import { findIntrinsic } from "../intrinsics";
import { parseExpression } from "../parse/expressions";
import { Parser } from "../parse/parser";
import { syntaxError } from "../problems";
import { Scope } from "../scope";
import { siteOf, type Token } from "../token";
import { Expander, joinTokens, type Expansions } from "./expander";
import { readHeaderName, type HeaderName } from "./headers";

const QUERIES =
  /^__has_(include|include_next|builtin|attribute|c_attribute|cpp_attribute|feature|extension)$/;

const GNU_ATTRIBUTES =
  /^_*(aligned|packed|cleanup|alias|weak|constructor|destructor|mode|unused|noreturn)_*$/;
const CPP_ATTRIBUTES =
  /^(nodiscard|maybe_unused|likely|unlikely|fallthrough|noreturn|no_unique_address)$/;

export function isDefined(name: string, shared: Expansions): boolean {
  const isBuiltIn = QUERIES.test(name) || /^__(LINE|FILE|COUNTER)__$/.test(name);
  return isBuiltIn || shared.lookup(name) !== undefined;
}

function readOperand(expander: Expander, operator: Token): Token[] {
  const first = expander.raw();
  if (first?.kind === "name" && operator.text === "defined") return [first];
  const tokens: Token[] = [];
  for (let token = expander.raw(); token && first?.text === "("; token = expander.raw()) {
    if (token.text === ")" && tokens.length > 0) return tokens;
    tokens.push(token);
  }
  throw syntaxError(`expected \`(name)\` after \`${operator.text}\``, siteOf(operator));
}

/** Evaluates the rest of an `#if` line, with C's own parser over the widest integers. */
export function evaluateIf(
  line: Token[],
  directive: Token,
  shared: Expansions,
  hasHeader: (header: HeaderName) => boolean,
): boolean {
  const expander = Expander.over(shared, line);
  const truthOf = (name: Token): boolean => {
    if (name.text !== "defined" && !QUERIES.test(name.text)) return name.text === "true";
    const operand = readOperand(expander, name);
    if (name.text === "defined") return isDefined(operand[0].text, shared);
    if (name.text === "__has_builtin") {
      return (findIntrinsic(operand[0].text) ?? shared.lookup(operand[0].text)) !== undefined;
    }
    if (name.text === "__has_attribute") return GNU_ATTRIBUTES.test(operand[0].text);
    if (name.text === "__has_cpp_attribute") return CPP_ATTRIBUTES.test(joinTokens(operand));
    if (!name.text.startsWith("__has_include")) return false;
    const header = operand[0].kind === "name" ? Expander.over(shared, operand).rest() : operand;
    return hasHeader(readHeaderName(header, siteOf(name)));
  };
  const tokens: Token[] = [];
  for (let token = expander.next(); token; token = expander.next()) {
    if (token.kind === "name") {
      tokens.push({ ...token, kind: "number", text: truthOf(token) ? "1L" : "0L" });
    } else {
      const isNarrow = token.kind === "number" && !/l/i.test(token.text);
      tokens.push(isNarrow ? { ...token, text: `${token.text}L` } : token);
    }
  }
  if (tokens.length === 0) throw syntaxError(`\`#${directive.text}\` needs a condition`, directive);
  const parser = new Parser(tokens, new Scope(), shared.problems, "the end of the line");
  const expression = parseExpression(parser);
  parser.expectEnd();
  const value = constantValue(expression);
  if (value === undefined) throw syntaxError("this is not a constant integer", expression.span);
  return value !== 0n;
}
