import { crashTimeline } from "../../execution/crash-timeline";
import {
  INITIAL_THREAD,
  type EventId,
  type Execution,
  type ExecutionEvent,
  type Witness,
} from "../../execution/execution";
import { Tag } from "../../program/instruction";
import { lineOf, rangeOf, type Span } from "../../source/source-file";
import { shortened } from "../text/style";
import { drawCrash } from "./crash";
import { schedule } from "./schedule";
import { drawTimeline } from "./timeline";
import type { Drawing, DrawnEdge, DrawnEvent, EventIndex, Lane, Scene } from "./types";
import { wordEdge, wordEvent } from "./words";

/** Of a longer execution, the drawing keeps the events that matter and the last ones. */
const MAX_EVENTS = 20_000;
/** A scene of no more events than this is shown whole. */
const FEW_EVENTS = 6;
const MAX_CODE_LENGTH = 100;
const LEFT_BY_CRASH = "left by the crash";

/** A claim and its diagnostic share their witness, and a report is built several times. */
const drawnScenes = new WeakMap<Witness, Scene>();

export function drawWitness(witness: Witness, summary: string, model: string): Drawing {
  const scenes: Scene[] = [];
  let state = witness.state;
  for (let next: Witness | undefined = witness; next; next = next.crash?.recovery) {
    const scene = drawnScenes.get(next) ?? drawScene(next, scenes.length);
    drawnScenes.set(next, scene);
    scenes.push(scene);
    state = next.state ?? state;
  }
  const values = Object.entries(state ?? {}).map(([name, value]) => ({ name, value: `${value}` }));
  const timeline = witness.history && drawTimeline(witness.history);
  return { summary, model, scenes, timeline, state: values };
}

function drawScene(witness: Witness, crashes: number): Scene {
  const { execution, crash } = witness;
  const timeline = crash && crashTimeline(execution, crash);
  const wholeOf = updateWrites(execution);
  const whole = (id: EventId): EventId => wholeOf.get(id) ?? id;
  const ends = witness.edges.flatMap(({ from, to }) => [from, to]);
  const focus = new Set([...witness.focus, ...ends, ...fencesPassed(witness)].map(whole));

  const all = schedule(execution, timeline?.order)
    .map((id) => execution.events[id])
    .filter((event) => !wholeOf.has(event.id))
    .filter((event) => focus.has(event.id) || !isBookkeeping(event, execution));
  const kept = all.filter((event, i) => focus.has(event.id) || i >= all.length - MAX_EVENTS);
  const drawn = new Map(kept.map((event, index) => [event.id, index]));
  const { lanes, laneOf } = assignLanes(kept, execution);

  const events = kept.map((event): DrawnEvent => {
    const isUpdate = event.pairedRead !== undefined && wholeOf.has(event.pairedRead);
    const read = isUpdate ? execution.events[event.pairedRead ?? event.id] : undefined;
    const source = (read ?? event).source;
    const from = source === undefined ? undefined : execution.events[source];
    const takesValue = from && (event.kind === "read" || isUpdate);
    return {
      lane: laneOf(event),
      ...wordEvent(event, read, execution),
      origin: takesValue ? originOf(event, from, execution, crashes) : undefined,
      source: source === undefined ? undefined : drawn.get(whole(source)),
      place: event.span && { path: event.span.file.path, range: rangeOf(event.span) },
      code: event.span && codeAt(event.span),
      callerLines: event.callers.map(lineOf),
      focus: focus.has(event.id),
    };
  });
  widenFocus(events);

  // An edge from an initial write is not drawn: the read itself says where its value is from.
  const drawable = witness.edges.flatMap(({ relation, ...edge }): DrawnEdge[] => {
    const [from, to] = [drawn.get(whole(edge.from)), drawn.get(whole(edge.to))];
    if (from === undefined || to === undefined || from === to) return [];
    const [a, b] = [events[from], events[to]].map((event) => ({ event, lane: lanes[event.lane] }));
    return [{ from, to, relation, ...wordEdge(relation, a, b) }];
  });
  const edges = inReadingOrder(drawable);
  return {
    title: ["Execution", "Recovery"][crashes] ?? `Recovery after crash ${crashes}`,
    lanes,
    events,
    edges,
    cyclic: hasCycle(edges.filter(({ relation }) => relation !== "race")),
    crash: crash && timeline && drawCrash(execution, crash, timeline, drawn),
    omitted: all.length - kept.length,
  };
}

/** The first fences and polls that each `po` edge passes: a reader will ask why they did not help. */
function fencesPassed({ execution: { events, threads }, edges }: Witness): EventId[] {
  return edges.flatMap(({ from, to, relation }) => {
    const own = relation === "po" ? (threads[events[from].thread]?.events ?? []) : [];
    return own
      .slice(own.indexOf(from) + 1, own.indexOf(to))
      .filter((id) => ["fence", "poll", "rfence"].includes(events[id].kind))
      .slice(0, 2);
  });
}

