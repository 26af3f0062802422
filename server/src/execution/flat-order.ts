import type { Action } from "./action";
import type { Event, Graph, GraphThread } from "./graph";

export type ForEachBefore = (event: Event, action: Action, visit: (before: Event) => void) => void;

/** Visits each event, with its action on its thread's present path. */
export function forEachOnPath(graph: Graph, visit: (event: Event, action: Action) => void): void {
  for (const { next, events } of graph.schedule) {
    let onPath = next?.previous;
    for (let index = events.length - 1; index >= 0; index--) {
      const event = events[index];
      const action = onPath?.index === index ? onPath : undefined;
      if (action) onPath = action.previous;
      if (event) visit(event, action ?? event.action);
    }
  }
}

const NO_EDGE = -1;
const UNSEEN = -2;
const SORTED = -3;

/**
 * A relation on the events of a whole graph. It is read off every execution of a long search, so it
 * lies in flat arrays that are used again. Its vertices number the threads' events, in turn.
 */
export class FlatOrder {
  size = 0;
  /** By thread id: the vertex of its first event, and one past that of its last. */
  private readonly firsts: number[] = [];
  private readonly ends: number[] = [];
  /** For each vertex, the one that stands for it. Only those have edges. */
  private heads = new Int32Array(0);
  /** The edges into a vertex are a list: each has its source, and the edge that follows. */
  private firstEdges = new Int32Array(0);
  private sources = new Int32Array(0);
  private nextEdges = new Int32Array(0);
  private edgeCount = 0;
  /** The edges as pairs of vertices, each after all those into its source. */
  private sorted = new Int32Array(0);
  /** How much of `sorted` is in use: -1 until it is asked for, and 0 if there is a cycle. */
  private sortedLength = -1;
  private cursors = new Int32Array(0);
  private path = new Int32Array(0);

  /** Starts again with no edges. With `joinsSteps`, an indivisible step is one vertex. */
  clear(graph: Graph, joinsSteps = false): this {
    let size = 0;
    for (const { identity, events, cursor } of graph.schedule) {
      let count = events.length;
      while (count > cursor && events[count - 1] === undefined) count--;
      this.firsts[identity.id] = size;
      this.ends[identity.id] = size += count;
    }
    if (size > this.heads.length) {
      const room = (): Int32Array<ArrayBuffer> => new Int32Array(2 * size);
      [this.heads, this.firstEdges, this.cursors, this.path] = [room(), room(), room(), room()];
    }
    const { heads, firstEdges } = this;
    for (let vertex = 0; vertex < size; vertex++) {
      heads[vertex] = vertex;
      firstEdges[vertex] = NO_EDGE;
    }
    if (joinsSteps) for (const thread of graph.schedule) this.joinSteps(thread);
    this.size = size;
    this.edgeCount = 0;
    this.sortedLength = -1;
    return this;
  }

  read(graph: Graph, forEachBefore: ForEachBefore, joinsSteps = false): this {
    this.clear(graph, joinsSteps);
    let target = 0;
    const add = (before: Event): void => {
      if (before.index >= 0) this.add(this.vertexOf(before), target);
    };
    forEachOnPath(graph, (event, action) => {
      target = this.vertexOf(event);
      forEachBefore(event, action, add);
    });
    return this;
  }

  firstOf({ identity }: GraphThread): number {
    return this.firsts[identity.id];
  }

  /** How many events and holes the thread has. */
  lengthOf({ identity }: GraphThread): number {
    return this.ends[identity.id] - this.firsts[identity.id];
  }

  /** Not of an initial write. */
  vertexOf({ threadId, index }: Event): number {
    return this.firsts[threadId] + index;
  }

  headOf(vertex: number): number {
    return this.heads[vertex];
  }

  add(before: number, after: number): void {
    const source = this.heads[before];
    const target = this.heads[after];
    if (source === target) return;
    if (this.edgeCount === this.sources.length) this.makeRoomForEdges();
    this.sources[this.edgeCount] = source;
    this.nextEdges[this.edgeCount] = this.firstEdges[target];
    this.firstEdges[target] = this.edgeCount++;
  }

  get isAcyclic(): boolean {
    return this.sort() === 2 * this.edgeCount;
  }

  /** Makes each vertex's row of `width` numbers the maximum of those that have a path to it. */
  spreadMaxima(rows: Int32Array, width: number): void {
    const length = this.sort();
    const { sorted } = this;
    for (let at = 0; at < length; at += 2) {
      const from = sorted[at] * width;
      const to = sorted[at + 1] * width;
      for (let i = 0; i < width; i++) {
        if (rows[from + i] > rows[to + i]) rows[to + i] = rows[from + i];
      }
    }
  }

  /** The same for rows of bits, which are united. */
  spreadBits(rows: Int32Array, width: number): void {
    const length = this.sort();
    const { sorted } = this;
    for (let at = 0; at < length; at += 2) {
      const from = sorted[at] * width;
      const to = sorted[at + 1] * width;
      for (let i = 0; i < width; i++) rows[to + i] |= rows[from + i];
    }
  }

  private makeRoomForEdges(): void {
    const { sources, nextEdges } = this;
    const room = 2 * sources.length + 64;
    (this.sources = new Int32Array(room)).set(sources);
    (this.nextEdges = new Int32Array(room)).set(nextEdges);
    this.sorted = new Int32Array(2 * room);
  }

  private joinSteps(thread: GraphThread): void {
    const first = this.firstOf(thread);
    for (let index = this.lengthOf(thread) - 1; index >= 0; index--) {
      const group = thread.events[index]?.action.group ?? -1;
      if (group >= 0) this.heads[first + index] = first + group;
    }
  }

  private sort(): number {
    if (this.sortedLength >= 0) return this.sortedLength;
    const { sources, nextEdges, firstEdges, sorted, cursors, path, size } = this;
    for (let vertex = 0; vertex < size; vertex++) cursors[vertex] = UNSEEN;
    let length = 0;
    for (let root = 0; root < size; root++) {
      if (cursors[root] === SORTED) continue;
      cursors[(path[0] = root)] = firstEdges[root];
      for (let depth = 0; depth >= 0;) {
        const vertex = path[depth];
        let edge = cursors[vertex];
        for (; edge !== NO_EDGE && cursors[sources[edge]] === SORTED; edge = nextEdges[edge]) {
          sorted[length++] = sources[edge];
          sorted[length++] = vertex;
        }
        if (edge === NO_EDGE) {
          cursors[vertex] = SORTED;
          depth--;
          continue;
        }
        const source = sources[edge];
        if (cursors[source] !== UNSEEN) return (this.sortedLength = 0);
        cursors[vertex] = edge;
        cursors[(path[++depth] = source)] = firstEdges[source];
      }
    }
    return (this.sortedLength = length);
  }
}
