import type { Action } from "../execution/action";
import type { Event, Graph, GraphThread } from "../execution/graph";
import type { Checker } from "../models/model";

/**
 * Keeps each indivisible step of several events, a wide access or a transaction, whole while the
 * search runs, so that no torn graph is ever extended. For models that keep all writes in order.
 *
 * TruSt reaches a graph from the one in which the revisited read, and all that the revisit deletes,
 * made their default choices. It needs that graph to be consistent too. Default choices add no edge
 * back into the kept events, so a cycle would have to pass through a step that is partly kept and
 * has an edge leading out of its kept part. Three rules leave no such step:
 *
 * - A step runs without a break, its writes ahead of any read that one of them has revisited.
 * - Whatever reads one write of a step has all its writes in its prefix. See `Views`.
 * - Once a step has read a stale value, the default of each further read in it is to *wait*: to
 *   take no write until one revisits it. A graph in which a read still waits is no execution.
 *
 * A read that was fresh when the step went on cannot be overwritten in the prefix of a write that
 * revisits a later one: the two writes are in order, so the revisit itself would tear the step.
 */
export class WholeSteps {
  /** Until the search meets a step of several events, there is nothing to test. */
  isNeeded = false;
  private readonly pending: Event[] = [];
  private mark = 0;
  private root!: Event;
  private isOutside = false;
  private hasReturned = false;

  constructor(
    private readonly graph: Graph,
    private readonly checker: Checker,
  ) {}

  /** The thread that is in the middle of a step, and so must move next. */
  openThread(): GraphThread | undefined {
    let open: GraphThread | undefined;
    for (const thread of this.graph.schedule) {
      const { next } = thread;
      if (next === undefined || !continuesStep(next) || isWaiting(thread)) continue;
      if (next.kind === "write" && next.previous!.kind === "write") return thread;
      open ??= thread;
    }
    return open;
  }

  /** Whether an earlier read of the same step has been overwritten. */
  followsStaleRead({ action, thread, index }: Event): boolean {
    if (action.group < 0) return false;
    for (let earlier = action.group; earlier < index; earlier++) {
      const { kind, source, history } = thread.events[earlier]!;
      if (kind === "read" && source !== history.last) return true;
    }
    return false;
  }

  /** Whether the access, which has just got its source or place, has closed a cycle of steps. */
  isTornBy(access: Event): boolean {
    if (!this.isNeeded || !leadsOut(access)) return false;
    const { pending, checker, reach } = this;
    this.mark = this.graph.newMark();
    this.root = access;
    this.hasReturned = false;
    pending.length = 0;
    this.enter(access);
    for (let event = pending.pop(); event && !this.hasReturned; event = pending.pop()) {
      this.isOutside = !areOneStep(event, access);
      checker.forEachBefore(event, event.action, reach);
    }
    return this.hasReturned;
  }

  private readonly reach = (event: Event): void => {
    if (event.index < 0) return;
    if (event.mark !== this.mark) this.enter(event);
    else if (this.isOutside && areOneStep(event, this.root)) this.hasReturned = true;
  };

  private enter(event: Event): void {
    const { group } = event.action;
    const { events } = event.thread;
    for (let index = group < 0 ? event.index : group; ; index++) {
      const member = events.at(index);
      if (member === undefined || !areOneStep(member, event)) return;
      member.mark = this.mark;
      this.pending.push(member);
    }
  }
}

/** Whether the thread's next read is in the graph already, with no source. */
export function isWaiting({ events, cursor }: GraphThread): boolean {
  return cursor < events.length && events[cursor] !== undefined;
}

function continuesStep({ group, index }: Action): boolean {
  return group >= 0 && group < index;
}

function areOneStep(a: Event, b: Event): boolean {
  const { group } = a.action;
  return a === b || (group >= 0 && group === b.action.group && a.thread === b.thread);
}

/** Whether the newest step of a thread may have an edge to another, as a cycle through it needs. */
function leadsOut(access: Event): boolean {
  const { group } = access.action;
  for (let index = group < 0 ? access.index : group; index <= access.index; index++) {
    const event = access.thread.events[index]!;
    if (event.kind === "read" && event.source !== event.history.last) return true;
    if (event.kind === "write" && (event !== event.history.last || event.hasRevisited)) return true;
  }
  return false;
}
