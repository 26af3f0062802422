import type { EventId, Execution } from "../execution/execution";
import type { Event } from "../execution/graph";
import { findRace, racesOf } from "../execution/views";
import type { Leaf } from "../explore/leaf";
import { spanKey } from "../source/source-file";
import { asideKey, ignoreAt } from "./ignores";
import type { Finding } from "./result";
import { faultKey, type Sink } from "./sink";
import { witnessOf } from "./witness";
import { calledFrom, capitalised, describe, labelOn, nameOf, threadOf } from "./words";

export function reportRaces(leaf: Leaf, sink: Sink): void {
  if (leaf.model.statement) reportUndefinedBehaviour(leaf, sink);
  if (leaf.graph.suspectCount === 0) return;
  for (const event of leaf.graph.liveEvents()) {
    const other = event.isSuspect ? findRace(event) : undefined;
    if (!other) continue;
    const others = leaf.runner.program.ignores ? racesOf(event) : [other];
    for (const each of others) reportRace(leaf, [event, each], sink);
  }
}

/** An `ignore` on either side silences it. */
function reportRace(leaf: Leaf, pair: [Event, Event], sink: Sink): void {
  // One unordered write is one fault, however many reads it races with.
  const writes = pair.filter(({ kind }) => kind === "write");
  const spans = writes.map(({ action }) => spanKey(action.place.span));
  const { program } = leaf.runner;
  const [a, b] = pair.map(({ action }) => ignoreAt(program, action.place, "data-race"));
  for (const ignoredBy of a && b ? [a, b] : [a ?? b]) {
    sink(asideKey(`data-race ${spans.sort().join()}`, ignoredBy), () => {
      const snapshot = leaf.snapshot();
      return { ...raceFinding(leaf, snapshot.idOf(pair[0]), snapshot.idOf(pair[1])), ignoredBy };
    });
  }
}

/** A `.cat` model says for itself what a race is. */
function reportUndefinedBehaviour(leaf: Leaf, sink: Sink): void {
  const { execution } = leaf.snapshot();
  const pair = leaf.model.statement!.undefinedBehaviour(execution)?.cycle.at(0);
  if (!pair) return;
  const [a, b] = [pair.from, pair.to].sort((x, y) => x - y);
  sink(faultKey("data-race", execution.events[a].span!), () => raceFinding(leaf, a, b));
}

function raceFinding(leaf: Leaf, a: EventId, b: EventId): Finding {
  const { execution } = leaf.snapshot();
  const { events } = execution;
  // Blame the non-atomic side; of two, the read, which is where a wrong value would show.
  const blame = (id: EventId): number =>
    2 * Number(events[id].order === "plain") + Number(events[id].kind === "read");
  const [culprit, other] = blame(b) > blame(a) ? [b, a] : [a, b];
  const side = (id: EventId): string => `${describe(execution, id)} in ${threadOf(execution, id)}`;
  const handOver =
    failedHandOver(execution, culprit, other) ?? failedHandOver(execution, other, culprit);
  const race = { from: other, to: culprit, relation: "race" };
  const related = labelOn(execution, other, `nothing orders it with this ${side(other)}`);
  if (handOver !== undefined) {
    const what = `this ${describe(execution, handOver)} sees the other thread, but does not synchronise`;
    related.push(...labelOn(execution, handOver, what));
  }
  return {
    code: "data-race",
    message: `data race on ${nameOf(execution, culprit)}`,
    span: events[culprit].span!,
    callers: events[culprit].callers,
    label: `this non-atomic ${side(culprit)}`,
    related: [...related, ...calledFrom(execution, culprit)],
    notes: ["threads synchronise only where an acquire reads from a release"],
    summary: capitalised(`the ${side(culprit)} races with the ${side(other)}`),
    witness: witnessOf(
      leaf,
      [culprit, other, ...(handOver === undefined ? [] : [handOver])],
      [race],
    ),
  };
}

/** An atomic read before `later` of something that the other thread wrote after `earlier`. */
function failedHandOver(
  execution: Execution,
  later: EventId,
  earlier: EventId,
): EventId | undefined {
  const { events, threads } = execution;
  return threads[events[later].thread].events.findLast((id) => {
    const { kind, order, source } = events[id];
    if (id >= later || kind !== "read" || order === "plain") return false;
    return events[source!].thread === events[earlier].thread && source! > earlier;
  });
}
