import { printableJson } from "./escape";
import { flowOf } from "./flow";
import type { Shard } from "./shard";
import type { DiagnosticReport, FileReport } from "./types";

const JSON_VERSION = 1;

/** The JSON report in pieces, one file to a line, so that each can be written once it is known. */
export const jsonReport = {
  opening: `{"version":${JSON_VERSION},"files":[`,
  file: (report: FileReport, isFirst: boolean, shard?: Shard): string =>
    `${isFirst ? "" : ","}\n${printableJson(withoutDrawings(report, shard))}`,
  closing: (skipped: number, shard?: Shard): string =>
    `\n],${JSON.stringify({ skipped, shard }).slice(1)}\n`,
};

function withoutDrawings(report: FileReport, shard: Shard | undefined): FileReport {
  const bare = <T extends object>(holder: T): T => ({ ...holder, drawing: undefined });
  const finding = (each: DiagnosticReport): DiagnosticReport =>
    bare({ ...each, flow: shard && flowOf(each) });
  return {
    ...report,
    runs: report.runs.map((run) => ({
      ...run,
      claims: run.claims.map(bare),
      litmus: run.litmus && bare(run.litmus),
    })),
    diagnostics: report.diagnostics.map(finding),
    ignored: report.ignored?.map(finding),
  };
}
