// The calls of an execution as bars along a time that only the client's own ordering fixes.
import type { CallHistory, CallRecord } from "../../execution/call-history";
import { topologicalOrder } from "../../execution/digraph";
import { lineOf, rangeOf, type Span } from "../../source/source-file";
import type { DrawnCall, Place, Timeline } from "./types";

/** Of a longer call, the first events are shown. */
const MAX_EVENTS = 60;

function placeOf(span: Span | undefined): Place | undefined {
  return span && !span.file.isLibrary ? { path: span.file.path, range: rangeOf(span) } : undefined;
}

const stageOf = ({ era, isSetUp }: CallRecord): number => (isSetUp ? -1 : era);

/** For each call, those that are over before it begins. */
function predecessors({ calls, links }: CallHistory): number[][] {
  return calls.map((call, index) => [
    ...links.filter(([, to]) => to === index).map(([from]) => from),
    ...[...calls.keys()].filter((other) => {
      const isSameLane = calls[other].thread === call.thread && calls[other].era === call.era;
      return stageOf(calls[other]) < stageOf(call) || (isSameLane && other < index);
    }),
  ]);
}

export function drawTimeline(history: CallHistory): Timeline {
  const { calls, links, order, dropped, culprit } = history;
  const before = predecessors(history);
  const starts = calls.map(() => 0);
  for (const index of topologicalOrder(before) ?? []) {
    starts[index] = Math.max(0, ...before[index].map((other) => starts[other] + 1));
  }
  const columns = Math.max(0, ...starts) + 1;
  const laneOf = ({ era, thread }: CallRecord): string => (era > 0 ? `after crash ${era}` : thread);
  const lanes = [...new Set(calls.map(laneOf))];
  const drawn = calls.map((call, index): DrawnCall => {
    // A bar reaches as far as it may, so that two bars overlap unless something orders them.
    const next = starts.filter((_, other) => before[other].includes(index));
    return {
      lane: lanes.indexOf(laneOf(call)),
      text: call.text,
      result: call.result,
      isPending: call.isPending,
      from: starts[index],
      until: Math.min(columns, ...next),
      place: placeOf(call.span),
      events: call.events.slice(0, MAX_EVENTS).map(({ text, span, isLost }) => {
        const place = placeOf(span);
        return { text, place, line: place && lineOf(span!), isLost };
      }),
      omitted: Math.max(0, call.events.length - MAX_EVENTS),
    };
  });
  const eras = [...new Set(calls.map(({ era }) => era).filter((era) => era > 0))];
  return {
    lanes: lanes.map((lane) => (eras.at(-1) === 1 ? lane.replace("crash 1", "the crash") : lane)),
    calls: drawn,
    columns,
    crashes: eras.map((era) => starts[calls.findIndex((call) => call.era === era)]),
    links,
    order,
    dropped,
    culprit,
  };
}
