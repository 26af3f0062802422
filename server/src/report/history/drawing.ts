import type { Explanation } from "../../history/explain";
import { Outcome, type History } from "../../history/history";
import { Words } from "../../history/words";
import type { Drawing, DrawnCall } from "../drawing/types";

/** The operations of a violation on the timeline, where two bars overlap if their operations did. */
export function drawViolation(
  path: string,
  history: History,
  { message, culprit, ops, crashes, notes }: Explanation,
  condition: string,
): Drawing {
  const { invoked, ended, outcome } = history;
  const words = new Words(history);
  const lanes = [...new Set(ops.map((op) => words.processOf(op)))];
  const column = columnsOf(
    ops.map((op) => invoked[op]),
    [...ops.map((op) => ended[op]), ...crashes],
  );

  const calls = ops.map((op): DrawnCall => {
    const isPending = outcome[op] === Outcome.Pending;
    const event = (step: number, text: string): DrawnCall["events"][number] => {
      return { text, line: words.line(step), place: { path, range: history.rangeOf(step) } };
    };
    const invocation = event(invoked[op], "is invoked");
    return {
      lane: lanes.indexOf(words.processOf(op)),
      text: `${invocation.line}: ${words.call(op)}`,
      result: isPending ? undefined : words.result(op).replace(/^returns /, ""),
      isPending,
      from: column.get(invoked[op])!,
      until: column.get(ended[op])!,
      place: invocation.place,
      events: isPending ? [invocation] : [invocation, event(ended[op], words.result(op))],
      omitted: 0,
    };
  });
  const timeline = {
    lanes,
    calls,
    columns: Math.max(...column.values()),
    crashes: [...new Set(crashes.map((step) => column.get(step)!))],
    links: [],
    order: [],
    dropped: [],
    culprit: { call: ops.indexOf(culprit), reason: notes.join("; ") || message },
  };
  const summary = `${message[0].toUpperCase()}${message.slice(1)}.`;
  return { summary, model: condition, scenes: [], state: [], timeline };
}

/** By step: the edge between columns at which it lies. Time moves on only from a start to an end. */
function columnsOf(starts: number[], ends: number[]): Map<number, number> {
  const columns = new Map<number, number>();
  let column = 0;
  let wasStart = false;
  for (const step of [...starts, ...ends].sort((a, b) => a - b)) {
    const isStart = starts.includes(step);
    if (wasStart && !isStart) column++;
    columns.set(step, column);
    wasStart = isStart;
  }
  return columns;
}
