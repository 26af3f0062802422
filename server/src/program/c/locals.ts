// The lifetimes of automatic variables.
import type { Span } from "../../source/source-file";
import { LIMITS } from "../../syntax/c/limits";
import { unsupported } from "../../syntax/c/problems";
import type { Variable } from "../../syntax/c/tree";
import { isScalar, isVariableLength } from "../../syntax/c/types";
import { sizeExpression } from "../../syntax/c/typing";
import { memberAt } from "../shape";
import { register } from "../instruction";
import { effect, value, values } from "./expressions";
import { isInRegister, type Frame } from "./frame";
import { initialize, inMemory, loadWord, type Place } from "./places";
import { shapeOf } from "./representation";

export function localPlace(f: Frame, variable: Variable): Place {
  const { type, name } = variable;
  const index = f.registerOf(variable);
  if (!isInRegister(variable)) return inMemory(register(index), type, name);
  return { home: { kind: "register", register: index }, offset: 0, type, text: name };
}

export function allocate(f: Frame, variable: Variable, zeroed = false): void {
  if (isInRegister(variable)) return;
  const { type, span } = variable;
  const bytes = value(f, sizeExpression(type, span));
  if ("constant" in bytes && bytes.constant > LIMITS.objectBytes) {
    throw unsupported(`this object has too many bytes: the limit is ${LIMITS.objectBytes}`, span);
  }
  const isNested = type.kind === "array" && isVariableLength(type.element);
  const shape = isNested
    ? undefined
    : shapeOf(type, span, isVariableLength(type) ? LIMITS.objectBytes : 0);
  const name = variable.name || "(temporary)";
  f.emit({ op: "local", to: f.registerOf(variable), name, bytes, shape, zeroed }, span);
}

/** Makes the variable, and gives it its initial value. */
export function define(f: Frame, variable: Variable): void {
  const { initializer, type } = variable;
  const isAggregate = !isScalar(type);
  const isCopied = initializer?.length === 1 && initializer[0].type === type;
  allocate(
    f,
    variable,
    initializer !== undefined && (isAggregate ? !isCopied : initializer.length === 0),
  );
  const whole = localPlace(f, variable);
  const mayRepeat = f.continueTo !== undefined || f.targets.size > 0;
  if (!initializer && isInRegister(variable) && mayRepeat)
    f.emit({ op: "unset", to: f.registerOf(variable) }, variable.span);
  if (initializer?.length === 0 && isInRegister(variable))
    initialize(f, whole, [{ constant: 0 }], variable.span);
  for (const { offset, type: partType, bits, value } of initializer ?? []) {
    const { span } = value;
    const path =
      isAggregate && !bits
        ? memberAt(shapeOf(type, span), offset, shapeOf(partType, span).bytes).path
        : "";
    const place = {
      ...whole,
      offset,
      type: partType,
      bits,
      text: whole.text + (isCopied ? "" : path),
    };
    initialize(f, place, values(f, value), span);
  }
  if (variable.construction) effect(f, variable.construction);
}

/** The clean-up may hold scopes and jumps of its own, so it runs in the variable's scope. */
export function cleanUp(f: Frame, variable: Variable): void {
  const { cleanup } = variable;
  if (!cleanup) return;
  const { lastLocal } = f;
  f.lastLocal = variable;
  f.guarded(cleanup.span, () => effect(f, cleanup));
  f.lastLocal = lastLocal;
}

/** Ends the variables that a jump leaves behind, and makes those whose declarations it skips. */
export function changeScope(f: Frame, to: Variable | undefined, span: Span): void {
  const entered: Variable[] = [];
  for (let from = f.lastLocal; from !== to;) {
    if (from && (from.localDepth ?? 0) >= (to?.localDepth ?? 0)) {
      cleanUp(f, from);
      if (!isInRegister(from))
        f.emit({ op: "endLocal", address: register(f.registerOf(from)) }, span);
      from = from.previousLocal;
    } else if (to) {
      entered.push(to);
      to = to.previousLocal;
    }
  }
  for (const variable of entered.reverse()) allocate(f, variable);
}

/** The latest first. */
export function localsInScope(f: Frame): Variable[] {
  const locals: Variable[] = [];
  for (let local = f.lastLocal; local; local = local.previousLocal) locals.push(local);
  return locals;
}

/** Leaves, for conditions, the values of the locals that they name. */
export function exportLocals(f: Frame, span: Span): void {
  if (f.exports.length === 0) return;
  const inScope = new Set(localsInScope(f));
  for (const { slot, variable, offset, type } of f.exports) {
    const place = { ...localPlace(f, variable), offset };
    if (place.home.kind === "register") {
      f.emit({ op: "export", slot, value: register(place.home.register) }, span);
    } else if (inScope.has(variable) || variable.localDepth === undefined) {
      f.emit({ op: "export", slot, value: loadWord(f, place, type, span, true) }, span);
    }
  }
}
