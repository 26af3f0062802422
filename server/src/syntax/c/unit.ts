import type { SourceFile, Span } from "../../source/source-file";
import type { Annotation } from "../annotations/annotation";
import type { LibraryDefinition } from "./objects/library";
import type { Include } from "./preprocess/preprocessor";
import type { Scope } from "./scope";
import type { Expression, FunctionDefinition, FunctionSymbol, Variable } from "./tree";

export interface ThreadDefinition {
  name: string;
  span: Span;
  node?: number;
  definition: FunctionDefinition;
}

/** A C or `.fence` file with all that it includes, and the code of its annotations. */
export interface TranslationUnit {
  source: SourceFile;
  isSnippet: boolean;
  isCpp?: boolean;
  /** The user's names. Its parent has those of our headers. */
  scope: Scope;
  /** The `#include` lines of the user's files. */
  includes: Include[];
  /** The user's, in the order of their first declarations; not those written in annotations. */
  functions: FunctionDefinition[];
  globals: Variable[];
  annotations: Annotation[];
  /** The annotated threads, or `main` alone, or none. */
  threads: ThreadDefinition[];
  /** What runs before all else, and what runs when `main` ends, each in order. */
  constructors?: FunctionDefinition[];
  destructors?: FunctionDefinition[];
  /** What has linkage but is not among the bindings of `scope`. */
  externals?: (Variable | FunctionSymbol)[];
  /** Reading stopped at the limit on errors. */
  isCutShort?: boolean;
  /** The other units that this one has been linked with. */
  linked?: TranslationUnit[];
  init: FunctionDefinition[];
  recovery: FunctionDefinition[];
  /** The functions marked `memento`. */
  mementos: Map<FunctionSymbol, { isTrusted: boolean }>;
  /** Only in a file with annotations about objects. */
  library?: LibraryDefinition;
  /** The condition of each claim, and the items of each `observe`. */
  expressions: Map<Annotation, Expression[]>;
}

/** The unit last, after those that it has been linked with. */
export function unitsOf(unit: TranslationUnit): TranslationUnit[] {
  return [...(unit.linked ?? []), unit];
}
