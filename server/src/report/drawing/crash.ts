import type { CrashTimeline } from "../../execution/crash-timeline";
import type { Crash, EventId, Execution } from "../../execution/execution";
import type { CrashLocation, DrawnCrash, EventIndex, Version } from "./types";
import { valueOf } from "./words";

/** `drawn` has the events that are drawn; an update stands there by its write. */
export function drawCrash(
  execution: Execution,
  crash: Crash,
  { order, supersededAt }: CrashTimeline,
  drawn: ReadonlyMap<EventId, EventIndex>,
): DrawnCrash {
  const timeline: EventIndex[] = [];
  /** The crash point after each number of events of `order`, some of which are not drawn. */
  const pointAfter = [0];
  const writtenAt = new Map<EventId, number>();
  for (const id of order) {
    const index = drawn.get(id);
    if (index !== undefined) timeline.push(index);
    pointAfter.push(timeline.length);
    writtenAt.set(id, timeline.length);
  }
  const survives = (id: EventId): Version["survives"] => ({
    from: writtenAt.get(id) ?? 0,
    until: pointAfter[supersededAt.get(id) ?? -1] ?? timeline.length + 1,
  });

  const happened = new Set(crash.happened);
  const point = pointAfter[order.findLastIndex((id) => happened.has(id)) + 1];
  const survived = new Set(crash.survivors);
  const locations = execution.locations.flatMap((location): CrashLocation[] => {
    const { name, coherence, isTransient } = location;
    if (isTransient) return [];
    const survivor = coherence.findIndex((id) => survived.has(id));
    if (coherence.length === 1 && survivor < 0) return [];
    const versions = coherence.map((id) => ({
      value: valueOf(execution.events[id]),
      event: drawn.get(id),
      survives: survives(id),
    }));
    return [{ name, versions, survivor: survivor < 0 ? undefined : survivor }];
  });
  return { timeline, point, locations };
}
