// Checks and converts the arguments of functions and intrinsics.
import { constantValue } from "./constant";
import {
  ORDER_NAMES,
  signatureOf,
  VALID_ORDERS,
  type IntrinsicName,
  type OrderKind,
  type ParameterKind,
} from "./intrinsics";
import { sizeOf } from "./layout";
import { syntaxError } from "./problems";
import { spell } from "./spell";
import type { CodeSpan } from "./token";
import { withoutConversions, type Expression, type Variable } from "./tree";
import {
  BOOL,
  DOUBLE,
  INT,
  isScalar,
  LONG,
  SIZE,
  unqualified,
  VOID,
  VOID_POINTER,
  unsignedOf,
  type Type,
} from "./types";
import {
  assignable,
  convert,
  integer,
  integral,
  mismatch,
  promotedArgumentType,
  rvalue,
  scalar,
  scaled,
} from "./typing";

function checkCount(name: string, given: number, wanted: number, isOpen: boolean, span: CodeSpan) {
  if (given === wanted || (isOpen && given > wanted)) return;
  const count = `${isOpen ? "at least " : ""}${wanted} argument${wanted === 1 ? "" : "s"}`;
  throw syntaxError(`\`${name}\` takes ${count}, not ${given}`, span);
}

function unprototyped(argument: Expression): Expression {
  return convert(argument, promotedArgumentType(argument.type));
}

export function call(operand: Expression, given: Expression[], span: CodeSpan): Expression {
  const callee = rvalue(operand);
  const type = callee.type.kind === "pointer" ? callee.type.target : callee.type;
  if (type.kind !== "function") throw mismatch("a function", operand);
  const { isVariadic, hasPrototype, returns } = type;
  const parameters = hasPrototype ? type.parameters : [];
  if (returns.kind === "unknown") throw returns.refusal;
  const name = operand.kind === "function" ? operand.symbol.name : spell(operand);
  checkCount(name, given.length, parameters.length, isVariadic || !hasPrototype, span);
  const args = given.map((argument, index) =>
    index < parameters.length
      ? assignable(argument, parameters[index].type)
      : unprototyped(rvalue(argument)),
  );
  if (operand.kind === "function" && operand.symbol.intrinsic) {
    return convert(intrinsicCall(operand.symbol.intrinsic, name, args, span), returns);
  }
  return { kind: "call", callee, args, type: unqualified(returns), span };
}

function order(argument: Expression, kind: OrderKind): Expression {
  // A snippet's own function `release` does not hide the order of that name.
  const named = ORDER_NAMES.findIndex(
    (name) => argument.kind === "function" && argument.symbol.name === name,
  );
  const value = named >= 0 ? integer(named, INT, argument.span) : convert(integral(argument), INT);
  const known = constantValue(value);
  if (known === undefined || VALID_ORDERS[kind].includes(Number(known))) return value;
  const name = ORDER_NAMES[Number(known)] as string | undefined;
  const access = kind === "storeOrder" ? "a store" : "a load";
  const message = name ? `${access} cannot be \`${name}\`` : `${known} is not a memory order`;
  throw syntaxError(message, argument.span);
}

function targetOf(argument: Expression): Type {
  const { type } = rvalue(argument);
  if (type.kind === "pointer" && type.target.kind !== "void" && type.target.kind !== "function") {
    return unqualified(type.target);
  }
  throw mismatch("the address of an object", argument);
}

/** The scalar variable that a `slot` argument names outright, if it has the slot's size. */
export function slotVariable(argument: Expression, type: Type): Variable | undefined {
  const bare = withoutConversions(argument);
  if (bare.kind !== "address" || bare.operand.kind !== "variable") return undefined;
  const { variable } = bare.operand;
  if (!isScalar(variable.type) || !isScalar(type)) return undefined;
  return sizeOf(variable.type, bare.span) === sizeOf(type, bare.span) ? variable : undefined;
}

function intrinsicArgument(kind: ParameterKind, argument: Expression, type: Type): Expression {
  switch (kind) {
    case "object":
    case "slot": {
      const bytes = sizeOf(type, argument.span);
      const isUntyped =
        kind === "slot" && argument.type.kind === "pointer" && argument.type.target.kind === "void";
      if (!isUntyped && sizeOf(targetOf(argument), argument.span) !== bytes) {
        throw mismatch(`the address of an object of ${bytes} bytes`, argument);
      }
      const variable = kind === "slot" && slotVariable(argument, type);
      if (variable) variable.addressUses--;
      return rvalue(argument);
    }
    case "value":
      return assignable(argument, type);
    case "bytes":
    case "elements":
      if (!isScalar(type))
        throw syntaxError("this needs an integer or a pointer to update", argument.span);
      if (type.kind !== "pointer") return assignable(argument, type);
      return kind === "bytes" ? assignable(argument, LONG) : scaled(argument, type);
    case "address":
      return assignable(argument, VOID_POINTER);
    case "long":
      return assignable(argument, LONG);
    case "size":
      return assignable(argument, SIZE);
    case "double":
      return assignable(argument, DOUBLE);
    case "truth":
      return scalar(argument);
    case "rest":
      return rvalue(argument);
    default:
      return order(argument, kind);
  }
}

export function intrinsicCall(
  name: IntrinsicName,
  written: string,
  given: Expression[],
  span: CodeSpan,
): Expression {
  const { parameters, result } = signatureOf(name);
  const isOpen = parameters.at(-1) === "rest";
  checkCount(written, given.length, parameters.length - Number(isOpen), isOpen, span);
  const value = parameters[0] === "object" ? targetOf(given[0]) : VOID;
  const args = given.map((argument, i) =>
    intrinsicArgument(parameters.at(i) ?? "rest", argument, value),
  );
  const types = {
    void: VOID,
    value,
    bool: BOOL,
    int: INT,
    unsigned: unsignedOf(INT),
    long: LONG,
    size: SIZE,
    double: DOUBLE,
    pointer: VOID_POINTER,
  };
  return { kind: "intrinsic", name, written, args, type: types[result], span };
}
