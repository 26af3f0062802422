import { printable } from "../escape";
import type { Palette } from "../text/style";
import { table, type Cell } from "../text/table";
import { callLabel, callMark, TIMELINE_TITLE, timelineLegend } from "./timeline-words";
import type { DrawnCall, Timeline } from "./types";
import type { View } from "./view";

/** Time runs down the page, and a bar marks a call that may still be running. */
function grid(timeline: Timeline, palette: Palette): string[] {
  const { lanes, calls, columns, crashes, culprit } = timeline;
  const cell = (lane: number, column: number): Cell => {
    const index = calls.findIndex((c) => c.lane === lane && c.from <= column && column < c.until);
    if (index < 0) return { text: "" };
    const call = calls[index];
    if (call.from < column) return { text: " |", paint: palette.dim };
    const text = `[${callMark(timeline, index) || " "}] ${callLabel(call)}`;
    const paint = culprit?.call === index ? palette.red : undefined;
    return { text: call.isPending ? `${text} (pending)` : text, paint };
  };
  const rows = Array.from({ length: columns }, (_, column) => lanes.map((_, l) => cell(l, column)));
  const lines = table([lanes.map((text) => ({ text, paint: palette.blue })), ...rows], "    ");
  for (const column of crashes.toReversed()) {
    lines.splice(column + 1, 0, palette.red("======== power fails ========"));
  }
  return lines;
}

function eventLines(call: DrawnCall, lane: string): string[] {
  const events = call.events.map(({ text, line, isLost }) => {
    const place = line === undefined ? "" : `line ${line}: `;
    return `  ${place}${text}${isLost ? " [lost]" : ""}`;
  });
  const rest = call.omitted > 0 ? [`  and ${call.omitted} more`] : [];
  return ["", `${callLabel(call)}, ${lane}`, ...events, ...rest].map(printable);
}

export function timelineLines(timeline: Timeline, view: View, palette: Palette): string[] {
  const { calls, lanes, culprit } = timeline;
  const legend = timelineLegend(timeline).map(({ text }) => `- ${printable(text)}`);
  const opened = calls.filter((_, index) => view.showAll || index === culprit?.call);
  const lines = [
    ...grid(timeline, palette),
    "",
    ...legend,
    ...opened.flatMap((call) => eventLines(call, lanes[call.lane])),
  ];
  return ["", palette.bold(TIMELINE_TITLE), ...lines.map((line) => line && `  ${line}`)];
}
