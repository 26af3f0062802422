// The outcomes and crash states of a program, each with the conditions that it satisfies.
import type { Finding, Outcome, Run } from "../checks/result";
import { runModel } from "../checks/run";
import { idealModel } from "../models/built-in";
import type { Model } from "../models/model";
import type { FunctionId, Observable, Program } from "../program/program";
import { Refusal } from "../source/diagnostic";
import { attempt, type Answers, type Searched, type Study } from "./study";

export interface Entry {
  state: Outcome;
  /** The conditions that are true, and false, in some execution that ends so. */
  satisfies: Set<FunctionId>;
  violates: Set<FunctionId>;
}

/** By the state's JSON. */
export type Entries = Map<string, Entry>;

export type Moment = "outcomes" | "crashStates";

export interface Census extends Record<Moment, Entries> {
  run: Run;
  /** The findings, less the warnings about cuts. */
  faults: Finding[];
}

/** Such a run is clean and has no warning, but its outcomes are only a part. */
const SETTLED_EARLY = "not every execution was explored: a theorem gave the verdict first";

/** No variable's name starts so. */
const CONDITION_MARK = "#";

/** Observing each condition as if it were a variable gives its truth beside each state. */
function conditionObservables({ claims, question, source }: Program): Observable[] {
  const observe = (read: FunctionId, isGlobal: boolean): Observable => ({
    key: `${CONDITION_MARK}${read}`,
    span: source.span(0, 0),
    isGlobal,
    shape: { kind: "scalar", bytes: 8, signed: true },
    read,
  });
  const ofClaims = claims.flatMap((claim) =>
    "condition" in claim ? [observe(claim.condition, claim.kind === "after crash")] : [],
  );
  return question ? [...ofClaims, observe(question.condition, false)] : ofClaims;
}

function entriesOf(states: readonly Outcome[]): Entries {
  const entries: Entries = new Map();
  const isCondition = ([name]: [string, unknown]): boolean => name.startsWith(CONDITION_MARK);
  for (const values of states.map((state) => Object.entries(state))) {
    const state = Object.fromEntries(values.filter((value) => !isCondition(value)));
    const key = JSON.stringify(state);
    const entry: Entry = entries.get(key) ?? { state, satisfies: new Set(), violates: new Set() };
    entries.set(key, entry);
    for (const [name, truth] of values.filter(isCondition)) {
      const conditions = truth === 0 ? entry.violates : entry.satisfies;
      conditions.add(Number(name.slice(CONDITION_MARK.length)));
    }
  }
  return entries;
}

/** `program` is the study's own, or a variant of it. */
export function takeCensus(study: Study, program: Program, model: Model): Searched<Census> {
  const observables = [...program.observables, ...conditionObservables(program)];
  const run = runModel({ ...program, observables }, model, study.bounds());
  const value = {
    run,
    faults: run.findings.filter(({ code }) => code !== "incomplete"),
    outcomes: entriesOf(run.outcomes),
    crashStates: entriesOf(run.crashOutcomes ?? []),
  };
  const warning = run.findings.find(({ code }) => code === "incomplete");
  return { value, cut: run.complete ? undefined : (warning?.message ?? SETTLED_EARLY) };
}

export function censuses(study: Study): Answers<Census> {
  return study.underEach("census", (model) => takeCensus(study, study.program, model));
}

/** Under sequential consistency, with every write persisting at once. */
export function idealCensus(study: Study): Searched<Census> | undefined {
  const result = study.remember("ideal census", () =>
    attempt(() => takeCensus(study, study.program, idealModel())),
  );
  return result instanceof Refusal ? undefined : result;
}
