// A `thread_local` outside a function is made when its thread first names it, or another of its unit.
import {
  newVariable,
  type Expression,
  type FunctionDefinition,
  type FunctionSymbol,
  type Variable,
} from "../../c/tree";
import { INT, VOID } from "../../c/types";
import * as typing from "../../c/typing";
import type { ObjectEntity } from "../entities";
import { notSupported } from "../errors";
import type { Shared } from "../parser";
import { functionType } from "../types";
import { implied, onlyIf, read, sequence, statementOf } from "./build";
import { impliedDefinition } from "./definitions";
import { store } from "./initialization";
import { cellOfVariable } from "./locals";
import { afterEffects } from "./operators";

interface Start {
  symbol: FunctionSymbol;
  /** The variable is defined here, and takes no code to make. */
  isEmpty?: boolean;
}

const starts = new WeakMap<Variable, Start>();

export function oncePerThread(guard: Variable, step: Expression): Expression {
  const { span } = step;
  const set = store(cellOfVariable(guard), typing.integer(1, INT, span));
  return onlyIf(typing.unary("!", read(guard, span), span), sequence([set, step], span));
}

/** Makes each use call the function that makes the variable, which may be in another unit. */
export function declareThreadStart(shared: Shared, entity: ObjectEntity, variable: Variable): void {
  const { name, span, linkage } = variable;
  const symbol: FunctionSymbol = {
    kind: "function",
    name: `the start of ${name}`,
    type: functionType(VOID, []),
    span,
    linkage: linkage && { ...linkage, name: `start of ${linkage.name}` },
  };
  const start: Start = { symbol };
  starts.set(variable, start);
  if (linkage) shared.externals.push(symbol);
  const { at } = entity;
  entity.at = (use) => {
    const object = at(use);
    if (start.isEmpty) return object;
    const span = implied(use);
    const callee = typing.rvalue({ kind: "function", symbol, type: symbol.type, span });
    return afterEffects({ kind: "call", callee, args: [], type: VOID, span }, object);
  };
}

/** Makes them all in their order. A constructor that names one of them does not start over. */
function startOfUnit(shared: Shared, { span }: Variable): () => FunctionDefinition {
  let definition: FunctionDefinition | undefined;
  const build = (): FunctionDefinition => {
    const guard = newVariable("(guard of the thread's variables)", INT, span, "thread");
    const all = oncePerThread(guard, sequence(shared.threadStarts, implied(span)));
    return impliedDefinition("the start of the thread's variables", span, [statementOf(all)]);
  };
  return (shared.startThread ??= () => (definition ??= build()));
}

/** `step` makes the variable, unless this thread has already. */
export function defineThreadStart(
  shared: Shared,
  variable: Variable,
  step: Expression | undefined,
  place: "global" | "instance",
): void {
  const start = starts.get(variable);
  if (!start && step)
    throw notSupported('an `extern "C"` `thread_local` that takes code to make', variable.span);
  if (!start) return;
  const { symbol } = start;
  start.isEmpty = !step;
  symbol.span = variable.span;
  if (step && place === "global") {
    shared.threadStarts.push(step);
    symbol.definition = startOfUnit(shared, variable);
  } else {
    const definition = impliedDefinition(symbol.name, symbol.span, step ? [statementOf(step)] : []);
    symbol.definition = () => definition;
  }
}
