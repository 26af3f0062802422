import type { Span } from "../../source/source-file";
import {
  constant,
  type Instruction,
  type Operand,
  type Operation,
  register,
  type Register,
} from "../instruction";
import type { Func } from "../program";
import { I64, type IntType, type Operator, type Value } from "../value";

export type Input = Operand | Value;

export interface Label {
  chunk?: Chunk;
  offset: number;
}

interface Chunk {
  rank: number;
  code: Instruction[];
  start: number;
}

export const PROLOGUE = -1;

export function operandOf(input: Input): Operand {
  return typeof input === "object" ? input : constant(input);
}

export function unsigned(bytes: number): IntType {
  return { bytes: bytes as IntType["bytes"], signed: false };
}

export function signed(bytes: number): IntType {
  return { bytes: bytes as IntType["bytes"], signed: true };
}

/** For results whose sign does not matter. Small negative words stay out of `BigInt`. */
export function bits(bytes: number): IntType {
  return bytes >= 8 ? signed(bytes) : unsigned(bytes);
}

/** Builds one function from chunks of code, which may be written in any order. */
export class Emitter {
  /** The registers that have a name, as against temporaries. */
  readonly named = new Map<string, Register>();
  /** False after a jump or a return, until a label is placed. */
  fallsThrough = true;
  registerCount = 0;
  private readonly temporaries: Register[] = [];
  private temporariesInUse = 0;
  private chunk: Chunk = { rank: 0, code: [], start: 0 };
  private readonly chunks = [this.chunk];
  private readonly patches: (() => void)[] = [];
  private earlierPatches = 0;

  constructor(public span: Span) {}

  /** Chunks run on into each other in order of rank. No temporary outlives one. */
  beginChunk(rank: number, span: Span): void {
    this.chunk = { rank, code: [], start: 0 };
    this.chunks.push(this.chunk);
    this.span = span;
    this.temporariesInUse = 0;
    this.fallsThrough = true;
    this.earlierPatches = this.patches.length;
  }

  /** Drops all that the current chunk has so far. */
  clearChunk(): void {
    this.chunk.code.length = 0;
    this.patches.length = this.earlierPatches;
  }

  emit(operation: Operation): Instruction {
    const instruction = Object.assign(operation, { span: this.span });
    this.chunk.code.push(instruction);
    if (["jump", "branch", "return", "unsupported"].includes(operation.op))
      this.fallsThrough = false;
    return instruction;
  }

  registerOf(name: string): Register {
    let index = this.named.get(name);
    if (index === undefined) this.named.set(name, (index = this.registerCount++));
    return index;
  }

  /** The register itself, not a copy: a later `set` changes what the operand reads. */
  get(name: string): Operand {
    return register(this.registerOf(name));
  }

  set(name: string, value: Input): void {
    this.emit({ op: "move", to: this.registerOf(name), value: operandOf(value) });
  }

  temporary(): Register {
    return (this.temporaries[this.temporariesInUse++] ??= this.registerCount++);
  }

  /** Emits an operation whose result goes to a new temporary. */
  compute(make: (to: Register) => Operation): Operand {
    const to = this.temporary();
    this.emit(make(to));
    return register(to);
  }

  copy(value: Input): Operand {
    return this.compute((to) => ({ op: "move", to, value: operandOf(value) }));
  }

  convert(value: Input, type: IntType): Operand {
    return this.compute((to) => ({ op: "convert", to, value: operandOf(value), type }));
  }

  binary(operator: Operator, left: Input, right: Input, type = I64): Operand {
    return this.compute((to) => ({
      op: "binary",
      to,
      operator,
      left: operandOf(left),
      right: operandOf(right),
      type,
    }));
  }

  select(condition: Operand, ifTrue: Input, ifFalse: Input): Operand {
    return this.compute((to) => ({
      op: "select",
      to,
      condition,
      ifTrue: operandOf(ifTrue),
      ifFalse: operandOf(ifFalse),
    }));
  }

  load(address: Operand, type: IntType, tags = 0): Operand {
    return this.compute((to) => ({ op: "load", to, address, type, order: "plain", tags }));
  }

  store(address: Operand, value: Input, type: IntType, tags = 0): void {
    this.emit({ op: "store", address, value: operandOf(value), type, order: "plain", tags });
  }

  /** Gives the old value. With no operator it is an exchange. */
  update(
    address: Operand,
    operator: Operator | undefined,
    value: Input,
    type: IntType,
    tags = 0,
  ): Operand {
    return this.compute((to) => ({
      op: "update",
      to,
      address,
      operator,
      // Compilers spell an atomic store as an exchange, so it may be a location's first write.
      copy: operator === undefined,
      value: operandOf(value),
      type,
      order: "plain",
      tags,
    }));
  }

  /** Gives the old value. */
  cas(address: Operand, expected: Operand, desired: Operand, type: IntType, tags = 0): Operand {
    const succeeded = this.temporary();
    const compared = this.convert(expected, type);
    return this.compute((to) => ({
      op: "cas",
      to,
      succeeded,
      address,
      expected: compared,
      desired,
      type,
      order: "plain",
      failureOrder: "plain",
      tags,
    }));
  }

  loadExclusive(address: Operand, type: IntType, tags: number): Operand {
    return this.compute((to) => ({ op: "loadExclusive", to, address, type, order: "plain", tags }));
  }

  /** Gives the status. */
  storeExclusive(address: Operand, value: Operand, type: IntType, tags: number): Operand {
    return this.compute((status) => ({
      op: "storeExclusive",
      status,
      address,
      value,
      type,
      order: "plain",
      tags,
    }));
  }

  label(): Label {
    return { offset: 0 };
  }

  place(label: Label): void {
    label.chunk = this.chunk;
    label.offset = this.chunk.code.length;
    this.fallsThrough = true;
  }

  jump(label: Label): void {
    const jump = { op: "jump" as const, target: 0 };
    this.emit(jump);
    this.patches.push(() => (jump.target = targetOf(label)));
  }

  /** Goes to `label` if the condition is as `when` says, and else on. */
  jumpIf(condition: Operand, label: Label, when = true): void {
    const next = this.label();
    const branch = { op: "branch" as const, condition, ifTrue: 0, ifFalse: 0 };
    this.emit(branch);
    this.place(next);
    this.patches.push(() => {
      branch.ifTrue = targetOf(when ? label : next);
      branch.ifFalse = targetOf(when ? next : label);
    });
  }

  when(condition: Operand, then: () => void, otherwise?: () => void): void {
    const skip = this.label();
    const end = this.label();
    this.jumpIf(condition, skip, false);
    then();
    if (otherwise && this.fallsThrough) this.jump(end);
    this.place(skip);
    otherwise?.();
    this.place(end);
  }

  /** All that has been emitted, in no set order. */
  instructions(): Instruction[] {
    return this.chunks.flatMap((chunk) => chunk.code);
  }

  finish(name: string, span: Span, parameterCount = 0): Func {
    const code: Instruction[] = [];
    for (const chunk of this.chunks.sort((a, b) => a.rank - b.rank)) {
      chunk.start = code.length;
      for (const instruction of chunk.code) code.push(instruction);
    }
    for (const patch of this.patches) patch();
    const registerNames = new Map([...this.named].map(([key, index]) => [index, key]));
    return { name, span, parameterCount, registerCount: this.registerCount, registerNames, code };
  }
}

function targetOf({ chunk, offset }: Label): number {
  if (!chunk) throw new Error("a label was never placed");
  return chunk.start + offset;
}
