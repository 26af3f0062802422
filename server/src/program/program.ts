import type { Diagnostic } from "../source/diagnostic";
import type { ReadFile, SourceFile, Span } from "../source/source-file";
import type { Ignore } from "../syntax/annotations/annotation";
import type { TranslationUnit } from "../syntax/c/unit";
import type { Instruction } from "./instruction";
import type { ClientBound, Library, ObjectClaim } from "./objects/library";
import type { ScalarShape, Shape } from "./shape";

export const CACHE_LINE_BYTES = 64;

/** Globals lie in `[GLOBALS_START, GLOBALS_END)`, which a 32-bit register can address. */
export const GLOBALS_START = 0x4000_0000;
export const GLOBALS_END = 0x8000_0000;

const FUNCTIONS_START = 0x3000_0000;
const FUNCTION_STRIDE = 16;

/** An index into `Program.functions`. */
export type FunctionId = number;

export function functionAddress(id: FunctionId): number {
  return FUNCTIONS_START + FUNCTION_STRIDE * id;
}

export function functionAt(program: Program, address: number): Func | undefined {
  return program.functions[(address - FUNCTIONS_START) / FUNCTION_STRIDE];
}

export type Architecture = "x86" | "aarch64" | "riscv";
export type MemoryType = "wb" | "wt" | "wc" | "uc";

export interface Func {
  name: string;
  /** Its name in its definition. Code whose span is in a library file is ours, not the user's. */
  span: Span;
  parameterCount: number;
  registerCount: number;
  /** Of the registers that stand for a named local. */
  registerNames?: ReadonlyMap<number, string>;
  code: Instruction[];
  /** Where its calls are recorded: an index into `Library.operations`. */
  operation?: number;
}

export interface Global {
  name: string;
  span: Span;
  address: number;
  /** Where it counts as lying for cache lines, if not at `address`. */
  lineAddress?: number;
  /** `shape.bytes` is its size. */
  shape: Shape;
  /** Little-endian. The bytes past its end are zero. */
  initial: Uint8Array;
  /** A string literal or `const` object: reading it is no event, and writing it is a fault. */
  readOnly?: boolean;
  /** Reached only through `threadLocal`. */
  threadLocal?: boolean;
  transient?: boolean;
  memoryType?: MemoryType;
  /** The store of a `mark`, which is no part of the user's code. */
  ghost?: boolean;
  node?: number;
  /** Of a libibverbs queue pair or completion queue. */
  connection?: Connection;
}

/** What a `connect` annotation says. The two queues go by the names of their pointers. */
export interface Connection {
  queuePair: string;
  completionQueue: string;
  node: number;
  signalsAll: boolean;
}

export interface Thread {
  name: string;
  span: Span;
  /** Called with zeros for its parameters. */
  entry: FunctionId;
  /** Of a generated client: the slot in which `init` exports its argument. */
  sequenceSlot?: number;
  node?: number;
}

/** A variable that a condition or `observe` names. */
export interface Observable {
  /** As written, without spaces: `slot.words[0]`, `reader.r`, `0:rax`. */
  key: string;
  span: Span;
  isGlobal: boolean;
  shape: ScalarShape;
  /** Returns its value, by `load` from the final memory or by `import`. */
  read: FunctionId;
}

/** `span` is the condition, or the keywords of a claim that has none. */
export type Claim =
  | ObjectClaim
  | {
      kind: "allowed" | "forbidden" | "always" | "after crash";
      span: Span;
      /** Like `Observable.read`; returns non-zero where the condition is true. */
      condition: FunctionId;
    }
  | { kind: "robust" | "persists in order"; span: Span };

/** About each call of a function, under no model. `test` imports the counts, by `COST_NAMES`. */
export interface CostClaim {
  kind: "cost";
  span: Span;
  functionName: string;
  test: FunctionId;
}

/** A litmus test's condition: a question, not a claim. */
export interface Question {
  testName: string;
  quantifier: "exists" | "~exists" | "forall";
  span: Span;
  /** The proposition as herd7 prints it. */
  text: string;
  condition: FunctionId;
  /** Executions for which this returns 0 are left out. */
  filter?: FunctionId;
}

/** The one form that every input lowers to. */
export interface Program {
  source: SourceFile;
  /** The syntax tree of C, for what speaks of how the code is written. */
  unit?: TranslationUnit;
  language: "fence" | "c" | "assembly" | "litmus";
  /** Of assembly, and of a litmus test that is not in C. */
  architecture?: Architecture;
  /** Of 32-bit assembly: every address, a stack's too, must fit in 32 bits. */
  hasNarrowAddresses?: boolean;
  globals: Global[];
  functions: Func[];
  /** Runs before the threads; its writes are visible and persisted when they start. */
  init?: FunctionId;
  /** The annotated threads, or `main` alone. Empty in a file that has nothing to run. */
  threads: Thread[];
  recovery?: FunctionId;
  /** The recovery is `main` itself, run as a new process: the heap does not survive. */
  restarts?: boolean;
  /** What follows the program's name in `argv`. */
  arguments?: string[];
  /** The files that exist from the start, filled with zeros. */
  files?: { path: string; bytes: number }[];
  library?: Library;
  observables: Observable[];
  claims: Claim[];
  /** From `restart`: after `recovery`, which is then always there, each thread runs again. */
  rerunsThreads?: boolean;
  costClaims?: CostClaim[];
  /** Whether some struct has a `transient` field, so that each heap block needs its type. */
  hasTransientFields?: boolean;
  question?: Question;
  /** From `model`: names or paths. Empty where the file leaves it to the default. */
  models: { name: string; span: Span }[];
  /** From `ignore`. Missing where there is none. */
  ignores?: Ignore[];
  unroll?: number;
  crashes?: number;
}

/** What a compiler's command line says about one file. */
export interface BuildFlags {
  defines?: Readonly<Record<string, string>>;
  /** `-U`: removed after `defines` and the predefined macros are set. */
  undefines?: readonly string[];
  includeDirs?: readonly string[];
  /** `-iquote`: searched for `"name.h"` only, before `includeDirs`. */
  quoteDirs?: readonly string[];
  /** `-include`: read before the file's first line, and looked for as `"name.h"` is. */
  forcedIncludes?: readonly string[];
}

/** Another source file of the program. It inherits none of the main file's flags. */
export interface UnitOptions extends BuildFlags {
  path: string;
  /** The user has said that it is part of this program, so its constructors run. */
  isNamed?: boolean;
}

export interface LoadOptions extends BuildFlags {
  readFile?: ReadFile;
  /** Each is parsed only if it may define a name that reachable code uses. */
  units?: readonly UnitOptions[];
  /** Overrides the numbers of the `clients` lines. */
  clients?: ClientBound;
}

/** What a front end gives. There is no program where an error was reported. */
export interface Loaded {
  program?: Program;
  diagnostics: Diagnostic[];
}
