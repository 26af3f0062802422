// Crash states by a machine that performs the events one at a time, in any order that `ob` allows.
import { INITIAL_THREAD, type Execution } from "../../server/src/execution/execution";
import type { CatModel } from "../../server/src/models/cat";
import { Tag } from "../../server/src/program/instruction";
import { CELLS } from "./program";

export type Memory = Record<string, number>;

/** Every content that persistent memory has at some moment of some run of the machine. */
export function crashStates(execution: Execution, model: CatModel): Memory[] {
  const { events, locations } = execution;
  const predecessors = events.map(() => 0n);
  const bit = (id: number) => 1n << BigInt(id);
  for (const { from, to } of model.relation("ob", execution)!) predecessors[to] |= bit(from);
  const lines = [...new Set(locations.map(({ cacheLine }) => cacheLine))];

  const seen = new Set<string>();
  const states = new Map<string, number[]>();
  const visit = (done: bigint, persisted: number[]) => {
    const key = `${done} ${persisted}`;
    if (seen.has(key)) return;
    seen.add(key);
    states.set(`${persisted}`, persisted);
    const writtenBack = (line: number | undefined, by: bigint) =>
      locations.map(({ cacheLine, coherence }, location) =>
        cacheLine === line ? coherence.findLast((write) => by & bit(write))! : persisted[location],
      );
    for (const line of lines) visit(done, writtenBack(line, done));
    for (const { id, kind, tags, location, cacheLine } of events) {
      if (done & bit(id) || predecessors[id] & ~done) continue;
      const bypassesCache =
        kind === "write" && (tags & Tag.NonTemporal || locations[location!].memoryType !== "wb");
      const next = done | bit(id);
      visit(next, kind === "flush" || bypassesCache ? writtenBack(cacheLine, next) : persisted);
    }
  };
  // An event that waits for nothing and moves no data may as well have happened.
  const isIdle = ({ id, kind }) => kind !== "write" && kind !== "flush" && predecessors[id] === 0n;
  const settled = events.filter((event) => event.thread === INITIAL_THREAD || isIdle(event));
  visit(
    settled.reduce((done, { id }) => done | bit(id), 0n),
    locations.map(({ coherence }) => coherence[0]),
  );

  return [...states.values()].map((persisted) => ({
    ...Object.fromEntries(CELLS.map((cell) => [cell, 0])),
    ...Object.fromEntries(locations.map(({ name }, i) => [name, events[persisted[i]].value])),
  }));
}
