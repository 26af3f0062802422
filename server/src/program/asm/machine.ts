import type { Span } from "../../source/source-file";
import type {
  AsmInstruction,
  Dialect,
  Expression,
  MachineRegister,
} from "../../syntax/asm/statement";
import { constant, type Operand } from "../instruction";
import type { Architecture } from "../program";
import type { IntType, Value } from "../value";
import { bits, Emitter, type Input, type Label, operandOf, unsigned } from "./emitter";

export const STACK_BYTES = 64 * 1024;

export type Flag = "zero" | "sign" | "carry" | "overflow";

/** What an instruction needs to know of the code around it. */
export interface Surroundings {
  evaluate(expression: Expression, span: Span): Value;
  /** Where a direct jump leads. */
  labelOf(target: Expression, span: Span): Label;
  jumpTo(address: Operand): void;
  /** The address of the next instruction. */
  readonly returnAddress: Value;
  /** The return address is already in its register or on the stack. */
  call(target: Expression | Operand, span: Span): void;
  return(address: Operand): void;
  /** Where the thread's own copies of thread-local data start. */
  threadPointer(): Operand;
}

export interface InstructionSet {
  architecture: Architecture;
  stackPointer: string;
  /** Throws a `Refusal` if the instruction is malformed or not modelled. */
  lower(machine: Machine, instruction: AsmInstruction): void;
}

/** An emitter that knows machine registers and flags. */
export class Machine extends Emitter {
  readonly flagsRead = new Set<Flag>();
  readonly word: IntType;

  /** Only the flags in `flagsWanted` are computed; see `withFlags`. */
  constructor(
    span: Span,
    readonly dialect: Dialect,
    readonly surroundings: Surroundings,
    private readonly flagsWanted: ReadonlySet<Flag>,
  ) {
    super(span);
    this.word = bits(dialect.wordBytes);
  }

  /** Bits above the register's width are left in: whatever uses the value has a type. */
  read(source: MachineRegister): Operand {
    if (source.kind === "zero") return constant(0);
    const whole = this.get(source.name);
    return source.kind === "high" ? this.binary("shr", whole, 8) : whole;
  }

  /** Clears the rest of the register, or fills it with the sign if `type` is signed. */
  write(target: MachineRegister, value: Input, type = bits(target.bytes)): void {
    if (target.kind === "zero") return;
    this.emit({ op: "convert", to: this.registerOf(target.name), value: operandOf(value), type });
  }

  flag(flag: Flag): Operand {
    this.flagsRead.add(flag);
    return this.get(`${flag} flag`);
  }

  setFlag(flag: Flag, value: () => Input): void {
    if (this.flagsWanted.has(flag)) this.set(`${flag} flag`, value());
  }

  offset(address: Operand, bytes: Input): Operand {
    if (bytes === 0) return address;
    return this.binary(
      "add",
      address,
      bytes,
      this.dialect.wordBytes === 4 ? unsigned(4) : this.word,
    );
  }

  /** `ud2`, `brk` and the like: what compilers emit for a failed check. */
  trap(text: string): void {
    this.emit({ op: "assert", condition: constant(0), text });
    this.emit({ op: "unsupported", message: `nothing runs after \`${text}\`` });
  }
}
