// Each thread's paths, from its code alone: an abstract interpretation with no search.
import type { Model } from "../../../models/model";
import type { Program } from "../../../program/program";
import { effectsFrom, hasLoop, type Flow } from "../flow";
import { KnownMemory } from "./known-memory";
import { Walk, type Fuel, type Gap } from "./walk";
import { World } from "./world";

export type { Gap };

/** In instructions: for one thread before its loops are widened, for one in all, and for all. */
const EXACT_STEPS = 120_000;
const STEPS_PER_THREAD = 2_000_000;
const STEPS = 30_000_000;

const INIT = -2;

export interface Paths {
  flows: Flow[];
  /** Where some paths could not be followed. Without one, every execution lies within `flows`. */
  gap?: Gap;
  /** Whether every path is one that the program takes. */
  isExact: boolean;
  mayFailAssertion: boolean;
  /** Whether a search could find a memory error, or a thread that never ends. */
  mayFault: boolean;
}

export function followPaths(program: Program, model: Model): Paths {
  const { threads, functions, init } = program;
  const world = new World(program, model.translate);
  let left = STEPS;
  const follow = (walk: Walk): Walk => {
    const fuel: Fuel = { exact: EXACT_STEPS, most: Math.min(left, STEPS_PER_THREAD) };
    left -= walk.run(fuel).steps;
    return walk;
  };
  const setUp =
    init === undefined
      ? undefined
      : follow(new Walk(world, INIT, undefined, functions[init], new KnownMemory()));
  const memory = setUp ? memoryAfter(setUp) : new KnownMemory();
  if (!memory) {
    const place = { span: functions[init!].span, callers: [] };
    const gap = setUp!.gap ?? { reason: "what `init` leaves is known only at run time", place };
    return { flows: [], gap, isExact: false, mayFailAssertion: true, mayFault: true };
  }

  const walks: Walk[] = [];
  const { stale } = world.sharing;
  threads.forEach((_, index) => stale.add(index));
  for (const index of stale) {
    stale.delete(index);
    const { entry, node = 1 } = threads[index];
    walks[index] = follow(new Walk(world, index, node, functions[entry], memory.copy()));
  }
  const flowOf = ({ index, node, entry }: Walk): Flow => ({
    thread: threads[index]?.name ?? "init",
    node: node ?? 0,
    connections: world.queuePairOwners.connectionsOf(index),
    effects: effectsFrom(entry),
  });
  const flows = walks.map(flowOf);
  const all = setUp ? [setUp, ...walks] : walks;
  const mayLoop = flows.some(hasLoop) || (setUp !== undefined && hasLoop(flowOf(setUp)));
  return {
    flows,
    gap: all.find(({ gap }) => gap)?.gap,
    isExact: all.every(({ isExact }) => isExact),
    mayFailAssertion: all.some(({ mayFailAssertion }) => mayFailAssertion),
    mayFault: mayLoop || all.some(({ mayFault }) => mayFault),
  };
}

/** What all of `init`'s paths agree on. */
function memoryAfter({ endings, gap }: Walk): KnownMemory | undefined {
  const memory = gap ? undefined : endings.at(0);
  for (const other of endings.slice(1)) {
    const losses = memory?.lossesFor(other);
    if (!losses) return undefined;
    for (const [extent, datum] of losses) memory!.write(extent, datum);
  }
  return memory;
}
