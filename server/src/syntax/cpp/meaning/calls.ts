// Calls. An object that cannot be copied bit by bit is passed as a pointer to the caller's
// temporary, and returned through a pointer that comes before all other arguments.
import type { Span } from "../../../source/source-file";
import { call as callInC } from "../../c/calls";
import { syntaxError } from "../../c/problems";
import type { CodeSpan } from "../../c/token";
import type { Expression, FunctionSymbol } from "../../c/tree";
import { pointerTo, VOID, type FunctionType, type Type } from "../../c/types";
import * as typing from "../../c/typing";
import type { Callable, CppFunction } from "../entities";
import { notSupported } from "../errors";
import type { Scope } from "../scope";
import {
  extras,
  isClass,
  isDependent,
  isReference,
  partsOf,
  withoutCv,
  withoutReference,
} from "../types";
import { orderMatters } from "./assignments";
import { implied, sequence } from "./build";
import { classOf, completeClass, isPassedInMemory, toBase } from "./classes";
import { convert } from "./conversions";
import { construction } from "./initialization";
import {
  addressOf,
  categoryOf,
  mismatch,
  objectOf,
  pointee,
  referent,
  typeOf,
  valueOf,
  withSpan,
  type Operand,
  type Overloads,
} from "./operands";
import { choose, noMatch, type Choice, type Request } from "./overloads";
import { assignParts, compareParts } from "./special-members";
import { adoptDefinitions } from "./templates";
import { discard, evaluatedEarly } from "./temporaries";
import { afterEffects } from "./operators";
import { scalarOf } from "./user-conversions";

const functions = new WeakMap<FunctionSymbol, CppFunction>();

/** For `object.*method`, by the pointer that stands for it until it is called. */
const boundObjects = new WeakMap<Operand, Operand>();

export function bindMethod(object: Operand, method: Operand): Operand {
  const pointer = { ...valueOf(method) };
  boundObjects.set(pointer, object);
  return pointer;
}

export function functionOfSymbol(symbol: FunctionSymbol): CppFunction | undefined {
  return functions.get(symbol);
}

/** The function that a call in the tree runs, if it is known. */
export function functionCalled(callee: Expression): CppFunction | undefined {
  const isNamed = callee.kind === "address" && callee.operand.kind === "function";
  return isNamed
    ? functions.get((callee.operand as Expression & { kind: "function" }).symbol)
    : undefined;
}

function findDefinition(func: CppFunction): void {
  if (!func.symbol.definition && func.owner) adoptDefinitions(func.owner);
}

/** An `auto` result is learnt by reading the body. */
export function resultTypeOf(func: CppFunction, at: Span): Type {
  if (!isDependent(func.type.returns)) return func.type.returns;
  findDefinition(func);
  func.symbol.definition?.();
  if (!isDependent(func.type.returns)) return func.type.returns;
  throw syntaxError(`\`${func.symbol.name}\` is used before its result's type is known`, at);
}

export function designatorOf(func: CppFunction, span: CodeSpan): Expression {
  findDefinition(func);
  functions.set(func.symbol, func);
  const type = { ...func.type, returns: resultTypeOf(func, span) };
  return { kind: "function", symbol: func.symbol, type, span };
}

export function calleeOf(func: CppFunction, span: CodeSpan): Expression {
  const operand = designatorOf(func, implied(span));
  return { kind: "address", operand, type: pointerTo(operand.type), span: operand.span };
}

/** Access is checked only where a trait asks whether code is well-formed. */
export const access = { isChecked: false };

export function requireCallable(func: CppFunction, span: CodeSpan): void {
  if (!func.isDeleted && !(func.isHidden && access.isChecked)) return;
  const what =
    func.special && !func.receiver
      ? `the ${func.special} constructor of \`${func.owner?.name}\``
      : `\`${func.symbol.name}\``;
  throw syntaxError(`${what} is ${func.isDeleted ? "deleted" : "private"}`, span);
}

function passed(converted: Operand, type: Type | undefined): Expression {
  if (type && isPassedInMemory(type, converted.span)) return addressOf(converted);
  return type ? valueOf(converted) : typing.promote(valueOf(converted));
}

