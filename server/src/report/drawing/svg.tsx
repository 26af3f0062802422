// The whole drawing as one picture that needs nothing else.
import type { JSX } from "preact";
import { renderToString } from "preact-render-to-string";
import { printable } from "../escape";
import { counted, shortened, widthOf } from "../text/style";
import { edgeClass, Graph } from "./graph";
import { layOut, textWidth, type Layout } from "./layout";
import { DARK, graphStyles, LIGHT, MONOSPACE, type Colours } from "./styles";
import { layOutTimeline, TimelinePicture, timelineStyles } from "./timeline-picture";
import { TIMELINE_TITLE, timelineLegend } from "./timeline-words";
import type { Drawing, Scene, Timeline } from "./types";
import * as views from "./view";

const PADDING = 24;
const MIN_WIDTH = 680;
/** The graph has a margin of its own. */
const GRAPH_INSET = 16;
const SIZE = { summary: 17, body: 13, table: 12 };
/** A generous mean for a proportional font, as a share of its size. */
const PROSE_CHARACTER_WIDTH = 0.58;
const ROW_HEIGHT = 24;

interface Block {
  height: number;
  width?: number;
  content?: JSX.Element;
}

const space = (height: number): Block => ({ height });

export function drawingSvg(drawing: Drawing, view: views.View): string {
  const layouts = drawing.scenes.map((scene) => layOut(scene, view));
  const column = Math.max(MIN_WIDTH, ...layouts.map(({ width }) => width - 2 * GRAPH_INSET));

  const blocks = [
    prose(drawing.summary, "summary", SIZE.summary, column),
    space(4),
    prose(views.subtitle(drawing), "muted", SIZE.body, column),
    ...(drawing.timeline ? timelineBlocks(drawing.timeline, column) : []),
    ...drawing.scenes.flatMap((scene, i) => sceneBlocks(scene, layouts[i], view, column)),
  ];

  const width = Math.max(column, ...blocks.map((block) => block.width ?? 0)) + 2 * PADDING;
  let y = PADDING - 6;
  const placed = blocks.map(({ height, content }) => {
    y += height;
    return content && <g transform={`translate(${PADDING} ${y - height})`}>{content}</g>;
  });
  const height = Math.ceil(y + PADDING);
  const sheet = `${styles(LIGHT)}@media (prefers-color-scheme: dark) {${styles(DARK)}}`;
  const picture = (
    <svg
      xmlns="http://www.w3.org/2000/svg"
      width={width}
      height={height}
      viewBox={`0 0 ${width} ${height}`}
      role="img"
    >
      <title>{printable(drawing.summary)}</title>
      <style>{sheet}</style>
      <rect class="page" width={width} height={height} rx="8" />
      {placed}
    </svg>
  );
  return `${renderToString(picture)}\n`;
}

function styles(colours: Colours): string {
  const { background, border, text, muted, red, green, amber } = colours;
  return `
text { font-family: system-ui, "Segoe UI", Helvetica, Arial, sans-serif; fill: ${text}; }
.page { fill: ${background}; }
.summary, .heading { font-weight: 600; }
.muted { fill: ${muted}; }
.name, .cell { font-family: ${MONOSPACE}; }
.name { font-size: 92%; }
.rule { stroke: ${border}; }
.cell-lost, text.edge-conflict { fill: ${red}; }
.cell-persisted, text.edge-flow { fill: ${green}; }
.uncertain { fill: ${amber}; }
${graphStyles(colours)}${timelineStyles(colours)}`.replaceAll('"', "'");
}

function timelineBlocks(timeline: Timeline, column: number): Block[] {
  const layout = layOutTimeline(timeline);
  const { width, height } = layout;
  const legend = timelineLegend(timeline).map(({ text, isFault }) =>
    prose(text, isFault ? "cell-lost" : "reason", SIZE.body, Math.max(column, width)),
  );
  return [
    space(18),
    prose(TIMELINE_TITLE, "heading muted", SIZE.body, column),
    space(6),
    { width, height: height + 6, content: <TimelinePicture timeline={timeline} layout={layout} /> },
    ...legend,
  ];
}

