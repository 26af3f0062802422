import { intrinsicCall } from "../calls";
import { constantFloat, constantValue } from "../constant";
import { findIntrinsic, type IntrinsicName } from "../intrinsics";
import { syntaxError } from "../problems";
import { siteOf } from "../token";
import type { Expression } from "../tree";
import { areCompatible, CHAR, INT, pointerTo, SIZE, typeName, unqualified, VOID } from "../types";
import * as typing from "../typing";
import { parseTypeName } from "./declarators";
import { parseAssignment, parseConstant, parseExpression } from "./expressions";
import { characterLiteral, numberLiteral, parseString, stringObject } from "./literals";
import type { Parser } from "./parser";
import { parseBlock } from "./statements";

/** With this before its name, a function of the C library needs no header. */
const BUILTIN = "__builtin_";

export function parseArguments(p: Parser): Expression[] {
  p.expect("(");
  const args: Expression[] = [];
  while (!p.accept(")")) {
    if (args.length > 0 && !p.accept(",")) throw p.expected("`,` or `)`");
    args.push(p.nested(() => parseAssignment(p)));
  }
  return args;
}

function parseStatementExpression(p: Parser, start: number): Expression {
  if (!p.function) throw syntaxError("statements can stand only in a function", siteOf(p.token));
  const { lengths } = p;
  p.lengths = [];
  const { body } = parseBlock(p);
  p.lengths = lengths;
  p.expect(")");
  const last = body.at(-1);
  // Its type is not known, so neither is the code around it.
  if (last?.kind === "unsupported") throw last.refusal;
  const span = p.spanFrom(start);
  if (last?.kind !== "expression") return { kind: "statements", body, type: VOID, span };
  const result = last.expression;
  return { kind: "statements", body: body.slice(0, -1), result, type: result.type, span };
}

function parseGeneric(p: Parser): Expression {
  const control = typing.rvalue(parseAssignment(p));
  let chosen: Expression | undefined;
  let fallback: Expression | undefined;
  while (p.accept(",")) {
    const type = p.accept("default") ? undefined : parseTypeName(p);
    if (type?.kind === "unknown") throw type.refusal;
    p.expect(":");
    const expression = parseAssignment(p);
    if (!type) fallback = expression;
    else if (areCompatible(type, control.type)) chosen ??= expression;
  }
  const result = chosen ?? fallback;
  if (result) return result;
  throw syntaxError(`\`_Generic\` has no case for \`${typeName(control.type)}\``, control.span);
}

function parseOffsetof(p: Parser): Expression {
  const start = p.position;
  const type = parseTypeName(p);
  const span = p.spanFrom(start);
  p.expect(",");
  let place = typing.dereference(typing.integer(0, pointerTo(type), span), span);
  do {
    place = typing.member(place, p.expectName("a member's name"), span);
    while (p.accept("[")) {
      place = typing.dereference(typing.binary("+", place, parseExpression(p), span), span);
      p.expect("]");
    }
  } while (p.accept("."));
  return typing.convert(typing.addressOf(place, span), SIZE);
}

function parseTypesCompatible(p: Parser): Expression {
  const start = p.position;
  const first = unqualified(parseTypeName(p));
  p.expect(",");
  const second = unqualified(parseTypeName(p));
  for (const type of [first, second]) if (type.kind === "unknown") throw type.refusal;
  return typing.integer(Number(areCompatible(first, second)), INT, p.spanFrom(start));
}

function parseChoice(p: Parser): Expression {
  const choice = parseConstant(p);
  const [first, second] = [1, 2].map(() => p.expect(",") && parseAssignment(p));
  return choice === 0n ? second : first;
}

function parseIsConstant(p: Parser): Expression {
  const operand = typing.rvalue(parseAssignment(p));
  return typing.integer(
    Number((constantFloat(operand) ?? constantValue(operand)) !== undefined),
    INT,
    operand.span,
  );
}

