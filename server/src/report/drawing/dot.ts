import { escapeDot } from "../escape";
import type { Drawing, Scene } from "./types";
import { crashCaption, fates, shownEvents, type View } from "./view";
import { laneTitle, lineOfEvent } from "./words";

const FILLS: Record<string, string> = { lost: "#ffebe9", persisted: "#dafbe1" };

function quoted(...lines: (string | false | undefined)[]): string {
  const written = lines.flatMap((line) => (line ? [escapeDot(line)] : []));
  return `"${written.join("\\n")}"`;
}

/** A Graphviz graph: a cluster for each scene, and in it one for each lane. */
export function drawingDot(drawing: Drawing, view: View): string {
  const lines = [
    `label=${quoted(drawing.summary, `under ${drawing.model}`)}; labelloc=t; newrank=true; nodesep=1.1;`,
    `fontname="sans-serif"; edge [fontname="sans-serif", fontsize=10];`,
    `node [shape=box, style="rounded,filled", fillcolor=white, fontname="monospace", fontsize=11];`,
    ...drawing.scenes.flatMap((scene, index) => sceneLines(scene, `s${index}`, view)),
  ];
  return `digraph counterexample {\n${indented(lines).join("\n")}\n}\n`;
}

function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

function cluster(id: string, label: string, body: readonly string[]): string[] {
  return [`subgraph cluster_${id} {`, ...indented([`label=${label}; color=gray;`, ...body]), "}"];
}

function sceneLines(scene: Scene, id: string, view: View): string[] {
  const { crash, events } = scene;
  const fateOf = fates(scene);
  const shown = shownEvents(scene, view);
  const name = (index: number): string => `${id}_e${index}`;

  const node = (index: number): string => {
    const { text, manner, origin } = events[index];
    const line = lineOfEvent(events[index]);
    const fate = fateOf.get(index);
    const late = fate === "too late" || fate === "unfinished";
    const remarks = [line && `line ${line}`, manner, origin].filter(Boolean).join(", ");
    const label = quoted(text, remarks, fate);
    const fill = FILLS[fate ?? ""] ?? "white";
    const style = late ? `, style="rounded,dashed", fontcolor=gray40` : "";
    return `${name(index)} [label=${label}, fillcolor="${fill}"${style}];`;
  };
  const lanes = scene.lanes.flatMap((lane, laneIndex) => {
    const own = shown.filter((index) => events[index].lane === laneIndex);
    if (own.length === 0) return [];
    const order = own.slice(1).map((to, i) => {
      const isDrawn = scene.edges.some((edge) => edge.from === own[i] && edge.to === to);
      return `${name(own[i])} -> ${name(to)} [${isDrawn ? "style=invis" : "color=gray"}];`;
    });
    return cluster(`${id}_l${laneIndex}`, quoted(laneTitle(lane)), [...own.map(node), ...order]);
  });
  const edges = scene.edges.map(({ from, to, relation, label, explanation }) => {
    const attributes = [
      `label=${quoted(label === relation ? label : `${label} (${relation})`)}`,
      `tooltip=${quoted(explanation)}`,
      `color="#cf222e", fontcolor="#cf222e", constraint=false`,
      ...(relation === "race" ? ["dir=both"] : []),
    ];
    return `${name(from)} -> ${name(to)} [${attributes.join(", ")}];`;
  });
  const title = quoted(scene.title, crash && crashCaption(scene, crash, crash.point));
  return cluster(id, title, [...lanes, ...edges]);
}
