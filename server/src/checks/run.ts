import type { ExploreOptions } from "../explore/explore";
import type { Model } from "../models/model";
import type { Program } from "../program/program";
import { Causes } from "./causes";
import { costVerdicts } from "./cost";
import { incomplete } from "./incomplete";
import { markIgnored } from "./ignores";
import { maySearchAgain, searchPastIgnored } from "./past-ignored";
import { RdmaCheck } from "./rdma/check";
import type { Finding, Run } from "./result";
import { Survey, type SurveyOptions } from "./survey";
import { UnboundedCheck } from "./unbounded";
import { orderedStatesOf } from "./ordered-states";
import { assemble } from "./verdicts";

/** Executions and crash states visited after the first error, unless the search is exhaustive. */
const PATIENCE = 200_000;

/** A search with long loops goes on for this many looks at the clock once its verdict is known. */
const LOOKS_AFTER_PROOF = 40;

/** A search that has run this long reports its findings as it goes. */
const QUIET_MILLISECONDS = 200;

export interface RunOptions extends Omit<ExploreOptions, "onProgress"> {
  exhaustive?: boolean;
  patience?: SurveyOptions["patience"];
  keepsAnswer?: boolean;
  onProgress?: (executions: number, fraction: () => number) => void;
  onFindings?: (findings: Finding[]) => void;
}

/** Checks a program under one model, and gives each claim its verdict. */
export function runModel(program: Program, model: Model, options: RunOptions = {}): Run {
  const share = maySearchAgain(program) ? undefined : options.share;
  const run = searchPastIgnored(program, (each) => runSearch(each, model, { ...options, share }));
  run.costClaims = costVerdicts(program, options);
  for (const { verdict } of run.costClaims) {
    if (verdict.kind !== "holds") run.findings.push(verdict.finding);
    if (verdict.kind === "incomplete") Object.assign(run, { complete: false, settled: undefined });
  }
  markIgnored(program, run.findings);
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
  options: RunOptions & Pick<SurveyOptions, "observer"> & { onLook?: (survey: Survey) => void },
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
