import type { ExploreOptions } from "../explore/explore";
import { idealModel } from "../models/built-in";
import { speaksOfCrashes } from "../models/choice";
import type { Model } from "../models/model";
import type { Claim, Program } from "../program/program";
import { Causes } from "./causes";
import { costVerdicts } from "./cost";
import { impossibleOutcome } from "./forbidden-outcome";
import { incomplete } from "./incomplete";
import { afterCrash } from "./lost-write";
import { holdsWithinBound, notesOnClients } from "./objects/verdicts";
import { RdmaCheck } from "./rdma/check";
import type { Finding, Run, Verdict } from "./result";
import { claimKey } from "./sink";
import { ROBUSTNESS, Survey, type SurveyOptions } from "./survey";
import { UnboundedCheck } from "./unbounded";

/** Executions and crash states visited after the first error, unless the search is exhaustive. */
const PATIENCE = 200_000;

/** A search with long loops goes on for this many looks at the clock once its verdict is known. */
const LOOKS_AFTER_PROOF = 40;

/** A search that has run this long reports its findings as it goes. */
const QUIET_MILLISECONDS = 200;

export const VACUOUS =
  "no execution finishes, so `forbidden` and `always` have nothing to rule out";

export interface RunOptions extends Omit<ExploreOptions, "onProgress"> {
  exhaustive?: boolean;
  keepsAnswer?: boolean;
  onProgress?: (executions: number, fraction: () => number) => void;
  onFindings?: (findings: Finding[]) => void;
}

/** The states of the ideal model, which a `persists in order` claim compares with. */
function orderedStatesOf(
  program: Program,
  options: ExploreOptions,
): Pick<SurveyOptions, "orderedStates"> & Pick<Survey, "cuts"> {
  if (!program.claims.some(({ kind }) => kind === "persists in order")) return { cuts: [] };
  const known = new Set<string>();
  const orderedStates = { known, isCollecting: true };
  const { cuts } = new Survey(program, idealModel(), { ...options, orderedStates }).search();
  // A bound cuts both searches alike. With states missing for another reason, nothing can be said.
  const stops = cuts.filter(({ kind }) => kind === "stopped");
  return {
    orderedStates: stops.length > 0 ? undefined : { known, isCollecting: false },
    cuts: stops,
  };
}

/** Checks a program under one model, and gives each claim its verdict. */
export function runModel(program: Program, model: Model, options: RunOptions = {}): Run {
  const run = runSearch(program, model, options);
  run.costClaims = costVerdicts(program, options);
  for (const { verdict } of run.costClaims) {
    if (verdict.kind !== "holds") run.findings.push(verdict.finding);
    if (verdict.kind === "incomplete") Object.assign(run, { complete: false, settled: undefined });
  }
  return run;
}

function runSearch(program: Program, model: Model, options: RunOptions): Run {
  if (UnboundedCheck.suits(program, model)) return searchMonitored(program, model, options);
  if (!model.hasNodes) return searchModel(program, model, options);
  const rdma = new RdmaCheck(program, model, options.exhaustive);
  const { onFindings, onProgress } = options;
  const early = onFindings ? rdma.earlyFindings() : [];
  if (early.length > 0) onFindings!(early);
  const run = searchModel(program, model, {
    ...options,
    observer: rdma.executed,
    // A search that may be given up by the clock cannot be divided alike by all who share it.
    share: rdma.hasQuestions ? options.share : undefined,
    onFindings: onFindings && ((findings) => onFindings([...early, ...findings])),
    onProgress(executions, fraction) {
      rdma.watch(fraction);
      onProgress?.(executions, fraction);
    },
  });
  return rdma.conclude(run);
}

function searchMonitored(program: Program, model: Model, options: RunOptions): Run {
  const patience = options.exhaustive ? Infinity : LOOKS_AFTER_PROOF;
  const unbounded = new UnboundedCheck(program, model, options, patience);
  const run = searchModel(program, model, {
    ...options,
    observer: unbounded,
    onLook: ({ failureCount }) => unbounded.watch(failureCount > 0),
  });
  const { isCancelled } = options;
  return unbounded.judge(run, (deeper) =>
    searchModel(program, model, { ...deeper, isCancelled, patience: 0 }),
  );
}

function searchModel(
  program: Program,
  model: Model,
  options: RunOptions &
    Pick<SurveyOptions, "observer" | "patience"> & { onLook?: (survey: Survey) => void },
): Run {
  const { deadline, isCancelled, unroll, symmetry, share, onFindings } = options;
  const bounds = { deadline, isCancelled, unroll, symmetry };
  const { orderedStates, cuts: earlierCuts } = orderedStatesOf(program, bounds);
  const started = Date.now();
  let reported = 0;
  const survey: Survey = new Survey(program, model, {
    ...bounds,
    orderedStates,
    share,
    observer: options.observer,
    keepsAnswer: options.keepsAnswer,
    patience: options.patience ?? (options.exhaustive || program.question ? Infinity : PATIENCE),
    onProgress(fraction) {
      options.onLook?.(survey);
      options.onProgress?.(survey.executions, fraction);
      if (survey.failureCount === reported || Date.now() - started < QUIET_MILLISECONDS) return;
      reported = survey.failureCount;
      onFindings?.([...causes.findings().values()]);
    },
  });
  const causes = new Causes(survey, { ...bounds, orderedStates });
  survey.search();
  const cuts = survey.cuts.length > 0 ? survey.cuts : earlierCuts;
  const warnings = cuts.map((cut) => incomplete(program, cut, unroll ?? program.unroll));
  const failures = causes.findings();
  if (!share) return assemble(survey, failures, warnings);
  for (const [key, finding] of failures)
    Object.assign(finding, { fault: key, task: survey.taskOf(key) });
  const { isWhole, conclusion } = survey;
  const hasStopped = cuts.some(({ kind }) => kind === "stopped");
  return {
    ...assemble(survey, failures, warnings),
    share: { tasks: conclusion.tasks, isWhole, hasStopped },
  };
}

