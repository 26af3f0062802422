// Builds typed expressions: the conversions and constraints of C11 6.3 and 6.5.
import { didYouMean } from "../../source/suggest";
import { constantValue, wrapTo } from "./constant";
import { fieldNames, layoutOf, pathToField, sizeOf } from "./layout";
import { syntaxError, unsupported } from "./problems";
import { spell } from "./spell";
import type { CodeSpan, Token } from "./token";
import { siteOf } from "./token";
import { isLvalue, newVariable, type BinaryOperator, type Expression, type Variable } from "./tree";
import {
  areCompatible,
  DOUBLE,
  INT,
  isArithmetic,
  isScalar,
  isVariableLength,
  LONG,
  pointerTo,
  qualified,
  SIZE,
  typeName,
  unqualified,
  unsignedOf,
  VOID,
  type RecordType,
  type Type,
} from "./types";

export function integer(value: bigint | number, type: Type, span: CodeSpan): Expression {
  return { kind: "integer", value: BigInt(value), type, span };
}

export function reference(variable: Variable, span: CodeSpan): Expression {
  return { kind: "variable", variable, type: variable.type, span };
}

export function mismatch(expected: string, found: Expression): Error {
  const message = `expected ${expected}, but \`${spell(found)}\` is \`${typeName(found.type)}\``;
  return syntaxError(message, found.span);
}

/** The type that an lvalue's value has: `int` for a narrow bit-field. */
function valueType(lvalue: Expression): Type {
  const isNarrow = lvalue.kind === "member" && (lvalue.field.bits?.width ?? 32) < 32;
  return isNarrow ? INT : unqualified(lvalue.type);
}

/** Reads an lvalue, or lets an array or function decay. */
export function rvalue(operand: Expression): Expression {
  const { type, span } = operand;
  if (type.kind === "unknown") throw type.refusal;
  if (type.kind === "array")
    return { kind: "address", operand, type: pointerTo(type.element), span };
  if (type.kind === "function") return { kind: "address", operand, type: pointerTo(type), span };
  if (!isLvalue(operand) && operand.kind !== "member") return operand;
  return { kind: "read", operand, type: valueType(operand), span };
}

export function scalar(operand: Expression): Expression {
  const value = rvalue(operand);
  if (!isScalar(value.type)) throw mismatch("a number or a pointer", value);
  return value;
}

export function integral(operand: Expression): Expression {
  const value = rvalue(operand);
  if (value.type.kind !== "integer") throw mismatch("an integer", value);
  return value;
}

/** Of a value whose type is known to allow it. */
export function convert(operand: Expression, type: Type): Expression {
  if (operand.type === type) return operand;
  if (operand.kind === "integer" && (type.kind === "integer" || type.kind === "pointer")) {
    return { ...operand, value: wrapTo(operand.value, type), type };
  }
  return { kind: "convert", operand, type, span: operand.span };
}

/** Converts as if by assignment. Like older compilers, it lets integers and pointers mix. */
export function assignable(operand: Expression, target: Type): Expression {
  const type = unqualified(target);
  if (type.kind === "unknown") throw type.refusal;
  const value = rvalue(operand);
  const kinds = [type.kind, value.type.kind];
  const mixes = kinds.includes("float") && kinds.includes("pointer");
  if (isScalar(type) && isScalar(value.type) && !mixes) return convert(value, type);
  if (type.kind === "record" && areCompatible(type, unqualified(value.type))) return value;
  throw mismatch(`\`${typeName(type)}\``, value);
}

/** GNU C takes it for a literal that sets the member of the value's type. */
function castToUnion(value: Expression, type: RecordType, span: CodeSpan): Expression {
  const field = layoutOf(type, span).fields.find(
    (field) => !field.bits && areCompatible(unqualified(field.type), unqualified(value.type)),
  );
  if (!field) throw mismatch(`the type of a member of \`${typeName(type)}\``, value);
  const variable = newVariable("", type, span, "automatic");
  variable.initializer = [{ offset: 0, type: field.type, value }];
  return rvalue({ kind: "compoundLiteral", variable, type, span });
}

export function cast(operand: Expression, type: Type, span: CodeSpan): Expression {
  if (type.kind === "void") return { kind: "convert", operand: rvalue(operand), type, span };
  const isUnion = type.kind === "record" && type.record.isUnion;
  if (isUnion && !areCompatible(unqualified(type), unqualified(operand.type))) {
    return castToUnion(rvalue(operand), type, span);
  }
  const value = assignable(operand, type);
  return { kind: "convert", operand: value, type: value.type, span };
}

