import type { Execution, ExecutionEvent, Witness } from "../../execution/execution";
import { builtInCatModel, type CatModel } from "../../models/cat";
import type { Model } from "../../models/model";
import { hardwareJudge } from "./hardware";
import { releaseAcquireJudge } from "./release-acquire";
import { racingPair, type Judge, type Step } from "./step";

function withSteps(execution: Execution, steps: readonly Step[]): Execution {
  const events = [...execution.events];
  const threads = execution.threads.map((thread) => ({ ...thread, events: [] as number[] }));
  for (const { event, ...step } of steps) {
    const id = event?.id ?? events.length;
    const changed: ExecutionEvent = { callers: [], ...event, ...step, id };
    events[id] = changed;
    threads[step.thread].events.push(id);
  }
  return { ...execution, events, threads };
}

/** Exact but slow, and blind to crashes. */
function statementJudge(witness: Witness, statement: CatModel): Judge {
  const race = racingPair(witness);
  const isDataRace = race && witness.execution.events[race.from].kind !== "free";
  return (steps) => {
    const execution = withSteps(witness.execution, steps);
    if (!statement.allows(execution)) return false;
    return !isDataRace || statement.undefinedBehaviour(execution) !== undefined;
  };
}

/** The statement of `wra` tries every order of the fences. */
const FENCES_ORDERED = 8;

function hasFewFences(steps: readonly Step[]): boolean {
  return steps.filter(({ kind }) => kind === "fence").length <= FENCES_ORDERED;
}

/** The quickest first. */
export function* judgesOf(witness: Witness, model: Model): Generator<Judge> {
  if (model.synchronisation === "release and acquire") {
    yield releaseAcquireJudge(witness, model.hasShortReleases);
  }
  const hardware = model.hasGlobalOrder ? hardwareJudge(witness) : undefined;
  if (hardware) yield hardware;
  if (witness.crash && model.hasPersistency) return;
  const statement = model.statement ?? builtInCatModel(model.name);
  if (!statement) return;
  const judge = statementJudge(witness, statement);
  yield model.lacksCoherence ? (steps) => hasFewFences(steps) && judge(steps) : judge;
}
