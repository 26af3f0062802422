import { type Diagnostic, DiagnosticSeverity, DiagnosticTag } from "vscode-languageserver/node";
import type { DiagnosticReport } from "../../report/types";
import type { Analysis } from "../analysis";
import type { Client } from "../client";
import { uriOf } from "../paths";
import { isUnnecessary } from "../verdict";

const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  information: DiagnosticSeverity.Information,
  hint: DiagnosticSeverity.Hint,
};

/** The headline and its notes are the message, and the labels are the related information. */
export function toDiagnostic(
  report: DiagnosticReport,
  analysis: Analysis,
  client: Client,
): Diagnostic {
  const { document } = analysis;
  const { code, range, label, related } = report;
  const own = label === undefined ? [] : [{ path: document.path, range, message: label }];
  const labels = [...own, ...related];
  const lines = [report.message, ...report.notes.map((note) => `note: ${note}`)];
  if (!client.relatedInformation) {
    const written = labels.map((place) => {
      const file = place.path === document.path ? "" : `${place.path}, `;
      return `${file}line ${place.range.start.line + 1}: ${place.message}`;
    });
    lines.splice(1, 0, ...written);
  }
  return {
    source: "fenceline",
    code,
    range,
    severity: SEVERITIES[report.severity],
    message: lines.join("\n"),
    tags: isUnnecessary(report) ? [DiagnosticTag.Unnecessary] : undefined,
    relatedInformation: labels.map((place) => ({
      location: { uri: uriOf(place.path, analysis), range: place.range },
      message: place.message,
    })),
  };
}
