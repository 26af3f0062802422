import { tokenize } from "../lexer";
import { libraryHeader } from "./headers";
import { readDefinition, type Macro } from "./macro";

const macrosByHeader = new Map<string, Map<string, Macro>>();

function macrosOf(name: string): Map<string, Macro> {
  let macros = macrosByHeader.get(name);
  if (macros) return macros;
  const header = libraryHeader(name);
  const all = header ? tokenize(header.span(0, header.text.length)) : [];
  const tokens = all.filter(({ kind }) => kind !== "comment");
  const starts = tokens.flatMap((token, index) => (token.startsLine ? [index] : []));
  const lines = starts.map((start, index) => tokens.slice(start, starts.at(index + 1)));
  macros = new Map(lines.map((line) => [line[2].text, readDefinition(line.slice(2), line[1])]));
  macrosByHeader.set(name, macros);
  return macros;
}

/** The GNU builtins and constants that are macros. Few files use one, so they are read on demand. */
export function builtinMacro(name: string): Macro | undefined {
  if (!name.startsWith("__")) return undefined;
  if (name.startsWith("__builtin_") && name !== "__builtin_va_list")
    return macrosOf("fenceline/builtins.h").get(name);
  return /^__[A-Z]/.test(name) ? macrosOf("fenceline/compiler.h").get(name) : undefined;
}
