import type { Action, Answer, Launch } from "../execution/action";
import { sees, sourceOf, type Event, type Graph, type GraphThread } from "../execution/graph";
import { findRace, followsAllocation, Views } from "../execution/views";
import { isSuperseded } from "../models/causal";
import type { Checker, Model } from "../models/model";
import { apply, I64 } from "../program/value";
import { Branch } from "./branch";
import { Stop, type Budget } from "./budget";
import { isPastEventLimit } from "./limits";
import type { Parking } from "./parking";
import type { Splitter } from "./split";
import { Revisits } from "./revisit";
import { isBlocked, nextThread } from "./scheduler";
import type { Symmetry } from "./symmetry";
import type { SurvivingMemory } from "./surviving-memory";
import { isWaiting, WholeSteps } from "./whole-steps";

/** The optional ways in which a search visits fewer graphs. */
export interface Reductions {
  parking?: Parking;
  symmetry?: Symmetry;
  splitter?: Splitter;
  /** Otherwise the search tears indivisible steps, and leaves it to `Leaf` to drop those graphs. */
  keepsStepsWhole?: boolean;
}

/**
 * TruSt (Kokologiannakis, Marmanis, Gladstein and Vafeiadis, POPL 2022): a depth-first search that
 * reaches each consistent graph once, on one graph that it changes in place.
 */
export class Search {
  readonly checker: Checker;
  readonly wholeSteps: WholeSteps | undefined;
  private readonly views: Views;
  private readonly revisits: Revisits;
  private readonly parking: Parking | undefined;
  private readonly symmetry: Symmetry | undefined;
  private readonly splitter: Splitter | undefined;
  private readonly forwards: boolean;
  private readonly hasRaces: boolean;
  private readonly lacksCoherence: boolean;
  private readonly branches: Branch[] = [];
  private depth = 0;
  private readonly candidates: Event[] = [];
  private readonly deleted: Event[] = [];
  private current!: GraphThread;
  private surviving: SurvivingMemory | undefined;

  constructor(
    readonly graph: Graph,
    model: Model,
    launches: Launch[],
    private readonly budget: Budget,
    { parking, symmetry, splitter, keepsStepsWhole }: Reductions,
  ) {
    this.parking = parking;
    this.symmetry = symmetry;
    this.splitter = splitter;
    const twinOf = symmetry && ((event: Event) => symmetry.causeOf(event));
    this.checker = model.createChecker(graph);
    this.views = new Views(
      graph,
      model.synchronisation,
      model.growth === undefined,
      twinOf,
      model.hasShortReleases,
      keepsStepsWhole,
    );
    this.wholeSteps = keepsStepsWhole ? new WholeSteps(graph, this.checker) : undefined;
    this.revisits = new Revisits(graph, model.growth, model.lacksCoherence);
    this.forwards = model.growth?.forwards === true;
    this.hasRaces = model.hasRaces === true;
    this.lacksCoherence = model.lacksCoherence === true;
    for (const launch of launches) graph.start(launch);
  }

  /** Calls `visit` on each graph in which no thread can move, and leaves the graph empty. */
  run(visit: () => void, surviving?: SurvivingMemory): void {
    const { graph } = this;
    this.surviving = surviving;
    [this.current] = graph.schedule;
    for (;;) {
      if (isPastEventLimit(graph.size, graph.threads.length)) throw new Stop("events");
      // A step on a large graph can cost a pass over it.
      this.budget.spend(1 + (graph.size >> 7));
      const steps = this.wholeSteps?.isNeeded ? this.wholeSteps : undefined;
      const thread = steps?.openThread() ?? nextThread(graph, this.current, this.symmetry);
      if (this.isOwn(thread === undefined)) {
        if (thread === undefined) {
          if (!steps || !graph.schedule.some(isWaiting)) visit();
        } else if (this.extend(thread)) continue;
      }
      if (!this.backtrack()) break;
    }
    while (graph.size > 0) graph.pop();
  }

  private isOwn(isLeaf: boolean): boolean {
    return this.splitter?.admits(this.depth, this.oddsAt(this.depth), isLeaf) ?? true;
  }

