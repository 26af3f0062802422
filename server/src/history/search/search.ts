// The general search, after Wing and Gong with Lowe's memo: depth first, apply any operation that
// no remaining one precedes. A pending operation need not be applied at all.
import {
  deadlineOf,
  NEVER,
  NONE,
  Outcome,
  type Condition,
  type History,
  type Verdict,
  type Violation,
} from "../history";
import { countUpTo, IntList } from "../int-list";
import { DeadEnds, Fingerprint } from "./dead-ends";
import { Memory } from "./memory";
import { independentParts } from "./parts";

const MOVES_PER_TURN = 4096;

/** What the parts share. They touch different operations and words. */
interface Context {
  history: History;
  condition: Condition;
  memory: Memory;
  deadEnds: DeadEnds;
}

/** The parts take turns, so that a hard one cannot hide a plain violation in another. */
export function checkBySearch(history: History, condition: Condition, seconds: number): Verdict {
  const stopAt = Date.now() + 1000 * seconds;
  const context = { history, condition, memory: new Memory(history), deadEnds: new DeadEnds() };
  let waiting: (number[] | Search)[] = independentParts(history, condition);
  while (waiting.length > 0) {
    const unfinished: Search[] = [];
    for (const part of waiting) {
      const search = Array.isArray(part) ? new Search(context, part) : part;
      const verdict = search.run(MOVES_PER_TURN);
      if (verdict?.kind === "fails") return verdict;
      if (verdict) continue;
      if (Date.now() > stopAt) return { kind: "incomplete", op: search.furthest };
      unfinished.push(search);
    }
    waiting = unfinished;
  }
  return { kind: "holds" };
}

/** The search of one part. A *move* is an index into `ops`: completed ones, and then pending. */
class Search {
  private readonly ops: Int32Array;
  private readonly completedCount: number;
  /** The completed operations that remain, as a ring through `completedCount`. */
  private readonly after: Int32Array;
  private readonly before: Int32Array;
  /** By pending move, less `completedCount`: how many reasons forbid it now. */
  private readonly barred: Int32Array;
  /** By move, under `recoverable`: the pending move just before it in its process. */
  private readonly pendingBefore = new Map<number, number>();
  /** Under `strict`, sorted: the deadlines of the pending operations. */
  private readonly deadlines: Int32Array;
  /** The latest invocation among the operations applied. */
  private horizon = NONE;
  /** For each move made: what memory needs to undo it, the horizon, the move, and if it was forced. */
  private readonly trail = new IntList();
  private readonly fingerprint = new Fingerprint();
  /** The move last undone from the current configuration. */
  private tried = NONE;
  private stuck?: Violation & { kind: "stuck" };

  constructor(
    private readonly context: Context,
    part: readonly number[],
  ) {
    const { history, condition } = context;
    const pending = part.filter((op) => history.outcome[op] === Outcome.Pending);
    const completed = part.filter((op) => history.outcome[op] !== Outcome.Pending);
    const count = (this.completedCount = completed.length);
    this.ops = Int32Array.from(completed.concat(pending));
    this.after = new Int32Array(count + 1).map((_, move) => (move + 1) % (count + 1));
    this.before = this.after.map((_, move) => (move + count) % (count + 1));
    this.barred = new Int32Array(pending.length);
    this.deadlines = Int32Array.from(pending, (op) => deadlineOf(history, op, condition)).sort();
    if (condition === "recoverable") this.orderProcesses(part);
  }

  /** The operation whose response no order has got past so far. */
  get furthest(): number {
    const due = this.firstDue();
    const { ended } = this.context.history;
    return this.stuck && ended[this.stuck.op] > ended[due] ? this.stuck.op : due;
  }

  /** Undefined if `budget` moves did not settle it. */
  run(budget: number): Verdict | undefined {
    const { deadEnds } = this.context;
    for (let moves = 0; this.after[this.completedCount] !== this.completedCount; moves++) {
      if (moves === budget) return undefined;
      const forced = this.tried === NONE ? this.forcedMove() : NONE;
      const move = forced === NONE ? this.nextMove() : forced;
      if (move === NONE) {
        this.noteStuck();
        deadEnds.add(this.fingerprint);
      } else {
        this.make(move, forced !== NONE);
        if (!deadEnds.has(this.fingerprint)) continue;
      }
      if (!this.backtrack()) return { kind: "fails", violation: this.stuck! };
    }
    return { kind: "holds" };
  }

