// `fenceline cost`: what each function's calls cost.
import { printable, printableJson } from "../report/escape";
import { spellCount } from "../report/costs";
import { outcomesStatus, Status } from "../report/status";
import type { CostReport } from "../report/types";
import { COST_NAMES } from "../syntax/annotations/annotation";
import { fileService } from "./checker";
import type { CommonOptions } from "./options";
import { openFile, say, showReport, withProgress } from "./single-file";
import { stdout } from "./terminal";

function table(costs: CostReport[]): string {
  const rows = [
    ["function", ...COST_NAMES],
    ...costs.map((c) => [printable(c.function), ...COST_NAMES.map((n) => spellCount(c.counts[n]))]),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]);
  return rows.map((row) => `${row.map(pad).join("  ")}\n`).join("");
}

export async function cost(
  argument: string,
  options: CommonOptions & { format: "text" | "json" },
): Promise<Status> {
  const file = await openFile(argument, options);
  if (typeof file === "number") return file;
  const report = withProgress(file, options, (document, settings) =>
    fileService().costs(document, settings),
  );
  const status = outcomesStatus(report);
  if (status !== Status.Clean) await showReport(report, file.text, options);
  if (!report.costs) return status;
  if (options.format === "json") {
    stdout.write(`${printableJson({ version: 1, path: file.path, costs: report.costs })}\n`);
  } else if (report.costs.length > 0) {
    stdout.write(table(report.costs));
  } else {
    say(`${file.path}: no thread finishes a call when it runs alone`);
  }
  return status;
}
