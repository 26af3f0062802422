// What the walk needs to know of each function before it enters it.
import type { Model } from "../../models/model";
import { calleeOf } from "../../program/barriers";
import { findLoops, registersSet, type Loop } from "../../program/control-flow";
import type { Instruction, Register } from "../../program/instruction";
import type { Func, Program } from "../../program/program";
import { rewriteFunction } from "../../program/rewrite";
import { isRaw } from "../wrong-flush";

export interface Region extends Loop {
  /** The last instruction of its body. */
  end: number;
  /** The registers that it carries from one iteration to the next. */
  carried: Register[];
}

export interface Routine {
  code: readonly Instruction[];
  loops: readonly Region[];
}

export class Routines {
  private readonly routines = new Map<Func, Routine>();
  private readonly operations = new Map<Func, Set<Instruction["op"]>>();

  constructor(
    private readonly program: Program,
    private readonly model: Model,
  ) {}

  of(func: Func): Routine {
    if (!this.routines.has(func)) this.routines.set(func, this.prepare(func));
    return this.routines.get(func)!;
  }

  private prepare(source: Func): Routine {
    // Either form of a library's copy leaves the same to do, so one is enough.
    const func = rewriteFunction(source, (instruction) =>
      instruction.op === "choose" && instruction.ofCopy
        ? [{ op: "move", to: instruction.to, value: instruction.low, span: instruction.span }]
        : this.model.translate(instruction),
    );
    const loops = findLoops(func).flatMap((loop) => {
      if (!loop) return [];
      const end = Math.max(...loop.latches);
      const set = new Set(func.code.slice(loop.header, end + 1).flatMap(registersSet));
      return [{ ...loop, end, carried: loop.live.filter((register) => set.has(register)) }];
    });
    return { code: func.code, loops };
  }

  /** Those of the function and of all that it calls. */
  private operationsOf(func: Func): Set<Instruction["op"]> {
    if (!this.operations.has(func)) {
      const reached = new Set([func]);
      for (const { code } of reached) {
        for (const instruction of code) reached.add(calleeOf(this.program, instruction) ?? func);
      }
      const code = [...reached].flatMap((each) => each.code);
      this.operations.set(func, new Set(code.map(({ op }) => op)));
    }
    return this.operations.get(func)!;
  }

  /** Whether it flushes or fences, and writes nothing. */
  isBarrier(func: Func): boolean {
    const operations = this.operationsOf(func);
    return (operations.has("flush") || operations.has("fence")) && !operations.has("store");
  }

  /** Whether a library's function can change what is at risk. */
  matters(func: Func): boolean {
    const operations = this.operationsOf(func);
    const isOfFiles = operations.has("findFile") || operations.has("mapFile");
    const isStream = /_stream_|_storeu?_/.test(func.name);
    const orders = (["flush", "fence", "update", "cas"] as const).some((op) => operations.has(op));
    return isStream || (orders && !isOfFiles);
  }

  /** Whether it is the user's own `persist(void *start, size_t bytes)`. */
  takesRange(func: Func): boolean {
    const definition = this.program.unit?.functions.find(({ name }) => name === func.name);
    const [start, bytes] = definition?.type.parameters.map(({ type }) => type) ?? [];
    const isRange = start?.kind === "pointer" && isRaw(start.target) && bytes?.kind === "integer";
    return isRange && this.operationsOf(func).has("flush");
  }
}
