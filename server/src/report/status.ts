import type { DiagnosticReport, FileReport } from "./types";

/** The exit statuses of the command. */
export const Status = { Clean: 0, Faulty: 1, Refused: 2, Incomplete: 3 } as const;
export type Status = (typeof Status)[keyof typeof Status];

/** Whether it says that the input could not be read or is not modelled. */
export function isRefusal({ code, severity }: DiagnosticReport): boolean {
  return severity === "error" && (code === "syntax" || code === "unsupported");
}

function statusOfDiagnostic(diagnostic: DiagnosticReport): Status {
  if (isRefusal(diagnostic)) return Status.Refused;
  if (diagnostic.code === "incomplete") return Status.Incomplete;
  const counts = diagnostic.severity === "error" || diagnostic.severity === "warning";
  return counts ? Status.Faulty : Status.Clean;
}

export function worstStatus(statuses: readonly Status[]): Status {
  const worstFirst = [Status.Refused, Status.Faulty, Status.Incomplete];
  return worstFirst.find((status) => statuses.includes(status)) ?? Status.Clean;
}

function statusesOf(report: FileReport): Status[] {
  const searches = report.runs.map((run) =>
    run.complete || run.settled ? Status.Clean : Status.Incomplete,
  );
  return [...report.diagnostics.map(statusOfDiagnostic), ...searches];
}

export function checkStatus(report: FileReport): Status {
  return worstStatus(statusesOf(report));
}

/** Listing outcomes succeeds whatever it finds. */
export function outcomesStatus(report: FileReport): Status {
  return worstStatus(statusesOf(report).filter((status) => status !== Status.Faulty));
}