/** Adds what recovery finds first, and the whole of a short scene or the end of an unmarked one. */
function widenFocus(events: readonly DrawnEvent[]): void {
  const found = events.filter(({ origin }) => origin === LEFT_BY_CRASH).slice(0, FEW_EVENTS / 2);
  const isUnmarked = !events.some(({ focus }) => focus);
  const last = isUnmarked || events.length <= FEW_EVENTS ? events.slice(-FEW_EVENTS) : [];
  for (const event of [...found, ...last]) event.focus = true;
}

/** One arrow for each pair of events. Each follows on from the last where it can, from the top. */
function inReadingOrder(edges: readonly DrawnEdge[]): DrawnEdge[] {
  const left = edges
    .filter((edge, i) => edges.findIndex((e) => e.from === edge.from && e.to === edge.to) === i)
    .sort((a, b) => a.from - b.from);
  const ordered: DrawnEdge[] = [];
  while (left.length > 0) {
    const next = left.findIndex(({ from }) => from === ordered.at(-1)?.to);
    ordered.push(...left.splice(Math.max(0, next), 1));
  }
  return ordered;
}

/** From the read of each update that succeeded to its write. */
function updateWrites({ events }: Execution): Map<EventId, EventId> {
  const writes = new Map<EventId, EventId>();
  for (const { id, tags, pairedRead } of events) {
    if (tags & Tag.Update && pairedRead !== undefined) writes.set(pairedRead, id);
  }
  return writes;
}

/** What stands for nothing that the user wrote. */
function isBookkeeping({ kind, thread }: ExecutionEvent, { threads }: Execution): boolean {
  if (kind === "start" || kind === "end") return true;
  return threads[thread].isSetUp && (kind === "spawn" || kind === "join");
}

/** The queue pair on whose lane an event is drawn, if the network card makes it. */
function cardLane(event: ExecutionEvent): number | undefined {
  const onCard = event.kind === "rfence" || (event.tags & (Tag.NicLocal | Tag.NicRemote)) !== 0;
  return onCard ? event.queuePair : undefined;
}

/** Threads are grouped by node, and each is followed by its queue pairs. */
function assignLanes(
  events: readonly ExecutionEvent[],
  { threads }: Execution,
): { lanes: Lane[]; laneOf: (event: ExecutionEvent) => number } {
  const used = new Map<string, { thread: number; queuePair?: number }>();
  const keyOf = (thread: number, queuePair?: number): string => `${thread}:${queuePair}`;
  for (const event of events) {
    const { thread } = event;
    used.set(keyOf(thread), { thread });
    used.set(keyOf(thread, cardLane(event)), { thread, queuePair: cardLane(event) });
  }
  const ordered = [...used.values()].sort(
    (a, b) =>
      (threads[a.thread].node ?? 0) - (threads[b.thread].node ?? 0) ||
      a.thread - b.thread ||
      (a.queuePair ?? -1) - (b.queuePair ?? -1),
  );
  const indices = new Map(ordered.map(({ thread, queuePair }, i) => [keyOf(thread, queuePair), i]));
  return {
    lanes: ordered.map(({ thread, queuePair }) => {
      return { thread: threads[thread].name, node: threads[thread].node, queuePair };
    }),
    laneOf: (event) => indices.get(keyOf(event.thread, cardLane(event))) ?? 0,
  };
}

function originOf(
  read: ExecutionEvent,
  write: ExecutionEvent,
  { threads }: Execution,
  crashes: number,
): string {
  if (write.thread === INITIAL_THREAD) {
    return crashes > 0 ? LEFT_BY_CRASH : "the initial value";
  }
  const writer = threads[write.thread].name;
  const where = [
    write.thread === read.thread ? "" : writer,
    write.span && `line ${lineOf(write.span)}`,
  ];
  return `from ${where.filter(Boolean).join(", ") || writer}`;
}

/** The line at `span`, less its comment; of a line that holds several statements, the span alone. */
function codeAt({ file, start, end }: Span): string {
  const { line, character } = file.position(start);
  const text = file.lineText(line);
  const isCrowded = text.length > MAX_CODE_LENGTH || /;\s*[^\s/#]|\s\|\s|@/.test(text);
  const code = isCrowded
    ? text.slice(character, character + Math.min(end - start, 2 * MAX_CODE_LENGTH))
    : text.replace(/\s(\/\/|\/\*).*/, "");
  return shortened(code.trim().replace(/\s+/g, " "), MAX_CODE_LENGTH);
}

function hasCycle(edges: readonly { from: EventIndex; to: EventIndex }[]): boolean {
  let left = edges;
  for (;;) {
    const entered = new Set(left.map(({ to }) => to));
    const rest = left.filter(({ from }) => entered.has(from));
    if (rest.length === left.length) return rest.length > 0;
    left = rest;
  }
}
