// What C++ adds to C's declarations: namespaces, methods, overloads and `std::thread`.
import type { Span } from "../../source/source-file";
import type { Expression, FunctionDefinition } from "../../syntax/c/tree";
import type { Type } from "../../syntax/c/types";
import type { TranslationUnit } from "../../syntax/c/unit";
import type { Callable, Entity } from "../../syntax/cpp/entities";
import { globalScopeOf } from "../../syntax/cpp/language";
import { classOf } from "../../syntax/cpp/meaning/classes";
import type { Scope } from "../../syntax/cpp/scope";
import { nameOf } from "../../syntax/cpp/type-names";
import { extras } from "../../syntax/cpp/types";
import type { NameKind } from "../types";
import type { Declaration } from "./declaration";

/** Not an operator or a constructor, nor reserved for the library. */
const PLAIN_NAME = /^(?!__)[\p{ID_Start}_$][\p{ID_Continue}$]*$/u;

/** Each takes the new `std::thread`, or its container, and then what the thread is to run. */
export const CPP_SPAWNING_CALL = /^std::(j?thread::j?thread|vector<std::j?thread>::emplace_back)$/;

export class CppNames {
  /** Stands in for the place of a struct of our C headers, which has none. */
  private readonly nowhere: Span;

  constructor(private readonly unit: TranslationUnit) {
    this.nowhere = unit.source.span(0, 0);
  }

  atTopLevel(): Declaration[] {
    const scope = globalScopeOf(this.unit);
    const names = scope ? this.inScope(scope) : [];
    return names.filter(({ name, span }) => name !== "std" && !span?.file.isLibrary);
  }

  typed(name: string, kind: NameKind, type: Type, span?: Span): Declaration {
    return { name, kind, span, detail: nameOf(type), members: () => this.membersOf(type) };
  }

  /** The body of the lambda that `argument` is, or refers to. */
  lambdaOf({ type }: Expression): FunctionDefinition | undefined {
    const target = type.kind === "pointer" ? type.target : type;
    const closure = target.kind === "record" ? classOf(target, this.nowhere) : undefined;
    if (!closure?.isClosure) return undefined;
    const { file, start } = closure.span;
    return this.unit.functions.find(({ nameSpan: s }) => s.file === file && s.start === start);
  }

  private membersOf(type: Type): Declaration[] {
    if (type.kind === "pointer") return this.membersOf(type.target);
    if (type.kind === "array") return this.membersOf(type.element);
    if (type.kind === "function") return this.membersOf(type.returns);
    const scope =
      type.kind === "record" ? classOf(type, this.nowhere).scope : extras(type).enumeration?.scope;
    return scope ? this.inScope(scope) : [];
  }

  /** With those of its bases and of the namespaces that it uses, but not all of `std`. */
  private inScope(scope: Scope): Declaration[] {
    const scopes = new Set([scope]);
    for (const { usings, owner } of scopes) {
      for (const using of usings) if (using.scope.name !== "std") scopes.add(using.scope);
      for (const { info } of owner?.bases ?? []) scopes.add(info.scope);
    }
    return [...scopes].flatMap(({ entries, tags, owner }) =>
      [...entries, ...tags]
        .filter(([name]) => PLAIN_NAME.test(name) && name !== owner?.name)
        .flatMap(([name, { entity }]) => this.ofEntity(name, entity) ?? []),
    );
  }

  private ofEntity(name: string, entity: Entity): Declaration | undefined {
    switch (entity.kind) {
      case "object": {
        const { type, variable, span = variable?.span } = entity;
        return this.typed(name, variable ? "global" : "constant", type, span);
      }
      case "member":
        return this.typed(name, "field", entity.field.type, entity.field.span);
      case "functions":
        return entity.candidates.flatMap((each) => this.ofCallable(name, each) ?? []).at(0);
      case "type": {
        const { type } = entity;
        const span = type.kind === "record" ? classOf(type, this.nowhere).span : undefined;
        return this.typed(name, "type", type, span === this.nowhere ? undefined : span);
      }
      case "template":
        return { name, kind: "type", detail: "template", span: entity.head.span };
      case "namespace":
        return { name, kind: "namespace", members: () => this.inScope(entity.scope) };
      default:
        return undefined;
    }
  }

  private ofCallable(name: string, callable: Callable): Declaration | undefined {
    if (callable.kind === "refused") return undefined;
    const { type, span } = callable.kind === "function" ? callable : callable.pattern;
    return this.typed(name, "function", type, span);
  }
}
