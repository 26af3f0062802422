// Which locations are public, and which nodes the other threads link.
import type { Block } from "../../execution/memory";
import { isRemote, type Effect, type Extent, type Flow } from "./flow";

/** A thread's queue pair, by its first remote access. */
export interface Link {
  flow: Flow;
  effect: Effect;
}

const SEVERAL = Symbol("several threads");

function accessesOf({ effects }: Flow): (Effect & { extent: Extent })[] {
  const isAccess = (effect: Effect): effect is Effect & { extent: Extent } =>
    effect.extent !== undefined && effect.kind !== "release";
  return effects.filter(isAccess);
}

/** Sets of nodes that are joined so far. */
export class Components {
  private readonly parents = new Map<number, number>();

  of(node: number): number {
    const parent = this.parents.get(node);
    if (parent === undefined) return node;
    const root = this.of(parent);
    this.parents.set(node, root);
    return root;
  }

  /** False if they were joined already. */
  join(a: number, b: number): boolean {
    const [rootA, rootB] = [this.of(a), this.of(b)];
    if (rootA !== rootB) this.parents.set(rootA, rootB);
    return rootA !== rootB;
  }
}

export class Topology {
  /** Every queue pair that carries a get or put. */
  readonly queuePairs: Link[];
  /** A get or put whose bytes are not one location, because another access covers a part. */
  readonly split: Effect | undefined;
  private readonly publicLinks: Link[];
  private readonly publicAccesses = new Set<Effect>();

  constructor(flows: readonly Flow[]) {
    const users = new Map<Block, Map<number, Flow | typeof SEVERAL>>();
    const edges = new Set<number>();
    const accesses = flows.map(accessesOf);
    flows.forEach((flow, index) => {
      for (const { extent } of accesses[index]) {
        const { block, offset, bytes } = extent;
        let byOffset = users.get(block);
        if (!byOffset) users.set(block, (byOffset = new Map<number, Flow | typeof SEVERAL>()));
        for (let at = offset; at < offset + bytes; at++) {
          byOffset.set(at, (byOffset.get(at) ?? flow) === flow ? flow : SEVERAL);
        }
        edges.add(block.address + offset).add(block.address + offset + bytes);
      }
    });
    for (const access of accesses.flat()) {
      const { block, offset, bytes } = access.extent;
      const byOffset = users.get(block)!;
      for (let at = offset; at < offset + bytes; at++) {
        if (byOffset.get(at) === SEVERAL) this.publicAccesses.add(access);
        const address = block.address + at;
        const isCut =
          at > offset && access.queuePair > 0 && (edges.has(address) || address % 8 === 0);
        if (isCut) this.split ??= access;
      }
    }
    this.queuePairs = flows.flatMap((flow) => linksOf(flow, isRemote));
    this.publicLinks = flows.flatMap((flow) =>
      linksOf(flow, (effect) => isRemote(effect) && this.isPublic(effect)),
    );
  }

  isPublic(effect: Effect): boolean {
    return this.publicAccesses.has(effect);
  }

  /** Gives public accesses the same number where their nodes are equal or linked apart from it. */
  regionsApartFrom(flow: Flow): Map<Effect, number> {
    const components = new Components();
    for (const link of this.publicLinks) {
      if (link.flow !== flow) components.join(link.flow.node, link.effect.queuePair);
    }
    const regions = new Map<Effect, number>();
    for (const effect of flow.effects) {
      if (this.isPublic(effect)) regions.set(effect, components.of(nodeOf(effect, flow)));
    }
    return regions;
  }
}

/** The node of an access's location. */
export function nodeOf(effect: Effect, flow: Flow): number {
  return isRemote(effect) ? effect.queuePair : flow.node;
}

function linksOf(flow: Flow, counts: (effect: Effect) => boolean): Link[] {
  const links = new Map<number, Link>();
  for (const effect of flow.effects) {
    if (!links.has(effect.queuePair) && counts(effect))
      links.set(effect.queuePair, { flow, effect });
  }
  return [...links.values()];
}
