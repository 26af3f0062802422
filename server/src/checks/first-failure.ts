import type { ExploreOptions } from "../explore/explore";
import type { Model } from "../models/model";
import type { Program } from "../program/program";
import { severityOf } from "../source/diagnostic";
import { costVerdicts } from "./cost";
import { incomplete } from "./incomplete";
import { afterCrash } from "./lost-write";
import { RdmaCheck } from "./rdma/check";
import type { Finding } from "./result";
import { runModel } from "./run";
import { Survey, type SurveyOptions } from "./survey";
import { UnboundedCheck } from "./unbounded";
import { orderedStatesOf } from "./ordered-states";

/**
 * The first thing that keeps the program from checking clean, or undefined if nothing does. It is
 * not traced to its cause, and an `allowed` claim is not asked about.
 */
export function firstFailure(
  program: Program,
  model: Model,
  options: ExploreOptions = {},
): Finding | undefined {
  if (program.ignores) return firstNotIgnored(program, model, options);
  const found = firstInSearch(program, model, options);
  if (found) return found;
  for (const { verdict } of costVerdicts(program, options)) {
    if (verdict.kind !== "holds") return verdict.finding;
  }
  return undefined;
}

/** An `ignore` names a code, so here each failure must be traced after all. */
function firstNotIgnored(
  program: Program,
  model: Model,
  options: ExploreOptions,
): Finding | undefined {
  const run = runModel(program, model, { ...options, onProgress: undefined, patience: 0 });
  const left = run.findings.filter((f) => !f.ignoredBy && f.code !== "impossible-outcome");
  const warnings = left.filter((finding) => severityOf(finding) === "warning");
  return left.find((finding) => severityOf(finding) === "error") ?? warnings.at(0);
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
