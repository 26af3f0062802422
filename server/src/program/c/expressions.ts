import { constantValue } from "../../syntax/c/constant";
import { unsupported } from "../../syntax/c/problems";
import { spell } from "../../syntax/c/spell";
import { isLvalue, newVariable, type Expression, type ExpressionOf } from "../../syntax/c/tree";
import type { Type } from "../../syntax/c/types";
import { constant, register, type Operand } from "../instruction";
import { BINARY_OPERATORS } from "../operators";
import { fromBigInt, I64, U64 } from "../value";
import { convertValue, floatConstant, operate, truthOf } from "./arithmetic";
import { lowerModify } from "./assignments";
import { ONE, ZERO, type Label } from "./builder";
import { lowerCall, lowerCallForEffect } from "./calls";
import type { Frame } from "./frame";
import { lowerIntrinsic } from "./intrinsics";
import { allocate, define, localPlace } from "./locals";
import { lowerOpenCall } from "./open-values";
import { addressOf, initialize, inMemory, read, write, type Place } from "./places";
import { leavesOf, targetShape } from "./representation";
import { inScope, lowerStatement } from "./statements";

/** The object that a pointer points at. It stays a register or an export if that is named. */
export function placeAt(f: Frame, pointer: Expression, type: Type, text: string): Place {
  if (pointer.kind === "address" && pointer.operand.type.kind !== "function") {
    return { ...placeOf(f, pointer.operand), type, text };
  }
  if (pointer.kind === "offset") {
    const [index, stride] = [pointer.index, pointer.stride].map(constantValue);
    const bytes = index === undefined || stride === undefined ? NaN : Number(index * stride);
    if (Math.abs(bytes) < 2 ** 32) {
      const base = placeAt(f, pointer.pointer, type, text);
      return { ...base, offset: base.offset + (pointer.operator === "+" ? bytes : -bytes) };
    }
  }
  return inMemory(value(f, pointer), type, text);
}

/** Puts a struct's value in memory, for the sake of an array in it. */
function spill(f: Frame, expression: Expression): Place {
  const variable = newVariable("", expression.type, expression.span, "automatic");
  const parts = values(f, expression);
  allocate(f, variable);
  initialize(f, localPlace(f, variable), parts, expression.span);
  return localPlace(f, variable);
}

export function placeOf(f: Frame, expression: Expression): Place {
  const { type, span } = expression;
  switch (expression.kind) {
    case "compoundLiteral":
    case "variable": {
      const { variable } = expression;
      if (variable.storage !== "automatic") {
        return inMemory(f.module.globals.addressOf(f, variable, span), type, variable.name);
      }
      if (expression.kind === "compoundLiteral") define(f, variable);
      return localPlace(f, variable);
    }
    case "threadVariable": {
      const { thread, variable } = expression;
      if (variable.storage !== "automatic")
        return placeOf(f, { kind: "variable", variable, type, span });
      return {
        home: { kind: "export", thread, variable },
        offset: 0,
        type,
        text: spell(expression),
      };
    }
    case "dereference":
      return placeAt(f, expression.pointer, type, spell(expression));
    case "member": {
      const { home, offset } = placeOf(f, expression.object);
      const { field } = expression;
      return {
        home,
        offset: offset + field.offset,
        type,
        bits: field.bits,
        text: spell(expression),
      };
    }
    default:
      return spill(f, expression);
  }
}

function lowerRead(f: Frame, operand: Expression): Operand[] {
  const { span } = operand;
  const isTemporary = (object: Expression): boolean =>
    object.kind === "member"
      ? isTemporary(object.object)
      : object.kind === "compoundLiteral"
        ? object.variable.storage === "automatic"
        : !isLvalue(object);
  const place = placeOf(f, operand);
  const result = read(f, place, span);
  if (isTemporary(operand) && place.home.kind === "memory")
    f.emit({ op: "endLocal", address: place.home.address }, span);
  return result;
}

function lowerAddress(f: Frame, operand: Expression): Operand {
  if (operand.kind === "function") return f.module.pointerTo(operand.symbol, operand.span);
  if (operand.kind === "dereference") return value(f, operand.pointer);
  return addressOf(f, placeOf(f, operand), operand.span);
}

function lowerConvert(f: Frame, { operand, type, span }: ExpressionOf<"convert">): Operand[] {
  if (type.kind === "void") {
    effect(f, operand);
    return [];
  }
  const parts = values(f, operand);
  if (type.kind === "record") return parts;
  const last = f.code.at(-1);
  if (last?.op === "malloc" && "register" in parts[0] && parts[0].register === last.to) {
    last.shape ??= targetShape(type, span);
  }
  return [convertValue(f, parts[0], operand.type, type, span)];
}

function lowerOffset(
  f: Frame,
  { operator, pointer, index, stride, span }: ExpressionOf<"offset">,
): Operand {
  const base = value(f, pointer);
  const bytes = f.binary("mul", value(f, index), value(f, stride), I64, span);
  if ("constant" in bytes && typeof bytes.constant === "number") {
    return f.offset(base, operator === "+" ? bytes.constant : -bytes.constant, span);
  }
  return f.binary(BINARY_OPERATORS[operator], base, bytes, U64, span);
}

/** Goes to one label or the other, without making a value of `&&`, `||` or `!`. */
export function branchOn(f: Frame, condition: Expression, ifTrue: Label, ifFalse: Label): void {
  if (condition.kind === "logical") {
    const undecided = f.label();
    if (condition.operator === "&&") branchOn(f, condition.left, undecided, ifFalse);
    else branchOn(f, condition.left, ifTrue, undecided);
    f.place(undecided);
    return branchOn(f, condition.right, ifTrue, ifFalse);
  }
  if (
    condition.kind === "binary" &&
    condition.right.kind === "integer" &&
    condition.right.value === 0n
  ) {
    if (condition.operator === "!=") return branchOn(f, condition.left, ifTrue, ifFalse);
    if (condition.operator === "==") return branchOn(f, condition.left, ifFalse, ifTrue);
  }
  // What follows an unsupported operand may still be reached, by way of a short circuit.
  f.guarded(condition.span, () => f.branch(truth(f, condition), ifTrue, ifFalse, condition.span));
}

