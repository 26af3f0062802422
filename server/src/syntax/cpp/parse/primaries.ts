// Literals, names, parentheses, and the casts that are written like calls.
import { intrinsicCall } from "../../c/calls";
import { constantValue } from "../../c/constant";
import { parseResolved } from "../../c/parse/primaries";
import { characterLiteral, numberLiteral, parseString, stringObject } from "../../c/parse/literals";
import { syntaxError } from "../../c/problems";
import type { Expression } from "../../c/tree";
import {
  BOOL,
  CHAR,
  INT,
  LONG_LONG,
  pointerTo,
  SIZE,
  unsignedOf,
  VOID,
  type Type,
} from "../../c/types";
import * as typing from "../../c/typing";
import { notSupported } from "../errors";
import { BASIC_TYPE_WORDS } from "../keywords";
import { sequence } from "../meaning/build";
import { call, foundByArguments, operandInC } from "../meaning/calls";
import { cast } from "../meaning/casts";
import { prvalueOf } from "../meaning/initialization";
import {
  addressOf,
  isExpression,
  named,
  pointee,
  valueOf,
  withSpan,
  type Operand,
  type Overloads,
} from "../meaning/operands";
import { subscript } from "../meaning/operators";
import { settledType } from "../meaning/placeholders";
import type { CppParser } from "../parser";
import { addCv, CONST, findPart, isReference, NULLPTR } from "../types";
import { parseTypeId } from "./declarators";
import { parseArguments, parseAssignment, parseExpression } from "./expressions";
import { parseFold } from "./folds";
import { parseLambda } from "./lambdas";
import { namesType } from "./lookahead";
import { atName, membersOf, parseName, unknownName, type Name } from "./names";
import { parseSpecifiers, typeNamed } from "./specifiers";
import { parseStatementExpression } from "./statements";
import { parseTrait, TRAIT } from "./traits";
import { inParentheses, thisPointer, useName } from "./uses";
import { parseInitializer } from "./variables";
import { signatureOf, type IntrinsicName } from "../../c/intrinsics";
import { truthOf } from "../meaning/conversions";

const REFUSED = /^(dynamic_cast|typeid|co_await|co_yield|co_return|requires)$/;

function constantText(literal: Expression): Expression {
  return { ...literal, type: addCv(literal.type, CONST) };
}

