import type { Position } from "../../report/types";
import type { Analysis } from "../analysis";
import type { DrawingParams, DrawingResult } from "../protocol";
import { knownSubjects, type Subject, subjectOf } from "../subjects";
import { statusOf } from "../verdict";

/** The drawing that concerns the cursor's line, else the first counterexample, else any example. */
function choose(
  { report }: Analysis,
  subjects: Subject[],
  position?: Position,
): Subject | undefined {
  const drawn = subjects.filter((subject) => subject.drawing);
  const diagnostic = report?.diagnostics.find((d) => d.range.start.line === position?.line);
  return (
    drawn.find((subject) => subject.range.start.line === position?.line) ??
    (diagnostic && subjectOf(diagnostic, drawn)) ??
    drawn.find((subject) => subject.isFailure) ??
    drawn.at(0)
  );
}

export function drawingFor(analysis: Analysis | undefined, params: DrawingParams): DrawingResult {
  if (!analysis) return { kind: "pending" };
  const { version } = analysis;
  const subjects = knownSubjects(analysis.report, analysis.isBusy);
  const subject =
    params.subject === undefined
      ? choose(analysis, subjects, params.position)
      : subjects.find(({ id }) => id === params.subject);
  if (subject?.drawing) {
    return { kind: "drawing", version, subject: subject.id, drawing: subject.drawing };
  }
  if (subject) {
    const what = subject.id === "condition" ? "condition is met" : "claim";
    const place = subject.origin ?? `Line ${subject.range.start.line + 1}`;
    return { kind: "none", version, reason: `${place}: the ${what} ${subject.verdict}.` };
  }
  const { state, text } = statusOf(analysis);
  // While the text is half typed, the last drawing is of more use than a blank page.
  const isHalfTyped = params.subject !== undefined && ["invalid", "unchecked"].includes(state);
  if (analysis.isBusy || isHalfTyped) return { kind: "pending" };
  const missing =
    params.subject === undefined
      ? "There is nothing to draw"
      : "What was drawn here no longer occurs";
  return { kind: "none", version, reason: `${missing}. The file's verdict: ${text}.` };
}