/** The forms that look like calls but are settled while parsing. Each reads its operands. */
const COMPILE_TIME = new Map([
  ["_Generic", parseGeneric],
  ["__builtin_offsetof", parseOffsetof],
  ["__builtin_types_compatible_p", parseTypesCompatible],
  ["__builtin_choose_expr", parseChoice],
  ["__builtin_constant_p", parseIsConstant],
]);

function parseIntrinsicCall(p: Parser, name: IntrinsicName, start: number): Expression {
  const written = p.peek(-1).text;
  if (!p.at("("))
    throw syntaxError(`\`${written}\` is an intrinsic, and can only be called`, p.spanFrom(start));
  return intrinsicCall(name, written, parseArguments(p), p.spanFrom(start));
}

function isLocal(p: Parser, name: string): boolean {
  const binding = p.scope.lookup(name);
  return binding?.kind === "variable" && binding.storage === "automatic";
}

export function parseResolved(p: Parser): Expression | undefined {
  const start = p.position;
  const { text } = p.advance();
  if (p.at(".") && p.peek().kind === "name") {
    p.seek(start + 3);
    const qualified = p.resolver?.(text, p.peek(-1).text, p.spanFrom(start));
    if (qualified) return qualified;
    p.seek(start + 1);
  }
  const plain = p.resolver?.(text, undefined, p.spanFrom(start));
  if (!plain) p.seek(start);
  return plain;
}

function parseName(p: Parser): Expression {
  const start = p.position;
  const token = p.advance();
  const span = p.spanFrom(start);
  const binding = p.scope.lookup(token.text);
  switch (binding?.kind) {
    case "variable":
      if (binding.refusal) throw binding.refusal;
      return typing.reference(binding, span);
    case "function":
      return { kind: "function", symbol: binding, type: binding.type, span };
    case "enumerator":
      return { kind: "integer", value: binding.value, type: binding.type, span, spelling: token };
    case "intrinsic":
      binding.span ??= span;
      return parseIntrinsicCall(p, binding.name, start);
    case "typedef":
      throw syntaxError(`expected an expression, found the type \`${token.text}\``, span);
  }
  const intrinsic = findIntrinsic(token.text);
  if (intrinsic) return parseIntrinsicCall(p, intrinsic, start);
  if (p.function && /^__(func|FUNCTION|PRETTY_FUNCTION)__$/.test(token.text)) {
    return stringObject(token.text, [...new TextEncoder().encode(p.function.name)], CHAR, span);
  }
  const symbol =
    token.text.startsWith(BUILTIN) && p.libraryFunction?.(token.text.slice(BUILTIN.length));
  if (symbol) return { kind: "function", symbol, type: symbol.type, span };
  throw p.unknown.refusal(token, "name", p.scope);
}

export function parsePrimary(p: Parser): Expression {
  const start = p.position;
  const { kind, text } = p.token;
  if (kind === "number") return numberLiteral(p.advance(), p.spanFrom(start));
  if (kind === "character") return characterLiteral(p.advance(), p.spanFrom(start));
  if (kind === "string") return parseString(p);
  if (p.accept("(")) {
    if (p.at("{")) return p.nested(() => parseStatementExpression(p, start));
    const inner = p.nested(() => parseExpression(p));
    p.expect(")");
    // A macro's body in parentheses is still the whole of its use.
    const whole = inner.span.fromMacro && p.spanFrom(start);
    const isSame = whole && whole.start === inner.span.start && whole.end === inner.span.end;
    return isSame ? { ...inner, span: whole } : inner;
  }
  const special = COMPILE_TIME.get(text);
  if (special) {
    p.advance();
    p.expect("(");
    const result = p.nested(() => special(p));
    p.expect(")");
    return { ...result, span: p.spanFrom(start) };
  }
  const resolved = p.resolver && p.atName && !isLocal(p, text) && parseResolved(p);
  if (resolved) return resolved;
  if (!p.atName) throw p.expected("an expression");
  return parseName(p);
}
