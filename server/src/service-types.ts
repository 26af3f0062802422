import type { RefactoringName } from "./repair/refactor/refactoring";
import type {
  FileReport,
  FixReport,
  FixResult,
  Range,
  Hover,
  InlayHint,
  Known,
  Position,
  Progress,
} from "./report/types";
import type { ReadFile } from "./source/source-file";

export interface Document {
  /** Its extension picks the language, and its folder is where relative paths start. */
  path: string;
  text: string;
}

/**
 * The options that are plain data, and so can be sent to a worker. Each one that is given overrides
 * the project's files, and a list goes before theirs.
 */
export interface Settings {
  /** Names or `.cat` paths. They override the file's own. */
  models?: string[];
  unroll?: number;
  /** Overrides the numbers of the file's `clients` lines. */
  clients?: { threads: number; calls: number };
  timeoutSeconds?: number;
  /** The time limit where neither `timeoutSeconds` nor the project sets one. Default: 600. */
  defaultTimeoutSeconds?: number;
  defines?: Record<string, string>;
  undefines?: string[];
  includeDirs?: string[];
  /** Searched only for `"name.h"`, and before `includeDirs`. */
  quoteDirs?: string[];
  /** Headers that are read before the file's first line. */
  forcedIncludes?: string[];
  /** The other source files of the program. */
  sources?: string[];
  /** The path of the `fenceline.json`, or false for none. By default, the nearest above the file. */
  config?: string | false;
  /** The path of the `compile_commands.json` or of its folder, or false for none. */
  compileCommands?: string | false;
  /** Look for repairs. Default: true. */
  repair?: boolean;
  /** Give the advice that needs no claim. Default: true. */
  advice?: boolean;
  /** Look for redundant flushes and fences. Default: false. */
  hints?: boolean;
  /** Count once the executions that differ only in swapping like threads. Default: false. */
  symmetry?: boolean;
  /** Report each function's costs, as a file with a `cost` claim always does. Default: false. */
  costs?: boolean;
  /** Search to the end even long after an error has been found. Default: false. */
  exhaustive?: boolean;
  /** Attach drawings to the report. Default: false. */
  drawings?: boolean;
}

export interface CheckOptions extends Settings {
  /** Polled every few milliseconds. Once it returns true, the search ends as `incomplete`. */
  isCancelled?: () => boolean;
  onProgress?: (progress: Progress) => void;
  /**
   * Searches only some of the tasks of each model's run: those for which `claim` returns true. The
   * report is then of that share alone, and no verdict until it is merged with all the others.
   */
  share?: (run: number) => { isFirst: boolean; claim(task: number): boolean };
  /** Gets what is known before the end: early findings, then the verdict ahead of its repair. */
  onPartial?: (report: FileReport) => void;
}

export interface ServiceHost {
  /** For the user's headers, sources, `.cat` files and build settings. */
  readFile?: ReadFile;
  /**
   * Something that changes whenever the file does, or undefined if there is no such file. With it,
   * build settings are read again only when they have changed.
   */
  stampOf?: (path: string) => string | undefined;
  /**
   * Asked where `readFile` gave nothing: the cause, if the file is there all the same. Without it, a
   * header that cannot be read is taken to be absent.
   */
  whyUnreadable?: (path: string) => string | undefined;
  /** Where relative paths start. Without it, no folder above that one is searched for settings. */
  workingFolder?: string;
}

/** Documents in, plain values out. Every call runs to its end on the calling thread. */
export interface Service {
  /**
   * Whether the file asks to be checked: a snippet, a litmus test, or code with an annotation,
   * unless the project excludes it.
   */
  isAnnotated(document: Document, settings?: Settings): boolean;
  /**
   * `settings`, with what the project's files add for this document. The project's `models` and
   * `unroll` are among them, though the document's own annotations would override those.
   */
  settingsFor(document: Document, settings?: Settings): Settings;
  /** Reads the file without searching it. The report has no runs. */
  parse(document: Document, settings?: Settings): FileReport;
  check(document: Document, options?: CheckOptions): FileReport;
  /** With `tighten`, removes what is redundant from a file that checks clean. */
  fix(document: Document, options?: CheckOptions & { tighten?: boolean }): FixResult;
  /** Counts what each function costs. The report has `costs` unless the file is refused, and no runs. */
  costs(document: Document, options?: CheckOptions): FileReport;
  /**
   * What is known of `earlierText`, moved to the document with no search, if the two differ only
   * in comments and white space. The settings, and the files that both read, must be unchanged.
   */
  carryOver(
    known: Known,
    earlierText: string,
    document: Document,
    settings?: Settings,
  ): Known | undefined;
  /** Rewrites the file, and checks the result. */
  refactor(
    document: Document,
    name: RefactoringName,
    options?: CheckOptions,
  ): Exclude<FixResult, { kind: "clean" }>;
  /**
   * On a file that has nothing to run: a harness for the function at the range. On the line of an
   * object's claim: the refactorings that apply, each checked by a search.
   */
  refactorings(document: Document, range: Range, settings?: Settings): FixReport[];
  /** May search again. */
  hover(document: Document, position: Position, options?: CheckOptions): Hover | undefined;
  /** May search again. */
  inlayHints(document: Document, options?: CheckOptions): InlayHint[];
}

export type { RefactoringName };
