import { isHidden } from "../execution/action";
import type { Event, GraphThread } from "../execution/graph";
import type { Leaf } from "../explore/leaf";
import { isSuperseded } from "../models/causal";
import type { Label } from "../source/diagnostic";
import { faultKey, type Sink } from "./sink";
import { witnessOf } from "./witness";
import { capitalised, labelOn, nameOf } from "./words";

export function lastIteration({ next, events }: GraphThread): Event[] {
  const since = next?.halt?.reason === "spin" ? next.halt.since : events.length;
  return events
    .slice(since)
    .filter((event) => event?.kind === "read" && !isHidden(event.action)) as Event[];
}

/** A stale read proves nothing, nor does a choice: fair memory and fair choices would end those. */
export function waitsForEver(thread: GraphThread): boolean {
  return waitsOn(thread, (read) => read.value === read.history.last.value);
}

/** With no coherence order, a thread may keep to any write that no other has superseded. */
function waitsWithoutCoherence(thread: GraphThread): boolean {
  return waitsOn(thread, (read) => !isSuperseded(read.source!));
}

function waitsOn(thread: GraphThread, isFinal: (read: Event) => boolean): boolean {
  const { kind, halt } = thread.next!;
  if (kind === "join") return true;
  if (halt?.reason !== "spin" || halt.byChoice) return false;
  return lastIteration(thread).every(isFinal);
}

export function reportDeadlock(leaf: Leaf, sink: Sink, isExcused?: (leaf: Leaf) => boolean): void {
  const stuck = leaf.stuckThreads();
  const waits = leaf.model.lacksCoherence ? waitsWithoutCoherence : waitsForEver;
  if (stuck.length === 0 || !stuck.every(waits) || isExcused?.(leaf)) return;
  const spinning = stuck.filter(({ next }) => next!.kind !== "join");
  const waiters = spinning.length > 0 ? spinning : stuck;
  // The same wait is the same fault, whichever thread is caught in it.
  waiters.sort((a, b) => a.next!.place.span.start - b.next!.place.span.start);
  const [first, ...others] = waiters;
  const { span, callers } = first.next!.place;
  sink(faultKey("deadlock", span), () => {
    const snapshot = leaf.snapshot();
    const { execution } = snapshot;
    const reads = waiters.flatMap(lastIteration).map((read) => snapshot.idOf(read));
    const awaited = lastIteration(first).at(-1);
    const related: Label[] = callers
      .slice(0, 1)
      .map((s) => ({ span: s, message: "reached from this call" }));
    let message = `\`${first.launch!.name}\` can wait here for ever`;
    if (awaited) {
      const id = snapshot.idOf(awaited);
      const { source, text } = execution.events[id];
      message += `: ${nameOf(execution, id)} stays ${text}`;
      related.push(...labelOn(execution, source!, "this is the last write to it"));
    }
    for (const { next, launch } of others) {
      related.push({ span: next!.place.span, message: `\`${launch!.name}\` is waiting too` });
    }
    const summary = capitalised(message.replace(" here ", " "));
    return { code: "deadlock", message, span, related, summary, witness: witnessOf(leaf, reads) };
  });
}