  private oddsAt(depth: number): number {
    return depth === 0 ? 1 : this.branches[depth - 1].odds;
  }

  /** An estimate of the share that is done, taking a branch's alternatives to be alike. */
  get fraction(): number {
    let done = 0;
    let share = 1;
    for (const { tried, count } of this.branches.slice(0, this.depth)) {
      share /= Math.max(count, tried, 1);
      done += share * Math.max(tried - 1, 0);
    }
    return done;
  }

  /** Adds the thread's next event in its first consistent way, if it has one. */
  private extend(thread: GraphThread): boolean {
    const { graph, views } = this;
    const action = thread.next!;
    this.current = thread;
    const event = graph.push(thread, action);
    views.inherit(event);
    if (action.group >= 0 && this.wholeSteps) this.wholeSteps.isNeeded = true;
    switch (action.kind) {
      case "read":
        return this.addRead(event);
      case "write":
        return this.addWrite(event);
      case "choose":
        return this.addChoice(event);
      case "fence":
        views.fence(event);
        break;
      case "spawn":
        graph.start(action.launch!, event);
        break;
      case "start":
        views.follow(event, (event.source = thread.spawn!));
        break;
      case "join": {
        const { events, cursor } = graph.threads[action.target];
        views.follow(event, (event.source = events[cursor - 1]!));
        event.value = event.source.value;
        this.symmetry?.requireSameResult(event);
        break;
      }
    }
    graph.settle(event);
    return true;
  }

  private floorOf(access: Event): number {
    if (access.history.writes.length === 1) return 0;
    return Math.max(this.checker.floor(access), this.symmetry?.floor(access) ?? 0);
  }

  private addChoice(event: Event): boolean {
    const { value, choices } = event.action;
    event.firstChoice = this.symmetry?.counterpartOf(event)?.value ?? value;
    const skipped = Number(apply("sub", event.firstChoice!, value!, I64));
    return this.advance(this.open("choose", event, choices - 1 - skipped, 0));
  }

  private addRead(read: Event): boolean {
    const { history } = read;
    const last = history.writes.length - 1;
    const floor = Math.max(this.floorOf(read), this.parking?.floor(read) ?? 0);
    if (floor === 0 && !history.isResolved) return this.chooseSurvivor(read);
    if (this.wholeSteps?.followsStaleRead(read)) {
      read.waitsByDefault = true;
      // The place past the last write stands for waiting.
      return this.advance(this.open("read", read, last + 1, floor));
    }
    if (floor < last) return this.advance(this.open("read", read, last, floor));
    this.setSource(read, history.last);
    return true;
  }

  private addWrite(write: Event): boolean {
    this.views.write(write);
    const candidatesFrom = this.candidates.length;
    this.revisits.collect(write, this.candidates);
    const last = write.history.writes.length - 1;
    const floor = this.floorOf(write);
    const isForced = floor === last && !write.action.isAdjacent;
    if (isForced && this.candidates.length === candidatesFrom) {
      this.place(write, last);
      return !this.wholeSteps?.isTornBy(write);
    }
    const branch = this.open("write", write, last, floor);
    branch.candidatesFrom = candidatesFrom;
    branch.deletedFrom = this.deleted.length;
    this.limitToUpdate(branch);
    branch.count = Math.max(branch.next - branch.floor + 1, 0);
    if (write.action.isAdjacent && branch.next < last) branch.count = 0;
    branch.count += this.candidates.length - candidatesFrom;
    return this.advance(branch);
  }

  /** No event, but a split of the whole subtree by what survived. The read is then added anew. */
  private chooseSurvivor({ history, thread }: Event): boolean {
    this.graph.pop();
    const survivals = this.surviving!.options(history.location);
    const branch = this.open("survivor", history.writes[0], survivals.length - 1, 0);
    branch.thread = thread;
    branch.history = history;
    branch.survivals = survivals;
    return this.advance(branch);
  }

