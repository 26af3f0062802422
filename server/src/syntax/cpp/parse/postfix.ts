// Calls, subscripts, members, and `++` and `--` after their operand.
import { syntaxError } from "../../c/problems";
import { increment } from "../meaning/assignments";
import { sequence, withObject } from "../meaning/build";
import { call } from "../meaning/calls";
import { isExpression, objectOf, typeOf, type Operand } from "../meaning/operands";
import { subscript, throughArrow } from "../meaning/operators";
import { destroy } from "../meaning/special-members";
import type { CppParser } from "../parser";
import { parseArguments, parseBracedList, parseExpression } from "./expressions";
import { membersOf, parseName } from "./names";
import { parsePrimary } from "./primaries";
import { skipUntil } from "./skip";
import { useName } from "./uses";

function atDestructor(p: CppParser): boolean {
  let distance = 0;
  while (p.peek(distance).kind === "name" && p.peek(distance + 1).text === "::") distance += 2;
  return p.peek(distance).text === "~";
}

function parseDestruction(p: CppParser, operand: Operand, start: number): Operand {
  skipUntil(p, /^\($/);
  p.expect("(");
  p.expect(")");
  const span = p.spanFrom(start);
  return withObject(objectOf(operand), (object) => sequence(destroy({ ...object, span }), span));
}

function parseMember(p: CppParser, object: Operand, start: number): Operand {
  if (atDestructor(p)) return parseDestruction(p, object, start);
  const type = typeOf(object);
  if (type.kind === "pointer" && !type.isAtomic && isExpression(object)) {
    throw syntaxError("this is a pointer; did you mean `->`?", object.span);
  }
  const name = parseName(p, { within: membersOf(p, type, object.span) });
  return useName(p, name, p.spanFrom(start), object);
}

function parseSuffix(p: CppParser, operand: Operand, start: number): Operand | undefined {
  if (p.at("(")) return call(operand, parseArguments(p), p.spanFrom(start));
  if (p.accept(".")) return parseMember(p, operand, start);
  if (p.accept("->")) return parseMember(p, throughArrow(operand, operand.span, p.names), start);
  if (p.at("++") || p.at("--"))
    return increment(p.advance().text, operand, true, p.spanFrom(start), p.names);
  if (!p.accept("[")) return undefined;
  const index = p.bracketed(() => (p.at("{") ? parseBracedList(p) : parseExpression(p)));
  p.expect("]");
  return subscript(operand, index, p.spanFrom(start), p.names);
}

export function parsePostfix(p: CppParser): Operand {
  const { position: start, depth } = p;
  let result = parsePrimary(p);
  for (let next = parseSuffix(p, result, start); next; next = parseSuffix(p, result, start)) {
    p.deepen();
    result = next;
  }
  p.depth = depth;
  return result;
}
