// `persists in order`: every crash state is one that SC with instant persistence can leave too.
import type { Location } from "../execution/memory";
import type { Leaf } from "../explore/leaf";
import type { SurvivingMemory } from "../explore/surviving-memory";
import { extractBytes } from "../program/value";
import type { Outcome } from "./result";

/**
 * Calls back on each state of the locations that recovery has read; with no recovery, of all that
 * were written. It ends early once `visit` returns false.
 */
export function forEachPersistedState(
  leaf: Leaf,
  memory: SurvivingMemory,
  hasRecovery: boolean,
  visit: () => boolean,
): void {
  const written = memory.snapshot.originals.filter(
    ({ kind, index }) => kind === "write" && index >= 0,
  );
  const all = new Set(hasRecovery ? [] : written.map(({ history }) => history.location));
  const locations = [...all].filter(({ block }) => block.kind !== "local");
  const chooseFrom = (index: number): boolean => {
    leaf.spend();
    if (index === locations.length) return visit();
    return memory.options(locations[index]).every((survival) => {
      memory.choose(locations[index], survival);
      const goesOn = chooseFrom(index + 1);
      memory.undo();
      return goesOn;
    });
  };
  chooseFrom(0);
}

function changed(memory: SurvivingMemory): [Location, number | bigint][] {
  return [...memory.chosen].flatMap(([location, { value }]) =>
    value === undefined || value === location.initialValue ? [] : [[location, value] as const],
  );
}

/** By bytes, since two searches need not cut memory into the same locations. */
export function stateKey(memory: SurvivingMemory): string {
  const bytes: string[] = [];
  for (const [{ address, bytes: size, initialValue }, value] of changed(memory)) {
    for (let at = 0; at < size; at++) {
      const byte = extractBytes(value, at, 1);
      const isInitial = initialValue !== undefined && byte === extractBytes(initialValue, at, 1);
      if (!isInitial) bytes.push(`${address + at}=${byte}`);
    }
  }
  return bytes.sort().join();
}

const LOCATIONS_SHOWN = 6;

/** The locations that the crashed run wrote, as they survived. */
export function persistedState(memory: SurvivingMemory): Outcome {
  const { snapshot } = memory;
  const { names, execution } = snapshot;
  const written = [...memory.chosen].filter(([location]) => {
    const index = snapshot.find(location);
    return index !== undefined && execution.locations[index].coherence.length > 1;
  });
  const entries = written.slice(0, LOCATIONS_SHOWN).map(([location, { value }]) => {
    return [names.location(location), names.value(value, location)] as const;
  });
  return Object.fromEntries(entries);
}