export function argumentsOf({ func, conversions }: Choice, span: CodeSpan): Expression[] {
  const { parameters } = func.type;
  const given = conversions.map((conversion, index) =>
    passed(conversion.build(), parameters.at(index)?.type),
  );
  const rest = parameters.slice(given.length).map(({ type }, index) => {
    const value = func.defaults[given.length + index]?.();
    if (!value) throw syntaxError(`\`${func.symbol.name}\` needs more arguments`, span);
    return passed(convert(withSpan(value, implied(span)), type), type);
  });
  return [...given, ...rest];
}

function emitCall(
  callee: Expression,
  type: FunctionType,
  args: Expression[],
  span: CodeSpan,
): Operand {
  const { returns } = type;
  if (returns.kind === "unknown") throw returns.refusal;
  if (isReference(returns)) {
    return referent(
      { kind: "call", callee, args, type: pointerTo(returns.target), span },
      returns,
      span,
    );
  }
  if (!isPassedInMemory(returns, span))
    return { kind: "call", callee, args, type: withoutCv(returns), span };
  return construction(returns, span, (target) => [
    { kind: "call", callee, args: [addressOf(target, implied(span)), ...args], type: VOID, span },
  ]);
}

function defaulted(func: CppFunction, pointers: Expression[], span: CodeSpan): Operand {
  const [first, second] = pointers.map((each) =>
    each.type.kind === "pointer" ? pointee(each, each.span) : objectOf(each),
  );
  if (!isClass(first.type)) throw notSupported(`a defaulted \`${func.name}\``, span);
  const info = completeClass(first.type, span);
  if (func.name === "operator==") return compareParts(info, first, second, span);
  if (func.name !== "operator=") throw notSupported(`a defaulted \`${func.name}\``, span);
  const assignment = assignParts(
    info,
    { ...first, span },
    second,
    func.special === "move" ? "xvalue" : "lvalue",
  );
  return pointee(assignment, span);
}

/** The right side of an assignment comes first, even where a function does the assigning. */
function rightFirst([left, right]: Expression[]): Expression[] {
  const { early, again } = evaluatedEarly(right);
  return [sequence([early], left.span, left), again];
}

export function invoke(choice: Choice, span: CodeSpan, isAssignment = false): Operand {
  const { func, object } = choice;
  requireCallable(func, span);
  let self: Expression | undefined;
  if (func.receiver && func.owner) {
    if (!object) throw syntaxError(`\`${func.symbol.name}\` needs an object`, span);
    const whole = objectOf(object);
    self = addressOf(whole.type.isAtomic ? whole : toBase(whole, func.owner));
  }
  const args = argumentsOf(choice, span);
  const all = self ? [self, ...args] : args;
  if (func.isDefaulted) return defaulted(func, all, span);
  findDefinition(func);
  const designator = (): Expression => designatorOf(func, implied(span));
  if (func.type.isVariadic && (self || isReference(func.type.returns)))
    throw notSupported("a C-style variadic method", span);
  const result = func.type.isVariadic
    ? callInC(designator(), args, span)
    : (func.expand?.(self, args, span) ??
      emitCall(
        calleeOf(func, span),
        designator().type as FunctionType,
        isAssignment && orderMatters(all[0], all[1]) ? rightFirst(all) : all,
        span,
      ));
  return object && !self ? afterEffects(discard(object), result) : result;
}

/** The namespaces and classes whose functions an argument of this type brings into a call. */
function associatedScopes(given: Type, at: Span, found: Set<Scope>): void {
  const type = withoutReference(given);
  const enumeration = extras(type).enumeration;
  if (enumeration) found.add(enumeration.scope.namespace);
  if (type.isAtomic) return;
  if (type.kind !== "record") {
    for (const part of partsOf(type)) associatedScopes(part as Type, at, found);
    return;
  }
  const info = classOf(type, at);
  if (found.has(info.scope)) return;
  // An instance declares its friends as it is completed.
  info.complete?.();
  found.add(info.scope).add(info.scope.namespace);
  const args = (info.instanceOf?.args ?? []).filter(
    (each) => each.kind !== "constant" && each.kind !== "template",
  );
  for (const each of [...info.bases.map((base) => base.info.type), ...args])
    associatedScopes(each, at, found);
}

