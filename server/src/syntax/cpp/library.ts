// The way to what our headers declare: those in C++, and those that the C parser has read.
import { findIntrinsic } from "../c/intrinsics";
import type { Parser } from "../c/parse/parser";
import { syntaxError } from "../c/problems";
import type { Binding, Scope as CScope } from "../c/scope";
import type { CodeSpan } from "../c/token";
import type { Expression } from "../c/tree";
import { unqualified, VOID, type Type } from "../c/types";
import type { ClassInfo, Entity } from "./entities";
import { call } from "./meaning/calls";
import { completeClass } from "./meaning/classes";
import { newFunction } from "./meaning/implicit-members";
import { variableEntity } from "./meaning/locals";
import { valueOf } from "./meaning/operands";
import { constantEntity, instantiate } from "./meaning/templates";
import type { Shared } from "./parser";

/** The class template that has the members of `std::atomic`. */
export const ATOMIC_MEMBERS = "std::__atomic";

/** With this before its name, a function of the C library needs no header. */
const BUILTIN = "__builtin_";

export function entityOfC(binding: Binding): Entity {
  switch (binding.kind) {
    case "typedef":
      return { kind: "type", type: binding.type };
    case "enumerator":
      return constantEntity(binding);
    case "intrinsic":
      return binding;
    case "variable":
      return variableEntity(binding);
    case "function": {
      const func = {
        ...newFunction(binding.name, binding.type, binding.span),
        symbol: binding,
        isOfC: true,
      };
      return { kind: "functions", candidates: [func] };
    }
  }
}

/** Finds a name, or `struct NAME`, among those of C. */
export function namesOfC(library: CScope, p: Parser): (name: string) => Entity | undefined {
  const known = new Map<Binding, Entity>();
  return (written) => {
    const name = written.replace("struct ", "");
    const tag = library.lookupTag(name);
    const builtin =
      name.startsWith(BUILTIN) && !findIntrinsic(name)
        ? p.libraryFunction?.(name.slice(BUILTIN.length))
        : undefined;
    const binding = library.lookup(name) ?? builtin;
    if (!binding || (name !== written && (tag || binding.kind !== "typedef"))) {
      const intrinsic = findIntrinsic(name);
      return tag
        ? { kind: "type", type: tag }
        : intrinsic && { kind: "intrinsic", name: intrinsic };
    }
    if (!known.has(binding)) known.set(binding, entityOfC(binding));
    return known.get(binding);
  };
}

/** With `asBase` it is the class that holds the object too, and stands in for it as a base. */
export function atomicMembers(
  { std }: Shared,
  type: Type,
  at: CodeSpan,
  asBase = false,
): ClassInfo {
  const template = std.member(asBase ? "__atomic_base" : "__atomic");
  const instance =
    template?.kind === "template" ? instantiate(template, [unqualified(type)], at) : undefined;
  if (instance?.kind === "type" && instance.type.kind === "record")
    return completeClass(instance.type, at);
  throw instance?.kind === "refused"
    ? instance.refusal
    : syntaxError("the members of an atomic need <atomic>", at);
}

/** A type that the prelude declares in `std`. */
export function libraryType({ std }: Shared, name: string): Type {
  const entity = std.member(name);
  return entity?.kind === "type" ? entity.type : VOID;
}

/** A call of a function that the prelude declares in `std`. */
export function callLibrary(
  { std }: Shared,
  name: string,
  args: Expression[],
  span: CodeSpan,
): Expression {
  return valueOf(
    call({ kind: "overloads", name, span, candidates: std.overloads(name) }, args, span),
  );
}
