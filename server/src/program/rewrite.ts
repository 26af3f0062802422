import type { Instruction } from "./instruction";
import type { Func, Program } from "./program";

export type Rewriter = (instruction: Instruction) => Instruction[];

/** Replaces each instruction by a straight run of others. A jump lands on the start of the run. */
export function rewriteFunction(func: Func, rewriter: Rewriter): Func {
  const code: Instruction[] = [];
  const starts = func.code.map((instruction) => {
    const start = code.length;
    code.push(...rewriter(instruction));
    return start;
  });
  starts.push(code.length);
  const retarget = (instruction: Instruction): Instruction => {
    if (instruction.op === "jump") return { ...instruction, target: starts[instruction.target] };
    if (instruction.op !== "branch") return instruction;
    const { ifTrue, ifFalse } = instruction;
    return { ...instruction, ifTrue: starts[ifTrue], ifFalse: starts[ifFalse] };
  };
  return { ...func, code: code.map(retarget) };
}

export function rewriteProgram(program: Program, rewriter: Rewriter): Program {
  return { ...program, functions: program.functions.map((f) => rewriteFunction(f, rewriter)) };
}

export function instructionsOf(program: Program): Instruction[] {
  return program.functions.flatMap((func) => func.code);
}