export function foundByArguments(name: string, args: Operand[]): Callable[] {
  const scopes = new Set<Scope>();
  for (const argument of args) {
    if (argument.kind !== "list" && argument.kind !== "overloads")
      associatedScopes(typeOf(argument), argument.span, scopes);
  }
  // An inline namespace and the one around it count as one.
  for (const scope of scopes) {
    if (scope.isInline && scope.parent) scopes.add(scope.parent);
    for (const { scope: inner } of scope.usings)
      if (inner.isInline && inner.parent === scope) scopes.add(inner);
  }
  return [...scopes]
    .filter(({ kind }) => kind === "namespace")
    .flatMap((scope) => scope.overloads(name));
}

function callOverloads(callee: Overloads, args: Operand[], span: CodeSpan): Operand {
  const { name, object, templateArguments } = callee;
  const more = callee.usesArguments ? foundByArguments(name, args) : [];
  const candidates = [...new Set([...callee.candidates, ...more])];
  const [only] = candidates;
  // Our C headers are as lax about pointers as C is.
  if (candidates.length === 1 && only.kind === "function" && only.isOfC) {
    return callInC(designatorOf(only, callee.span), args.map(operandInC), span);
  }
  const request: Request = { name, candidates, args, span, object, templateArguments };
  const choice = choose(request);
  if (!choice) throw noMatch(request);
  if (!choice.func.isOfC) return invoke(choice, span);
  return callInC(designatorOf(choice.func, callee.span), args.map(operandInC), span);
}

/** An argument for a function or intrinsic that is typed by C's rules. */
export function operandInC(operand: Operand): Expression {
  const type = typeOf(operand);
  const isConvertible = isClass(type) && !!classOf(type, operand.span).scope.member("(conversion)");
  return isConvertible ? scalarOf(operand) : valueOf(operand);
}

export function membersNamed(object: Operand, name: string): Callable[] {
  const type = object.kind === "list" || object.kind === "overloads" ? undefined : typeOf(object);
  const found =
    type && isClass(type) ? completeClass(type, object.span).scope.member(name) : undefined;
  if (found?.kind === "refused") return [found];
  return found?.kind === "functions" ? found.candidates : [];
}

/** `object` is given for a pointer to a method. */
export function callThrough(
  pointer: Expression,
  given: Operand[],
  span: CodeSpan,
  object?: Operand,
): Operand {
  const type = pointer.type.kind === "pointer" ? pointer.type.target : pointer.type;
  if (type.kind !== "function") throw mismatch("a function", pointer);
  const { parameters, isVariadic } = type;
  const { methodOf } = extras(type);
  if (!methodOf !== !object)
    throw mismatch(object ? "a pointer to a method" : "a function", pointer);
  if (isVariadic) return callInC(pointer, given.map(operandInC), span);
  if (given.length !== parameters.length) {
    throw syntaxError(
      `this function takes ${parameters.length} arguments, not ${given.length}`,
      span,
    );
  }
  const args = parameters.map((parameter, index) =>
    passed(convert(given[index], parameter.type), parameter.type),
  );
  if (object && methodOf && isClass(methodOf))
    args.unshift(addressOf(toBase(objectOf(object), classOf(methodOf, span))));
  return emitCall(pointer, type, args, span);
}

export function call(callee: Operand, args: Operand[], span: CodeSpan): Operand {
  if (callee.kind === "overloads") return callOverloads(callee, args, span);
  const candidates = membersNamed(callee, "operator()");
  if (candidates.length === 0)
    return callThrough(scalarOf(callee), args, span, boundObjects.get(callee));
  const object = categoryOf(callee) === "prvalue" ? objectOf(callee) : callee;
  return callOverloads(
    { kind: "overloads", name: "operator()", candidates, object, span },
    args,
    span,
  );
}
