import type { View } from "../report/drawing/view";
import { checkStatus, Status } from "../report/status";
import type { Drawing, FileReport } from "../report/types";
import { fileService } from "./checker";
import type { CommonOptions } from "./options";
import { picture } from "./pictures";
import { openFile, say, showReport, withProgress } from "./single-file";
import { stdout } from "./terminal";

export interface ExplainOptions extends CommonOptions {
  format: "text" | "svg" | "html" | "dot";
  line?: number;
  all?: boolean;
}

interface Candidate {
  /** From 1. */
  line: number;
  drawing: Drawing;
}

export async function explain(argument: string, options: ExplainOptions): Promise<Status> {
  const file = await openFile(argument, options);
  if (typeof file === "number") return file;
  const report = withProgress(file, options, (document, settings) =>
    fileService().check(document, { ...settings, drawings: true, repair: false, advice: false }),
  );

  const all = candidates(report);
  const chosen = all.find(({ line }) => line === (options.line ?? line));
  if (!chosen) {
    const lines = [...new Set(all.map(({ line }) => line))].sort((a, b) => a - b).join(", ");
    if (lines !== "") {
      say(`${file.path}: nothing to draw on line ${options.line}; try --line with one of ${lines}`);
      return Status.Faulty;
    }
    await showReport(report, file.text, options);
    const status = checkStatus(report);
    if (status !== Status.Refused) say(`${file.path}: there is no counterexample to draw`);
    return status === Status.Clean ? Status.Faulty : status;
  }
  stdout.write(await render(chosen.drawing, { showAll: options.all === true }, options));
  return Status.Clean;
}

/** Faults first, then the examples of allowed outcomes. */
function candidates({ diagnostics, runs }: FileReport): Candidate[] {
  const claims = runs.flatMap((run) => run.claims);
  const questions = runs.flatMap((run) => run.litmus ?? []);
  return [...diagnostics, ...claims, ...questions].flatMap(({ range, drawing }) =>
    drawing ? [{ line: range.start.line + 1, drawing }] : [],
  );
}

async function render(drawing: Drawing, view: View, options: ExplainOptions): Promise<string> {
  switch (options.format) {
    case "text": {
      const { drawingText } = await import("../report/drawing/text");
      return drawingText(drawing, view, await stdout.palette(options.color));
    }
    case "dot":
      return (await import("../report/drawing/dot")).drawingDot(drawing, view);
    default:
      return picture(drawing, view, options.format);
  }
}
