import { Refusal } from "../source/diagnostic";
import type { SourceFile } from "../source/source-file";
import { loadAssembly } from "./asm/load";
import { loadC } from "./c/load";
import { loadLitmus } from "./litmus/load";
import type { Loaded, LoadOptions } from "./program";

export function extensionOf(path: string): string {
  return /\.([^.\\/]*)$/.exec(path)?.[1].toLowerCase() ?? "";
}

/** Reads a file in the language that its extension names; C if it names none. */
export function loadProgram(source: SourceFile, options: LoadOptions): Loaded {
  const extension = extensionOf(source.path);
  try {
    if (extension === "litmus") return loadLitmus(source, options);
    if (extension === "s" || extension === "asm") return loadAssembly(source, options);
    return loadC(source, options);
  } catch (error) {
    if (error instanceof Refusal) return { diagnostics: [error.diagnostic] };
    throw error;
  }
}
