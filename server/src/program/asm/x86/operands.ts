import { Refusal } from "../../../source/diagnostic";
import type { AsmInstruction, MachineRegister, Memory } from "../../../syntax/asm/statement";
import { constant, type Operand } from "../../instruction";
import { insertBits } from "../bit-tricks";
import { bits, type Input, operandOf, unsigned } from "../emitter";
import type { Machine } from "../machine";
import { Operands } from "../operands";

/** Where glibc keeps the stack protector's canary, which never changes. */
const CANARIES: Readonly<Record<string, number>> = { fs: 40, gs: 20 };

export type X86Handler = (m: Machine, o: X86Operands) => void;
export type X86Handlers = Readonly<Record<string, X86Handler>>;

export class X86Operands extends Operands {
  private readonly addresses: Operand[] = [];

  constructor(
    machine: Machine,
    instruction: AsmInstruction,
    readonly suffixBytes?: number,
  ) {
    super(machine, instruction);
  }

  get isLocked(): boolean {
    return this.instruction.prefixes.includes("lock");
  }

  bytesOf(index: number): number | undefined {
    const operand = this.at(index);
    if (operand.kind === "register") return this.register(index).bytes;
    return operand.kind === "memory" ? operand.bytes : undefined;
  }

  /** The size of the operation, from its suffix or its first `count` operands. */
  size(count = this.length, otherwise?: number): number {
    const { mnemonic, span } = this.instruction;
    const sizes = new Set([this.suffixBytes]);
    for (let index = 0; index < count; index++) sizes.add(this.bytesOf(index));
    sizes.delete(undefined);
    const { litmus } = this.machine.dialect;
    // herd lets a suffix overrule the name of a register.
    if (sizes.size > 1 && !litmus) {
      throw new Refusal("syntax", `the operands of \`${mnemonic}\` differ in size`, span);
    }
    const bytes = [...sizes][0] ?? otherwise ?? (litmus ? 4 : undefined);
    if (bytes === undefined) {
      const remedy =
        this.instruction.syntax === "att"
          ? `a suffix, as in \`${mnemonic}l\``
          : "a size such as `dword`";
      throw new Refusal(
        "syntax",
        `the size of this \`${mnemonic}\` is unknown; add ${remedy}`,
        span,
      );
    }
    if (bytes > 8) throw this.unsupported(`on ${bytes} bytes`);
    return bytes;
  }

  /** Computed once, so it survives writes to its registers. */
  address(index: number): Operand {
    return (this.addresses[index] ??= this.computeAddress(this.memory(index), index));
  }

  private computeAddress(
    { base, index, scale = 1, displacement, segment }: Memory,
    at: number,
  ): Operand {
    const m = this.machine;
    if (segment === "gs") throw this.unsupported("through `gs`");
    const offset = this.evaluate(displacement, at);
    const type = (base ?? index)?.bytes === 4 ? unsigned(4) : bits(8);
    let sum: Operand = constant(offset);
    if (base && base.kind !== "pc")
      sum = m.binary("add", m.read(this.general(base, at)), offset, type);
    if (index)
      sum = m.binary("add", sum, m.binary("mul", m.read(this.general(index, at)), scale), type);
    return segment === "fs" ? m.binary("add", sum, m.surroundings.threadPointer()) : sum;
  }

  /** Reads a register, a constant or memory. */
  fetch(index: number, bytes: number): Operand {
    const operand = this.at(index);
    if (operand.kind !== "memory") return this.value(index);
    const { segment = "", base, displacement } = operand;
    if (segment && !base && !operand.index && displacement?.kind === "number") {
      // The thread's control block: its own address, and the canary.
      const offset = Number(displacement.value);
      if (offset === CANARIES[segment]) return constant(0);
      if (segment === "fs" && offset === 0) return this.machine.surroundings.threadPointer();
      throw this.unsupported(`from \`${segment}:${offset}\``);
    }
    return this.machine.load(this.address(index), bits(bytes));
  }

  put(index: number, value: Input, bytes: number, tags = 0): void {
    if (this.is(index, "immediate")) throw this.mismatch(index, "a register or an address");
    if (this.is(index, "memory")) this.machine.store(this.address(index), value, bits(bytes), tags);
    else writeRegister(this.machine, { ...this.register(index), bytes }, value);
  }

  /** Checks the common form: a destination and a source, at most one of them in memory. */
  pair(): number {
    this.expect(2);
    if (this.is(0, "memory") && this.is(1, "memory"))
      throw this.mismatch(1, "a register or a number");
    return this.size();
  }
}

/** A write of 1 or 2 bytes keeps the rest of the register; one of 4 clears it. */
export function writeRegister(m: Machine, target: MachineRegister, value: Input): void {
  if (target.bytes >= 4) return m.write(target, value);
  const position = target.kind === "high" ? 8 : 0;
  m.set(
    target.name,
    insertBits(m, m.get(target.name), operandOf(value), position, 8 * target.bytes),
  );
}
