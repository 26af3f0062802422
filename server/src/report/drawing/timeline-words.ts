// What every form of the timeline says.
import type { DrawnCall, Timeline } from "./types";

export const TIMELINE_TITLE = "Calls";

export function callLabel({ text, result }: DrawnCall): string {
  return result === undefined ? text : `${text} → ${result}`;
}

/** Its number in the order, or why it has none. */
export function callMark({ order, dropped, culprit }: Timeline, call: number): string {
  if (order.includes(call)) return String(order.indexOf(call) + 1);
  if (culprit?.call === call) return "✗";
  return dropped.includes(call) ? "–" : "";
}

/** Sentences in which the user's names stand in backticks. */
export function timelineLegend(timeline: Timeline): { text: string; isFault: boolean }[] {
  const { calls, lanes, links, order, dropped, culprit } = timeline;
  const name = (call: number): string => `\`${callLabel(calls[call])}\``;
  const placed = (call: number): string => {
    const lane = lanes[calls[call].lane];
    return `${name(call)} ${lane.startsWith("after ") ? lane : `in ${lane}`}`;
  };
  const isStuck = culprit?.isUnplaced === true;
  const facts = [
    ...links.map(([from, to]) => `${placed(from)} returns before ${placed(to)} begins.`),
    order.length > 0 &&
      `${isStuck ? "The longest legal" : "A legal"} order: ${order.map(name).join(", ")}.`,
    dropped.length > 0 && `Left out of it, as allowed: ${dropped.map(name).join(", ")}.`,
  ].filter((fact) => fact !== false);
  const verb = isStuck ? " cannot be placed" : "";
  const faults = culprit ? [`${placed(culprit.call)}${verb}: ${culprit.reason}.`] : [];
  return [
    ...facts.map((text) => ({ text, isFault: false })),
    ...faults.map((text) => ({ text, isFault: true })),
  ];
}
