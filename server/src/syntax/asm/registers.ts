import { aarch64Register } from "./aarch64";
import { riscvRegister } from "./riscv";
import type { Dialect, MachineRegister } from "./statement";
import { x86Register } from "./x86";

/** Takes any of a register's spellings, without AT&T's `%`. */
export function registerNamed(spelling: string, dialect: Dialect): MachineRegister | undefined {
  if (dialect.syntax === "aarch64") return aarch64Register(spelling);
  if (dialect.syntax === "riscv") return riscvRegister(spelling, dialect.wordBytes);
  return x86Register(spelling);
}
