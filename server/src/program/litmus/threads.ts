import type { Span } from "../../source/source-file";
import type { LitmusType } from "../../syntax/litmus/test";
import type { Func } from "../program";
import type { Value } from "../value";

/** What the rest of a test needs of its threads, whether they are in C or in assembly. */
export interface Threads {
  /** The one name of a register with several spellings. Throws a `Refusal` if there is none. */
  canonical(thread: number, spelling: string, span: Span): string;
  /** As herd7 prints it. */
  print(name: string): string;
  /** As herd7 sorts them. */
  compare(a: string, b: string): number;
  /** Where the code itself declares one. */
  typeOf(thread: number, name: string): LitmusType | undefined;
  labelAddress(thread: number, name: string): number | undefined;
  /** `exported` lists the registers to export, by slot. */
  lower(thread: number, initial: ReadonlyMap<string, Value>, exported: readonly string[]): Func;
}

export function compareNames(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}
