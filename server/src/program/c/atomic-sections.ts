// SV-COMP's atomic sections, which are transactions that cannot abort.
import type { Instruction, Operation, Register } from "../instruction";
import type { Func } from "../program";
import { rewriteFunction } from "../rewrite";

export function beginAtomic(to: Register): Operation {
  return { op: "xbegin", to, isCertain: true, name: "a `__VERIFIER_atomic` section" };
}

/** A function of the user's whose name starts with `__VERIFIER_atomic_` runs as one step. */
export function atomicIfNamedSo(func: Func): Func {
  const { name, span, code, registerCount } = func;
  if (span.file.isLibrary || !/^__VERIFIER_atomic_(?!(begin|end)$)/.test(name)) return func;
  const shifted = code.map((instruction): Instruction => {
    if (instruction.op === "jump") return { ...instruction, target: instruction.target + 1 };
    if (instruction.op !== "branch") return instruction;
    return { ...instruction, ifTrue: instruction.ifTrue + 1, ifFalse: instruction.ifFalse + 1 };
  });
  const opening = { ...beginAtomic(registerCount), span };
  return rewriteFunction(
    { ...func, registerCount: registerCount + 1, code: [opening, ...shifted] },
    (instruction) =>
      instruction.op === "return"
        ? [{ op: "xend", span: instruction.span }, instruction]
        : [instruction],
  );
}
