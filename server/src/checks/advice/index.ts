import { speaksOfCrashes } from "../../models/choice";
import type { Subject } from "../subject";
import { adviceOn, type Advice } from "./advice";
import { risksInExecutions } from "./executions";
import { risksInFunctions } from "./functions";

export { worthShowing, type Advice } from "./advice";

/** All of it; see `worthShowing`. There is none where a claim or recovery code speaks of crashes. */
export function findAdvice({ program, models, bounds }: Subject): Advice[] {
  // A `main` that is only restarted has said nothing of what must survive.
  const stated = program.restarts ? { ...program, recovery: undefined } : program;
  if (program.language === "litmus" || speaksOfCrashes(stated)) return [];
  const risks = models
    .filter(({ hasPersistency }) => hasPersistency)
    .flatMap((model) =>
      program.threads.length > 0
        ? risksInExecutions(program, model, bounds)
        : risksInFunctions(program, model),
    );
  return adviceOn(risks);
}
