// Reads every instance and lambda that a unit's code names, since each may add a global.
import { LimitExceeded } from "../c/limits";
import type { FunctionDefinition, FunctionSymbol } from "../c/tree";
import type { TranslationUnit } from "../c/unit";
import { walk } from "../c/walk";
import { functionOfSymbol } from "./meaning/calls";
import { refusingDefinition } from "./meaning/definitions";
import { TEMPLATE_LIMITS, type Shared } from "./parser";

export function readReached(
  shared: Shared,
  unit: TranslationUnit,
  roots: Iterable<FunctionDefinition>,
): FunctionDefinition[] {
  /** With the length of the shortest chain of calls to each. Only templates make that long. */
  const reached = new Map([...roots, ...shared.constructors].map((root) => [root, 0]));
  const ownCount = reached.size;
  const reach = (symbol: FunctionSymbol, depth: number): void => {
    const func = functionOfSymbol(symbol);
    const refusal = symbol.definition || !func?.owner ? undefined : shared.spoiled.get(func.name);
    if (refusal) symbol.definition = () => refusingDefinition(symbol.name, symbol.span, refusal);
    const definition = func?.isOfC ? undefined : symbol.definition?.();
    if (!definition || reached.has(definition)) return;
    if (depth > TEMPLATE_LIMITS.depth) {
      throw new LimitExceeded(
        "templates are instantiated too deeply",
        TEMPLATE_LIMITS.depth,
        symbol.span,
      );
    }
    if (reached.size - ownCount >= TEMPLATE_LIMITS.functions) {
      throw new LimitExceeded(
        "templates make too many functions",
        TEMPLATE_LIMITS.functions,
        symbol.span,
      );
    }
    if (func && !definition.nameSpan.file.isLibrary) unit.functions.push(definition);
    reached.set(definition, depth);
  };
  let constructorCount = shared.constructors.length;
  for (const [{ body }, depth] of reached) {
    walk(body, (node) => node.kind === "function" && reach(node.symbol, depth + 1));
    if (shared.constructors.length === constructorCount) continue;
    constructorCount = shared.constructors.length;
    for (const each of shared.constructors) if (!reached.has(each)) reached.set(each, depth + 1);
  }
  return [...reached.keys()];
}
