// Objects that outlive a call: when they are made, and when they are ended.
import type { CodeSpan } from "../../c/token";
import {
  newVariable,
  type Expression,
  type FunctionDefinition,
  type FunctionSymbol,
  type Variable,
} from "../../c/tree";
import { INT, isScalar, pointerTo, VOID, type Type } from "../../c/types";
import type { ObjectEntity } from "../entities";
import { notSupported } from "../errors";
import { callLibrary, libraryType } from "../library";
import type { Shared } from "../parser";
import { functionType, isReference, withoutCv } from "../types";
import { implied, onlyIf, sequence, statementOf } from "./build";
import { isConstantInitialization, isImmutable } from "./constant-initialization";
import { impliedDefinition } from "./definitions";
import { initialize } from "./initialization";
import { cellOfVariable, isIntegerConstant, requireStorable } from "./locals";
import { addressOf, pointee, type Initializer } from "./operands";
import { destroy } from "./special-members";
import { staticValues } from "./static-values";
import { extendLifetime, fullExpression } from "./temporaries";
import { defineThreadStart, oncePerThread } from "./thread-locals";

/** A hidden variable that goes with another, in every unit that has that one. */
function companionOf(shared: Shared, variable: Variable, role: string, type: Type): Variable {
  const { name, span, storage, linkage } = variable;
  const companion = newVariable(`(${role} of ${name})`, type, span, storage);
  if (linkage?.strength !== "inline") return companion;
  companion.linkage = { ...linkage, name: `${role} of ${linkage.name}` };
  shared.externals.push(companion);
  return companion;
}

/** Objects end in the reverse of the order that they were made in, which is known only at run time. */
function endingAtExit(shared: Shared, variable: Variable, span: CodeSpan): Expression[] {
  const ending = destroy(cellOfVariable(variable));
  if (ending.length === 0) return [];
  const isThreadLocal = variable.storage === "thread";
  // A thread has one handler for its exit, and the destructors of keys take it.
  if (
    isThreadLocal &&
    (shared.global.member("pthread_key_create") ?? shared.global.member("tss_create"))
  ) {
    throw notSupported("a `thread_local` with a destructor, beside `pthread_key_create`,", span);
  }
  shared.exits.add(isThreadLocal ? "__run_thread_exits" : "__run_exits");
  const name = `the end of ${variable.name}`;
  const definition = impliedDefinition(name, span, ending.map(statementOf));
  const symbol: FunctionSymbol = {
    kind: "function",
    name,
    type: functionType(VOID, []),
    span,
    definition: () => definition,
  };
  const entry = companionOf(shared, variable, "exit", libraryType(shared, "__exit_entry"));
  const run: Expression = {
    kind: "address",
    operand: { kind: "function", symbol, type: symbol.type, span },
    type: pointerTo(symbol.type),
    span,
  };
  return [
    callLibrary(
      shared,
      isThreadLocal ? "__at_thread_exit" : "__at_exit",
      [addressOf(cellOfVariable(entry)), run],
      span,
    ),
  ];
}

/** Runs the step the first time only. Other threads wait until it is done. */
function onlyOnce(
  shared: Shared,
  variable: Variable,
  step: Expression,
  role = "guard",
): Expression {
  const { span } = step;
  const guard = companionOf(shared, variable, role, INT);
  if (variable.storage === "thread") return oncePerThread(guard, step);
  const cell = cellOfVariable(guard);
  const [acquire, release] = ["__guard_acquire", "__guard_release"].map((name) =>
    callLibrary(shared, name, [addressOf(cell)], span),
  );
  return onlyIf(acquire, sequence([step, release], span));
}

/** Each unit has the code for an `inline` variable, and only the first runs it. */
function startOf(
  shared: Shared,
  variable: Variable,
  step: Expression,
  role = "guard",
): FunctionDefinition {
  const isShared = variable.linkage?.strength === "inline";
  const body = statementOf(isShared ? onlyOnce(shared, variable, step, role) : step);
  return impliedDefinition(`the start of ${variable.name}`, step.span, [body]);
}

/** Gives the variable its constant value. Returns what is left to run, if anything. */
function initialSteps(
  shared: Shared,
  entity: ObjectEntity,
  variable: Variable,
  initializer: Initializer,
): Expression[] {
  const { type } = entity;
  const span = implied(variable.span);
  requireStorable(type, span);
  // A `const` global is read-only, which one with a constructor or a `mutable` member is not.
  variable.type = withoutCv(type);
  const steps = initialize(
    cellOfVariable(variable),
    initializer,
    !isScalar(type) || !!type.isAtomic,
  );
  const [first] = steps;
  if (isReference(type) && first.kind === "assign" && extendLifetime(first.value).length > 0) {
    throw notSupported("a static reference to a temporary", span);
  }
  const values = staticValues(variable, steps);
  const ending = endingAtExit(shared, variable, span);
  if (!values) {
    shared.made.add(variable);
    const making = fullExpression(sequence(steps, span));
    if (variable.storage === "thread" || !isConstantInitialization(shared, variable, making))
      return [making, ...ending];
    if (isImmutable(type, span)) shared.constants.add(variable);
    shared.constructors.splice(
      shared.constantCount++,
      0,
      startOf(shared, variable, making, "constant guard"),
    );
    return ending;
  }
  variable.initializer = values;
  if (isScalar(type)) variable.type = type;
  const value = values.at(0)?.value;
  if (value?.kind === "integer" && isIntegerConstant(type)) entity.value = value.value;
  if (value && isReference(type))
    entity.at = (at) => ({ ...pointee(value, at, type.target), span: at });
  return ending;
}

/** For a local one, returns what its declaration must run. */
export function initializeStatic(
  shared: Shared,
  entity: ObjectEntity,
  variable: Variable,
  initializer: Initializer,
  place: "local" | "global" | "instance",
): Expression | undefined {
  const steps = initialSteps(shared, entity, variable, initializer);
  const whole =
    steps.length > 0 ? fullExpression(sequence(steps, implied(variable.span))) : undefined;
  if (place === "local") return whole && onlyOnce(shared, variable, whole);
  if (variable.storage === "thread") {
    defineThreadStart(shared, variable, whole && onlyOnce(shared, variable, whole), place);
  } else if (whole) {
    // Those of templates have no order of their own, and the others may use them.
    const at = place === "instance" ? shared.constantCount : shared.constructors.length;
    shared.constructors.splice(at, 0, startOf(shared, variable, whole));
  }
  return undefined;
}
