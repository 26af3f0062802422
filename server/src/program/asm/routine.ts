import { Refusal } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import { didYouMean } from "../../source/suggest";
import { spelledName } from "../../syntax/asm/reader";
import {
  type AsmInstruction,
  type Dialect,
  type Expression,
  isX86,
  type Statement,
} from "../../syntax/asm/statement";
import { constant, type Operand } from "../instruction";
import { I32, type Value } from "../value";
import type { Label } from "./emitter";
import { evaluate, type Symbols } from "./evaluate";
import { instructionSetOf } from "./instruction-sets";
import { type Flag, Machine, STACK_BYTES, type Surroundings } from "./machine";

/** Each instruction counts as this long, which is true on Arm, where jump tables rely on it. */
const INSTRUCTION_BYTES = 4;
export const CODE_START = 0x2000_0000;

/** Room above the stack pointer, where a caller's frame would be. */
const CALLER_BYTES = 256;

export type Step =
  | AsmInstruction
  /** Nothing runs past this: the thread or function finishes here. */
  | { kind: "end"; span: Span }
  /** A `mark` annotation, with the address of its global. */
  | { kind: "mark"; span: Span; address: number }
  | { kind: "refused"; span: Span; refusal: Refusal };

export interface Code {
  /** In the order in which they run on into each other. */
  steps: Step[];
  /** Each label's index in `steps`. */
  labels: Map<string, number>;
  address: number;
}

export function addressOfStep(code: Code, index: number): number {
  return code.address + INSTRUCTION_BYTES * index;
}

/** For code that stands alone: a litmus thread or a piece of inline assembly. */
export function codeOf(statements: readonly Statement[], address: number, end: Span): Code {
  const code: Code = { steps: [], labels: new Map(), address };
  for (const statement of statements) {
    if (statement.kind === "instruction") code.steps.push(statement);
    else if (statement.kind === "label") {
      if (code.labels.has(statement.name)) throw definedTwice(statement.name, statement.span);
      code.labels.set(statement.name, code.steps.length);
    } else if (
      !/^\.((p2|b)?align|arch|arch_extension|option|\w+_syntax|cfi_\w+)$/.test(statement.name)
    ) {
      throw new Refusal(
        "unsupported",
        `\`${statement.name}\` is not supported here`,
        statement.span,
      );
    }
  }
  code.steps.push({ kind: "end", span: end });
  return code;
}

export function definedTwice(name: string, span: Span): Refusal {
  return new Refusal("syntax", `\`${spelledName(name)}\` is defined twice`, span);
}

/**
 * Lowers the code that can be reached from an entry to one function, in source order. As it
 * stands, a call or a return is just a jump, as in a litmus test.
 */
export class Routine implements Surroundings {
  readonly machine: Machine;
  /** Where the routine finishes. Whoever owns the routine places it. */
  readonly exit: Label;
  protected index = 0;
  private readonly reached = new Map<number, Label>();
  private readonly waiting: number[] = [];

  constructor(
    protected readonly code: Code,
    protected readonly symbols: Symbols,
    dialect: Dialect,
    flagsWanted: ReadonlySet<Flag>,
    span: Span,
  ) {
    this.machine = new Machine(span, dialect, this, flagsWanted);
    this.exit = this.machine.label();
  }

  /** Above the rank of every step. */
  get lastRank(): number {
    return this.code.steps.length;
  }

  get returnAddress(): Value {
    return addressOfStep(this.code, this.index + 1);
  }

  /** Has a step lowered, and gives its label. */
  reach(index: number): Label {
    let label = this.reached.get(index);
    if (!label) {
      this.reached.set(index, (label = this.machine.label()));
      this.waiting.push(index);
    }
    return label;
  }

  /** Lowers every step, whether or not it can run, so that none is skipped in silence. */
  lowerAll(): void {
    for (let index = this.code.steps.length - 1; index >= 0; index--) this.reach(index);
    this.lowerReached();
  }

  lowerReached(): void {
    const m = this.machine;
    for (let index = this.waiting.pop(); index !== undefined; index = this.waiting.pop()) {
      this.index = index;
      m.beginChunk(index, this.code.steps[index].span);
      m.place(this.reach(index));
      this.lowerStep(this.code.steps[index]);
      if (m.fallsThrough) this.reach(index + 1);
    }
  }