export function promotedType(type: Type): Type {
  return type.kind === "integer" && type.rank < INT.rank ? INT : type;
}

export function promote(value: Expression): Expression {
  return convert(value, promotedType(value.type));
}

/** The default argument promotions, for a parameter that no prototype gives. */
export function promotedArgumentType(type: Type): Type {
  return type.kind === "float" && type.bytes === 4 ? DOUBLE : promotedType(type);
}

/** The usual arithmetic conversions. */
function commonType(left: Type, right: Type): Type {
  const [a, b] = [promotedType(left), promotedType(right)];
  if (a.kind === "float" && b.kind === "float") return a.bytes >= b.bytes ? a : b;
  if (a.kind !== "integer" || b.kind !== "integer") return a.kind === "float" ? a : b;
  const [high, low] = a.rank >= b.rank ? [a, b] : [b, a];
  return high.signed && !low.signed && high.bytes === low.bytes ? unsignedOf(high) : high;
}

export function sizeExpression(type: Type, span: CodeSpan): Expression {
  if (type.kind !== "array" || !isVariableLength(type))
    return integer(sizeOf(type, span), SIZE, span);
  const { lengthVariable, length = 0, element } = type;
  const count = lengthVariable ? reference(lengthVariable, span) : integer(length, SIZE, span);
  return binary("*", count, sizeExpression(element, span), span);
}

export function addressOf(operand: Expression, span: CodeSpan): Expression {
  if (operand.kind !== "function" && !isLvalue(operand)) {
    throw syntaxError(`\`${spell(operand)}\` has no address`, span);
  }
  if (operand.kind === "member" && operand.field.bits) {
    throw syntaxError(`the bit-field \`${operand.field.name}\` has no address`, span);
  }
  if (operand.kind === "variable") operand.variable.addressUses++;
  return { kind: "address", operand, type: pointerTo(operand.type), span };
}

export function dereference(operand: Expression, span: CodeSpan): Expression {
  const pointer = rvalue(operand);
  if (pointer.type.kind !== "pointer") throw mismatch("a pointer", pointer);
  return { kind: "dereference", pointer, type: pointer.type.target, span };
}

/** The structs of our headers have only the members that are modelled. */
export function missingMember(type: Type, name: Token): Error {
  const [owner, span] = [typeName(unqualified(type)), siteOf(name)];
  const suggestion = didYouMean(name.text, fieldNames(type));
  const isOurs = type.kind === "record" && type.record.layout?.fields.at(0)?.span.file.isLibrary;
  return isOurs
    ? unsupported(`no member \`${name.text}\` of \`${owner}\` is modelled${suggestion}`, span)
    : syntaxError(`\`${owner}\` has no member \`${name.text}\`${suggestion}`, span);
}

export function member(object: Expression, name: Token, span: CodeSpan): Expression {
  const { type } = object;
  if (type.kind === "unknown") throw type.refusal;
  if (type.kind === "pointer" && type.target.kind === "record") {
    throw syntaxError(`\`${spell(object)}\` is a pointer; did you mean \`->\`?`, span);
  }
  if (type.kind !== "record") throw mismatch("a struct or union", object);
  const path = pathToField(type, name.text, span);
  if (!path) throw missingMember(type, name);
  return path.reduce((object: Expression, field): Expression => {
    const { isConst, isVolatile } = object.type;
    return {
      kind: "member",
      object,
      field,
      type: qualified(field.type, { isConst, isVolatile }),
      span,
    };
  }, object);
}

function offset(
  operator: "+" | "-",
  pointer: Expression,
  count: Expression,
  span: CodeSpan,
): Expression {
  const index = convert(integral(count), LONG);
  return {
    kind: "offset",
    operator,
    pointer,
    index,
    stride: strideOf(pointer.type, span),
    type: pointer.type,
    span,
  };
}

function strideOf(pointer: Type, span: CodeSpan): Expression {
  return convert(sizeExpression(pointer.kind === "pointer" ? pointer.target : VOID, span), LONG);
}

/** A count of the elements that `pointer` points to, in bytes. */
export function scaled(count: Expression, pointer: Type): Expression {
  return binary("*", convert(integral(count), LONG), strideOf(pointer, count.span), count.span);
}

/** The type in which an operator that is not pointer arithmetic computes. */
function operandType(operator: BinaryOperator, left: Expression, right: Expression): Type {
  for (const operand of [left, right]) {
    if (!/^[-+*/]$|[=]|^[<>]$/.test(operator)) integral(operand);
    else if (!isArithmetic(operand.type)) throw mismatch("a number", operand);
  }
  const isShift = operator === "<<" || operator === ">>";
  return isShift ? promotedType(left.type) : commonType(left.type, right.type);
}

