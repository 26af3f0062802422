import {
  INITIAL_THREAD,
  type Dependencies,
  type EventId,
  type EventKind,
  type Execution,
  type ExecutionEvent,
} from "../../execution/execution";
import { Tag, type HardwareFence, type Order } from "../../program/instruction";
import type { Architecture, MemoryType } from "../../program/program";
import type { Algebra, Bits } from "./algebra";
import type { Presentation, Vertex } from "./presentation";

/** A set or relation that is read off an execution. library/stdlib.cat derives the others. */
export interface Primitive {
  sort: "set" | "relation";
  build: (shown: Presentation, algebra: Algebra) => Bits;
  /** Whether it is an edge that a person can follow, and not a mere likeness of two events. */
  isEdge?: boolean;
}

type Link = (from: EventId | undefined, to: EventId) => void;

const FULL_FENCE: Record<Architecture, HardwareFence> = {
  x86: "mfence",
  aarch64: "dmb.sy",
  riscv: "fence.rw.rw",
};

const isThreadEvent = ({ kind }: ExecutionEvent): boolean =>
  kind === "spawn" || kind === "start" || kind === "end" || kind === "join";

function fenceOf({ event }: Vertex, { architecture }: Execution): string | undefined {
  return architecture && isThreadEvent(event) ? FULL_FENCE[architecture] : event.fence;
}

const set = (includes: (vertex: Vertex, execution: Execution) => unknown): Primitive => ({
  sort: "set",
  build: ({ vertices, execution }, algebra) =>
    algebra.set((vertex) => Boolean(includes(vertices[vertex], execution))),
});

const ofKind = (kind: EventKind): Primitive => set(({ event }) => event.kind === kind);
const ofOrder = (wanted: Order): Primitive => set(({ order }) => order === wanted);
const tagged = (tag: number): Primitive => set(({ tags }) => tags & tag);

const annotated = (wanted: number): Primitive =>
  set(({ tags }) => (tags & (Tag.Acquire | Tag.Release)) === wanted);

const ofFence = (kind: string): Primitive =>
  set((vertex, execution) => fenceOf(vertex, execution) === kind);

const ofMemoryType = (type: MemoryType): Primitive =>
  set(
    ({ event: { location } }, { locations }) =>
      location !== undefined && locations[location].memoryType === type,
  );

const isAcquiring = ({ read, tags }: Vertex, tag: number): boolean =>
  read !== undefined && (tags & (tag | Tag.NoReturn)) === tag;

const alike = (keyOf: (event: ExecutionEvent) => number | string | undefined): Primitive => ({
  sort: "relation",
  build: ({ vertices }, algebra) => algebra.equivalence((vertex) => keyOf(vertices[vertex].event)),
});

/** Links that lie within one vertex, or touch an event that is not shown, are left out. */
const edges = (list: (execution: Execution, link: Link) => void): Primitive => ({
  sort: "relation",
  isEdge: true,
  build: ({ execution, vertexOf }, algebra) =>
    algebra.relation((add) =>
      list(execution, (from, to) => {
        if (from === undefined || vertexOf[from] === vertexOf[to]) return;
        if (vertexOf[from] >= 0 && vertexOf[to] >= 0) add(vertexOf[from], vertexOf[to]);
      }),
    ),
});

/** Links the read of each pair that has one of `tags` to its write. */
const paired = (tags: number): Primitive =>
  edges(({ events }, link) => {
    for (const event of events) if (event.tags & tags) link(event.pairedRead, event.id);
  });

const sources = (kind: EventKind): Primitive => ({
  sort: "relation",
  isEdge: true,
  build: ({ vertices, vertexOf }, algebra) =>
    algebra.relation((add) =>
      vertices.forEach(({ event }, vertex) => {
        if (event.kind === kind && event.source !== undefined) add(vertexOf[event.source], vertex);
      }),
    ),
});

/** As in herd7, only `pick-data` leads from an update's read to its own write. */
const dependency = (kind: keyof Dependencies): Primitive =>
  edges(({ events }, link) => {
    for (const { id, dependencies, tags, pairedRead } of events) {
      for (const from of dependencies?.[kind] ?? []) {
        if (kind === "pickData" || from !== pairedRead || !(tags & Tag.Update)) link(from, id);
      }
    }
  });

function programOrder(shown: Presentation, algebra: Algebra): Bits {
  const { execution, vertices, vertexOf } = shown;
  const immediate = algebra.relation((add) => {
    for (const thread of execution.threads) {
      let previous: number | undefined;
      for (const id of thread.events) {
        const vertex = vertexOf[id];
        if (vertex < 0 || vertices[vertex].event.id !== id) continue;
        if (previous !== undefined) add(previous, vertex);
        previous = vertex;
        const { event } = vertices[vertex];
        if (isThreadEvent(event) && event.source !== undefined) add(vertexOf[event.source], vertex);
      }
    }
  });
  const withinUpdates = paired(Tag.Update).build(shown, algebra);
  return algebra.difference(algebra.closure(immediate), withinUpdates, algebra.size);
}