  private open(kind: Branch["kind"], event: Event, next: number, floor: number): Branch {
    if (this.depth === this.branches.length) this.branches.push(new Branch());
    const branch = this.branches[this.depth++];
    branch.kind = kind;
    branch.event = event;
    branch.thread = event.thread;
    branch.size = this.graph.size;
    branch.next = next;
    branch.floor = floor;
    branch.tried = 0;
    branch.count = next - floor + 1;
    branch.revisited = undefined;
    branch.isParked = false;
    return branch;
  }

  private backtrack(): boolean {
    while (this.depth > 0) {
      const branch = this.branches[this.depth - 1];
      while (this.graph.size > branch.size) this.graph.pop();
      this.splitter?.leave(this.depth);
      if (this.advance(branch)) return true;
    }
    return false;
  }

  /** Moves the newest branch to its next consistent alternative, or closes it. */
  private advance(branch: Branch): boolean {
    this.current = branch.thread;
    let hasMoved: boolean;
    if (branch.kind === "read") hasMoved = this.nextSource(branch);
    else if (branch.kind === "write") hasMoved = this.nextPlace(branch);
    else if (branch.kind === "choose") hasMoved = this.nextChoice(branch);
    else hasMoved = this.nextSurvivor(branch);
    if (!hasMoved) {
      this.depth--;
      return false;
    }
    // Many alternatives come to nothing, so only those that have been tried count against a path.
    branch.tried++;
    branch.odds = this.oddsAt(this.depth - 1) * Math.max(branch.tried, Math.min(branch.count, 2));
    return true;
  }

  private nextSource(branch: Branch): boolean {
    const read = branch.event;
    const { writes } = read.history;
    while (branch.next >= branch.floor) {
      const position = branch.next--;
      const isLast = position === writes.length - 1;
      if (position === writes.length) return true;
      this.graph.unsettle(read);
      const isStale = this.lacksCoherence ? isSuperseded(writes[position]) : !isLast;
      if (isStale && this.isFutile(read, writes[position].value)) continue;
      this.setSource(read, writes[position]);
      if (this.wholeSteps?.isTornBy(read)) continue;
      if (isLast || (this.checker.accepts?.(read, writes[position + 1]) ?? true)) return true;
    }
    return false;
  }

  /**
   * A read of a stale value is never revisited or deleted. So if it blocks its thread at once, the
   * subtree holds only blocked graphs, whose other events are all found elsewhere. Only a race of
   * the read itself could be lost.
   */
  private isFutile(read: Event, value: Answer): boolean {
    const after = read.action.next(value);
    // A call that returns on the way has a result to check, whatever its caller does with it.
    if (!isBlocked(after) || after.latestMarker !== read.action.latestMarker) return false;
    if (!this.hasRaces || !read.history.hasPlainAccess) return true;
    this.views.inherit(read);
    const canRace = (write: Event): boolean => read.order === "plain" || write.order === "plain";
    return read.history.writes.every((write) => !canRace(write) || sees(read, read.hb, write));
  }

  private setSource(read: Event, write: Event, after?: Action): void {
    const { action } = read;
    read.source = write;
    read.value = write.value;
    read.isForwarded = this.forwards && write.index >= 0 && write.threadId === read.threadId;
    this.graph.settle(read, after);
    if (action.failureOrder !== action.order) {
      read.order = read.after!.pairedRead ? action.order : action.failureOrder;
    }
    this.views.read(read, write);
    this.inspect(read);
  }

  private place(write: Event, position: number): void {
    this.graph.place(write, position);
    this.parking?.requireOrdered(write);
    this.symmetry?.requireOrdered(write);
    this.inspect(write);
  }

  /** Whether a suspect is really at fault is settled once the graph is known to be an execution. */
  private inspect(access: Event): void {
    if (!this.hasRaces) return;
    const { hasPlainAccess, isShared } = access.history;
    const races = hasPlainAccess && isShared && findRace(access) !== undefined;
    if (races || !followsAllocation(this.graph, access)) this.graph.setSuspect(access, true);
  }

  private nextPlace(branch: Branch): boolean {
    for (;;) {
      while (branch.next >= branch.floor) if (this.tryPlace(branch, branch.next--)) return true;
      this.unplace(branch);
      if (branch.revisited !== undefined) this.endRevisit(branch, branch.revisited);
      if (this.candidates.length === branch.candidatesFrom) return false;
      this.beginRevisit(branch, this.candidates.pop()!);
    }
  }

