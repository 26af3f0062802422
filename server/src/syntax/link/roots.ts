// Where the search for reachable code starts.
import { textOf, type Span } from "../../source/source-file";
import type { Annotation } from "../annotations/annotation";
import type { FunctionDefinition } from "../c/tree";
import type { TranslationUnit } from "../c/unit";
import type { External } from "./candidates";

/** The functions and globals whose names the annotations have, wherever in their text. */
export function namedIn(unit: TranslationUnit, annotations: Annotation[]): [External, Span][] {
  return annotations.flatMap(({ span }) =>
    [...textOf(span).matchAll(/[A-Za-z_$][\w$]*/g)].flatMap(
      ({ 0: word, index }): [External, Span][] => {
        const binding = unit.scope.bindings.get(word);
        if (binding?.kind !== "variable" && binding?.kind !== "function") return [];
        const start = span.start + index;
        return [[binding, span.file.span(start, start + word.length)]];
      },
    ),
  );
}

/** What runs though nothing calls it. */
export function runUnasked(unit: TranslationUnit): FunctionDefinition[] {
  const marked = [...unit.scope.bindings.values()].flatMap((binding) =>
    binding.kind === "function" && (binding.runsFirst ?? binding.runsLast) !== undefined
      ? (binding.definition?.() ?? [])
      : [],
  );
  return [...marked, ...(unit.constructors ?? []), ...(unit.destructors ?? [])];
}

/** All that a check may run. In a file with nothing to run, every function is looked at. */
export function entriesOf(unit: TranslationUnit): FunctionDefinition[] {
  const { operations = [], clients = [] } = unit.library ?? {};
  const runs = unit.threads.length > 0 || clients.length > 0;
  return [
    ...(runs ? [] : unit.functions),
    ...unit.threads.map(({ definition }) => definition),
    ...unit.init,
    ...unit.recovery,
    ...runUnasked(unit),
    ...clients.flatMap(({ alternatives }) => alternatives),
    ...operations.flatMap(({ definition, meaning, object, args, returns, abstract }) =>
      [
        definition,
        meaning.kind === "user" ? meaning.definition : undefined,
        object,
        returns,
        abstract,
        ...args,
      ].filter((each) => each !== undefined),
    ),
  ];
}