/**
 * The first thing that keeps the program from checking clean, or undefined if nothing does. It is
 * not traced to its cause, and an `allowed` claim is not asked about.
 */
export function firstFailure(
  program: Program,
  model: Model,
  options: ExploreOptions = {},
): Finding | undefined {
  const found = firstInSearch(program, model, options);
  if (found) return found;
  for (const { verdict } of costVerdicts(program, options)) {
    if (verdict.kind !== "holds") return verdict.finding;
  }
  return undefined;
}

function firstInSearch(
  program: Program,
  model: Model,
  options: ExploreOptions,
): Finding | undefined {
  if (UnboundedCheck.suits(program, model)) return firstMonitored(program, model, options);
  if (!model.hasNodes) return firstFound(program, model, options);
  const rdma = new RdmaCheck(program, model);
  const onProgress = (fraction: () => number): void => rdma.watch(fraction);
  const found =
    rdma.certainFault() ??
    firstFound(program, model, { ...options, observer: rdma.executed, onProgress });
  if (found && found.code !== "incomplete") return found;
  return rdma.firstWarning(!found) ?? (rdma.isSettled ? undefined : found);
}

function firstMonitored(
  program: Program,
  model: Model,
  options: ExploreOptions,
): Finding | undefined {
  const unbounded = new UnboundedCheck(program, model, options, 0);
  const onProgress = (): void => unbounded.watch();
  const found = firstFound(program, model, { ...options, observer: unbounded, onProgress });
  if (found?.code !== "incomplete") return found;
  if (unbounded.isSettled) return undefined;
  const confirmed = unbounded.confirm((deeper) => {
    const finding = firstFound(program, model, { ...options, ...deeper });
    return finding?.code === "incomplete" ? undefined : finding;
  });
  return confirmed ?? found;
}

function firstFound(program: Program, model: Model, options: SurveyOptions): Finding | undefined {
  const { orderedStates, cuts } = orderedStatesOf(program, options);
  const survey = new Survey(program, model, { ...options, orderedStates, patience: 0 }).search();
  const [failure] = survey.failures.values();
  const [crashFailures] = survey.crashes?.failures.values() ?? [];
  const cut = survey.cuts.at(0) ?? cuts.at(0);
  if (survey.failures.size > 0) return failure;
  if (survey.failureCount > 0) return afterCrash(crashFailures.plainest);
  return cut && incomplete(program, cut, options.unroll ?? program.unroll);
}

function assemble(survey: Survey, failures: Map<string, Finding>, warnings: Finding[]): Run {
  const { program, model, executions, positive } = survey;
  const complete = warnings.length === 0;
  const { symmetry } = survey.conclusion;
  const verdictOf = (claim: Claim): Verdict => {
    const finding = failures.get(claim.kind === "robust" ? ROBUSTNESS : claimKey(claim));
    if (finding) return { kind: "fails", finding };
    const witness = survey.examples.get(claim) ?? survey.crashes?.examples.get(claim);
    if (witness) return { kind: "holds", witness };
    if (!complete) return { kind: "incomplete", finding: warnings[0] };
    if ("isOnObjects" in claim) return holdsWithinBound(program, claim, survey.objects!.example);
    if (claim.kind !== "allowed") return { kind: "holds" };
    return { kind: "fails", finding: impossibleOutcome(claim, model.name) };
  };
  const claims = program.claims.map((claim) => ({ claim, verdict: verdictOf(claim) }));
  const ofClaims = claims.flatMap(({ verdict }) =>
    verdict.kind === "fails" ? [verdict.finding] : [],
  );
  const hints = survey.objects?.hints.values() ?? [];
  const isRobust = failures.has(ROBUSTNESS) ? false : complete || null;
  return {
    model: model.name,
    complete,
    executions,
    outcomes: survey.outcomes.outcomes,
    crashOutcomes: survey.crashes?.outcomes.outcomes,
    claims,
    robust: survey.asksRobustness ? isRobust : undefined,
    answer: program.question && {
      positive,
      negative: executions - positive,
      witness: survey.answer,
    },
    flags: [...survey.flags],
    symmetry: symmetry === undefined ? undefined : symmetry === true,
    notes: notesOn(survey, complete),
    findings: [...new Set([...failures.values(), ...ofClaims, ...warnings, ...hints])],
  };
}

function notesOn(survey: Survey, complete: boolean): string[] {
  const { program, model, executions, failureCount, flags } = survey;
  const notes = [...flags].map((flag) => `the model raises the flag \`${flag}\``);
  if (model.caveat) notes.push(model.caveat);
  if (speaksOfCrashes(program) && !model.hasPersistency) {
    notes.push(`\`${model.name}\` has no persistency, so a crash keeps every write made so far`);
  }
  if (complete && survey.isWhole && executions === 0 && failureCount === 0) notes.push(VACUOUS);
  const isClean = complete && survey.isWhole && failureCount === 0;
  notes.push(...(survey.crashes?.process.conclude(program, isClean) ?? []));
  notes.push(...notesOnClients(program));
  const { symmetry } = survey.conclusion;
  if (symmetry === true) {
    notes.push(
      "reduced by symmetry: executions that differ only in swapping like threads count once",
    );
  } else if (symmetry) {
    notes.push(`not reduced by symmetry: ${symmetry}`);
  }
  return notes;
}
