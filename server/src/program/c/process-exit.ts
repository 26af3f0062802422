import { functionAddress, type FunctionId } from "../program";
import type { Module } from "./module";

/**
 * `exit` is modelled as the end of the calling thread, as a return from `main` is. That is wrong
 * for a thread that another may join and so outlive, and there it is refused.
 */
export function refuseExitInSpawnedThreads({
  functions,
  processExits,
  addressTaken,
}: Module): void {
  if (processExits.size === 0) return;
  if (!functions.some(({ code }) => code.some(({ op }) => op === "spawn"))) return;
  const idAt = new Map(functions.map((_, id): [unknown, FunctionId] => [functionAddress(id), id]));
  const reached = new Set(addressTaken);
  for (const id of reached) {
    functions[id].code = functions[id].code.map((instruction) => {
      const callee =
        instruction.op === "call" && "constant" in instruction.callee
          ? idAt.get(instruction.callee.constant)
          : undefined;
      if (callee !== undefined) reached.add(callee);
      if (!processExits.has(instruction)) return instruction;
      return {
        op: "unsupported",
        message: "`exit` in code that a created thread can reach is not supported",
        span: instruction.span,
      };
    });
  }
}
