// A thread's paths as a graph of the events on them, without values: all that the conditions ask.
import type { Place } from "../../execution/action";
import type { Block } from "../../execution/memory";
import type { NicKind } from "../../models/rdma-order";
import type { Connection } from "../../program/program";

/**
 * The paper's events, and four of our own. `release` ends a block's lifetime, `idle` looks for a
 * completion when none is due, `retry` misses one that is, and a `junction` only joins paths.
 */
export type EffectKind =
  NicKind | "lR" | "lW" | "CAS" | "F" | "P" | "release" | "idle" | "retry" | "junction";

export interface Extent {
  block: Block;
  offset: number;
  bytes: number;
}

export interface Effect {
  kind: EffectKind;
  /** Missing from the read of a `put_value`, which nothing else can touch. */
  extent?: Extent;
  /** The node that its queue pair leads to, or 0 on the CPU. */
  queuePair: number;
  /** Where it is in the user's code. */
  origin: { readonly place: Place };
  /** Reached only by a loop whose variables were forgotten, and so perhaps by no real path. */
  isApproximate: boolean;
  next: Effect[];
}

export interface Flow {
  thread: string;
  node: number;
  /** The libibverbs queue pairs that it uses, by the node that they lead to. */
  connections: ReadonlyMap<number, Connection>;
  /** The entry first, and each after those that lead to it, loops aside. */
  effects: Effect[];
}

export function junction(origin: Effect["origin"]): Effect {
  return {
    kind: "junction",
    extent: undefined,
    queuePair: 0,
    origin,
    isApproximate: false,
    next: [],
  };
}

export function isWrite({ kind }: Effect): boolean {
  return kind === "lW" || kind === "CAS" || kind === "nrW" || kind === "nlW";
}

export function isRemote({ kind }: Effect): boolean {
  return kind === "nrR" || kind === "nrW";
}

/** The read with which a get or put begins. */
export function startsTransfer({ kind }: Effect): boolean {
  return kind === "nlR" || kind === "nrR";
}

export function overlap(a: Extent, b: Extent): boolean {
  return a.block === b.block && a.offset < b.offset + b.bytes && b.offset < a.offset + a.bytes;
}

/** Reverse postorder. */
export function effectsFrom(entry: Effect): Effect[] {
  const order: Effect[] = [];
  const seen = new Set([entry]);
  const path = [{ effect: entry, visited: 0 }];
  while (path.length > 0) {
    const top = path[path.length - 1];
    const next = top.effect.next.at(top.visited++);
    if (!next) {
      order.push(path.pop()!.effect);
    } else if (!seen.has(next)) {
      seen.add(next);
      path.push({ effect: next, visited: 0 });
    }
  }
  return order.reverse();
}

/** Whether a path can go round for ever, given that a completion which is due does come. */
export function hasLoop({ effects }: Flow): boolean {
  if (joinsOf(effects).length === 0) return false;
  const successors = (effect: Effect): Effect[] => (effect.kind === "retry" ? [] : effect.next);
  const incoming = countIncoming(effects, successors);
  const peeled = effects.filter((effect) => !incoming.has(effect));
  for (const effect of peeled) {
    for (const next of successors(effect)) {
      const left = incoming.get(next)! - 1;
      incoming.set(next, left);
      if (left === 0) peeled.push(next);
    }
  }
  return peeled.length < effects.length;
}

/** Whether a path can come back to this look at an empty queue with nothing changed. */
export function spinsAt(idle: Effect): boolean {
  const reached = new Set(idle.next);
  for (const { kind, next } of reached) {
    if (kind === "junction" || kind === "lR") for (const effect of next) reached.add(effect);
  }
  return reached.has(idle);
}

export function leadsTo(from: Effect, to: Effect): boolean {
  const reached = new Set(from.next);
  for (const effect of reached) {
    if (effect === to) return true;
    for (const next of effect.next) reached.add(next);
  }
  return false;
}

/** The effects before the first branch, which every execution has. */
export function trunkOf({ effects }: Flow): Set<Effect> {
  const trunk = new Set([effects[0]]);
  for (const { next } of trunk) {
    const ways = next.filter(({ kind }) => kind !== "retry");
    if (ways.length === 1) trunk.add(ways[0]);
  }
  return trunk;
}

/** The effects that several lead to. Each is a junction, or leads to itself. */
export function joinsOf(effects: readonly Effect[]): Effect[] {
  const [reached, joins] = [new Set<Effect>(), new Set<Effect>()];
  for (const effect of effects) {
    for (const next of effect.next) {
      if (next === effect || reached.has(next)) joins.add(next);
      else if (next.kind === "junction") reached.add(next);
    }
  }
  return joins.size === 0 ? [] : effects.filter((effect) => joins.has(effect));
}

function countIncoming(
  effects: readonly Effect[],
  successors: (effect: Effect) => Effect[],
): Map<Effect, number> {
  const counts = new Map<Effect, number>();
  for (const effect of effects) {
    for (const next of successors(effect)) counts.set(next, (counts.get(next) ?? 0) + 1);
  }
  return counts;
}
