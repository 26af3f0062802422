import { parseExpression } from "./expression";
import { placeholderRegister } from "./placeholder";
import type { Dialect, MachineRegister, OperandForm } from "./statement";
import type { Cursor } from "./tokens";

/** The ABI's names of `x0` to `x31`. */
export const RISCV_NAMES = (
  "zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 " +
  "s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6"
).split(" ");

export function riscvRegister(spelling: string, bytes: number): MachineRegister | undefined {
  const name = spelling.toLowerCase();
  const index = /^x([12]?\d|3[01])$/.test(name)
    ? Number(name.slice(1))
    : RISCV_NAMES.indexOf(name === "fp" ? "s0" : name);
  if (index < 0) return undefined;
  return { name: `x${index}`, bytes, kind: index === 0 ? "zero" : undefined };
}

/** Takes a register only if `after` follows it: a symbol may be spelled like one. */
function acceptRegister(
  cursor: Cursor,
  dialect: Dialect,
  after: string,
): MachineRegister | undefined {
  const skip = cursor.text() === "%" ? 1 : 0;
  if (cursor.text(skip + 1) !== after) return undefined;
  const name = cursor.text(skip);
  const register = skip
    ? placeholderRegister(name, dialect)
    : riscvRegister(name, dialect.wordBytes);
  if (register) cursor.position += skip + 1;
  return register;
}

function acceptBase(cursor: Cursor, dialect: Dialect): MachineRegister | undefined {
  const start = cursor.position;
  const base = cursor.accept("(") ? acceptRegister(cursor, dialect, ")") : undefined;
  if (base) cursor.next();
  else cursor.position = start;
  return base;
}

export function parseRiscvOperand(cursor: Cursor, dialect: Dialect): OperandForm {
  const spelling = cursor.text();
  const register = acceptRegister(cursor, dialect, "");
  if (register) return { kind: "register", register, spelling };
  const alone = acceptBase(cursor, dialect);
  if (alone) return { kind: "memory", base: alone };
  const value = parseExpression(cursor, "riscv");
  if (cursor.done) return { kind: "immediate", value };
  const base = acceptBase(cursor, dialect);
  if (!base) throw cursor.expected("a base register in brackets");
  return { kind: "memory", base, displacement: value };
}