  private tryPlace(branch: Branch, position: number): boolean {
    const { event: write, revisited } = branch;
    const { writes } = write.history;
    this.unplace(branch);
    const overwriter = position + 1 < writes.length ? writes[position + 1] : undefined;
    // Nothing may come between an update and what it read.
    if (overwriter?.action.isAdjacent && !this.lacksCoherence) return false;
    this.place(write, position);
    if (revisited !== undefined && !branch.isParked) {
      this.setSource(revisited, write);
      this.current = revisited.thread;
      if (this.wholeSteps?.isTornBy(revisited)) return false;
    }
    if (this.wholeSteps?.isTornBy(write)) return false;
    if (overwriter === undefined) return true;
    return this.checker.accepts?.(revisited ?? write, overwriter) ?? true;
  }

  private unplace({ event, revisited, isParked }: Branch): void {
    if (revisited !== undefined && !isParked) this.detach(revisited);
    this.graph.unplace(event);
  }

  private detach(read: Event): void {
    this.graph.unsettle(read);
    read.source = undefined;
    read.isForwarded = false;
    this.views.inherit(read);
  }

  private beginRevisit(branch: Branch, read: Event): void {
    const write = branch.event;
    this.revisits.cut(write, read, this.deleted);
    branch.revisited = read;
    branch.oldSource = sourceOf(read);
    branch.oldAfter = read.after;
    this.detach(read);
    write.hasRevisited = true;
    const last = write.history.writes.length - 1;
    branch.next = last;
    branch.floor = Math.max(this.floorOf(write), this.floorOf(read));
    this.limitToUpdate(branch);
    if (this.parking === undefined) return;
    this.parking.lift(read, write);
    branch.isParked = branch.floor === last && this.parking.suits(read, write);
    if (!branch.isParked) return;
    this.graph.delete(read);
    this.parking.park(read, write);
  }

  private endRevisit(branch: Branch, read: Event): void {
    if (branch.isParked) {
      branch.isParked = false;
      this.parking!.unpark();
      this.graph.restore(read);
    }
    this.parking?.unlift(branch.event);
    branch.revisited = undefined;
    branch.event.hasRevisited = false;
    if (branch.oldSource) this.setSource(read, branch.oldSource, branch.oldAfter);
    while (this.deleted.length > branch.deletedFrom) this.graph.restore(this.deleted.pop()!);
  }

  /** The write of an update has one place: right after what its read took. */
  private limitToUpdate(branch: Branch): void {
    if (this.lacksCoherence) {
      branch.next = this.checker.onlyPlace!(branch.event) ?? -1;
      branch.floor = Math.max(branch.next, 0);
      return;
    }
    const { action, thread, index } = branch.event;
    if (!action.isAdjacent) return;
    const { position } = sourceOf(thread.events[index - 1]!)!;
    branch.next = position;
    branch.floor = Math.max(branch.floor, position);
  }

  /** The first value comes first. Like a stale read, another is skipped if it can only block. */
  private nextChoice(branch: Branch): boolean {
    const { event } = branch;
    const { action } = event;
    this.graph.unsettle(event);
    while (branch.next >= 0) {
      const offset = action.choices - 1 - branch.next--;
      event.value = apply("add", action.value!, offset, I64);
      if (event.value !== event.firstChoice && onlyBlocks(action.next(event.value))) continue;
      this.graph.settle(event);
      return true;
    }
    return false;
  }

  private nextSurvivor(branch: Branch): boolean {
    const { history, survivals } = branch;
    if (history.isResolved) this.surviving!.undo();
    history.isResolved = branch.next >= 0;
    if (!history.isResolved) return false;
    const survival = survivals[branch.next--];
    this.surviving!.choose(history.location, survival);
    history.writes[0].value = survival.value;
    return true;
  }
}

function onlyBlocks(action: Action): boolean {
  return isBlocked(action.onlyValue === undefined ? action : action.next(action.onlyValue));
}
