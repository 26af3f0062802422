// The declarations of functions, methods, constructors and destructors.
import { clash } from "../../c/parse/declarations";
import { syntaxError } from "../../c/problems";
import type { Linkage } from "../../c/tree";
import { BOOL, type FunctionType } from "../../c/types";
import { CONSTRUCTOR, DESTRUCTOR, type Callable, type CppFunction } from "../entities";
import { notSupported } from "../errors";
import { newFunction, specialKind } from "../meaning/implicit-members";
import { CONVERSION } from "../meaning/user-conversions";
import { replay, type CppParser } from "../parser";
import type { Scope } from "../scope";
import { keyOf, nameOf } from "../type-names";
import { attachTo } from "./attachments";
import { defineAt } from "./bodies";
import type { Declarator } from "./declarators";
import { expandAt } from "./expansion";
import { isConstantlyTrue, parseClause } from "./expressions";
import { parsePrimary } from "./primaries";
import { parametersOf, type Signature } from "./signatures";
import { skipBody } from "./skip";
import type { Specifiers } from "./specifiers";

export function homeOf(p: CppParser, { words }: Specifiers, { name }: Declarator): Scope {
  const { home } = p.names;
  return name?.scope ?? (words.has("friend") || home.kind === "block" ? home.namespace : home);
}

/** Gives the function its default arguments and its `noexcept`. Both are read only when needed. */
export function applySignature(func: CppFunction, signature: Signature): CppFunction {
  func.defaults = parametersOf(signature).map(({ fallback }, index) =>
    fallback ? () => replay(fallback, parseClause) : func.defaults[index],
  );
  const { noexcept } = signature;
  func.isNoexcept = () => {
    if (noexcept === undefined || noexcept === true)
      return !!noexcept || func.name === DESTRUCTOR || !!func.isDefaulted;
    return replay(noexcept, (q) => isConstantlyTrue(parsePrimary(q)));
  };
  return func;
}

function shownName(home: Scope, { text, type }: Declarator): string {
  const own = home.owner?.name ?? "";
  if (text === CONVERSION)
    return home.qualify(`operator ${nameOf((type as FunctionType).returns)}`);
  return home.qualify(text === CONSTRUCTOR ? own : text === DESTRUCTOR ? `~${own}` : text);
}

/** The function that a declarator declares, which is not yet put in any scope. */
export function functionOf(
  p: CppParser,
  specifiers: Specifiers,
  declarator: Declarator,
): CppFunction {
  const { words } = specifiers;
  const { text, type, span, signature } = declarator;
  if (type.kind !== "function" || !signature)
    throw notSupported("a function that is declared through a typedef", span);
  const home = homeOf(p, specifiers, declarator);
  const isStatic =
    words.has("static") || text === CONSTRUCTOR || /^operator (new|delete)/.test(text);
  const func = applySignature(
    newFunction(text, type, span, shownName(home, declarator)),
    signature,
  );
  return Object.assign(func, {
    place: p.place - 1,
    owner: home.owner,
    receiver:
      home.owner && !isStatic ? { cv: signature.cv, reference: signature.reference } : undefined,
    isExplicit: words.has("explicit"),
    isConstexpr: words.has("constexpr") || words.has("consteval"),
    isHidden: !p.isAccessible && !words.has("friend"),
    isInternal: home.isInternal || (!home.owner && words.has("static")),
  });
}

function overloadKey({ name, type, receiver }: CppFunction): string {
  const parameters = keyOf(...type.parameters.map((parameter) => parameter.type));
  return [
    parameters,
    type.isVariadic,
    receiver?.cv ?? 0,
    receiver?.reference,
    name === CONVERSION && keyOf(type.returns),
  ].join();
}

/** Whether two declarations of one name are of one function. The user's never redeclare ours. */
export function areAlike(a: CppFunction, b: CppFunction): boolean {
  return (
    a.owner === b.owner &&
    a.span.file.isLibrary === b.span.file.isLibrary &&
    overloadKey(a) === overloadKey(b)
  );
}