function coherenceOrder({ locations }: Execution, link: Link): void {
  for (const { coherence } of locations) {
    for (let later = 1; later < coherence.length; later++) {
      for (let earlier = 0; earlier < later; earlier++) link(coherence[earlier], coherence[later]);
    }
  }
}

function fromReads({ events, locations }: Execution, link: Link): void {
  for (const { id, kind, location, source } of events) {
    if (kind !== "read" || location === undefined || source === undefined) continue;
    const { coherence } = locations[location];
    const position = coherence.indexOf(source);
    if (position < 0) continue;
    for (let later = position + 1; later < coherence.length; later++) link(id, coherence[later]);
  }
}

/** Each access with itself, and with the other parts of the same wide read or wide write. */
function sameAccess({ vertices }: Presentation, algebra: Algebra): Bits {
  const steps = algebra.equivalence((vertex) => {
    const { id, group, kind, location } = vertices[vertex].event;
    return location === undefined ? undefined : `${group ?? id} ${kind}`;
  });
  return algebra.relation((add) => {
    for (const [a, b] of algebra.pairs(steps)) {
      if (a === b || vertices[a].event.location !== vertices[b].event.location) add(a, b);
    }
  });
}

function fenceSets(): [string, Primitive][] {
  const sides = ["r", "w", "rw"];
  const riscv = [...sides.flatMap((p) => sides.map((s) => `${p}.${s}`)), "tso", "i"];
  const arm = ["dmb", "dsb"].flatMap((name) => ["sy", "ld", "st"].map((to) => `${name}.${to}`));
  const capitalised = ["mfence", "sfence", "lfence", "isb", ...arm];
  return [
    ...riscv.map((kind): [string, Primitive] => [`Fence.${kind}`, ofFence(`fence.${kind}`)]),
    ...capitalised.map((kind): [string, Primitive] => [kind.toUpperCase(), ofFence(kind)]),
  ];
}

/** By the names that herd7 gives them, where it has them. docs/cat.md explains each. */
export function primitives(): Map<string, Primitive> {
  const named: Record<string, Primitive> = {
    _: set(() => true),
    R: set(({ read }) => read),
    W: set(({ write }) => write),
    F: set((vertex, execution) => fenceOf(vertex, execution)),
    IW: set(({ event }) => event.thread === INITIAL_THREAD),
    THREAD: set(({ event }) => isThreadEvent(event)),
    X: tagged(Tag.Update | Tag.Exclusive),

    RLX: ofOrder("relaxed"),
    ACQ: ofOrder("acquire"),
    REL: ofOrder("release"),
    ACQ_REL: ofOrder("acq_rel"),
    SC: ofOrder("seq_cst"),

    // In herd7 this one name is the atomic accesses of C and the acquiring reads of Arm.
    A: set((vertex, { architecture }) =>
      architecture
        ? architecture === "aarch64" && isAcquiring(vertex, Tag.Acquire)
        : vertex.event.location !== undefined && vertex.order !== "plain",
    ),
    Q: set((vertex) => isAcquiring(vertex, Tag.AcquirePc)),
    L: set(({ write, tags }) => write && tags & Tag.Release),
    NoRet: set(({ read, tags }) => read && tags & Tag.NoReturn),
    Acq: annotated(Tag.Acquire),
    Rel: annotated(Tag.Release),
    AcqRel: annotated(Tag.Acquire | Tag.Release),

    NT: tagged(Tag.NonTemporal),
    WB: ofMemoryType("wb"),
    WT: ofMemoryType("wt"),
    WC: ofMemoryType("wc"),
    UC: ofMemoryType("uc"),
    FL: set(({ event }) => event.flush === "clflush"),
    FO: set(({ event }) => event.kind === "flush" && event.flush !== "clflush"),

    NicLocal: tagged(Tag.NicLocal),
    NicRemote: tagged(Tag.NicRemote),
    POLL: ofKind("poll"),
    RFENCE: ofKind("rfence"),

    po: { sort: "relation", isEdge: true, build: programOrder },
    rf: sources("read"),
    co: edges(coherenceOrder),
    fr: edges(fromReads),
    rmw: paired(Tag.Update | Tag.Exclusive),
    amo: paired(Tag.Update),
    pf: sources("poll"),
    addr: dependency("address"),
    data: dependency("data"),
    ctrl: dependency("control"),
    "pick-addr": dependency("pickAddress"),
    "pick-data": dependency("pickData"),
    "pick-ctrl": dependency("pickControl"),

    loc: alike(({ location }) => location),
    int: alike(({ thread }) => (thread === INITIAL_THREAD ? undefined : thread)),
    sm: { sort: "relation", build: sameAccess },
    "same-line": alike(({ cacheLine }) => cacheLine),
    sqp: alike(({ thread, queuePair }) =>
      queuePair === undefined ? undefined : `${thread} ${queuePair}`,
    ),
  };
  return new Map([...Object.entries(named), ...fenceSets()]);
}
