import {
  INITIAL_THREAD,
  type Dependencies,
  type Execution,
  type ExecutionEvent,
} from "../../execution/execution";
import { Tag, type Order } from "../../program/instruction";
import type { Architecture } from "../../program/program";
import type { CatModel } from "./model";

/** What a model was seen to forbid, on the weakest accesses that there are. */
export interface Guarantees {
  /** A thread never sees the writes to one location out of their order. */
  coherent: boolean;
  /** No other thread's write falls between the two halves of an update. */
  atomic: boolean;
  /** Load buffering cannot pass through a dependency, nor overtake an unknown address. */
  ordersDependencies: boolean;
}

/** The writes to a location store 1, 2 and so on in coherence order, so values fix every edge. */
interface Access {
  kind: "read" | "write";
  location: number;
  value: number;
  /** A tagged write is paired with the read just before it, and a dependency is on that read. */
  tags?: number;
  dependency?: "address" | "data" | "control";
}

type Shape = Access[][];

const read = (value: number, more?: Partial<Access>): Access => ({
  kind: "read",
  location: 0,
  value,
  ...more,
});

const write = (value: number, more?: Partial<Access>): Access =>
  read(value, { kind: "write", ...more });

function dependenciesOf({ dependency }: Access, previous: number): Dependencies {
  const on = (kind: Access["dependency"]): number[] => (kind === dependency ? [previous] : []);
  const [address, data, control] = [on("address"), on("data"), on("control")];
  return { address, data, control, pickAddress: address, pickData: data, pickControl: control };
}

function build(shape: Shape, order: Order, architecture?: Architecture): Execution {
  const execution: Execution = { architecture, threads: [], events: [], locations: [] };
  const { threads, events, locations } = execution;
  const add = (access: Access, thread: number): number => {
    const { kind, location, value, tags = 0 } = access;
    const id = events.length;
    const event: ExecutionEvent = { id, thread, kind, order, tags, location, value, callers: [] };
    event.cacheLine = location;
    event.dependencies = dependenciesOf(access, id - 1);
    if (thread === INITIAL_THREAD) event.order = "plain";
    if (kind === "write") locations[location].coherence[value] = id;
    if (kind === "write" && tags !== 0) event.pairedRead = id - 1;
    events.push(event);
    return id;
  };
  ["x", "y", "z"].forEach((name, location) => {
    const place = { address: 64 * location, bytes: 4, cacheLine: location };
    locations.push({ name, ...place, memoryType: "wb", coherence: [] });
    add(write(0, { location }), INITIAL_THREAD);
  });
  shape.forEach((accesses, thread) => {
    const ids = accesses.map((access) => add(access, thread));
    threads.push({ name: `P${thread}`, isSetUp: false, events: ids });
  });
  for (const event of events) {
    if (event.kind !== "read") continue;
    event.source = locations[event.location!].coherence[Number(event.value)];
  }
  return execution;
}

/** Tries a model on a few small executions, of C events if there is no architecture. */
export function probe(model: CatModel, architecture: Architecture | undefined): Guarantees {
  const atomicOrder: Order = architecture ? "plain" : "relaxed";
  const forbids = (shapes: Shape[], orders: Order[]): boolean =>
    shapes.every((shape) => orders.every((o) => !model.allows(build(shape, o, architecture))));

  const incoherent: Shape[] = [
    [[write(2), write(1)]],
    [[read(1), write(1)]],
    [[read(2), write(1)], [write(2)]],
    [[write(2), read(1)], [write(1)]],
    [[read(1), read(0)], [write(1)]],
  ];
  const hasExclusives = architecture === "aarch64" || architecture === "riscv";
  const split = (hasExclusives ? [Tag.Update, Tag.Exclusive] : [Tag.Update]).map((tags): Shape => [
    [read(0, { tags }), write(2, { tags })],
    [write(1)],
  ]);
  const loadBuffering = (["data", "control", "address"] as const).map((dependency): Shape => [
    [read(1), write(1, { location: 1, dependency })],
    [read(1, { location: 1 }), write(1, { dependency })],
  ]);
  loadBuffering.push([
    [read(1), read(0, { location: 2, dependency: "address" }), write(1, { location: 1 })],
    [read(1, { location: 1 }), write(1, { dependency: "data" })],
  ]);
  return {
    coherent: forbids(incoherent, ["plain", atomicOrder]),
    atomic: forbids(split, [atomicOrder]),
    ordersDependencies: forbids(loadBuffering, ["plain", atomicOrder]),
  };
}
