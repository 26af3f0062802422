// The timeline as SVG, for a file and for the viewer alike.
import type { JSX } from "preact";
import { printable } from "../escape";
import { shortened } from "../text/style";
import { classes } from "./graph";
import { FONT, textWidth } from "./layout";
import { MONOSPACE, type Colours } from "./styles";
import { callLabel, callMark } from "./timeline-words";
import type { DrawnCall, Timeline } from "./types";

const BAR_HEIGHT = 30;
const LANE_HEIGHT = 52;
const GAP = 22;
const MARK_WIDTH = 30;
const CRASH_HEIGHT = 24;
const MAX_LABEL = 44;

export interface TimelineLayout {
  width: number;
  height: number;
  /** The left edge of each column, and then the right edge of the last. */
  edges: number[];
  top: number;
}

const labelOf = (call: DrawnCall): string => shortened(printable(callLabel(call)), MAX_LABEL);
const laneLabel = (lane: string): string => shortened(printable(lane), MAX_LABEL);

export function layOutTimeline({ lanes, calls, columns, crashes }: Timeline): TimelineLayout {
  const edges = [Math.max(...lanes.map((lane) => textWidth(laneLabel(lane), FONT.large))) + GAP];
  for (let column = 1; column <= columns; column++) {
    const needs = calls
      .filter(({ until }) => until === column)
      .map((call) => edges[call.from] + textWidth(labelOf(call), FONT.large) + MARK_WIDTH + 12);
    edges.push(Math.max(edges[column - 1], ...needs) + GAP);
  }
  const top = crashes.length > 0 ? CRASH_HEIGHT + 8 : 4;
  const height = top + lanes.length * LANE_HEIGHT - (LANE_HEIGHT - BAR_HEIGHT) / 2;
  return { width: Math.ceil(edges[columns]), height, edges, top };
}

interface TimelineProps {
  timeline: Timeline;
  layout: TimelineLayout;
  opened?: number;
  controls?: (call: number) => JSX.SVGAttributes<SVGGElement>;
}

export function TimelinePicture({
  timeline,
  layout,
  opened,
  controls,
}: TimelineProps): JSX.Element {
  const { lanes, calls, crashes, links, culprit, dropped } = timeline;
  const { edges, top, width, height } = layout;
  const middle = (lane: number): number => top + lane * LANE_HEIGHT + BAR_HEIGHT / 2;
  const right = ({ until }: DrawnCall): number => edges[until] - GAP;
  return (
    <g class="timeline">
      {lanes.map((lane, index) => (
        <g class="track">
          <line x1={edges[0]} x2={width - GAP} y1={middle(index)} y2={middle(index)} />
          <text y={middle(index) + 4}>{laneLabel(lane)}</text>
        </g>
      ))}
      {crashes.map((column) => (
        <g class="power-failure" transform={`translate(${edges[column] - GAP / 2} 0)`}>
          <line y1={CRASH_HEIGHT - 4} y2={height} />
          <rect x={-46} width={92} height={CRASH_HEIGHT - 4} rx={4} />
          <text y={14}>power fails</text>
        </g>
      ))}
      {calls.map((call, index) => (
        <g
          class={classes(
            "call",
            call.isPending && "pending",
            dropped.includes(index) && "dropped",
            culprit?.call === index && "culprit",
            culprit?.other === index && "accomplice",
            opened === index && "opened",
          )}
          transform={`translate(${edges[call.from]} ${middle(call.lane) - BAR_HEIGHT / 2})`}
          {...controls?.(index)}
        >
          <title>{printable(callLabel(call)) + (call.isPending ? " (pending)" : "")}</title>
          <rect width={right(call) - edges[call.from]} height={BAR_HEIGHT} rx={6} />
          {callMark(timeline, index) && <circle cx={16} cy={BAR_HEIGHT / 2} r={9} />}
          <text class="mark" x={16} y={BAR_HEIGHT / 2 + 4}>
            {callMark(timeline, index)}
          </text>
          <text x={MARK_WIDTH + 2} y={BAR_HEIGHT / 2 + 4.5}>
            {labelOf(call)}
          </text>
        </g>
      ))}
      {links.map(([from, to]) => {
        const [x1, y1] = [right(calls[from]), middle(calls[from].lane)];
        const [x2, y2] = [edges[calls[to].from], middle(calls[to].lane)];
        return (
          <g class="link">
            <path d={`M${x1} ${y1}H${x2 - GAP / 2 - 2}V${y2}H${x2 - 5}`} />
            <path class="tip" d={`M${x2} ${y2}l-7 -4v8z`} />
          </g>
        );
      })}
    </g>
  );
}

export function timelineStyles(colours: Colours): string {
  const { background, surface, border, text, muted, blue, green, red, amber } = colours;
  return `
.timeline text { font-family: ${MONOSPACE}; font-size: ${FONT.large}px; fill: ${text}; }
.timeline .track text { font-weight: 600; }
.track line { stroke: ${border}; }
.call rect { fill: ${surface}; stroke: ${border}; }
.call circle { fill: ${green}; }
.timeline text.mark { font-size: ${FONT.small}px; font-weight: 600; fill: ${background}; text-anchor: middle; }
.call.pending rect { fill: ${background}; stroke: ${muted}; stroke-dasharray: 4 3; }
.call.dropped circle { fill: ${muted}; }
.call.accomplice rect { stroke: ${amber}; stroke-width: 1.5; }
.call.culprit rect { stroke: ${red}; stroke-width: 1.5; }
.call.culprit circle { fill: ${red}; }
.call.opened rect { stroke-width: 3; }
.link path { fill: none; stroke: ${blue}; stroke-width: 1.75; }
.link .tip { fill: ${blue}; stroke: none; }
.power-failure line { stroke: ${red}; stroke-width: 2; stroke-dasharray: 7 5; }
.power-failure rect { fill: ${red}; }
.timeline .power-failure text { font-size: ${FONT.small}px; font-weight: 600; fill: ${background}; text-anchor: middle; }
`;
}
