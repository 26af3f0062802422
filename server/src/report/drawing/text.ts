import { printable } from "../escape";
import { counted, type Paint, type Palette } from "../text/style";
import { table, type Cell } from "../text/table";
import { timelineLines } from "./timeline-text";
import type { Drawing, DrawnEvent, Scene } from "./types";
import * as views from "./view";
import { laneTitle, lineOfEvent } from "./words";

/** Where a column for each lane would be wider than this, each row names its lane instead. */
const MAX_WIDTH = 116;

export function drawingText(drawing: Drawing, view: views.View, palette: Palette): string {
  const lines = [
    palette.bold(printable(drawing.summary)),
    printable(views.subtitle(drawing)),
    ...(drawing.timeline ? timelineLines(drawing.timeline, view, palette) : []),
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
  const fates = views.fates(scene);
  const paints: Partial<Record<views.Fate, Paint>> = {
    lost: palette.red,
    persisted: palette.green,
    unfinished: palette.yellow,
    "too late": palette.dim,
  };
  const cells = shown.map((index) => {
    const fate = fates.get(index);
    const { lane } = events[index];
    return { lane, text: eventText(events[index], fate), paint: fate && paints[fate] };
  });
  const used = [...new Set(cells.map(({ lane }) => lane))].sort((a, b) => a - b);
  const title = (lane: number): Cell => ({ text: laneTitle(lanes[lane]), paint: palette.blue });
  const widest = (lane: number): number =>
    cells.reduce((most, cell) => Math.max(most, cell.lane === lane ? cell.text.length : 0), 0);
  const inColumns = used.reduce((sum, lane) => sum + widest(lane) + 4, 0) <= MAX_WIDTH;

  const rows = cells.map((cell) =>
    inColumns
      ? used.map((lane) => (lane === cell.lane ? cell : { text: "" }))
      : [title(cell.lane), cell],
  );
  const lines = table(inColumns ? [used.map(title), ...rows] : rows, "    ");
  if (crash) {
    const above = shown.indexOf(views.lastBeforeCrash(scene)) + 1 + Number(inColumns);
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
