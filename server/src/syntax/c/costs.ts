// The names in a `cost` claim.
import { didYouMean } from "../../source/suggest";
import { COST_NAMES, type Name } from "../annotations/annotation";
import { syntaxError } from "./problems";
import type { NameResolver } from "./scope";
import { newVariable, type Variable } from "./tree";
import { LONG } from "./types";
import type { TranslationUnit } from "./unit";

/** The counts are read like the locals of a thread, which no real thread is. */
const NO_THREAD = -1;

export function costResolver(): NameResolver {
  const variables = new Map<string, Variable>();
  return (name, member, span) => {
    if (member !== undefined || !(COST_NAMES as readonly string[]).includes(name)) return undefined;
    const variable = variables.get(name) ?? newVariable(name, LONG, span, "automatic");
    variables.set(name, variable);
    return { kind: "threadVariable", thread: NO_THREAD, variable, type: LONG, span };
  };
}

export function requireFunction(
  { functions, threads, scope }: TranslationUnit,
  { text, span }: Name,
): void {
  const names = [...functions, ...threads].map(({ name }) => name);
  const binding = scope.bindings.get(text);
  if (names.includes(text) || (binding?.kind === "function" && binding.definition)) return;
  throw syntaxError(`there is no function \`${text}\`${didYouMean(text, names)}`, span);
}
