import { describeSearch } from "../cli/progress";
import { printable } from "../report/escape";
import { checkStatus, isRefusal, Status as ExitStatus } from "../report/status";
import { counted } from "../report/text/style";
import type { DiagnosticReport, FileReport, RunReport } from "../report/types";
import type { Analysis } from "./analysis";
import { isModelFile } from "./paths";
import type { Status } from "./protocol";

type Verdict = Pick<Status, "state" | "text">;

export function isFinding({ code, severity }: DiagnosticReport): boolean {
  return code !== "incomplete" && (severity === "error" || severity === "warning");
}

/** Whether it marks text that could go. */
export function isUnnecessary({ code }: DiagnosticReport): boolean {
  return code.startsWith("redundant-") || code === "unused-ignore";
}

function finalVerdict(report: FileReport): Verdict {
  if (checkStatus(report) !== ExitStatus.Clean) return { state: "incomplete", text: "incomplete" };
  const { path, runs } = report;
  const ignored = report.ignored?.filter(isFinding).length ?? 0;
  if (ignored > 0) return { state: "answered", text: `no other fault (${ignored} ignored)` };
  if (runs.length === 0) {
    return { state: "answered", text: isModelFile(path) ? "valid model" : "nothing to run" };
  }
  if (runs.some((run) => run.settled && run.provedStates)) {
    return { state: "holds", text: "holds (for all iterations)" };
  }
  if (runs.some((run) => run.settled)) return { state: "holds", text: "holds (by the theorem)" };
  const total = runs.reduce((sum, run) => sum + run.executions, 0);
  const executions = counted(total, "execution");
  const observations = new Set(runs.flatMap((run) => run.observation ?? []));
  const bound = runs[0].clients ? ` for ${runs[0].clients.bound}` : "";
  if (observations.size === 0) return { state: "holds", text: `holds${bound} (${executions})` };
  return { state: "answered", text: `${[...observations].join(" or ")} (${executions})` };
}

/** A fault is certain as soon as it is found. Nothing holds until the whole report is in. */
function verdictOf({ phase, report, progress }: Analysis): Verdict {
  if (phase === "skipped") return { state: "skipped", text: "no annotations" };
  if (phase === "unchecked") return { state: "unchecked", text: "not checked" };
  const findings = report?.diagnostics.filter(isFinding) ?? [];
  const refusal = findings.find(isRefusal);
  if (refusal) {
    return { state: "invalid", text: refusal.code === "syntax" ? "syntax error" : "unsupported" };
  }
  // A warning from the syntactic conditions may yet be lowered by the search.
  if (findings.some((finding) => phase === "done" || finding.severity === "error")) {
    return { state: "fails", text: `fails (${counted(findings.length, "problem")})` };
  }
  if (phase === "done" && report) return finalVerdict(report);
  const text = progress ? `checking (${describeSearch(progress)})` : "checking";
  return { state: "checking", text };
}

function describeRun({ model, executions, complete, notes }: RunReport): string[] {
  const extent = complete ? "" : ", and the search did not go on to the end";
  return [`${model}: ${counted(executions, "execution")}${extent}`, ...notes];
}

/** Known from the runs, or ahead of them where the file does not have the choice. */
function modelsOf({ report, settings }: Analysis): Pick<Status, "models" | "modelsFrom"> {
  const given = settings?.service.models;
  const models = given ?? report?.runs.map((run) => run.model) ?? [];
  return { models, modelsFrom: settings?.hasPickedModels ? "picker" : given ? "setting" : "file" };
}

export function statusOf(analysis: Analysis): Status {
  const { uri, version, report, progress, raising, cores, isBusy: busy } = analysis;
  const problems = report?.diagnostics.filter((d) => isFinding(d) || d.code === "incomplete") ?? [];
  const details = [
    ...problems.slice(0, 5).map((d) => `line ${d.range.start.line + 1}: ${d.message}`),
    ...(report?.runs.flatMap(describeRun) ?? []),
    ...(raising?.ending ? [raising.ending] : []),
    ...(cores > 1 ? [`The search is shared between ${cores} cores.`] : []),
  ].map(printable);
  const status = { uri, version, ...verdictOf(analysis), ...modelsOf(analysis), details, busy };
  if (raising?.trying)
    return { ...status, text: `${status.text}, trying ${raising.trying}`, busy: true };
  return busy && progress ? { ...status, progress } : status;
}
