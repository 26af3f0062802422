import type { Syntax } from "../../syntax/asm/statement";
import { AARCH64 } from "./aarch64/lower";
import type { InstructionSet } from "./machine";
import { RISCV } from "./riscv/lower";
import { X86 } from "./x86/lower";

export function instructionSetOf(syntax: Syntax): InstructionSet {
  if (syntax === "aarch64") return AARCH64;
  return syntax === "riscv" ? RISCV : X86;
}