  protected lowerStep(step: Step): void {
    if (step.kind === "refused") throw step.refusal;
    if (step.kind === "end") this.machine.jump(this.exit);
    else if (step.kind === "mark") this.machine.store(constant(step.address), 1, I32);
    else instructionSetOf(step.syntax).lower(this.machine, step);
  }

  /** Gives every register its first value. The stack costs nothing unless it is used. */
  initialize(values: ReadonlyMap<string, Operand>): void {
    const m = this.machine;
    const { stackPointer } = instructionSetOf(m.dialect.syntax);
    for (const name of m.named.keys()) {
      const value = values.get(name);
      m.set(name, value ?? (name === stackPointer ? this.newStack() : 0));
    }
  }

  private newStack(): Operand {
    const m = this.machine;
    const bytes = constant(STACK_BYTES);
    const bottom = m.compute((to) => ({ op: "local", to, name: "stack", bytes, zeroed: true }));
    const aligned = m.binary("andnot", m.offset(bottom, STACK_BYTES - CALLER_BYTES), 15);
    // On x86 a function starts with its return address pushed.
    return m.offset(aligned, isX86(m.dialect.syntax) ? -m.word.bytes : 0);
  }

  evaluate(expression: Expression, span: Span): Value {
    const { code, symbols } = this;
    const valueOf = (name: string): Value =>
      name === "." ? addressOfStep(code, this.index) : this.valueOf(name, span);
    const slotFor = symbols.slotFor?.bind(symbols);
    const threadOffset = symbols.threadOffset?.bind(symbols);
    return evaluate(expression, { valueOf, slotFor, threadOffset }, span);
  }

  threadPointer(): Operand {
    const message = "the thread pointer is modelled only in a file with thread-local data";
    throw new Refusal("unsupported", message, this.machine.span);
  }

  protected valueOf(name: string, span: Span): Value {
    const index = this.code.labels.get(name);
    return index === undefined ? this.symbols.valueOf(name, span) : addressOfStep(this.code, index);
  }

  labelOf(target: Expression, span: Span): Label {
    const { code } = this;
    if (target.kind === "symbol" && target.name !== ".") {
      const index = code.labels.get(target.name);
      if (index !== undefined) return this.reach(index);
      const name = spelledName(target.name);
      throw new Refusal(
        "syntax",
        `there is no label \`${name}\`${didYouMean(name, code.labels.keys())}`,
        span,
      );
    }
    const { syntax, litmus } = this.machine.dialect;
    const offset = Number(this.evaluate(target, span)) - code.address;
    const index = offset / INSTRUCTION_BYTES;
    const sizesAreKnown =
      syntax === "aarch64" || (litmus && syntax === "riscv") || index === this.index;
    if (sizesAreKnown && code.steps[index]) return this.reach(index);
    throw new Refusal("unsupported", "this jump does not lead to a label", span);
  }

  /** The steps that a jump through a register may lead to. */
  private indirectTargets(): Iterable<number> {
    const afterCalls = this.code.steps.flatMap((step, index) =>
      step.kind === "instruction" && /^(callq?|blr?|jalr?)$/.test(step.mnemonic) ? [index + 1] : [],
    );
    return new Set([...this.code.labels.values(), ...afterCalls]);
  }

  jumpTo(address: Operand): void {
    const m = this.machine;
    for (const index of this.indirectTargets()) {
      m.jumpIf(m.binary("eq", address, addressOfStep(this.code, index), m.word), this.reach(index));
    }
    m.emit({ op: "unsupported", message: "this jump does not lead to a label" });
  }

  call(target: Expression | Operand, span: Span): void {
    if ("kind" in target) this.machine.jump(this.labelOf(target, span));
    else this.jumpTo(target);
  }

  /** With no call before it, a return finishes the thread. */
  return(address: Operand): void {
    this.machine.jumpIf(address, this.exit, false);
    this.jumpTo(address);
  }
}

/** Most code reads few flags or none, so it is lowered once to see which, and again if any. */
export function withFlags<R extends Routine>(lower: (flagsWanted: ReadonlySet<Flag>) => R): R {
  const first = lower(new Set());
  return first.machine.flagsRead.size === 0 ? first : lower(first.machine.flagsRead);
}