export function binary(
  operator: BinaryOperator,
  a: Expression,
  b: Expression,
  span: CodeSpan,
): Expression {
  const [left, right] = [scalar(a), scalar(b)];
  const [leftPoints, rightPoints] = [left, right].map(({ type }) => type.kind === "pointer");
  if (operator === "-" && leftPoints && rightPoints) {
    const bytes = binary("-", convert(left, LONG), convert(right, LONG), span);
    return binary("/", bytes, strideOf(left.type, span), span);
  }
  if (leftPoints && (operator === "+" || operator === "-"))
    return offset(operator, left, right, span);
  if (rightPoints && operator === "+") return offset(operator, right, left, span);
  const compares = /=|^[<>]$/.test(operator);
  if (leftPoints !== rightPoints) integral(leftPoints ? right : left);
  const common =
    compares && (leftPoints || rightPoints) ? SIZE : operandType(operator, left, right);
  const type = compares ? INT : common;
  return {
    kind: "binary",
    operator,
    left: convert(left, common),
    right: convert(right, common),
    type,
    span,
  };
}

export function unary(operator: string, operand: Expression, span: CodeSpan): Expression {
  const constant = (value: number) => integer(value, INT, { ...span, fromMacro: true });
  if (operator === "!") return binary("==", operand, constant(0), span);
  if (operator === "~") return binary("^", operand, constant(-1), span);
  const value = rvalue(operand);
  if (!isArithmetic(value.type)) throw mismatch("a number", value);
  const { type } = value;
  if (type.kind !== "float") return binary(operator === "-" ? "-" : "+", constant(0), value, span);
  if (operator === "+") return { kind: "convert", operand: value, type, span };
  const sign: Expression = { kind: "float", value: -0, type, span: { ...span, fromMacro: true } };
  return { kind: "binary", operator: "^", left: value, right: sign, type, span };
}

export function logical(
  operator: "&&" | "||",
  a: Expression,
  b: Expression,
  span: CodeSpan,
): Expression {
  return { kind: "logical", operator, left: scalar(a), right: scalar(b), type: INT, span };
}

function branchType(a: Expression, b: Expression): Type {
  if (a.type.kind === "void" || b.type.kind === "void") return VOID;
  if (isArithmetic(a.type) && isArithmetic(b.type)) return commonType(a.type, b.type);
  if (a.type.kind !== "pointer") return b.type.kind === "pointer" ? b.type : a.type;
  if (b.type.kind !== "pointer") return a.type;
  if (a.type.target.kind === "void") return constantValue(a) === 0n ? b.type : a.type;
  return b.type.target.kind === "void" && constantValue(b) !== 0n ? b.type : a.type;
}

export function conditional(
  test: Expression,
  first: Expression | undefined,
  second: Expression,
  span: CodeSpan,
): Expression {
  const condition = scalar(test);
  const type = branchType(first ? rvalue(first) : condition, rvalue(second));
  const branch = (value: Expression) =>
    type.kind === "void" ? cast(value, VOID, value.span) : assignable(value, type);
  return {
    kind: "conditional",
    condition,
    ifTrue: first && branch(first),
    ifFalse: branch(second),
    type,
    span,
  };
}

export function checkWritable(target: Expression): void {
  if (target.type.kind === "unknown") throw target.type.refusal;
  const isObject = isLvalue(target) && (isScalar(target.type) || target.type.kind === "record");
  if (isObject && !target.type.isConst) return;
  const reason = isObject
    ? ": it is `const`"
    : target.type.kind === "array"
      ? ": it is an array"
      : "";
  throw syntaxError(`cannot assign to \`${spell(target)}\`${reason}`, target.span);
}

export function assign(target: Expression, value: Expression, span: CodeSpan): Expression {
  checkWritable(target);
  return {
    kind: "assign",
    target,
    value: assignable(value, target.type),
    type: valueType(target),
    span,
  };
}

export function modify(
  operator: BinaryOperator,
  target: Expression,
  operand: Expression,
  yieldsOld: boolean,
  span: CodeSpan,
): Expression {
  checkWritable(target);
  const type = valueType(target);
  const moves = type.kind === "pointer" && (operator === "+" || operator === "-");
  const computed = moves ? type : operandType(operator, scalar(target), scalar(operand));
  const value = moves ? scaled(operand, type) : convert(rvalue(operand), computed);
  return { kind: "modify", operator, target, value, operandType: computed, yieldsOld, type, span };
}
