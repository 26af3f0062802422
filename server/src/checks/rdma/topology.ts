// Which locations are public, and which nodes the other threads link.
import { isRemote, type Effect, type Flow } from "./flow";

/** No location spans a multiple of this. */
const WORD = 8;

/** A thread's queue pair, by its first remote access. */
export interface Link {
  flow: Flow;
  effect: Effect;
}

/** The accesses to one run of bytes. */
interface Use {
  address: number;
  bytes: number;
  effects: Effect[];
  /** Undefined if there are several. */
  flow: Flow | undefined;
}

/** By address. */
function usesOf(flows: readonly Flow[]): Use[] {
  const byAddress = new Map<number, Use[]>();
  for (const flow of flows) {
    for (const effect of flow.effects) {
      if (!effect.extent || effect.kind === "release") continue;
      const { block, offset, bytes } = effect.extent;
      const address = block.address + offset;
      let uses = byAddress.get(address);
      if (!uses) byAddress.set(address, (uses = []));
      let use = uses.find((other) => other.bytes === bytes);
      if (!use) uses.push((use = { address, bytes, effects: [], flow }));
      use.effects.push(effect);
      if (use.flow !== flow) use.flow = undefined;
    }
  }
  return [...byAddress.values()].flat().sort((a, b) => a.address - b.address);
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
    const uses = usesOf(flows);
    const shared = new Set(uses.filter(({ flow }) => flow === undefined));
    const cut = new Set(uses.filter(({ address, bytes }) => (address % WORD) + bytes > WORD));
    uses.forEach((use, index) => {
      const end = use.address + use.bytes;
      for (let at = index + 1; at < uses.length && uses[at].address < end; at++) {
        const other = uses[at];
        const otherEnd = other.address + other.bytes;
        if (other.flow !== use.flow) shared.add(use).add(other);
        if (use.address < other.address || otherEnd < end) cut.add(use);
        if (end < otherEnd) cut.add(other);
      }
    });
    for (const { effects } of shared) for (const effect of effects) this.publicAccesses.add(effect);
    this.split = [...cut].flatMap(({ effects }) => effects).find(({ queuePair }) => queuePair > 0);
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
