// The constructors and assignments that a class has without declaring them.
import type { Span } from "../../../source/source-file";
import { newVariable } from "../../c/tree";
import { VOID, type FunctionType, type Type } from "../../c/types";
import {
  CONSTRUCTOR,
  DESTRUCTOR,
  type ClassInfo,
  type CppFunction,
  type Special,
} from "../entities";
import { addCv, CONST, functionType, isClass, isReference, referenceTo } from "../types";
import { functionsOf } from "./classes";

export function newFunction(
  name: string,
  type: FunctionType,
  span: Span,
  shown = name,
): CppFunction {
  const symbol = { kind: "function" as const, name: shown, type, span };
  return {
    kind: "function",
    name,
    span,
    place: -1,
    type,
    symbol,
    defaults: [],
    isNoexcept: () => true,
  };
}

/** Which of the special members a constructor or assignment is, if any. */
export function specialKind({ name, type, owner, defaults }: CppFunction): Special | undefined {
  if (name !== CONSTRUCTOR && name !== "operator=") return undefined;
  const needed = type.parameters.filter((_, index) => !defaults[index]).length;
  const first = type.parameters.at(0)?.type;
  const source = first && isReference(first) ? first.target : first;
  if (first && source && needed <= 1 && isClass(source) && source.record === owner?.type.record) {
    return isReference(first) && first.reference === "rvalue" ? "move" : "copy";
  }
  return needed === 0 ? "default" : undefined;
}

export function addImplicitMembers(info: ClassInfo): void {
  const { type, span, scope } = info;
  const has = (name: string, kind: Special): boolean =>
    functionsOf(info, name).some(({ special, owner }) => special === kind && owner === info);
  const names = [CONSTRUCTOR, "operator="];
  const moves = names.some((name) => has(name, "move"));
  const copies = names.some((name) => has(name, "copy"));
  const hasConstructor = scope
    .overloads(CONSTRUCTOR)
    .some(
      (each) => each.kind === "refused" || ("pattern" in each ? each.pattern : each).owner === info,
    );
  const add = (name: string, special: Special, source?: Type): void => {
    const parameters = source ? [newVariable("", source, span, "automatic")] : [];
    const returns = name === CONSTRUCTOR ? VOID : referenceTo(type);
    scope.addOverload(name, {
      ...newFunction(name, functionType(returns, parameters), span),
      owner: info,
      receiver: name === CONSTRUCTOR ? undefined : { cv: 0 },
      special,
      isImplicit: true,
      isDefaulted: true,
      isDeleted: special === "copy" && moves,
    });
  };
  if (!hasConstructor) add(CONSTRUCTOR, "default");
  const mayMove = !moves && !copies && scope.overloads(DESTRUCTOR).length === 0;
  for (const name of names) {
    if (!has(name, "copy")) add(name, "copy", referenceTo(addCv(type, CONST)));
    if (mayMove) add(name, "move", referenceTo(type, "rvalue"));
  }
}
