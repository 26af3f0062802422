// The memory errors that take a whole execution to see: each is a missing order between events.
import type { Event } from "../execution/graph";
import type { Block } from "../execution/memory";
import { followsAllocation } from "../execution/views";
import type { Leaf } from "../explore/leaf";
import type { Label } from "../source/diagnostic";
import { faultKey, type Sink } from "./sink";
import { witnessOf } from "./witness";
import { calledFrom, capitalised, describe, labelOn, threadOf } from "./words";

export function reportLifetimeErrors(leaf: Leaf, sink: Sink): void {
  const { graph } = leaf;
  if (graph.freeCount === 0 && graph.suspectCount === 0) return;
  const frees = new Map<Block, Event>();
  for (const event of graph.liveEvents()) {
    if (event.isSuspect && !followsAllocation(graph, event)) reportEarly(leaf, event, sink);
    if (event.kind !== "free") continue;
    const first = frees.get(event.action.block!);
    if (first) reportLate(leaf, event, first, sink);
    else frees.set(event.action.block!, event);
  }
  for (const [block, free] of frees) {
    let isBefore: ((other: Event) => boolean) | undefined;
    for (const access of accessesTo(leaf, block)) {
      const isOrdered =
        access.thread === free.thread && access.action.queuePair === undefined
          ? access.index < free.index
          : (isBefore ??= leaf.checker.before(free))(access);
      if (!isOrdered) reportLate(leaf, access, free, sink);
    }
  }
}

export function accessesTo({ graph }: Leaf, block: Block): Event[] {
  return [...block.locations.values()].flatMap((location) => {
    const { reads, writes } = graph.historyOf(location);
    return [...reads, ...writes.slice(1)];
  });
}

function origin(block: Block): Label[] {
  if (block.span.file.isLibrary) return [];
  return [
    { span: block.span, message: block.kind === "heap" ? "allocated here" : "declared here" },
  ];
}

function reportEarly(leaf: Leaf, access: Event, sink: Sink): void {
  const { span } = access.action.place;
  sink(faultKey("memory-error", span), () => {
    const snapshot = leaf.snapshot();
    const id = snapshot.idOf(access);
    const what = describe(snapshot.execution, id);
    const message = `the ${what} is not ordered after the allocation of its memory`;
    const { owner, ordinal } = access.history.location.block;
    const from = snapshot.originals.findIndex(
      ({ index, thread, action }) =>
        index >= 0 && thread.identity.key === owner && action.allocations > ordinal!,
    );
    return {
      code: "memory-error",
      message,
      span,
      related: origin(access.history.location.block),
      notes: ["the pointer was handed over without a release and an acquire"],
      summary: capitalised(message),
      witness: { ...witnessOf(leaf, [id]), unpublished: { from, to: id } },
    };
  });
}

function reportLate(leaf: Leaf, use: Event, free: Event, sink: Sink): void {
  const { span } = use.action.place;
  const block = free.action.block!;
  sink(faultKey("memory-error", span), () => {
    const snapshot = leaf.snapshot();
    const { execution } = snapshot;
    const [useId, freeId] = [snapshot.idOf(use), snapshot.idOf(free)];
    const ending = block.kind === "heap" ? "its memory is freed" : "its lifetime has ended";
    const message =
      use.kind === "free"
        ? "this block can be freed twice"
        : `the ${describe(execution, useId)} can come after ${ending}`;
    const verb = block.kind === "heap" ? "frees" : "ends";
    const freed = labelOn(execution, freeId, `${threadOf(execution, freeId)} ${verb} it here`);
    return {
      code: "memory-error",
      message,
      span,
      related: [...freed, ...origin(block), ...calledFrom(execution, useId)],
      summary: capitalised(`in ${threadOf(execution, useId)}, ${message}`),
      witness: witnessOf(leaf, [useId, freeId], [{ from: freeId, to: useId, relation: "race" }]),
    };
  });
}
