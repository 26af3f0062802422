import { builtInModel } from "../models/built-in";
import { defaultModelName } from "../models/choice";
import type { Program } from "../program/program";

/**
 * Those of a project's models that a file which names none is checked under. One that could not
 * lose a write would pass a file about crashes, so such a file keeps its default instead.
 */
export function modelsThatSuit(program: Program, names: readonly string[]): string[] {
  if (names.length === 0 || program.models.length > 0) return [];
  const needed = builtInModel(defaultModelName(program))!;
  return names.filter((name) => {
    const model = builtInModel(name.toLowerCase());
    const { architecture } = program;
    if (model && architecture && model.architecture !== architecture && model.name !== "sc")
      return false;
    return (
      !model?.hasNodes === !needed.hasNodes && (model?.hasPersistency || !needed.hasPersistency)
    );
  });
}
