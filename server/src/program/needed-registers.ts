import { liveRegisters, registersRead } from "./control-flow";
import type { Instruction, Operand, Register } from "./instruction";
import { functionAt, type Func, type Program } from "./program";

/** The positions of a function's arguments, and of its results, that can matter. */
interface Needs {
  args: Set<number>;
  results: Set<number>;
}

/**
 * Assembly passes every machine register into a call and back out of it, which would keep them all
 * live and so hide its spin loops. This finds which of them are really used, across calls.
 */
export class NeededRegisters {
  private readonly needs: Map<Func, Needs>;
  private readonly hasIndirectCalls: boolean;

  constructor(private readonly program: Program) {
    const { functions } = program;
    // A thread's first result is what joining it gives.
    this.needs = new Map(functions.map((f) => [f, { args: new Set(), results: new Set([0]) }]));
    this.hasIndirectCalls = functions.some(({ code }) =>
      code.some((instruction) => instruction.op === "call" && !this.calleeOf(instruction)),
    );
    for (let known = -1; known !== this.count();) {
      known = this.count();
      for (const func of functions) this.propagate(func);
    }
  }

  /** The registers whose values an instruction of `func` can make use of. */
  readBy(func: Func, instruction: Instruction): Register[] {
    const callee = this.calleeOf(instruction);
    if (callee && instruction.op === "call") return pick(instruction.args, callee.args);
    if (instruction.op !== "return" || this.hasIndirectCalls) return registersRead(instruction);
    return pick(instruction.values, this.needs.get(func)!.results);
  }

  private calleeOf(instruction: Instruction): Needs | undefined {
    if (instruction.op !== "call" || !("constant" in instruction.callee)) return undefined;
    const func = functionAt(this.program, Number(instruction.callee.constant));
    return func && this.needs.get(func);
  }

  private count(): number {
    return [...this.needs.values()].reduce(
      (n, { args, results }) => n + args.size + results.size,
      0,
    );
  }

  private propagate(func: Func): void {
    const live = liveRegisters(func.code, (instruction) => this.readBy(func, instruction));
    for (const register of live.at(0) ?? []) this.needs.get(func)!.args.add(register);
    func.code.forEach((instruction, at) => {
      if (instruction.op !== "call") return;
      instruction.results.forEach((register, position) => {
        if (live.at(at + 1)?.has(register)) this.calleeOf(instruction)?.results.add(position);
      });
    });
  }
}

function pick(operands: readonly Operand[], positions: ReadonlySet<number>): Register[] {
  return operands.flatMap((operand, position) =>
    positions.has(position) && "register" in operand ? [operand.register] : [],
  );
}
