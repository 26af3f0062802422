import { Refusal } from "../../source/diagnostic";
import { didYouMean } from "../../source/suggest";
import type {
  AsmInstruction,
  AsmOperand,
  Expression,
  MachineRegister,
  Memory,
} from "../../syntax/asm/statement";
import type { Operand } from "../instruction";
import { constant } from "../instruction";
import type { Value } from "../value";
import type { Label } from "./emitter";
import type { Machine } from "./machine";

/** An instruction's operands, checked as they are asked for. */
export class Operands {
  constructor(
    readonly machine: Machine,
    readonly instruction: AsmInstruction,
  ) {}

  get length(): number {
    return this.instruction.operands.length;
  }

  expect(least: number, most = least): void {
    if (this.length >= least && this.length <= most) return;
    for (let index = 0; index < this.length; index++) this.at(index);
    const count = least === most ? `${least}` : `${least} to ${most}`;
    const message = `\`${this.instruction.mnemonic}\` takes ${count} operand${most === 1 && least === 1 ? "" : "s"}, not ${this.length}`;
    throw new Refusal(
      this.usesVectors() ? "unsupported" : "syntax",
      message,
      this.instruction.span,
    );
  }

  at(index: number): AsmOperand {
    const operand = this.instruction.operands.at(index);
    if (!operand) {
      throw new Refusal(
        "syntax",
        `\`${this.instruction.mnemonic}\` needs another operand`,
        this.instruction.span,
      );
    }
    if (operand.kind === "unreadable")
      throw new Refusal(operand.code, operand.message, operand.span);
    return operand;
  }

  is(index: number, kind: AsmOperand["kind"]): boolean {
    return index < this.length && this.at(index).kind === kind;
  }

  isVector(index: number): boolean {
    const operand = this.instruction.operands.at(index);
    return operand?.kind === "register" && operand.register.kind === "vector";
  }

  usesVectors(): boolean {
    return this.instruction.operands.some((_, index) => this.isVector(index));
  }

  /** A general-purpose register. */
  register(index: number): MachineRegister {
    const operand = this.at(index);
    if (operand.kind !== "register") throw this.mismatch(index, "a register");
    return this.general(operand.register, index);
  }

  general(register: MachineRegister, index: number): MachineRegister {
    if (register.kind === "vector") throw this.unsupported("on vector registers");
    if (register.kind !== "foreign" && register.kind !== "pc") return register;
    throw new Refusal(
      "unsupported",
      `the register \`${register.name}\` is not modelled`,
      this.at(index).span,
    );
  }

  vector(index: number): MachineRegister {
    const operand = this.at(index);
    if (operand.kind === "register" && this.isVector(index)) return operand.register;
    throw this.unsupported("with these operands");
  }

  read(index: number): Operand {
    return this.machine.read(this.register(index));
  }

  /** A register's value, or a constant. */
  value(index: number): Operand {
    return this.is(index, "register") ? this.read(index) : constant(this.constant(index));
  }

  memory(index: number): Memory {
    const operand = this.at(index);
    if (operand.kind !== "memory") throw this.mismatch(index, "an address");
    return operand;
  }

  /** Where only a symbol can stand, a register's name is one. */
  expression(index: number): Expression {
    const operand = this.at(index);
    if (operand.kind === "immediate") return operand.value;
    if (operand.kind === "register") return { kind: "symbol", name: operand.spelling };
    throw this.mismatch(index, "a number or a name");
  }

  constant(index: number): Value {
    return this.evaluate(this.expression(index), index);
  }

  /** A constant in `[0, limit)`. */
  below(index: number, limit: number): number {
    const value = this.is(index, "immediate") ? this.constant(index) : -1;
    if (value < 0 || value >= limit) throw this.mismatch(index, `a number from 0 to ${limit - 1}`);
    return Number(value);
  }

  evaluate(expression: Expression | undefined, index: number): Value {
    return expression ? this.machine.surroundings.evaluate(expression, this.at(index).span) : 0;
  }

  label(index: number): Label {
    return this.machine.surroundings.labelOf(this.expression(index), this.at(index).span);
  }

  /** A keyword such as `ish`, in lower case. */
  word(index: number): string {
    const expression = this.expression(index);
    if (expression.kind === "symbol") return expression.name.toLowerCase();
    if (expression.kind === "number") return String(expression.value);
    throw this.mismatch(index, "a name");
  }

  mismatch(index: number, what: string): Refusal {
    if (this.usesVectors()) return this.unsupported("with these operands");
    return new Refusal(
      "syntax",
      `\`${this.instruction.mnemonic}\` expects ${what} here`,
      this.at(index).span,
    );
  }

  unsupported(how: string): Refusal {
    const { mnemonic, span } = this.instruction;
    return new Refusal("unsupported", `\`${mnemonic}\` ${how} is not modelled`, span);
  }
}

export type Handler = (m: Machine, o: Operands) => void;
export type Handlers = Readonly<Record<string, Handler>>;

export function entryOf<T>(table: Readonly<Record<string, T>>, name: string): T | undefined {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}

export function handlerIn(tables: readonly Handlers[], name: string): Handler | undefined {
  return tables.find((table) => Object.hasOwn(table, name))?.[name];
}

export function unknownInstruction(
  { mnemonic, span }: AsmInstruction,
  tables: readonly object[],
): Refusal {
  // Among short mnemonics, a near miss is usually another real instruction.
  const hint = mnemonic.length > 4 ? didYouMean(mnemonic, tables.flatMap(Object.keys)) : "";
  return new Refusal("unsupported", `the instruction \`${mnemonic}\` is not modelled${hint}`, span);
}

export const nothing: Handler = () => {};
