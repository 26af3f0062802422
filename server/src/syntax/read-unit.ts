import type { SourceFile } from "../source/source-file";
import { parseC, type Parsed } from "./c/parse";
import type { PreprocessOptions } from "./c/preprocess/preprocessor";

/** Reads one translation unit, be it the file to check or another that is linked with it. */
export function readUnit(source: SourceFile, options: PreprocessOptions = {}): Parsed {
  return parseC(source, options);
}
