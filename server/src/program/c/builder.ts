import { tooMany } from "../../source/limits";
import type { Span } from "../../source/source-file";
import {
  constant,
  register,
  type Instruction,
  type Operand,
  type Operation,
  type Register,
} from "../instruction";
import { apply, U64, wrap, type IntType, type Operator } from "../value";

/** Each way out of a scope repeats its clean-ups, so code can grow faster than its text. */
const MAX_STEPS = 250_000;

/** A place in the code, known by number before it is placed. */
export type Label = number;

export const ZERO = constant(0);
export const ONE = constant(1);

/** Those whose result can go straight to a variable's register. */
const RETARGETABLE = new Set(["load", "binary", "convert", "malloc", "choose"]);
const ENDS_BLOCK = new Set(["jump", "branch", "return", "unsupported", "exitThread"]);

function isIdentity(operator: Operator, right: Operand): boolean {
  if (!("constant" in right)) return false;
  if (operator === "mul" || operator === "div") return right.constant === 1;
  return right.constant === 0 && /^(add|sub|or|xor|shl|shr)$/.test(operator);
}

/** Writes one function's code, folding constants as it goes. */
export class Builder {
  readonly code: Instruction[] = [];
  registerCount = 0;
  private readonly positions: (number | undefined)[] = [];
  private readonly variableRegisters = new Set<Register>();
  private lastLabelAt = -1;

  temporary(): Register {
    return this.registerCount++;
  }

  /** A register that is set more than once, or read long after. */
  variable(): Register {
    this.variableRegisters.add(this.registerCount);
    return this.registerCount++;
  }

  emit(operation: Operation, span: Span): void {
    // Code that is written out has no limit but its text's.
    const written = this.code.at(0)?.span.file.text.length ?? 0;
    if (this.code.length >= MAX_STEPS + written)
      throw tooMany("steps in one function", MAX_STEPS, span);
    this.code.push(Object.assign(operation, { span }));
  }

  /** Emits an instruction whose result goes to a new register. */
  compute(operation: (to: Register) => Operation, span: Span): Operand {
    const to = this.temporary();
    this.emit(operation(to), span);
    return register(to);
  }

  /** `value` must not be used again. */
  move(to: Register, value: Operand, span: Span): void {
    const last = this.code.at(-1);
    const isFresh = "register" in value && !this.variableRegisters.has(value.register);
    if (isFresh && last && this.lastLabelAt < this.code.length && RETARGETABLE.has(last.op)) {
      if ("to" in last && last.to === value.register) return void (last.to = to);
    }
    this.emit({ op: "move", to, value }, span);
  }

  /** A copy that later changes to a variable do not reach. */
  snapshot(value: Operand, span: Span): Operand {
    const mayChange = "register" in value && this.variableRegisters.has(value.register);
    return mayChange ? this.compute((to) => ({ op: "move", to, value }), span) : value;
  }

  /** `left` must already be a value of `type`. */
  binary(operator: Operator, left: Operand, right: Operand, type: IntType, span: Span): Operand {
    if ("constant" in left && "constant" in right) {
      const value = apply(operator, left.constant, right.constant, type);
      if (value !== undefined) return constant(value);
    }
    if (isIdentity(operator, right)) return left;
    return this.compute((to) => ({ op: "binary", to, operator, left, right, type }), span);
  }

  offset(address: Operand, bytes: number, span: Span): Operand {
    return this.binary(bytes < 0 ? "sub" : "add", address, constant(Math.abs(bytes)), U64, span);
  }

  convert(value: Operand, from: IntType, type: IntType, span: Span): Operand {
    if ("constant" in value) return constant(wrap(value.constant, type));
    const keepsValue =
      from.signed === type.signed
        ? from.bytes <= type.bytes
        : type.signed && from.bytes < type.bytes;
    return keepsValue ? value : this.compute((to) => ({ op: "convert", to, value, type }), span);
  }

  label(): Label {
    return this.positions.push(undefined) - 1;
  }

  place(label: Label): void {
    this.positions[label] = this.lastLabelAt = this.code.length;
  }

  isPlaced(label: Label): boolean {
    return this.positions[label] !== undefined;
  }

  jump(target: Label, span: Span): void {
    this.emit({ op: "jump", target }, span);
  }

  branch(condition: Operand, ifTrue: Label, ifFalse: Label, span: Span): void {
    if ("constant" in condition) this.jump(condition.constant === 0 ? ifFalse : ifTrue, span);
    else this.emit({ op: "branch", condition, ifTrue, ifFalse }, span);
  }

  /** Runs `body` only if `condition` is non-zero. */
  when(condition: Operand, span: Span, body: () => void): void {
    const [inside, after] = [this.label(), this.label()];
    this.branch(condition, inside, after, span);
    this.place(inside);
    body();
    this.place(after);
  }

  private positionOf(label: Label): number {
    return this.positions[label] ?? this.code.length;
  }

  private reachable(): boolean[] {
    const isReached = this.code.map(() => false);
    const work = [0];
    for (let at = work.pop(); at !== undefined; at = work.pop()) {
      if (at >= this.code.length || isReached[at]) continue;
      isReached[at] = true;
      const instruction = this.code[at];
      if (!ENDS_BLOCK.has(instruction.op)) work.push(at + 1);
      if (instruction.op === "jump") work.push(this.positionOf(instruction.target));
      if (instruction.op === "branch")
        work.push(this.positionOf(instruction.ifTrue), this.positionOf(instruction.ifFalse));
    }
    return isReached;
  }

  /** The code, with labels resolved, and without what cannot run or only jumps to the next line. */
  finish(): Instruction[] {
    const isKept = this.reachable();
    let nextKept = this.code.length;
    for (let at = this.code.length - 1; at >= 0; at--) {
      const instruction = this.code[at];
      const target = instruction.op === "jump" ? this.positionOf(instruction.target) : -1;
      if (target > at && target <= nextKept) isKept[at] = false;
      if (isKept[at]) nextKept = at;
    }
    const renumbered = [0];
    isKept.forEach((kept, at) => renumbered.push(renumbered[at] + Number(kept)));
    const resolve = (label: Label) => renumbered[this.positionOf(label)];
    const code = this.code.filter((_, at) => isKept[at]);
    for (const instruction of code) {
      if (instruction.op === "jump") instruction.target = resolve(instruction.target);
      if (instruction.op !== "branch") continue;
      instruction.ifTrue = resolve(instruction.ifTrue);
      instruction.ifFalse = resolve(instruction.ifFalse);
    }
    return code;
  }
}