function linkageOf(p: CppParser, func: CppFunction): Linkage | undefined {
  const { name, symbol, type, receiver, owner } = func;
  if (func.isInternal || func.span.file.isLibrary) return undefined;
  const parameters = type.parameters.map((parameter) => nameOf(parameter.type)).join(", ");
  const isPlain = !owner && (p.hasCLinkage || symbol.name === "main");
  const searchFor = name.startsWith("(") ? owner?.name : /^\w+/.exec(name)?.[0];
  return {
    name: isPlain
      ? name
      : `${symbol.name}(${parameters})${receiver?.cv ? " const" : ""}${receiver?.reference ?? ""}`,
    strength: "strong",
    searchFor,
  };
}

/** `= default`, `= delete`, a body, or none. Returns whether it was a body. */
export function parseEnding(
  p: CppParser,
  func: CppFunction,
  { name, signature, span, expands }: Declarator,
): boolean {
  if (p.accept("=")) {
    if (p.at("0")) throw notSupported("`virtual`", p.here);
    // Outside its class this is a function like any other, whose body is empty.
    if (name?.scope && signature?.groups.length === 0 && p.at("default")) {
      func.symbol.span = span;
      defineAt(p.code(), func, signature);
      p.advance();
      p.expectSemicolon();
      return true;
    }
    if (p.accept("delete")) func.isDeleted = true;
    else func.isDefaulted = !!p.expect("default");
    return false;
  }
  if (!signature || !/^([{:]|try)$/.test(p.token.text)) return false;
  if (p.at("try")) throw notSupported("a `try` around a whole function", p.here);
  func.symbol.span = span;
  defineAt(p.code(), func, signature);
  if (expands) expandAt(p.code(), func, signature);
  skipBody(p);
  return true;
}

function declare(p: CppParser, specifiers: Specifiers, declarator: Declarator): CppFunction {
  const { name, text, span, signature } = declarator;
  const home = homeOf(p, specifiers, declarator);
  const func = functionOf(p, specifiers, declarator);
  const earlier = home
    .overloads(text)
    .filter((each) => each.kind === "function")
    .find((each) => areAlike(each, func));
  if (!earlier && name?.scope)
    throw syntaxError(`\`${func.symbol.name}\` is not declared with these parameters`, span);
  if (earlier && signature) {
    const { isNoexcept } = earlier;
    Object.assign(applySignature(earlier, signature), { isNoexcept });
    if (earlier.isImplicit) earlier.isImplicit = earlier.isDefaulted = false;
  } else {
    home.addOverload(text, func);
    func.symbol.linkage = linkageOf(p, func);
    if (func.symbol.linkage) p.shared.externals.push(func.symbol);
  }
  const declared = earlier ?? func;
  declared.special = specialKind(declared);
  return declared;
}

/** A defaulted `<=>` brings a defaulted `==` along, which one of the user's own replaces. */
function implyEquality(home: Scope, order: CppFunction): void {
  const type = { ...order.type, returns: BOOL };
  const equality = { ...order, name: "operator==", type, isImplicit: true };
  const isOwn = (each: Callable): boolean => each.kind === "function" && areAlike(each, equality);
  if (!home.overloads(equality.name).some(isOwn)) home.addOverload(equality.name, equality);
}

/** After the declarator. Returns whether the function has a body. */
export function parseFunction(
  p: CppParser,
  specifiers: Specifiers,
  declarator: Declarator,
): boolean {
  const { words } = specifiers;
  // A prototype of one of our C functions, written out in place of its header.
  if (
    p.at(";") &&
    p.names.kind === "namespace" &&
    p.hasCLinkage &&
    p.shared.global.fallback?.(declarator.text)
  )
    return false;
  const func = declare(p, specifiers, declarator);
  const { symbol } = func;
  attachTo(p, func);
  if (symbol.definition && !p.at(";") && !p.isSpecialization) {
    if (!p.names.isInstance)
      throw clash(`\`${symbol.name}\` is already defined`, declarator.span, symbol.span);
    skipBody(p);
    return true;
  }
  if (!parseEnding(p, func, declarator)) {
    if (func.name === "operator<=>" && func.isDefaulted)
      implyEquality(homeOf(p, specifiers, declarator), func);
    return false;
  }
  const isInline =
    words.has("inline") ||
    func.isConstexpr ||
    p.names.isInstance ||
    (!declarator.name?.scope && p.names.home.kind === "class");
  if (symbol.linkage && isInline) symbol.linkage.strength = "inline";
  if (!p.names.isInstance && !symbol.span.file.isLibrary) p.shared.functions.push(func);
  return true;
}
