import type * as Sarif from "sarif";
import { SEVERITY, type Code, type Severity } from "../source/diagnostic";
import type { Drawing, Scene } from "./drawing/types";
import { laneTitle } from "./drawing/words";
import { escapeSarif } from "./escape";
import { isRefusal } from "./status";
import type { DiagnosticReport, FileReport, Range } from "./types";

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

/** A longer execution is cut down to the events that matter. */
const MAX_FLOW_EVENTS = 200;

export function sarifLog(reports: readonly FileReport[], options: SarifOptions): Sarif.Log {
  const diagnostics = reports.flatMap((report) => report.diagnostics);
  const codes = [...new Set(diagnostics.map(({ code }) => code))];
  const results = reports.flatMap((report) =>
    report.diagnostics.map((diagnostic) => ({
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
  const { related, fixes, drawing, models } = diagnostic;
  const threadFlows = drawing ? flows(drawing, options) : [];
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
    codeFlows:
      drawing && threadFlows.length > 0 ? [{ message: message(drawing.summary), threadFlows }] : [],
    properties: models && { models },
  };
}

/** One flow for each lane, with `executionOrder` running on through the crashes. */
function flows(drawing: Drawing, options: SarifOptions): Sarif.ThreadFlow[] {
  let executionOrder = 0;
  const sceneFlows = (scene: Scene, sceneIndex: number): Sarif.ThreadFlow[] => {
    const lanes = scene.lanes.map((lane): Sarif.ThreadFlow => {
      const name = sceneIndex === 0 ? laneTitle(lane) : `${scene.title}: ${laneTitle(lane)}`;
      return { message: message(name), locations: [] };
    });
    for (const { lane, place, text, focus } of scene.events) {
      if (!place || (!focus && scene.events.length > MAX_FLOW_EVENTS)) continue;
      lanes[lane].locations.push({
        location: location(place.path, place.range, text, options),
        executionOrder: ++executionOrder,
        importance: focus ? "essential" : "unimportant",
      });
    }
    return lanes.filter((flow) => flow.locations.length > 0);
  };
  return drawing.scenes.flatMap(sceneFlows);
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
