import type { SourceFile } from "../source/source-file";
import { parseC, type Parsed } from "./c/parse";
import type { PreprocessOptions } from "./c/preprocess/preprocessor";
import { Cpp } from "./cpp/language";

const CPP_NAME = /\.(cc|hh|[ch](pp|xx|\+\+))$/i;
/** Either language's files have these. Some systems change the case of a name. */
const UNSURE_NAME = /\.(h|H|C)$/;
const CPP_LINE =
  /^[ \t]*(#[ \t]*include[ \t]*<\w+>|(template[ \t]*<|namespace\b|using[ \t]+namespace\b|class[ \t]+\w+[^;\n]*\{))/m;

function isCpp({ path, text }: SourceFile): boolean {
  return (
    CPP_NAME.test(path) ||
    (UNSURE_NAME.test(path) && CPP_LINE.test(text) && !text.includes("__cplusplus"))
  );
}

/** Reads one translation unit, be it the file to check or another that is linked with it. */
export function readUnit(source: SourceFile, options: PreprocessOptions = {}): Parsed {
  if (!isCpp(source)) return parseC(source, options);
  const language = new Cpp();
  const parsed = parseC(source, options, language);
  if (!language.isIllFormed || CPP_LINE.test(source.text)) return parsed;
  // A file that is good C, and bad C++, is C whatever its name.
  const inC = parseC(source, { ...options, onDeclared: undefined });
  const isGoodC =
    inC.diagnostics.length === 0 && inC.unit?.includes.every(({ name }) => name.endsWith(".h"));
  return isGoodC ? parseC(source, options) : parsed;
}