/** The value of one of two arms, chosen by `decide`. */
function either(
  f: Frame,
  { type, span }: Expression,
  decide: (first: Label, second: Label) => void,
  arms: (() => Operand[])[],
): Operand[] {
  const results = leavesOf(type, span).map(() => f.variable());
  const [first, second, after] = [f.label(), f.label(), f.label()];
  decide(first, second);
  [first, second].forEach((label, arm) => {
    f.place(label);
    f.guarded(span, () =>
      arms[arm]().forEach((part, i) => f.emit({ op: "move", to: results[i], value: part }, span)),
    );
    f.jump(after, span);
  });
  f.place(after);
  return results.map(register);
}

function lowerConditional(f: Frame, expression: ExpressionOf<"conditional">): Operand[] {
  const { condition, ifTrue, ifFalse, type, span } = expression;
  const otherwise = () => values(f, ifFalse);
  if (!ifTrue) {
    const tested = value(f, condition);
    const same = () =>
      type.kind === "void" ? [] : [convertValue(f, tested, condition.type, type, span)];
    const isTrue = truthOf(f, tested, condition.type, span);
    return either(f, expression, (yes, no) => f.branch(isTrue, yes, no, span), [same, otherwise]);
  }
  const known = constantValue(condition);
  if (known !== undefined) return values(f, known === 0n ? ifFalse : ifTrue);
  return either(f, expression, (yes, no) => branchOn(f, condition, yes, no), [
    () => values(f, ifTrue),
    otherwise,
  ]);
}

function lowerLogical(f: Frame, expression: Expression): Operand[] {
  const known = constantValue(expression);
  if (known !== undefined) return [constant(Number(known))];
  return either(f, expression, (yes, no) => branchOn(f, expression, yes, no), [
    () => [ONE],
    () => [ZERO],
  ]);
}

/** The scalars of an expression's value: none for `void`, and several for a struct. */
export function values(f: Frame, expression: Expression): Operand[] {
  const { span } = expression;
  switch (expression.kind) {
    case "integer":
      return [constant(fromBigInt(expression.value))];
    case "float":
      return [floatConstant(expression.value, expression.type, span)];
    case "read":
      return lowerRead(f, expression.operand);
    case "address":
      return [lowerAddress(f, expression.operand)];
    case "convert":
      return lowerConvert(f, expression);
    case "binary": {
      const { operator, left, right } = expression;
      return [operate(f, operator, value(f, left), value(f, right), left.type, span)];
    }
    case "offset":
      return [lowerOffset(f, expression)];
    case "logical":
      return lowerLogical(f, expression);
    case "conditional":
      return lowerConditional(f, expression);
    case "comma":
      effect(f, expression.left);
      return values(f, expression.right);
    case "assign":
      return write(f, placeOf(f, expression.target), values(f, expression.value), span);
    case "modify":
      return [lowerModify(f, expression)];
    case "call":
      return lowerOpenCall(f, expression) ?? lowerCall(f, expression);
    case "intrinsic":
      if (expression.name !== "__fenceline_output") return lowerIntrinsic(f, expression);
      throw unsupported(`the result of \`${expression.written}\` is not modelled`, span);
    case "statements":
      return inScope(f, span, () => {
        for (const statement of expression.body) lowerStatement(f, statement);
        const result = expression.result ? values(f, expression.result) : [];
        return f.hasCleanups ? result.map((part) => f.snapshot(part, span)) : result;
      });
    default:
      return lowerRead(f, expression);
  }
}

export function value(f: Frame, expression: Expression): Operand {
  return values(f, expression)[0];
}

export function truth(f: Frame, expression: Expression): Operand {
  return truthOf(f, value(f, expression), expression.type, expression.span);
}

/** Evaluates one of two arms, either of which may be absent, and keeps no value. */
function effectOfEither(f: Frame, condition: Expression, arms: (Expression | undefined)[]): void {
  const [first, second, after] = [f.label(), f.label(), f.label()];
  branchOn(f, condition, first, second);
  [first, second].forEach((label, index) => {
    const arm = arms[index];
    f.place(label);
    if (arm) f.guarded(arm.span, () => effect(f, arm));
    f.jump(after, condition.span);
  });
  f.place(after);
}

/** Evaluates an expression whose value is not wanted. */
export function effect(f: Frame, expression: Expression): void {
  switch (expression.kind) {
    case "convert":
      return effect(f, expression.operand);
    case "address":
      if (expression.operand.kind !== "variable") values(f, expression);
      return;
    case "modify":
      return void lowerModify(f, { ...expression, yieldsOld: false }, false);
    case "intrinsic":
      return void lowerIntrinsic(f, expression);
    case "call":
      if (!lowerOpenCall(f, expression)) lowerCallForEffect(f, expression);
      return;
    case "comma":
      effect(f, expression.left);
      return effect(f, expression.right);
    case "logical": {
      const { operator, left, right } = expression;
      return effectOfEither(f, left, operator === "&&" ? [right] : [undefined, right]);
    }
    case "conditional":
      return effectOfEither(f, expression.condition, [expression.ifTrue, expression.ifFalse]);
    case "statements":
      return inScope(f, expression.span, () => {
        for (const statement of expression.body) lowerStatement(f, statement);
        if (expression.result) effect(f, expression.result);
      });
    default:
      values(f, expression);
  }
}
