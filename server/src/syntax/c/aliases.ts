// The `alias` attribute and `#pragma weak`, which may name what is defined further down.
import type { Problems } from "./problems";
import type { Scope } from "./scope";
import { objectOf, type FunctionSymbol, type Variable } from "./tree";

type Named = Variable | FunctionSymbol;

export function isDefined(symbol: Named): boolean {
  return symbol.kind === "function" ? !!symbol.definition : !objectOf(symbol).isExternal;
}

export function resolveAliases(
  scope: Scope,
  weakNames: ReadonlyMap<string, string | undefined>,
  problems: Problems,
): void {
  const symbols = [...scope.bindings.values()].filter(
    (binding) => binding.kind === "variable" || binding.kind === "function",
  );
  for (const symbol of symbols) {
    if (!symbol.linkage || !weakNames.has(symbol.name)) continue;
    symbol.linkage.strength = "weak";
    symbol.aliasOf ??= weakNames.get(symbol.name);
  }
  const aliases = symbols.filter(({ aliasOf }) => aliasOf !== undefined);
  if (aliases.length === 0) return;
  const byName = new Map(
    symbols
      .filter((symbol) => isDefined(symbol) || symbol.aliasOf !== undefined)
      .map((symbol) => [symbol.linkage?.name ?? symbol.name, symbol]),
  );
  for (const alias of aliases) {
    const passed = new Set<Named>();
    let target: Named | undefined = alias;
    while (target?.aliasOf !== undefined && !passed.has(target)) {
      passed.add(target);
      target = byName.get(target.aliasOf);
    }
    if (target?.kind !== alias.kind || passed.has(target)) {
      const message = `\`${alias.name}\` is an alias of \`${alias.aliasOf}\`, which is no ${alias.kind} that this file defines`;
      problems.syntax(message, alias.span);
    } else if (alias.kind === "variable") {
      alias.definedAs = target as Variable;
    } else {
      alias.definition = (target as FunctionSymbol).definition;
    }
  }
}
