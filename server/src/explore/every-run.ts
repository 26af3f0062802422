import type { Model } from "../models/model";
import type { Instruction } from "../program/instruction";
import { functionAt, type Program } from "../program/program";
import { explore, type Cut, type ExploreOptions, type Visitor } from "./explore";
import type { Leaf } from "./leaf";

export interface RunVisitor extends Visitor {
  /** Recoveries are many, so they are visited only if they may run an instruction like this. */
  concerns(instruction: Instruction): boolean;
}

/** As `explore`, but each execution is followed by those of recovery, after each of its crashes. */
export function exploreEveryRun(
  program: Program,
  model: Model,
  visitor: RunVisitor,
  options: ExploreOptions,
): Cut[] {
  const visitsRecovery = recoveryMayRun(program, (instruction) => visitor.concerns(instruction));
  const visit = (leaf: Leaf): void => {
    visitor.visit(leaf);
    if (visitsRecovery) leaf.forEachCrash((_, recovery) => visitor.visit(recovery!));
  };
  return explore(program, model, { visit, restart: () => visitor.restart?.() }, options);
}

function recoveryMayRun(program: Program, matches: (instruction: Instruction) => boolean): boolean {
  if (program.recovery === undefined) return false;
  const reached = new Set([program.functions[program.recovery]]);
  for (const { code } of reached) {
    for (const instruction of code) {
      if (matches(instruction)) return true;
      if (!("callee" in instruction)) continue;
      const { callee } = instruction;
      const func = "constant" in callee && functionAt(program, Number(callee.constant));
      // A call through a pointer may lead anywhere.
      if (!func) return true;
      reached.add(func);
    }
  }
  return false;
}
