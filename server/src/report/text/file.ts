import { printable } from "../escape";
import { checkStatus, isRefusal, Status } from "../status";
import type { DiagnosticReport, FileReport, RunReport } from "../types";
import { comparison } from "./comparison";
import { diagnosticText } from "./diagnostic";
import { counted, type Palette, type TextContext } from "./style";
import { grouped } from "../../source/numbers";

/** What `check` prints for one file: its diagnostics, and then a verdict for each model. */
export function fileText(report: FileReport, context: TextContext): string {
  const { palette } = context;
  const { runs, path } = report;
  const diagnostics = report.diagnostics.map((each) => diagnosticText(each, report, context));
  const compared = runs.length > 1 ? comparison(runs, context.sourceOf(path), palette) : [];
  const verdicts = runs.flatMap((run) => [
    `${printable(path)}: ${verdict(run, report, palette)}`,
    ...run.notes.map((note) => `  ${palette.bold("note")}: ${printable(note)}`),
  ]);
  if (runs.length === 0) verdicts.push(`${printable(path)}: ${unsearched(report, palette)}`);
  else if (report.diagnostics.some(endedItsRun)) {
    verdicts.push(`${printable(path)}: ${palette.red("not checked")} under the other models`);
  }
  const rows = [...compared, ...(compared.length > 0 ? [""] : []), ...verdicts];
  return `${diagnostics.join("")}${rows.join("\n")}\n`;
}

/** A refusal that belongs to none of the runs: its model has no run at all. */
function endedItsRun(diagnostic: DiagnosticReport): boolean {
  return isRefusal(diagnostic) && diagnostic.models === undefined;
}

function unsearched(report: FileReport, palette: Palette): string {
  switch (checkStatus(report)) {
    case Status.Refused:
      return palette.red("not checked");
    case Status.Faulty:
      return palette.red("fails");
    case Status.Incomplete:
      return palette.yellow("incomplete");
    case Status.Clean:
      return "nothing to run: it has no `thread` annotation and no `main`";
  }
}

function verdict(run: RunReport, report: FileReport, palette: Palette): string {
  const diagnostics = report.diagnostics.filter(
    (each) => each.models?.includes(run.model) ?? !endedItsRun(each),
  );
  const status = checkStatus({ ...report, runs: [run], diagnostics });
  const facts = [`${run.complete ? "" : "at least "}${counted(run.executions, "execution")}`];
  if (run.settled) facts[0] = run.provedStates ? "for all iterations" : "robust by the theorem";
  const held = run.claims.filter((claim) => claim.holds).length;
  if (run.claims.length > 1) facts.push(`${held} of ${run.claims.length} claims hold`);

  const ignored = report.ignored?.filter((each) => each.models?.includes(run.model) ?? true) ?? [];
  if (ignored.length > 0) facts.push(`${counted(ignored.length, "finding")} ignored`);

  let word: string;
  if (status === Status.Refused) word = palette.red("not checked");
  else if (status === Status.Faulty) word = palette.red("fails");
  else if (status === Status.Incomplete) word = palette.yellow("incomplete");
  else if (run.litmus) word = `${run.observation} observed`;
  else if (ignored.some(({ severity }) => severity === "error")) word = "no other fault found";
  else word = palette.green(run.claims.length > 0 ? "holds" : "no fault found");

  if (run.litmus) {
    const { positive, proposition } = run.litmus;
    facts.push(`${grouped(positive)} with ${proposition}`);
  }
  if (run.clients && status === Status.Clean) word += ` for ${run.clients.bound}`;
  return `${palette.bold(word)} under ${printable(`${run.model} (${facts.join(", ")})`)}`;
}

/** The last line of a check of several files. */
export function totalsText(statuses: readonly Status[], skipped: number, palette: Palette): string {
  const kinds = [
    [Status.Clean, "clean", palette.green],
    [Status.Faulty, "with faults", palette.red],
    [Status.Incomplete, "incomplete", palette.yellow],
    [Status.Refused, "not checked", palette.red],
  ] as const;
  const parts = kinds.flatMap(([status, words, paint]) => {
    const count = statuses.filter((each) => each === status).length;
    return count > 0 ? [paint(`${grouped(count)} ${words}`)] : [];
  });
  const files = palette.bold(counted(statuses.length, "file"));
  const checked = parts.length > 0 ? `${files}: ${parts.join(", ")}` : files;
  return skipped > 0 ? `${checked}; ${skippedText(skipped)}\n` : `${checked}\n`;
}

export function skippedText(skipped: number): string {
  return `skipped ${counted(skipped, "file")} with no annotation`;
}
