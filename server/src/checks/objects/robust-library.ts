// `robust library`, and the fences that let robust libraries compose.
import { isHidden } from "../../execution/action";
import { sequentialCycle } from "../../execution/cycles";
import type { EventId, Execution } from "../../execution/execution";
import type { Event, GraphThread } from "../../execution/graph";
import type { Claim } from "../../program/program";
import type { Span } from "../../source/source-file";
import { notRobust } from "../not-robust";
import type { Finding } from "../result";
import { faultKey, type Sink } from "../sink";
import { witnessOf } from "../witness";
import { Narrator } from "./describe";
import { callSite } from "./extension";
import { byObject, type Call } from "./history";
import type { Study } from "./study";

/** The search has left out every failed retry but the one that a thread may be stopped in. */
function retryStart({ next, cursor }: GraphThread): number {
  return next?.halt?.reason === "spin" ? next.halt.since : cursor;
}

/** The execution less all other events. Each read keeps its place among the writes that remain. */
function restricted(execution: Execution, kept: ReadonlySet<EventId>): Execution {
  const { threads, events, locations } = execution;
  const isKept = (id: EventId): boolean => kept.has(id) || events[id].thread < 0;
  const keptSource = (write: EventId): EventId => {
    const { coherence } = locations[events[write].location!];
    return coherence.slice(0, coherence.indexOf(write) + 1).findLast(isKept)!;
  };
  return {
    threads: threads.map((thread) => ({ ...thread, events: thread.events.filter(isKept) })),
    events: events.map((event) => {
      if (!isKept(event.id)) return { ...event, kind: "choose", source: undefined };
      return { ...event, source: event.kind === "read" ? keptSource(event.source!) : undefined };
    }),
    locations: locations.map((each) => ({ ...each, coherence: each.coherence.filter(isKept) })),
  };
}

/** With no `implements` line, all that the threads do counts as one library. */
export function findWeakCycle(study: Study, claim: Claim): (() => Finding) | undefined {
  const { leaf, threads, calls } = study.history;
  const isExcluded = leaf.stuckThreads().some(({ next }) => next!.halt?.reason === "assumption");
  if (isExcluded || leaf.isSequential()) return undefined;
  const { frozen } = study;
  const { execution, indices, actions } = frozen;
  const hasOperations = leaf.runner.program.library!.operations.length > 0;
  const libraries = hasOperations
    ? byObject(calls).map((own) => own.flatMap((call) => frozen.eventsOf(call)))
    : [execution.threads.flatMap(({ events }) => events)];
  const ends = threads.map(retryStart);
  for (const ids of libraries) {
    const remaining = ids.filter(
      (id) => indices[id] < ends[execution.events[id].thread] && !isHidden(actions[id]),
    );
    const cycle = sequentialCycle(restricted(execution, new Set(remaining)));
    if (cycle.length > 0) return () => notRobust(leaf, claim, witnessOf(leaf, [], cycle));
  }
  return undefined;
}

const FULL_FENCES = ["mfence", "dmb.sy", "dsb.sy", "fence.rw.rw"];

function isFullFence({ kind, action }: Event): boolean {
  const isThreadEvent = kind === "spawn" || kind === "join";
  const isFence =
    kind === "fence" && (action.order === "seq_cst" || FULL_FENCES.includes(action.fence!));
  return isFence || isThreadEvent || isHidden(action);
}

function isAtomic({ action: { instruction } }: Event): boolean {
  return instruction !== undefined && "order" in instruction && instruction.order !== "plain";
}

/** The places where a thread goes from one library to another with no `seq_cst` fence between. */
export function reportCrossings(study: Study, sink: Sink): void {
  const { threads, calls } = study.history;
  threads.forEach(({ events, identity }, thread) => {
    const own = calls.filter((call) => call.thread === thread && !call.outer);
    let last: { call: Call | undefined; event: Event } | undefined;
    for (const event of identity.isSetUp ? [] : events) {
      if (event && isFullFence(event)) last = undefined;
      if (!event?.action.location || isHidden(event.action)) continue;
      const call = own.find(
        ({ invoked, returned }) =>
          invoked.eventCount <= event.index && event.index < returned.eventCount,
      );
      if (!call && !isAtomic(event)) continue;
      const before = last;
      last = { call, event };
      if (!before || before.call?.object === call?.object) continue;
      const span = placeOf(call, event);
      sink(faultKey("unfenced-library-crossing", span), () => {
        const narrator = new Narrator([study]);
        const [from, to] = [before.call, call].map((each) =>
          each ? `\`${narrator.text(each)}\`` : "the client's own atomic access",
        );
        return {
          code: "unfenced-library-crossing",
          message: `no \`seq_cst\` fence separates ${from} from ${to}`,
          span,
          related: [
            { span: placeOf(before.call, before.event), message: "the thread comes from here" },
          ],
          notes: [
            "libraries that are robust alone are sure to be so together only with such fences",
          ],
        };
      });
    }
  });
}

function placeOf(call: Call | undefined, event: Event): Span {
  return (call && callSite(call).span) ?? event.action.place.span;
}
