import type { Dialect, MachineRegister } from "./statement";

/** The register that `%name` stands for in a litmus test or in inline assembly. */
export function placeholderRegister(name: string, dialect: Dialect): MachineRegister | undefined {
  if (!dialect.litmus) return dialect.placeholders?.get(name);
  return { name: `%${name}`, bytes: dialect.wordBytes };
}
