import { Refusal } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import { readFragment } from "../../syntax/asm/file";
import { type Dialect, isX86 } from "../../syntax/asm/statement";
import { AARCH64 } from "./aarch64/lower";
import type { Machine } from "./machine";

/** As many as every convention here passes in registers. */
export const ARGUMENT_COUNT = 6;

export interface Convention {
  args: string[];
  result: string;
}

/** How C functions are called, on Linux. */
export function conventionOf({ syntax, wordBytes }: Dialect, span: Span): Convention {
  if (wordBytes === 4) {
    throw new Refusal("unsupported", "calls between C and 32-bit assembly are not modelled", span);
  }
  if (isX86(syntax)) return { args: ["rdi", "rsi", "rdx", "rcx", "r8", "r9"], result: "rax" };
  const first = syntax === "riscv" ? 10 : 0;
  const args = Array.from({ length: ARGUMENT_COUNT }, (_, index) => `x${first + index}`);
  return { args, result: args[0] };
}

const ORDERS: Readonly<Record<string, string>> = {
  relax: "",
  acq: "a",
  rel: "l",
  acq_rel: "al",
  sync: "al",
};

/** gcc and clang call these helpers on AArch64; each stands for one LSE instruction. */
function outlineAtomic(name: string): string | undefined {
  const match =
    /^__aarch64_(cas|swp|ld(?:add|clr|eor|set))(1|2|4|8|16)_(relax|acq|rel|acq_rel|sync)$/.exec(
      name,
    );
  if (!match) return undefined;
  const [, operation, bytes, order] = match;
  if (bytes === "16") return `casp${ORDERS[order]} x0, x1, x2, x3, [x4]`;
  const mnemonic = operation + ORDERS[order] + ({ 1: "b", 2: "h" }[bytes] ?? "");
  const r = bytes === "8" ? "x" : "w";
  return operation === "cas" ? `${mnemonic} ${r}0, ${r}1, [x2]` : `${mnemonic} ${r}0, ${r}0, [x1]`;
}

const FAILURES = /^__(assert_fail|stack_chk_fail)$/;
/** Output is no part of what is checked. */
const OUTPUT = /^(__)?(f?printf(_chk)?|f?puts|putchar|perror)$/;

/** Whether a call of `name` is lowered in place, and not found in our headers. */
export function isRuntimeFunction(name: string): boolean {
  return FAILURES.test(name) || OUTPUT.test(name) || outlineAtomic(name) !== undefined;
}

export function lowerRuntimeCall(m: Machine, name: string): void {
  if (FAILURES.test(name)) return m.trap(name);
  if (OUTPUT.test(name)) return;
  for (const statement of readFragment(outlineAtomic(name) ?? "", m.dialect, m.span)) {
    if (statement.kind === "instruction") AARCH64.lower(m, statement);
  }
}
