// The picture's style sheet, as a function of its colours: the viewer passes CSS variables, and an
// SVG file the colours themselves, since many programs that show SVG know no variables.
import { FONT } from "./layout";

export const LIGHT = {
  background: "#ffffff",
  surface: "#f3f5f7",
  border: "#c8cfd6",
  text: "#1f2328",
  muted: "#59636e",
  blue: "#0860ca",
  green: "#1a7f37",
  red: "#cf222e",
  amber: "#946200",
  purple: "#8250df",
};

export type Colours = typeof LIGHT;

export const DARK: Colours = {
  background: "#1f1f1f",
  surface: "#2b2d30",
  border: "#4b5058",
  text: "#e6e8eb",
  muted: "#a1a9b3",
  blue: "#63adff",
  green: "#57c46c",
  red: "#ff7b72",
  amber: "#dfae3c",
  purple: "#c09bff",
};

export const MONOSPACE = `ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace`;

export function graphStyles(colours: Colours): string {
  const { background, surface, border, text, muted, blue, green, red, amber, purple } = colours;
  const edge = (name: string, colour: string): string => `
.${name} .shaft, .${name} rect { stroke: ${colour}; }
.graph .${name} text, .${name} .head { fill: ${colour}; }`;
  const fate = (name: string, colour: string): string => `
.${name} .badge rect { stroke: ${colour}; }
.graph .${name} .badge text { fill: ${colour}; }`;
  const fact = (name: string, colour: string): string => `
.event.${name} .card { stroke: ${colour}; stroke-width: 1.5; }
.${name} .badge rect { fill: ${colour}; stroke: ${colour}; }
.graph .${name} .badge text { fill: ${background}; font-weight: 600; }`;
  return `
.graph text { font-family: ${MONOSPACE}; font-size: ${FONT.small}px; fill: ${muted}; }
.node rect { fill: none; stroke: ${border}; }
.graph .node text { font-weight: 600; letter-spacing: 1px; }
.lane line { stroke: ${border}; }
.lane rect { fill: ${surface}; stroke: ${border}; }
.queue-pair rect, .queue-pair line { stroke-dasharray: 4 3; }
.graph .lane text { font-size: ${FONT.large}px; font-weight: 600; fill: ${text}; text-anchor: middle; }
.graph text.skipped { font-size: ${FONT.small}px; font-weight: 400; fill: ${muted}; text-anchor: start; }
.card { fill: ${background}; stroke: ${border}; }
.picked .card { fill: ${surface}; stroke: ${text}; }
.accent { fill: ${muted}; }
.is-read .accent { fill: ${blue}; }
.is-write .accent, .is-update .accent { fill: ${purple}; }
.is-flush .accent, .is-fence .accent { fill: ${amber}; }
.graph .what { font-size: ${FONT.large}px; font-weight: 600; fill: ${text}; }
.graph .manner { fill: ${amber}; text-anchor: end; }
.graph .origin { font-style: italic; }
.graph .line { fill: ${blue}; }
.badge rect { fill: ${background}; stroke: ${border}; }
.badge text, .edge-label text { text-anchor: middle; }
${fact("persisted", green)}${fact("lost", red)}${fate("durable", green)}${fate("may-be-lost", amber)}${fate("unfinished", amber)}
.event.unfinished .card { stroke: ${amber}; stroke-dasharray: 4 3; }
.event.too-late .card { stroke-dasharray: 4 3; }
.too-late .accent { fill: ${border}; }
.graph .too-late .what { fill: ${muted}; font-weight: 400; }
.shaft { fill: none; stroke-width: 1.75; }
.edge-label rect { fill: ${background}; }
${edge("edge-order", muted)}${edge("edge-flow", green)}${edge("edge-conflict", red)}
.crash line { stroke: ${red}; stroke-width: 2; stroke-dasharray: 7 5; }
.crash rect { fill: ${red}; }
.graph .crash text, .crash path { fill: ${background}; font-weight: 600; }
`;
}
