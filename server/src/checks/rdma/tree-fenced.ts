// `rdma-not-tree-fenced`: the stricter condition that can be checked by eye, clause by clause.
import type { Finding } from "../result";
import { startsTransfer, type Effect, type Flow } from "./flow";
import { propagate, type Pending } from "./guaranteed-before";
import { Components, type Link, type Topology } from "./topology";
import { describeEffect, nameOf, operationOf, spansApart } from "./words";

export type Clause = "1" | "2" | "3a" | "3b" | "3c" | "4";

export interface Breach {
  clause: Clause;
  message: string;
  effect: Effect;
  other?: { effect: Effect; message: string };
}

const RULES: Record<Clause, string> = {
  "1": "the local end of a get or put is private to its thread",
  "2": "a get is polled, or followed by a remote fence, before the next request on its queue pair",
  "3a": "the queue pairs form no cycle through three or more nodes",
  "3b": "no two nodes have queue pairs towards each other",
  "3c": "no two threads of one node have queue pairs to the same node",
  "4": "an `mfence` or an atomic update lies between a public write and a later public read",
};

/** The first breach of each clause that fails. None if the program is tree-fenced. */
export function treeBreaches(
  flows: readonly Flow[],
  topology: Topology,
  hasStoreBuffers: boolean,
): Breach[] {
  const breaches = new Map<Clause, Breach>();
  const add = (breach: Breach | undefined): void => {
    if (breach && !breaches.has(breach.clause)) breaches.set(breach.clause, breach);
  };
  for (const flow of flows) {
    propagate(flow, {
      follows: (effect) =>
        effect.kind === "nrR"
          ? !breaches.has("2")
          : effect.kind === "lW" &&
            hasStoreBuffers &&
            !breaches.has("4") &&
            topology.isPublic(effect),
      visit: (effect, pending) => breachesAt(effect, pending, topology).forEach(add),
    });
  }
  shapeBreaches(topology.queuePairs).forEach(add);
  return [...breaches.values()].sort((a, b) => a.clause.localeCompare(b.clause));
}

function breachesAt(effect: Effect, pending: readonly Pending[], topology: Topology): Breach[] {
  const { kind, queuePair } = effect;
  const breaches: Breach[] = [];
  if ((kind === "nlR" || kind === "nlW") && topology.isPublic(effect)) {
    const message = `${nameOf(effect)}, the local end of this ${operationOf(effect)}, is used by another thread`;
    breaches.push({ clause: "1", message, effect });
  }
  const isOpenGet = (earlier: Pending): boolean =>
    earlier.effect.queuePair === queuePair && earlier.phase === "posted";
  const get = startsTransfer(effect) ? pending.find(isOpenGet) : undefined;
  if (get) {
    const message = `this ${operationOf(effect)} follows a get that is neither polled nor fenced`;
    const other = { effect: get.effect, message: "the get is here" };
    breaches.push({ clause: "2", message, effect, other });
  }
  const isPublicRead = kind === "lR" && topology.isPublic(effect);
  const store = isPublicRead ? pending.find((earlier) => earlier.effect.kind === "lW") : undefined;
  if (store) {
    const message = `no fence lies between the ${describeEffect(store.effect)} and this ${describeEffect(effect)}`;
    const other = { effect: store.effect, message: "the write is here" };
    breaches.push({ clause: "4", message, effect, other });
  }
  return breaches;
}

function shapeBreaches(queuePairs: readonly Link[]): Breach[] {
  const breaches: Breach[] = [];
  const known = new Map<string, Link>();
  const components = new Components();
  for (const link of queuePairs) {
    const { effect, flow } = link;
    const [from, to] = [flow.node, effect.queuePair];
    const [twin, opposite] = [known.get(`${from} ${to}`), known.get(`${to} ${from}`)];
    const beside = (other: Link): Breach["other"] => ({
      effect: other.effect,
      message: `\`${other.flow.thread}\` reaches node ${other.effect.queuePair} here`,
    });
    if (twin) {
      const message = `two threads of node ${from} have queue pairs to node ${to}`;
      breaches.push({ clause: "3c", message, effect, other: beside(twin) });
    }
    if (opposite) {
      const message = `nodes ${from} and ${to} have queue pairs towards each other`;
      breaches.push({ clause: "3b", message, effect, other: beside(opposite) });
    }
    if (!twin && !opposite && !components.join(from, to)) {
      const message = `this is a second path between nodes ${from} and ${to}`;
      breaches.push({ clause: "3a", message, effect });
    }
    known.set(`${from} ${to}`, twin ?? link);
  }
  return breaches;
}

export function notTreeFenced({ clause, message, effect, other }: Breach): Finding {
  const [otherSpan, span] = spansApart(other?.effect ?? effect, effect);
  return {
    code: "rdma-not-tree-fenced",
    message: `not tree-fenced (clause ${clause}): ${message}`,
    span,
    related: other ? [{ span: otherSpan, message: other.message }] : [],
    notes: [`in a tree-fenced program, ${RULES[clause]}`],
  };
}
