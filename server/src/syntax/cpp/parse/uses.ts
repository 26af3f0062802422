// What a name comes to in an expression.
import { syntaxError } from "../../c/problems";
import type { CodeSpan } from "../../c/token";
import type { Expression } from "../../c/tree";
import { pointerTo, type Type } from "../../c/types";
import * as typing from "../../c/typing";
import type { Callable, ClassInfo, Entity, Member } from "../entities";
import { notSupported } from "../errors";
import { implied } from "../meaning/build";
import { accessMember, pathBetween } from "../meaning/classes";
import { pointee, valueOf, withSpan, type Operand, type Overloads } from "../meaning/operands";
import { afterEffects } from "../meaning/operators";
import { discard } from "../meaning/temporaries";
import type { CppParser } from "../parser";
import type { Scope } from "../scope";
import { areSame } from "../type-names";
import { entityOf, type Name } from "./names";

/** What `decltype` gives for a name or a member's access, outside parentheses. */
const declaredTypes = new WeakMap<Operand, Type>();

export function declaredTypeOf(operand: Operand): Type | undefined {
  return declaredTypes.get(operand);
}

export function inParentheses(operand: Operand): Operand {
  return declaredTypes.has(operand) ? withSpan(operand, operand.span) : operand;
}

function declaredAs(type: Type, operand: Operand): Operand {
  declaredTypes.set(operand, type);
  return operand;
}

export function classAround(scope: Scope | undefined): ClassInfo | undefined {
  return scope && (scope.owner ?? classAround(scope.parent));
}

/** `this`, if there is one. Code that is never run has one anywhere in a class. */
export function thisPointer(p: CppParser, span: CodeSpan): Expression | undefined {
  const self = p.names.lookup("this", p.place, !p.isUnevaluated);
  if (self?.kind === "object") return valueOf(self.at(span));
  const info = p.isUnevaluated ? classAround(p.names) : undefined;
  return info && typing.integer(0, pointerTo(info.type), span);
}

/** `*this`, if it is an object of that class. A lambda captures it only then. */
function implicitObject(p: CppParser, owner: ClassInfo, at: CodeSpan): Expression | undefined {
  const span = implied(at);
  const self = p.find("this");
  const type =
    self?.kind === "object" && self.type.kind === "pointer" ? self.type.target : undefined;
  const pointer = type && pathBetween(type, owner.type, span) ? thisPointer(p, span) : undefined;
  if (pointer) return pointee(pointer, span);
  return p.isUnevaluated
    ? pointee(typing.integer(0, pointerTo(owner.type), span), span)
    : undefined;
}

function useMember(p: CppParser, member: Member, span: CodeSpan, given?: Operand): Operand {
  const object = given ?? implicitObject(p, member.owner, span);
  if (object) return declaredAs(member.field.type, accessMember(object, member, span));
  throw notSupported(
    `naming \`${member.field.name}\` with no object, as a pointer to a data member does,`,
    span,
  );
}

function ownerOfMethod(candidate: Callable): ClassInfo | undefined {
  const func = candidate.kind === "function template" ? candidate.pattern : candidate;
  return func.kind === "function" && func.receiver ? func.owner : undefined;
}

function useFunctions(
  p: CppParser,
  name: Name,
  all: Callable[],
  span: CodeSpan,
  given?: Operand,
): Overloads {
  const { text, templateArguments, convertsTo } = name;
  const candidates = all.filter(
    (each) => !convertsTo || each.kind !== "function" || areSame(each.type.returns, convertsTo),
  );
  const owner = candidates.map(ownerOfMethod).find(Boolean);
  const object = given ?? (owner && p.at("(") ? implicitObject(p, owner, span) : undefined);
  const isMember = candidates.some(
    (each) => each.kind !== "refused" && ("pattern" in each ? each.pattern : each).owner,
  );
  const usesArguments = !name.scope && !given && !isMember;
  return {
    kind: "overloads",
    name: text,
    span,
    candidates,
    templateArguments,
    object,
    usesArguments,
  };
}

function resolved(p: CppParser, name: Name): Entity {
  const entity = entityOf(p, name);
  if (entity.kind === "deferred") return entity.read();
  const isCaptured = entity.kind === "object" && entity.isAutomatic && !p.isUnevaluated;
  return (isCaptured && p.names.lookup(name.text, p.place, true)) || entity;
}

/** `object` is what stands before a `.` or `->`. */
export function useName(p: CppParser, name: Name, span: CodeSpan, object?: Operand): Operand {
  const entity = resolved(p, name);
  switch (entity.kind) {
    case "object": {
      const operand = entity.at(span);
      const spelled = operand.kind === "integer" ? { ...operand, spelling: name.token } : operand;
      return declaredAs(entity.type, object ? afterEffects(discard(object), spelled) : spelled);
    }
    case "member":
      return useMember(p, entity, span, object);
    case "functions":
      return useFunctions(p, name, entity.candidates, span, object);
    case "refused":
      throw entity.refusal;
    case "pack":
      throw syntaxError(`the pack \`${name.text}\` is not expanded`, span);
    case "pattern":
      throw notSupported("this use of a template's parameter", span);
    default:
      throw syntaxError(`expected an expression, found the ${entity.kind} \`${name.text}\``, span);
  }
}
