import type { Action } from "./action";
import type { Event, Graph } from "./graph";

export type ForEachBefore = (event: Event, action: Action, visit: (before: Event) => void) => void;

const UNSEEN = -1;
const SORTED = -2;

/**
 * A relation on the events of a whole graph, by stamp. It is read off every execution of a long
 * search, so it lies in flat arrays that are used again.
 */
export class FlatOrder {
  /** The events directly before one are `befores[starts[stamp]]` up to `befores[ends[stamp]]`. */
  private starts = new Int32Array(0);
  private ends = new Int32Array(0);
  private readonly befores: number[] = [];
  private edgeCount = 0;
  /** For each event, the one that stands for it. Only those have edges, and are sorted. */
  private heads = new Int32Array(0);
  private sorted = new Int32Array(0);
  private sortedCount = 0;
  private cursors = new Int32Array(0);
  private path = new Int32Array(0);
  private size = 0;

  /**
   * Each event is given its action on its thread's present path. With `joinsSteps`, an indivisible
   * step is one vertex.
   */
  read(graph: Graph, forEachBefore: ForEachBefore, joinsSteps = false): this {
    this.clear(graph.size);
    const { starts, ends, heads } = this;
    for (const { next, events } of graph.schedule) {
      let onPath = next?.previous;
      let head: Event | undefined;
      for (let index = events.length - 1; index >= 0; index--) {
        const event = events[index];
        const action = onPath?.index === index ? onPath : undefined;
        if (action) onPath = action.previous;
        if (!event) continue;
        const { group } = event.action;
        if (!joinsSteps || group < 0 || head?.action.group !== group) {
          head = event;
          starts[head.stamp] = this.edgeCount;
        }
        heads[event.stamp] = head.stamp;
        forEachBefore(event, action ?? event.action, this.addEdge);
        ends[head.stamp] = this.edgeCount;
      }
    }
    return this;
  }

  /** As each event's direct predecessors. */
  toLists(): number[][] {
    const { befores, starts, ends, heads } = this;
    const lists: number[][] = [];
    for (let stamp = 0; stamp < this.size; stamp++) {
      lists.push(heads[stamp] === stamp ? befores.slice(starts[stamp], ends[stamp]) : []);
    }
    return lists;
  }

  headOf(stamp: number): number {
    return this.heads[stamp];
  }

  /** Makes each event's row of `width` numbers the maximum of those that have a path to it. */
  spreadMaxima(rows: Int32Array, width: number): void {
    const { befores, starts, ends, heads, sorted } = this;
    for (let rank = 0, count = this.sort(); rank < count; rank++) {
      const stamp = sorted[rank];
      const to = stamp * width;
      for (let edge = starts[stamp]; edge < ends[stamp]; edge++) {
        const from = heads[befores[edge]] * width;
        for (let i = 0; i < width; i++) {
          if (rows[from + i] > rows[to + i]) rows[to + i] = rows[from + i];
        }
      }
    }
  }

  /** The same for rows of bits, which are united. */
  spreadBits(rows: Int32Array, width: number): void {
    const { befores, starts, ends, heads, sorted } = this;
    for (let rank = 0, count = this.sort(); rank < count; rank++) {
      const stamp = sorted[rank];
      const to = stamp * width;
      for (let edge = starts[stamp]; edge < ends[stamp]; edge++) {
        const from = heads[befores[edge]] * width;
        for (let i = 0; i < width; i++) rows[to + i] |= rows[from + i];
      }
    }
  }

  /** Gives how many events are in `sorted`, each after its predecessors: none, if there is a cycle. */
  private sort(): number {
    if (this.sortedCount >= 0) return this.sortedCount;
    const { befores, starts, ends, heads, sorted, cursors, path } = this;
    cursors.fill(UNSEEN, 0, this.size);
    let count = 0;
    for (let root = 0; root < this.size; root++) {
      if (heads[root] !== root || cursors[root] === SORTED) continue;
      cursors[(path[0] = root)] = starts[root];
      for (let depth = 0; depth >= 0;) {
        const stamp = path[depth];
        if (cursors[stamp] === ends[stamp]) {
          cursors[(sorted[count++] = stamp)] = SORTED;
          depth--;
          continue;
        }
        const before = heads[befores[cursors[stamp]++]];
        if (before === stamp || cursors[before] === SORTED) continue;
        if (cursors[before] !== UNSEEN) return (this.sortedCount = 0);
        cursors[(path[++depth] = before)] = starts[before];
      }
    }
    return (this.sortedCount = count);
  }

  get isAcyclic(): boolean {
    return this.edgeCount === 0 || this.sort() > 0;
  }

  private clear(size: number): void {
    if (size > this.heads.length) {
      const room = (): Int32Array<ArrayBuffer> => new Int32Array(2 * size);
      [this.starts, this.ends, this.heads] = [room(), room(), room()];
      [this.sorted, this.cursors, this.path] = [room(), room(), room()];
    }
    this.heads.fill(-1, 0, size);
    this.size = size;
    this.edgeCount = 0;
    this.sortedCount = -1;
  }

  private readonly addEdge = ({ stamp }: Event): void => {
    if (stamp >= 0) this.befores[this.edgeCount++] = stamp;
  };
}
