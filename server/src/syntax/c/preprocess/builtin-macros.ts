import { tokenize } from "../lexer";
import { libraryHeader } from "./headers";
import { readDefinition, type Macro } from "./macro";

let macros: Map<string, Macro> | undefined;

function readAll(): Map<string, Macro> {
  const header = libraryHeader("fenceline/builtins.h");
  const tokens = header ? tokenize(header.span(0, header.text.length)) : [];
  const starts = tokens.flatMap((token, index) => (token.startsLine ? [index] : []));
  const lines = starts.map((start, index) => tokens.slice(start, starts.at(index + 1)));
  return new Map(lines.map((line) => [line[2].text, readDefinition(line.slice(2), line[1])]));
}

/** The GNU builtins that are written as macros. Few files use one, so they are read on demand. */
export function builtinMacro(name: string): Macro | undefined {
  return name.startsWith("__builtin_") ? (macros ??= readAll()).get(name) : undefined;
}
