// Finds executions that end in an outcome which a model rules out, so as to ask its text why.
import type { Dependencies, EventId, Execution } from "../execution/execution";
import { Stop } from "../explore/budget";
import { explore, type ExploreOptions } from "../explore/explore";
import type { Leaf } from "../explore/leaf";
import type { CatModel, Violation } from "../models/cat";
import type { Model } from "../models/model";
import { weakModel } from "../models/user-model";
import { constant, type InstructionOf } from "../program/instruction";
import {
  CACHE_LINE_BYTES,
  GLOBALS_END,
  GLOBALS_START,
  type FunctionId,
  type Global,
  type Program,
} from "../program/program";
import { instructionsOf, rewriteFunction } from "../program/rewrite";
import { Refusal } from "../source/diagnostic";
import { isLoad, type Load } from "./readings";
import { attempt, type Study } from "./study";

/** An outcome, as the truth that a condition has in it. */
export interface Goal {
  condition: FunctionId;
  truth: boolean;
}

export interface Candidate {
  execution: Execution;
  violation: Violation;
}

export interface Candidates {
  found: Candidate[];
  /** Whether there may be candidates that were not looked for. */
  isCut: boolean;
}

/** Once one candidate is found, this many more executions are tried for a plainer one. */
const PATIENCE = 200;
const MAX_CANDIDATES = 8;
const SECONDS_PER_STAGE = 0.5;

const SOUND = { coherent: true, atomic: true };

/** Each stage gives up more, so the first to find anything finds the most natural candidate. */
const STAGES = [SOUND, { coherent: true, atomic: false }, { coherent: false, atomic: false }];

const GUESS_ADDRESS = GLOBALS_END - CACHE_LINE_BYTES;

export function findCandidates(
  study: Study,
  model: Model,
  statement: CatModel,
  goal: Goal,
): Candidates {
  const result: Candidates = { found: [], isCut: false };
  const search = (program: Program, weak: Model, bounds: ExploreOptions): boolean => {
    let sinceFound = 0;
    const visit = (leaf: Leaf): void => {
      const execution = reaches(leaf, program, goal) && confirmed(leaf.snapshot().execution);
      const violation = execution && statement.violation(execution);
      if (violation) result.found.push({ execution, violation });
      if (result.found.length > 0) sinceFound++;
      if (sinceFound > PATIENCE || result.found.length === MAX_CANDIDATES) {
        throw new Stop("satisfied");
      }
    };
    const cuts = attempt(() => explore(program, weak, { visit }, bounds));
    result.isCut ||= cuts instanceof Refusal || cuts.length > 0;
    return result.found.length > 0;
  };
  for (const guarantees of STAGES) {
    const weak = weakModel(model, guarantees);
    if (search(study.program, weak, study.bounds(SECONDS_PER_STAGE))) return result;
  }
  const bounds = study.bounds(SECONDS_PER_STAGE);
  for (const program of guessingVariants(study.program, goal)) {
    result.isCut ||= Date.now() > bounds.deadline!;
    if (result.isCut || search(program, weakModel(model, SOUND), bounds)) break;
  }
  return result;
}

function reaches(leaf: Leaf, { question }: Program, { condition, truth }: Goal): boolean {
  const is = (id: FunctionId, expected: boolean): boolean => {
    const value = leaf.evaluate(id);
    return typeof value !== "object" && (value !== 0) === expected;
  };
  if (!leaf.isFinished || !is(condition, truth)) return false;
  return question?.filter === undefined || is(question.filter, true);
}

/**
 * No search reaches a cycle of dependencies and reads-from. In each of these programs, one load's
 * result is instead a value that the condition names, which breaks any such cycle through it.
 */
function* guessingVariants(program: Program, { condition }: Goal): Generator<Program> {
  const compared = program.functions[condition].code
    .flatMap((step) => (step.op === "binary" ? [step.left, step.right] : []))
    .flatMap((operand) => ("constant" in operand ? [Number(operand.constant)] : []));
  const values = new Set([...compared, 1].filter((value) => value > 0 && value < GLOBALS_START));
  const loads = instructionsOf(program).filter(({ span }) => span.file === program.source);
  for (const load of loads) {
    if (!isLoad(load) || program.functions[condition].code.includes(load)) continue;
    for (const value of values) yield guessing(program, load, value);
  }
}

/** The guess is a read of a ghost global, so that what depends on it is tracked as for the load. */
function guessing(program: Program, load: Load, value: number): Program {
  const { to, type, span } = load;
  const initial = new Uint8Array(4);
  new DataView(initial.buffer).setUint32(0, value, true);
  const ghost: Global = {
    name: "guess",
    span,
    address: GUESS_ADDRESS,
    shape: { kind: "scalar", bytes: type.bytes, signed: false },
    initial: initial.slice(0, type.bytes),
    ghost: true,
  };
  const address = constant(GUESS_ADDRESS);
  const guess: InstructionOf<"load"> = { op: "load", to, address, type, order: "plain", span };
  const functions = program.functions.map((func) =>
    func.code.includes(load)
      ? rewriteFunction(func, (step) => (step === load ? [load, guess] : [step]))
      : func,
  );
  return { ...program, functions, globals: [...program.globals, ghost] };
}

/** The execution with each guess folded into its load; none if a load contradicts its guess. */
function confirmed(execution: Execution): Execution | undefined {
  const { events, locations } = execution;
  const loadOf = new Map<EventId, EventId>();
  for (const { id, kind, location, value, thread, span } of events) {
    if (kind !== "read" || locations[location!].address !== GUESS_ADDRESS) continue;
    const load = events.findLast((e) => e.id < id && e.kind === "read" && e.thread === thread);
    if (load?.span !== span || load?.value !== value) return undefined;
    loadOf.set(id, load!.id);
  }
  if (loadOf.size === 0) return execution;
  const redirect = (ids: readonly EventId[]): EventId[] => ids.map((id) => loadOf.get(id) ?? id);
  const redirectAll = (on: Dependencies): Dependencies => ({
    address: redirect(on.address),
    data: redirect(on.data),
    control: redirect(on.control),
    pickAddress: redirect(on.pickAddress),
    pickData: redirect(on.pickData),
    pickControl: redirect(on.pickControl),
  });
  return {
    ...execution,
    events: events.map((event) => {
      const { id, thread, order, tags, callers, dependencies } = event;
      // No model sees a choice.
      if (loadOf.has(id)) return { id, thread, kind: "choose", order, tags, callers };
      return { ...event, dependencies: dependencies && redirectAll(dependencies) };
    }),
  };
}
