import type { Event, GraphThread } from "../execution/graph";
import type { Leaf } from "../explore/leaf";
import type { Label } from "../source/diagnostic";
import { faultKey, type Sink } from "./sink";
import { witnessOf } from "./witness";
import { capitalised, labelOn, nameOf } from "./words";

export function lastIteration({ next, events }: GraphThread): Event[] {
  const since = next?.halt?.reason === "spin" ? next.halt.since : events.length;
  return events.slice(since).filter((event) => event?.kind === "read") as Event[];
}

/** A stale read proves nothing, nor does a choice: fair memory and fair choices would end those. */
export function waitsForEver(thread: GraphThread): boolean {
  const { kind, halt } = thread.next!;
  if (kind === "join") return true;
  if (halt?.reason !== "spin" || halt.byChoice) return false;
  return lastIteration(thread).every((read) => read.value === read.history.last.value);
}

export function reportDeadlock(leaf: Leaf, sink: Sink): void {
  const stuck = leaf.stuckThreads();
  if (stuck.length === 0 || !stuck.every(waitsForEver)) return;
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
