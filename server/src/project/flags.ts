import type { BuildFlags } from "../program/program";

export interface Flags extends BuildFlags {
  defines: Record<string, string>;
  undefines: string[];
  includeDirs: string[];
  quoteDirs: string[];
  forcedIncludes: string[];
}

const macroName = (definition: string): string => definition.replace(/\(.*/s, "");

/** Each layer overrides the macros of those before it. Its folders go before theirs, and its headers after. */
export function mergeFlags(layers: readonly BuildFlags[]): Flags {
  const macros = new Map<string, [string, string] | undefined>();
  for (const { defines = {}, undefines = [] } of layers) {
    for (const definition of Object.entries(defines))
      macros.set(macroName(definition[0]), definition);
    for (const name of undefines) macros.set(name, undefined);
  }
  const distinct = (lists: (readonly string[] | undefined)[]): string[] => [
    ...new Set(lists.flatMap((list) => list ?? [])),
  ];
  return {
    defines: Object.fromEntries([...macros.values()].filter((macro) => macro !== undefined)),
    undefines: [...macros.keys()].filter((name) => !macros.get(name)),
    includeDirs: distinct(layers.map((layer) => layer.includeDirs).reverse()),
    quoteDirs: distinct(layers.map((layer) => layer.quoteDirs).reverse()),
    forcedIncludes: distinct(layers.map((layer) => layer.forcedIncludes)),
  };
}
