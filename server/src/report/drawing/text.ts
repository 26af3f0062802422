import { printable } from "../escape";
import { counted, type Paint, type Palette } from "../text/style";
import { table, type Cell } from "../text/table";
import type { Drawing, DrawnEvent, Scene } from "./types";
import * as views from "./view";
import { laneTitle, lineOfEvent } from "./words";

/** With more lanes than this, columns would not fit a terminal, so each row names its thread. */
const MAX_COLUMNS = 3;

export function drawingText(drawing: Drawing, view: views.View, palette: Palette): string {
  const state = drawing.state.map(({ name, value }) => `${name} = ${value}`).join(", ");
  const lines = [
    palette.bold(printable(drawing.summary)),
    printable(`Under ${drawing.model}${state && `, ending with ${state}`}.`),
    ...drawing.scenes.flatMap((scene) => sceneLines(scene, view, palette)),
  ];
  return `${lines.join("\n")}\n`;
}

function sceneLines(scene: Scene, view: views.View, palette: Palette): string[] {
  const shown = views.shownEvents(scene, view);
  const total = scene.events.length + scene.omitted;
  const share = shown.length < total ? ` (${shown.length} of ${counted(total, "event")})` : "";
  const arrows = scene.edges.map(({ explanation }) => `- ${printable(explanation)}`);
  const sections = [
    eventLines(scene, shown, palette),
    scene.cyclic ? [...arrows, views.CYCLE_NOTE.replace("arrows", "steps")] : arrows,
    survivalLines(scene, view, palette),
  ];
  return [
    "",
    palette.bold(scene.title) + share,
    ...sections.flatMap((lines, i) =>
      lines.length === 0 ? [] : [...(i > 0 ? [""] : []), ...lines.map((line) => `  ${line}`)],
    ),
  ];
}

function eventLines(scene: Scene, shown: readonly number[], palette: Palette): string[] {
  const { crash, events, lanes } = scene;
  if (shown.length === 0 && !crash) return ["It does not touch shared memory."];
  const fates = crash && views.fates(crash, crash.point);
  const happened = crash && views.happenedBy(crash, crash.point);
  const used = [...new Set(shown.map((index) => events[index].lane))].sort((a, b) => a - b);
  const inColumns = used.length <= MAX_COLUMNS;

  const rows = shown.map((index): Cell[] => {
    const event = events[index];
    const fate = happened?.has(index) === false ? "has not happened" : fates?.get(index);
    const paints: Record<string, Paint> = {
      lost: palette.red,
      persisted: palette.green,
      "has not happened": palette.dim,
    };
    const cell = { text: eventText(event, fate), paint: paints[fate ?? ""] };
    if (!inColumns) return [{ text: laneTitle(lanes[event.lane]) }, cell];
    return used.map((lane) => (lane === event.lane ? cell : { text: "" }));
  });
  const header = used.map((lane) => ({ text: laneTitle(lanes[lane]), paint: palette.blue }));
  const lines = table(inColumns ? [header, ...rows] : rows, "    ");
  if (crash) {
    const above = shown.findLastIndex((index) => happened?.has(index)) + 1 + Number(inColumns);
    const caption = printable(views.crashCaption(scene, crash, crash.point));
    lines.splice(above, 0, palette.red(`======== ${caption} ========`));
  }
  return lines;
}

function eventText(event: DrawnEvent, fate: string | undefined): string {
  const line = lineOfEvent(event);
  const remarks = [event.manner, event.origin].filter(Boolean).join("; ");
  return [
    line !== undefined && `line ${line}:`,
    event.text,
    remarks && `(${remarks})`,
    fate && `[${fate}]`,
  ]
    .filter(Boolean)
    .join(" ");
}

function survivalLines(scene: Scene, view: views.View, palette: Palette): string[] {
  if (!scene.crash) return [];
  const { rows, hidden } = views.survivalTable(scene, scene.crash, view);
  if (rows.length === 0) return [];
  const columns = views.survivalColumns(rows);
  const lines = table([
    columns.map((column) => ({ text: views.SURVIVAL_HEADINGS[column], paint: palette.blue })),
    ...rows.map((row) =>
      columns.map((column) => ({
        text: row[column],
        paint: column === "lost" ? palette.red : undefined,
      })),
    ),
  ]);
  return hidden > 0 ? [...lines, palette.dim(`and ${counted(hidden, "other location")}`)] : lines;
}
