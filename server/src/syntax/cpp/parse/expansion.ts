// Puts a function of our headers in the place of its call, so that `x.load(order)` is an access at
// the user's line, with the user's order. Such a function is `{ return e; }`, and evaluates each
// use of a parameter unconditionally.
import { constantValue } from "../../c/constant";
import type { CodeSpan } from "../../c/token";
import type { Expression } from "../../c/tree";
import { pointerTo } from "../../c/types";
import type { CppFunction } from "../entities";
import { hasEffects } from "../meaning/build";
import { isPassedInMemory } from "../meaning/classes";
import { convert } from "../meaning/conversions";
import { pointee, referent, valueOf, withSpan, type Operand } from "../meaning/operands";
import { markAsArgument } from "../meaning/temporaries";
import { replay, type Code, type CppParser } from "../parser";
import { Scope } from "../scope";
import { isReference } from "../types";
import { parseClause } from "./expressions";
import { declareParameters, parametersOf, type Signature } from "./signatures";

function isRepeatable(value: Expression): boolean {
  const operand = value.kind === "read" || value.kind === "address" ? value.operand : undefined;
  const isLocal =
    operand?.kind === "variable" &&
    (value.kind === "address" || operand.variable.storage === "automatic");
  return isLocal || constantValue(value) !== undefined;
}

function parseResult(p: CppParser, { type: { returns } }: CppFunction, span: CodeSpan): Operand {
  p.expect("{");
  p.expect("return");
  const operand = parseClause(p);
  if (returns.kind === "void") return operand;
  const converted = convert(operand, returns);
  if (!isReference(returns)) return withSpan(converted, span);
  // It keeps the span of the object that it names, so that `std::move(x)` is shown as `x`.
  return referent({ ...valueOf(converted), type: pointerTo(returns.target) }, returns, span);
}

/** `code` is at the body. A call whose arguments would not be evaluated exactly once stays a call. */
export function expandAt(code: Code, func: CppFunction, signature: Signature): void {
  func.expand = (self, args, span) => {
    if (parametersOf(signature).some(({ type }) => isPassedInMemory(type, span))) return undefined;
    const uses = new Map<Expression, number>(
      [...(self ? [self] : []), ...args].map((value) => [value, 0]),
    );
    for (const value of uses.keys()) markAsArgument(value);
    const use = (value: Expression): Expression => {
      uses.set(value, (uses.get(value) ?? 0) + 1);
      return value;
    };
    const scope = new Scope("block", code.scope);
    if (self) scope.declare("this", { kind: "object", type: self.type, at: () => use(self) });
    const pending = [...args];
    declareParameters(scope, signature, ({ type }) => {
      const value = pending.shift() as Expression;
      return {
        kind: "object",
        type,
        at: () => (isReference(type) ? pointee(use(value), value.span, type.target) : use(value)),
      };
    });
    const result = replay(
      code,
      (p) => parseResult(Object.assign(p, { site: span }), func, span),
      scope,
    );
    const isExact = [...uses].every(
      ([value, count]) => count === 1 || (count === 0 ? !hasEffects(value) : isRepeatable(value)),
    );
    return isExact ? result : undefined;
  };
}
