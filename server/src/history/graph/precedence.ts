import { NEVER, NONE } from "../history";
import { countUpTo, IntList } from "../int-list";

const ON_PATH = 1;
const FINISHED = 2;
/** How many of a cycle's operations are tried as the start of a shorter one. */
const MAX_STARTS = 8;

/**
 * Which operations must take effect before which. Data edges are stored. Real-time edges are not:
 * in the order of invocation, an operation's direct successors are one run of operations.
 */
export class Precedence {
  private readonly firstEdge: Int32Array;
  private readonly targets: Int32Array;
  /** The earliest deadline from each operation on: the bound at which the paper's walk stops. */
  private readonly earliestDeadline: Int32Array;

  /** An operation that is no vertex must have no edges, and `NEVER` as its deadline. */
  constructor(
    private readonly invoked: Int32Array,
    private readonly deadline: Int32Array,
    forEachEdge: (visit: (from: number, to: number) => void) => void,
  ) {
    const count = invoked.length;
    const firstEdge = (this.firstEdge = new Int32Array(count + 1));
    forEachEdge((from) => firstEdge[from]++);
    for (let op = 0; op < count; op++) firstEdge[op + 1] += firstEdge[op];
    const targets = (this.targets = new Int32Array(firstEdge[count]));
    forEachEdge((from, to) => (targets[--firstEdge[from]] = to));

    const earliest = (this.earliestDeadline = new Int32Array(count + 1));
    earliest[count] = NEVER;
    for (let op = count - 1; op >= 0; op--) earliest[op] = Math.min(deadline[op], earliest[op + 1]);
  }

  /** The operations `[first, end)` that follow `op` in real time with no other in between. */
  realTimeSuccessors(op: number): { first: number; end: number } {
    const first = this.firstAfter(this.deadline[op]);
    return { first, end: this.firstAfter(this.earliestDeadline[first]) };
  }

  /** A short cycle, if there is any. */
  findCycle(): number[] | undefined {
    let cycle = this.anyCycle();
    const tried = new Set<number>();
    while (cycle && cycle.length > 2 && tried.size < MAX_STARTS) {
      // A cycle runs against real time somewhere, most likely out of its latest operation.
      const start = cycle.reduce((last, op) => (op > last && !tried.has(op) ? op : last), NONE);
      if (start === NONE) break;
      tried.add(start);
      cycle = this.shortestCycleThrough(start);
    }
    return cycle;
  }

  private firstAfter(step: number): number {
    return countUpTo(this.invoked, step);
  }

  /** Depth first, from the last operation back, which keeps the path short in a sound history. */
  private anyCycle(): number[] | undefined {
    const { firstEdge, targets } = this;
    const state = new Uint8Array(this.invoked.length);
    const path = new IntList();
    /** For each operation on the path: its next data edge, and what is left of its run. */
    const cursors = new IntList();
    const enter = (op: number): void => {
      const { first, end } = this.realTimeSuccessors(op);
      state[op] = ON_PATH;
      path.push(op);
      cursors.push(firstEdge[op]);
      cursors.push(first);
      cursors.push(end);
    };
    for (let root = state.length - 1; root >= 0; root--) {
      if (state[root] === 0) enter(root);
      while (path.length > 0) {
        const op = path.data[path.length - 1];
        const { data } = cursors;
        const at = cursors.length - 3;
        let next: number;
        if (data[at] < firstEdge[op + 1]) {
          next = targets[data[at]++];
        } else if (data[at + 1] < data[at + 2]) {
          next = data[at + 1]++;
        } else {
          state[path.pop()] = FINISHED;
          cursors.length = at;
          continue;
        }
        if (state[next] === ON_PATH) return [...path.view().subarray(path.view().indexOf(next))];
        if (state[next] === 0) enter(next);
      }
    }
    return undefined;
  }

  /** Breadth first, with every real-time edge, so that a long wait counts as one step. */
  private shortestCycleThrough(start: number): number[] {
    const { firstEdge, targets, invoked, deadline } = this;
    const parent = new Int32Array(invoked.length).fill(NONE);
    const queue = new IntList();
    const reach = (op: number, from: number): void => {
      if (parent[op] !== NONE) return;
      parent[op] = from;
      queue.push(op);
    };
    let reachedFrom = invoked.length;
    queue.push(start);
    for (let head = 0; parent[start] === NONE; head++) {
      const op = queue.data[head];
      for (let edge = firstEdge[op]; edge < firstEdge[op + 1]; edge++) reach(targets[edge], op);
      while (reachedFrom > 0 && invoked[reachedFrom - 1] > deadline[op]) reach(--reachedFrom, op);
    }
    const cycle = [start];
    for (let op = parent[start]; op !== start; op = parent[op]) cycle.push(op);
    return cycle.reverse();
  }
}