  private orderProcesses(part: readonly number[]): void {
    const { outcome, process } = this.context.history;
    const latestPending = new Map<number, number>();
    let [completedMove, pendingMove] = [0, this.completedCount];
    for (const op of part) {
      const isPending = outcome[op] === Outcome.Pending;
      const move = isPending ? pendingMove++ : completedMove++;
      const previous = latestPending.get(process[op]);
      if (previous !== undefined) this.pendingBefore.set(move, previous);
      if (isPending) latestPending.set(process[op], move);
      else latestPending.delete(process[op]);
    }
  }

  /** The remaining completed operation with the earliest response. */
  private firstDue(): number {
    const { ops, after, completedCount: end } = this;
    const { invoked, ended } = this.context.history;
    let due = ops[after[end]];
    for (
      let move = after[end];
      move !== end && invoked[ops[move]] < ended[due];
      move = after[move]
    ) {
      if (ended[ops[move]] < ended[due]) due = ops[move];
    }
    return due;
  }

  /** An operation that changes nothing and bars no pending one loses nothing by going first. */
  private forcedMove(): number {
    const { ops, after, deadlines, completedCount: end } = this;
    const { memory, history } = this.context;
    const nextDeadline = deadlines.at(countUpTo(deadlines, this.horizon)) ?? NEVER;
    const bound = Math.min(history.ended[this.firstDue()], nextDeadline);
    for (
      let move = after[end];
      move !== end && history.invoked[ops[move]] < bound;
      move = after[move]
    ) {
      const op = ops[move];
      if (memory.isReadOnly(op) && memory.allows(op) && !this.pendingBefore.has(move)) return move;
    }
    return NONE;
  }

  /** The move after `tried`: completed operations in the order of their responses, then pending. */
  private nextMove(): number {
    const { ops, after, tried, completedCount: end } = this;
    const { memory, history, condition } = this.context;
    const { invoked, ended } = history;
    const bound = ended[this.firstDue()];
    if (tried < end) {
      const floor = tried === NONE ? NONE : ended[ops[tried]];
      let best = NONE;
      for (let move = after[end]; move !== end && invoked[ops[move]] < bound; move = after[move]) {
        const response = ended[ops[move]];
        const isSooner = response > floor && (best === NONE || response < ended[ops[best]]);
        if (isSooner && memory.allows(ops[move])) best = move;
      }
      if (best !== NONE) return best;
    }
    for (let move = Math.max(end, tried + 1); move < ops.length; move++) {
      const op = ops[move];
      if (invoked[op] > bound) break;
      const isLive =
        this.barred[move - end] === 0 && deadlineOf(history, op, condition) > this.horizon;
      if (isLive && memory.allows(op)) return move;
    }
    return NONE;
  }

  private make(move: number, isForced: boolean): void {
    const { trail, after, before } = this;
    const { memory, history } = this.context;
    const op = this.ops[move];
    memory.apply(op, trail, this.fingerprint);
    trail.push(this.horizon);
    trail.push(move);
    trail.push(Number(isForced));
    this.horizon = Math.max(this.horizon, history.invoked[op]);
    this.mark(move, 1);
    if (move < this.completedCount) {
      after[before[move]] = after[move];
      before[after[move]] = before[move];
    }
    this.tried = NONE;
  }

  /** Undoes moves up to one that had alternatives. False if there is none. */
  private backtrack(): boolean {
    const { trail, after, before } = this;
    while (trail.length > 0) {
      const wasForced = trail.pop() === 1;
      const move = (this.tried = trail.pop());
      this.horizon = trail.pop();
      this.context.memory.undo(this.ops[move], trail, this.fingerprint);
      this.mark(move, -1);
      if (move < this.completedCount) after[before[move]] = before[after[move]] = move;
      if (!wasForced) return true;
      this.context.deadEnds.add(this.fingerprint);
    }
    return false;
  }

  /** A move bars itself, and the pending moves before it in its process. */
  private mark(move: number, change: 1 | -1): void {
    const { barred, completedCount, pendingBefore } = this;
    this.fingerprint.toggle(2 * this.ops[move]);
    for (let at: number | undefined = move; at !== undefined; at = pendingBefore.get(at)) {
      if (at >= completedCount) barred[at - completedCount] += change;
    }
  }

  private noteStuck(): void {
    const { memory, history } = this.context;
    const op = this.firstDue();
    if (this.stuck && history.ended[this.stuck.op] >= history.ended[op]) return;
    this.stuck = { kind: "stuck", op, held: memory.held(op) };
  }
}
