import { syntaxError } from "../../c/problems";
import type { Expression } from "../../c/tree";
import { VOID, type Type } from "../../c/types";
import type { CppFunction } from "../entities";
import { ifWellFormed } from "../errors";
import { implied, read, sequence } from "../meaning/build";
import { isPassedInMemory } from "../meaning/classes";
import { convert } from "../meaning/conversions";
import { deduceAuto, hasAuto } from "../meaning/deduction";
import { initialize } from "../meaning/initialization";
import { asXvalue, objectOf, pointee, typeOf, valueOf, type Operand } from "../meaning/operands";
import { fullExpression } from "../meaning/temporaries";
import type { CppParser } from "../parser";
import { isReference, referenceKind, withoutCv } from "../types";
import { parseBracedList, parseExpression } from "./expressions";
import { effectOf, frameOf } from "./statements";
import { declaredTypeOf } from "./uses";

export function setResult(func: CppFunction, returns: Type): void {
  func.type = func.symbol.type = { ...func.type, returns };
}

/** A local that is returned is moved from. */
function atOwnLocal(p: CppParser): boolean {
  const isBracketed = p.at("(") && p.peek(2).text === ")";
  const { text } = isBracketed ? p.peek() : p.token;
  const entity = p.peek(isBracketed ? 3 : 1).text === ";" ? p.find(text) : undefined;
  if (entity?.kind !== "object" || !entity.isAutomatic || referenceKind(entity.type) === "lvalue")
    return false;
  return p.names.lookup(text, p.place, true) === entity && !entity.isCaptured;
}

function resultOf(p: CppParser, operand: Operand, type: Type): Expression {
  const { span } = operand;
  const { result } = frameOf(p);
  if (!result || !isPassedInMemory(type, span)) return valueOf(convert(operand, type));
  const target = pointee(read(result, implied(span)), implied(span), withoutCv(type));
  return sequence(initialize(target, { form: "copy", value: operand }, false), span);
}

/** After `return`. The first one settles an `auto` result. */
export function parseReturnValue(p: CppParser): Expression | undefined {
  const { func } = frameOf(p);
  const mayMove = atOwnLocal(p);
  const operand = p.at(";") ? undefined : p.at("{") ? parseBracedList(p) : parseExpression(p);
  if (func && hasAuto(func.type.returns)) {
    const isVoid = !operand || typeOf(operand).kind === "void";
    setResult(
      func,
      isVoid ? VOID : deduceAuto(func.type.returns, operand, declaredTypeOf(operand)),
    );
  }
  const type = func?.type.returns ?? VOID;
  if (type.kind === "void") return operand && sequence([effectOf(operand)], operand.span);
  if (!operand) throw syntaxError("this `return` needs a value", p.here);
  const isMoved = mayMove && typeOf(operand).kind === "record" && !isReference(type);
  const moved = isMoved
    ? ifWellFormed(() => resultOf(p, asXvalue(objectOf(operand)), type))
    : undefined;
  return fullExpression(moved ?? resultOf(p, operand, type));
}