function sceneBlocks(scene: Scene, layout: Layout, view: views.View, width: number): Block[] {
  const total = scene.events.length + scene.omitted;
  const share = layout.cards.size < total ? `: ${layout.cards.size} of ${total} events` : "";
  const graph = (
    <g transform={`translate(${-GRAPH_INSET + (layout.nodes.length > 0 ? 12 : 0)} 0)`}>
      <Graph scene={scene} view={view} layout={layout} />
    </g>
  );
  const legend = scene.edges.map(({ explanation, relation }, i): Block => {
    const { height, content } = prose(explanation, "reason", SIZE.body, width - ROW_HEIGHT);
    const numbered = (
      <>
        <text class={`heading ${edgeClass(relation)}`} font-size={SIZE.body} y={SIZE.body * 1.15}>
          {i + 1}
        </text>
        <g transform={`translate(${ROW_HEIGHT} 0)`}>{content}</g>
      </>
    );
    return { height: height + 3, content: numbered };
  });
  return [
    space(18),
    prose(scene.title + share, "heading muted", SIZE.body, width),
    space(6),
    { height: layout.height + 6, content: graph },
    ...legend,
    ...(scene.cyclic ? [prose(views.CYCLE_NOTE, "muted", SIZE.body, width)] : []),
    ...survivalBlocks(scene, view, width),
  ];
}

function survivalBlocks(scene: Scene, view: views.View, fullWidth: number): Block[] {
  if (!scene.crash) return [];
  const { rows, hidden } = views.survivalTable(scene, scene.crash, view);
  if (rows.length === 0) return [];
  const columns = views.survivalColumns(rows);
  const cellText = (text: string): string => shortened(printable(text), 60);
  let width = 0;
  const lefts = columns.map((column) => {
    const texts = [views.SURVIVAL_HEADINGS[column], ...rows.map((row) => cellText(row[column]))];
    const left = width;
    width += texts.reduce((most, text) => Math.max(most, textWidth(text, SIZE.table)), 0) + 32;
    return left;
  });
  const line = (cells: { text: string; kind: string }[]): Block => ({
    height: ROW_HEIGHT,
    width,
    content: (
      <>
        {cells.map(({ text, kind }, i) => (
          <text class={kind} x={lefts[i]} y="16" font-size={SIZE.table}>
            {cellText(text)}
          </text>
        ))}
        <line class="rule" x1="0" x2={width - 16} y1={ROW_HEIGHT - 0.5} y2={ROW_HEIGHT - 0.5} />
      </>
    ),
  });
  const rest = prose(`and ${counted(hidden, "other location")}`, "muted", SIZE.table, fullWidth);
  return [
    space(10),
    prose("Persistent memory after the crash", "heading muted", SIZE.body, fullWidth),
    line(columns.map((column) => ({ text: views.SURVIVAL_HEADINGS[column], kind: "muted" }))),
    ...rows.map((row) =>
      line(
        columns.map((column) => {
          const doubt = column === "possible" && row.uncertain ? " uncertain" : "";
          return { text: row[column], kind: `cell cell-${column}${doubt}` };
        }),
      ),
    ),
    ...(hidden > 0 ? [space(4), rest] : []),
  ];
}

/** A message, broken into lines by estimate, since SVG does not wrap text. */
function prose(message: string, kind: string, size: number, width: number): Block {
  const fits = Math.floor(width / (size * PROSE_CHARACTER_WIDTH));
  const lines: { text: string; isName: boolean }[][] = [[]];
  let used = 0;
  views.codeParts(printable(message)).forEach((part, i) => {
    const isName = i % 2 === 1;
    const words = isName && part.length <= fits ? [part] : part.split(/(?<= )/);
    for (const word of words.map((each) => shortened(each, fits))) {
      if (used + widthOf(word) > fits && !/^[,.:;)]? ?$/.test(word)) {
        lines.push([]);
        used = 0;
      }
      const line = lines[lines.length - 1];
      const open = line.at(-1);
      if (open?.isName === isName) open.text += word;
      else line.push({ text: word, isName });
      used += widthOf(word);
    }
  });
  const leading = Math.round(size * 1.5);
  const content = (
    <>
      {lines.map((line, i) => (
        <text class={kind} font-size={size} y={i * leading + size * 1.15}>
          {line.map(({ text, isName }) => (isName ? <tspan class="name">{text}</tspan> : text))}
        </text>
      ))}
    </>
  );
  return { height: lines.length * leading, content };
}
