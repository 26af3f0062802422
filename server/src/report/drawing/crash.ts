import type { Crash, EventId, Execution } from "../../execution/execution";
import type { CrashLocation, DrawnCrash, EventIndex, Version } from "./types";
import { valueOf } from "./words";

export interface Timeline {
  order: EventId[];
  survivors: EventId[][];
}

/** `drawn` has the events that are drawn; an update stands there by its write. */
export function drawCrash(
  execution: Execution,
  crash: Crash,
  { order, survivors }: Timeline,
  drawn: ReadonlyMap<EventId, EventIndex>,
): DrawnCrash {
  const steps = order.flatMap((id, rank) => {
    const index = drawn.get(id);
    return index === undefined ? [] : [{ index, rank }];
  });
  const happened = new Set(crash.happened);
  const fell = order.findLastIndex((id) => happened.has(id)) + 1;

  const ranges = execution.events.map((): Version["survives"] => []);
  for (let point = 0; point <= steps.length; point++) {
    for (const id of survivors[steps[point]?.rank ?? order.length]) {
      const open = ranges[id].at(-1);
      if (open?.[1] === point - 1) open[1] = point;
      else ranges[id].push([point, point]);
    }
  }

  const survived = new Set(crash.survivors);
  const locations = execution.locations.flatMap(({ name, coherence }): CrashLocation[] => {
    const survivor = coherence.findIndex((id) => survived.has(id));
    const isPersistent = coherence.some((id) => ranges[id].length > 0);
    if (!isPersistent || (coherence.length === 1 && survivor < 0)) return [];
    const versions = coherence.map((id) => ({
      value: valueOf(execution.events[id]),
      event: drawn.get(id),
      survives: ranges[id],
    }));
    return [{ name, versions, survivor: survivor < 0 ? undefined : survivor }];
  });
  return {
    timeline: steps.map(({ index }) => index),
    point: steps.filter(({ rank }) => rank < fell).length,
    locations,
  };
}
