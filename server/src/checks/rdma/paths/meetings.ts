import { junction, type Effect } from "../flow";
import { joinData, type Datum, type KnownMemory } from "./known-memory";
import type { Path, Point } from "./path";
import { Unresolved } from "./sharing";

/** Once it is time to widen, this many states are still told apart at one point. */
const STATES_KEPT = 4;

/** A path as it was at a point, and the effect from which all its continuations hang. */
interface Arrival {
  data: Datum[];
  memory: KnownMemory;
  allocations: number;
  isApproximate: boolean;
  effect: Effect;
}

interface Arrivals {
  byKey: Map<string, Arrival>;
  latest?: Arrival;
}

/** Where control flow joins, a path ends if one that knew no more has been there before. */
export class Meetings {
  /** Whether any value has been forgotten. */
  hasWidened = false;
  private readonly points = new Map<Point, Arrivals>();

  /**
   * Whether the path has to go on. With `mayWiden` it forgets what it does not share with the last
   * to come, which can happen only so often, and so ends every loop.
   */
  arrive(path: Path, mayWiden: boolean): boolean {
    const { point } = path;
    let arrivals = this.points.get(point);
    if (!arrivals) this.points.set(point, (arrivals = { byKey: new Map<string, Arrival>() }));
    const { byKey, latest } = arrivals;
    let data = path.liveData();
    let twin = byKey.get(keyOf(path, data));
    if (twin && !covers(twin, path, data)) twin = undefined;
    if (!twin && latest && mayWiden && byKey.size >= STATES_KEPT) {
      this.hasWidened = true;
      path.isApproximate ||= point.isInLoop || latest.isApproximate;
      if (covers(latest, path, data)) twin = latest;
      else data = widen(path, data, latest);
    }
    const effect = twin?.effect ?? junction(point);
    path.last.next.push(effect);
    if (twin) return false;
    path.last = effect;
    const { memory, allocations, isApproximate } = path;
    arrivals.latest = { data, memory: memory.copy(), allocations, isApproximate, effect };
    byKey.set(keyOf(path, data), arrivals.latest);
    return true;
  }
}

function keyOf({ memory, isApproximate }: Path, data: readonly Datum[]): string {
  return `${memory.hash} ${isApproximate} ${data.join()}`;
}

function covers(arrival: Arrival, path: Path, data: readonly Datum[]): boolean {
  return (
    arrival.allocations === path.allocations &&
    arrival.isApproximate === path.isApproximate &&
    arrival.data.every((datum, index) => joinData(datum, data[index]) === datum) &&
    arrival.memory.lossesFor(path.memory)?.length === 0
  );
}

function widen(path: Path, data: readonly Datum[], earlier: Arrival): Datum[] {
  const losses = earlier.memory.lossesFor(path.memory);
  if (!losses || earlier.allocations !== path.allocations) {
    throw new Unresolved("the paths that meet here have allocated different blocks");
  }
  path.memory = earlier.memory.copy();
  for (const [extent, datum] of losses) path.memory.write(extent, datum);
  const joined = earlier.data.map((datum, index) => joinData(datum, data[index]));
  path.setLiveData(joined);
  return joined;
}
