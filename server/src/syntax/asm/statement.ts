import type { Span } from "../../source/source-file";
import type { Token } from "./tokens";

/** `intel` is GNU's `.intel_syntax`, where a bare name is memory; in `nasm` it is an address. */
export type Syntax = "att" | "intel" | "nasm" | "aarch64" | "riscv";

export interface Dialect {
  syntax: Syntax;
  wordBytes: 4 | 8;
  /** herd's habits: `%name` is a symbolic register, and x86's `$` is optional. */
  litmus?: boolean;
  /** Registers beyond the machine's, spelled `%name`: the operands of inline assembly. */
  placeholders?: ReadonlyMap<string, MachineRegister>;
}

export interface MachineRegister {
  /** Of the whole register, in lower case: `rax` for `%al`, `x0` for `W0`, `x10` for `a0`. */
  name: string;
  bytes: number;
  /** `high` is x86's `ah` and its kin. A `foreign` register is one that we do not model. */
  kind?: "zero" | "high" | "vector" | "pc" | "foreign";
  /** The size of a vector's elements, as in `v0.4s`, and the one picked, as in `v0.d[1]`. */
  laneBytes?: number;
  lane?: number;
}

export type Expression =
  | { kind: "number"; value: bigint }
  /** `.` is the current address. */
  | { kind: "symbol"; name: string }
  | { kind: "unary"; operator: string; operand: Expression }
  | { kind: "binary"; operator: string; left: Expression; right: Expression }
  /** `:lo12:x`, `%hi(x)` or `x@GOTPCREL`, with the name in lower case. */
  | { kind: "relocation"; name: string; operand: Expression };

/** Arm's `LSL #2` or `SXTW`. */
export interface Modifier {
  name: string;
  amount?: Expression;
}

export interface Memory {
  kind: "memory";
  base?: MachineRegister;
  index?: MachineRegister;
  displacement?: Expression;
  /** On x86. */
  scale?: number;
  segment?: string;
  bytes?: number;
  /** On Arm. */
  modifier?: Modifier;
  writeBack?: boolean;
}

export type OperandForm =
  /** A symbol may be spelled like a register, so `spelling` is kept. */
  | { kind: "register"; register: MachineRegister; spelling: string }
  /** A number, a label, or a word such as `ish`. `pooled` is Arm's `=value`. */
  | { kind: "immediate"; value: Expression; pooled?: boolean }
  | Memory
  | ({ kind: "modifier" } & Modifier)
  /** Reported only once the instruction is known to be one that we model. */
  | { kind: "unreadable"; code: "syntax" | "unsupported"; message: string };

export type AsmOperand = OperandForm & { span: Span };

export interface AsmInstruction {
  kind: "instruction";
  span: Span;
  /** In lower case, with any size suffix. */
  mnemonic: string;
  /** x86's `lock`, `rep` and so on; `data16` also stands for `.byte 0x66`. */
  prefixes: string[];
  /** Destination first, in AT&T syntax too. */
  operands: AsmOperand[];
  /** A file may change between AT&T and Intel syntax. */
  syntax: Syntax;
}

export interface AsmLabel {
  kind: "label";
  span: Span;
  name: string;
}

export interface Directive {
  kind: "directive";
  span: Span;
  /** In lower case and in GNU's spelling, so NASM's `dd` is `.long`. */
  name: string;
  args: Token[][];
}

export type Statement = AsmInstruction | AsmLabel | Directive;

export function isX86(syntax: Syntax): boolean {
  return syntax === "att" || syntax === "intel" || syntax === "nasm";
}
