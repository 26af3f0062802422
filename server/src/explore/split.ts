/** How one of several searchers, on this machine or others, learns which subtrees are its own. */
export interface Share {
  /** Whether this searcher counts the executions that all of them visit before the split. */
  isFirst: boolean;
  /** Asked of each task in rising order. Exactly one searcher must get true. */
  claim(task: number): boolean;
}

/** Every searcher takes these steps itself: most restarts come early, and most searches are short. */
const COMMON_STEPS = 60_000;

/** A subtree is a task once the odds against its path are this long. */
const TASK_ODDS = 2 ** 13;

/**
 * Cuts the search tree into numbered tasks. Every searcher walks the top of the tree in the same
 * order, so a task is just its number, and needs no graph to be sent.
 */
export class Splitter {
  /** The present task; -1 before the split. */
  task = -1;
  private steps = 0;
  /** How many branches were open when the present subtree was entered; Infinity above the tasks. */
  private depth = Infinity;

  constructor(
    private readonly share: Share | undefined,
    private readonly onSplit: () => void,
  ) {}

  /** The branch at `depth` has moved on, so whatever task lay beneath it is over. */
  leave(depth: number): void {
    if (depth <= this.depth) this.depth = Infinity;
  }

  /** Whether to go on from here. `odds` is that of the newest branch. */
  admits(depth: number, odds: number, isLeaf: boolean): boolean {
    this.steps++;
    if (this.depth !== Infinity || (odds < TASK_ODDS && !isLeaf)) return true;
    if (this.steps < COMMON_STEPS) return true;
    if (this.task < 0) this.onSplit();
    this.depth = depth;
    this.task++;
    return this.share?.claim(this.task) ?? true;
  }
}