function parseNumber(p: CppParser): Operand {
  const start = p.position;
  const token = p.advance();
  const span = p.spanFrom(start);
  const [, digits, suffix] = /^([\d']+)(_\w+|[num]?s|min|h)$/.exec(token.text) ?? [];
  if (!digits) return numberLiteral(token, span);
  const name = `operator""${suffix}`;
  const found = p.find(name);
  if (found?.kind !== "functions") throw notSupported(`the literal \`${token.text}\``, span);
  const value = typing.convert(
    numberLiteral({ ...token, text: digits }, span),
    unsignedOf(LONG_LONG),
  );
  return call({ kind: "overloads", name, span, candidates: found.candidates }, [value], span);
}

function parseCharacter(p: CppParser): Operand {
  const start = p.position;
  const token = p.advance();
  const literal = characterLiteral(token, p.spanFrom(start));
  const isNarrow = /^'(\\.+|.)'$/.test(token.text);
  return isNarrow ? typing.convert(literal, CHAR) : literal;
}

function parseParenthesised(p: CppParser): Operand {
  const start = p.position;
  p.advance();
  const inner = p.bracketed(() =>
    p.at("{") ? parseStatementExpression(p) : (parseFold(p) ?? parseExpression(p)),
  );
  p.expect(")");
  // A macro's body in parentheses is still the whole of its use.
  const whole = inner.span.fromMacro && p.spanFrom(start);
  const isSame = whole && whole.start === inner.span.start && whole.end === inner.span.end;
  return isSame ? withSpan(inner, whole) : inParentheses(inner);
}

function parseNamedCast(p: CppParser): Operand {
  const start = p.position;
  const kind = p.advance().text === "static_cast" ? "static" : "reinterpret";
  p.expect("<");
  const type = p.with({ inTemplateArguments: true }, () => parseTypeId(p));
  p.expect(">");
  p.expect("(");
  const operand = p.bracketed(() => parseExpression(p));
  p.expect(")");
  return cast(operand, type, kind, p.spanFrom(start));
}

/** `T(...)` or `T{...}`, after the type. */
function parseConstruction(p: CppParser, written: Type, start: number): Operand {
  if (written.kind === "unknown" && !("pattern" in written)) throw written.refusal;
  if (!p.at("(") && !p.at("{")) throw p.expected("`(` or `{` after a type");
  const initializer = parseInitializer(p);
  const span = p.spanFrom(start);
  const type = settledType(written, initializer, span);
  const args = initializer.form === "parentheses" ? initializer.args : [];
  if (args.length === 1) return cast(args[0], type, "static", span);
  if (isReference(type)) throw notSupported("this way to make a reference", span);
  return type.kind === "void" ? sequence([], span) : prvalueOf(type, initializer, span);
}

function parseOffsetof(p: CppParser): Expression {
  const span = p.here;
  let part: Operand = pointee(typing.integer(0, pointerTo(parseTypeId(p)), span), span);
  p.expect(",");
  do {
    const within = membersOf(p, (part as Expression).type, span);
    part = useName(p, parseName(p, { within }), span, part);
    while (p.accept("[")) {
      part = subscript(part, parseExpression(p), span, p.names);
      p.expect("]");
    }
  } while (p.accept("."));
  return typing.convert(addressOf(part), SIZE);
}

function parseIsConstant(p: CppParser): Expression {
  const operand = operandInC(parseAssignment(p));
  return typing.integer(Number(constantValue(operand) !== undefined), INT, operand.span);
}

/** The forms that look like calls but are settled while parsing. Each reads its operands. */
const COMPILE_TIME = new Map([
  ["__builtin_offsetof", parseOffsetof],
  ["__builtin_constant_p", parseIsConstant],
  ["__builtin_addressof", (p: CppParser) => addressOf(parseAssignment(p))],
]);

function involvesAtomic(argument: Operand): boolean {
  return (
    isExpression(argument) &&
    !!findPart(argument.type, (part) => "isAtomic" in part && !!part.isAtomic)
  );
}

/** A function that only the namespaces of its arguments have. */
function parseArgumentDependentCall(p: CppParser, name: Name, start: number): Operand {
  const args = parseArguments(p);
  const ofStd = args.some(involvesAtomic) ? p.shared.std.overloads(name.text) : [];
  const candidates = [...new Set([...foundByArguments(name.text, args), ...ofStd])];
  if (candidates.length === 0) throw unknownName(p, name, p.names.isInstance);
  const callee: Overloads = { kind: "overloads", name: name.text, span: name.span, candidates };
  return call(callee, args, p.spanFrom(start));
}

function parseIntrinsicCall(
  p: CppParser,
  name: IntrinsicName,
  written: string,
  start: number,
): Operand {
  const { parameters } = signatureOf(name);
  // Our headers pass objects whole, even those that convert to a number.
  const asOperand = p.inLibrary ? valueOf : operandInC;
  const args = parseArguments(p).map((each, index) =>
    parameters[index] === "truth" ? truthOf(each) : asOperand(each),
  );
  return intrinsicCall(name, written, args, p.spanFrom(start));
}

function parseNamed(p: CppParser): Operand {
  const start = p.position;
  const outer = p.find(p.token.text);
  const isLocal = outer?.kind === "object" && outer.isAutomatic;
  const given = p.resolver && p.atName && !isLocal ? parseResolved(p) : undefined;
  if (given) return named(given);
  if (/^(u8|[uUL])?R$/.test(p.token.text) && !outer && /^"/.test(p.peek().text))
    throw notSupported("a raw string", p.here);
  const name = parseName(p);
  const { entity, text, span } = name;
  if (namesType(entity)) return parseConstruction(p, typeNamed(p, name), start);
  if (entity?.kind === "intrinsic") {
    if (!p.at("(")) throw syntaxError(`\`${text}\` is an intrinsic, and can only be called`, span);
    return parseIntrinsicCall(p, entity.name, text, start);
  }
  if (!entity && p.function && /^__(func|FUNCTION|PRETTY_FUNCTION)__$/.test(text)) {
    return constantText(
      stringObject(text, [...new TextEncoder().encode(p.function.name)], CHAR, span),
    );
  }
  if (!entity && !name.scope && p.at("(") && !text.startsWith("__"))
    return parseArgumentDependentCall(p, name, start);
  return useName(p, name, span);
}

function parseKeyword(p: CppParser): Operand | undefined {
  const start = p.position;
  const { text } = p.token;
  if (REFUSED.test(text)) throw notSupported(`\`${text}\``, p.here);
  if (/^(static|reinterpret|const)_cast$/.test(text)) return parseNamedCast(p);
  if (BASIC_TYPE_WORDS.has(text) || text === "typename")
    return parseConstruction(p, parseSpecifiers(p).type ?? VOID, start);
  if (p.accept("true") || p.accept("false"))
    return typing.integer(Number(text === "true"), BOOL, p.spanFrom(start));
  if (p.accept("nullptr")) return typing.integer(0, NULLPTR, p.spanFrom(start));
  if (!p.accept("this")) return undefined;
  const self = thisPointer(p, p.spanFrom(start));
  if (self) return self;
  throw syntaxError("`this` can stand only in a method", p.spanFrom(start));
}

export function parsePrimary(p: CppParser): Operand {
  const start = p.position;
  const { kind, text } = p.token;
  if (kind === "number") return parseNumber(p);
  if (kind === "character") return parseCharacter(p);
  if (kind === "string") return constantText(parseString(p));
  if (text === "(") return parseParenthesised(p);
  if (text === "[") return p.bracketed(() => parseLambda(p));
  if (text === TRAIT) return parseTrait(p);
  const special = COMPILE_TIME.get(text);
  if (special) {
    p.advance();
    p.expect("(");
    const result = p.bracketed(() => special(p));
    p.expect(")");
    return { ...result, span: p.spanFrom(start) };
  }
  const result = atName(p) ? parseNamed(p) : parseKeyword(p);
  if (!result) throw p.expected("an expression");
  return result;
}
