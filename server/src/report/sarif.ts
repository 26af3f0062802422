import type * as Sarif from "sarif";
import { SEVERITY, type Code, type Severity } from "../source/diagnostic";
import { escapeSarif, printable } from "./escape";
import { flowOf } from "./flow";
import { allFindings } from "./merge";
import { isRefusal } from "./status";
import type { DiagnosticReport, FileReport, Flow, Range } from "./types";

export interface SarifOptions {
  version: string;
  uriOf: (path: string) => string;
}

const LEVELS: Record<Severity, Sarif.Result.level> = {
  error: "error",
  warning: "warning",
  information: "note",
  hint: "note",
};

export function sarifLog(reports: readonly FileReport[], options: SarifOptions): Sarif.Log {
  const diagnostics = reports.flatMap(allFindings);
  const codes = [...new Set(diagnostics.map(({ code }) => code))];
  const results = reports.flatMap((report) =>
    allFindings(report).map((diagnostic) => ({
      ruleIndex: codes.indexOf(diagnostic.code),
      ...result(diagnostic, report.path, options),
    })),
  );
  return {
    $schema: "https://json.schemastore.org/sarif-2.1.0.json",
    version: "2.1.0",
    runs: [
      {
        tool: { driver: { name: "Fenceline", version: options.version, rules: codes.map(rule) } },
        invocations: [{ executionSuccessful: !diagnostics.some(isRefusal) }],
        columnKind: "utf16CodeUnits",
        newlineSequences: ["\r\n", "\n", "\r"],
        results,
      },
    ],
  };
}

function rule(code: Code): Sarif.ReportingDescriptor {
  return { id: code, defaultConfiguration: { level: LEVELS[SEVERITY[code]] } };
}

function result(diagnostic: DiagnosticReport, path: string, options: SarifOptions): Sarif.Result {
  const { related, fixes, models, ignoredBy } = diagnostic;
  const flow = flowOf(diagnostic);
  return {
    ruleId: diagnostic.code,
    level: LEVELS[diagnostic.severity],
    message: { text: [diagnostic.message, ...diagnostic.notes].map(escapeSarif).join("\n") },
    locations: [location(path, diagnostic.range, diagnostic.label, options)],
    relatedLocations: related.map((place, id) => ({
      id,
      ...location(place.path, place.range, place.message, options),
    })),
    fixes: fixes.map(({ title, edits }) => ({
      description: message(title),
      artifactChanges: [
        {
          artifactLocation: { uri: options.uriOf(path) },
          replacements: edits.map(({ range, newText }) => ({
            deletedRegion: region(range),
            insertedContent: { text: newText },
          })),
        },
      ],
    })),
    codeFlows: flow ? [codeFlow(flow, options)] : [],
    suppressions: ignoredBy
      ? [
          {
            kind: "inSource",
            justification: ignoredBy.reason && printable(ignoredBy.reason),
            location: location(ignoredBy.path, ignoredBy.range, undefined, options),
          },
        ]
      : [],
    properties: models && { models },
  };
}

function codeFlow({ summary, threads }: Flow, options: SarifOptions): Sarif.CodeFlow {
  const threadFlows = threads.map(({ name, steps }): Sarif.ThreadFlow => ({
    message: message(name),
    locations: steps.map(({ path, range, text, order, isEssential }) => ({
      location: location(path, range, text, options),
      executionOrder: order,
      importance: isEssential ? "essential" : "unimportant",
    })),
  }));
  return { message: message(summary), threadFlows };
}

function message(text: string): Sarif.Message {
  return { text: escapeSarif(text) };
}

function location(
  path: string,
  range: Range,
  label: string | undefined,
  options: SarifOptions,
): Sarif.Location {
  return {
    physicalLocation: { artifactLocation: { uri: options.uriOf(path) }, region: region(range) },
    message: label ? message(label) : undefined,
  };
}

function region({ start, end }: Range): Sarif.Region {
  return {
    startLine: start.line + 1,
    startColumn: start.character + 1,
    endLine: end.line + 1,
    endColumn: end.character + 1,
  };
}
