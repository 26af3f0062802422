import { isHidden, type Action, type Answer } from "../execution/action";
import type { CrashSketch, Stretch } from "../execution/crash-sketch";
import { contract, topologicalOrder } from "../execution/digraph";
import type { EventId } from "../execution/execution";
import { FlatOrder, forEachOnPath, type ForEachBefore } from "../execution/flat-order";
import { sourceOf, type Event, type Graph, type GraphThread } from "../execution/graph";
import type { Location } from "../execution/memory";
import { Names } from "../execution/names";
import { Snapshot } from "../execution/snapshot";
import { hasSequentialOrder, keepUpdatesAdjacent } from "../models/causal-sequence";
import { forEachCommunication } from "../models/global-order";
import type { Checker, Model } from "../models/model";
import type { Func, FunctionId } from "../program/program";
import type { Value } from "../program/value";
import { Refusal } from "../source/diagnostic";
import type { Span } from "../source/source-file";
import type { Runner } from "./runner";
import type { Search } from "./search";
import { SurvivingMemory, type Trail } from "./surviving-memory";

/** What a condition gave: its value, or the halt that it ran into. */
export type Evaluation = Value | Action;

/** What the runs of one search have in common. */
export interface Setting {
  model: Model;
  /** The task that the search is in; -1 before it splits. */
  task: number;
  /** The first action of a condition or observable. */
  condition(id: FunctionId): Action;
  /** The run that follows one more crash. */
  recoveryAfter(crashes: number): Leaf | undefined;
  /** A run of other code in its place. `make` is called once for each key. */
  inspectionAfter(crashes: number, key: string, make: () => Func): Leaf;
  /** Told where each unfinished thread of an execution stopped. */
  noteStuck(action: Action, isRecovery: boolean): void;
  spend(): void;
}

export function noFinalMemory({ name }: Model, consequence: string, span: Span): Refusal {
  const message = `\`${name}\` has no order of writes, so ${consequence}; read into a local, or use \`ra\``;
  return new Refusal("unsupported", message, span);
}

const forEachCommunicationBefore: ForEachBefore = (event, _action, visit) =>
  forEachCommunication(event, visit);

const forEachSequentiallyBefore: ForEachBefore = (event, _action, visit) => {
  const previous = event.index > 0 ? event.thread.events[event.index - 1] : undefined;
  if (previous) visit(previous);
  // Left out, so that to add a fence never makes a program less robust.
  if (isHidden(event.action)) return;
  const source = sourceOf(event);
  if (source) visit(source);
  forEachCommunication(event, visit);
};

/** The search's graph at a point where no thread can move. Valid only during the visit. */
export class Leaf {
  readonly graph: Graph;
  readonly checker: Checker;
  /** In a recovery: the memory that it started from. */
  surviving: SurvivingMemory | undefined;
  /** Whether every thread has run to its end. */
  isFinished = false;
  private cachedSnapshot: Snapshot | undefined;
  private readonly direct = new FlatOrder();
  private readonly effects = new FlatOrder();
  private readonly other = new FlatOrder();
  /** Whether the first two are of this execution. */
  private hasDirect = false;
  private hasEffects = false;

  constructor(
    private readonly setting: Setting,
    readonly search: Search,
    readonly runner: Runner,
    /** How many crashes have come before. */
    readonly crashes: number,
  ) {
    this.graph = search.graph;
    this.checker = search.checker;
  }

  get model(): Model {
    return this.setting.model;
  }

  /** Orders the leaves of a search in the same way however it is shared out. */
  get task(): number {
    return this.setting.task;
  }

  /** Visits each execution of this run: finished, blocked or cut. */
  explore(visit: (leaf: Leaf) => void, surviving?: SurvivingMemory): void {
    this.surviving = surviving;
    this.search.run(() => {
      this.cachedSnapshot = undefined;
      this.hasDirect = this.hasEffects = false;
      let isFinished = true;
      for (const { next } of this.graph.schedule) {
        if (next === undefined) continue;
        if (next.halt?.reason !== "finished") isFinished = false;
        if (this.runner.dependencies && next.isContradicted) return;
      }
      this.isFinished = isFinished;
      if (!this.isConsistent()) return;
      for (const { next } of this.stuckThreads()) this.setting.noteStuck(next!, this.crashes > 0);
      visit(this);
    }, surviving);
  }

  /** The threads that have started and not finished. Each one's `next` says why. */
  stuckThreads(): GraphThread[] {
    if (this.isFinished) return [];
    return this.graph.schedule.filter(({ next }) => next && next.halt?.reason !== "finished");
  }

  names(): Names {
    return new Names(this.runner.program, this.runner.memory);
  }

  snapshot(): Snapshot {
    const { architecture, dependencies } = this.model;
    const names = this.surviving?.snapshot.names ?? this.names();
    if (this.cachedSnapshot) return this.cachedSnapshot;
    this.cachedSnapshot = new Snapshot(this.graph, names, architecture, !!dependencies);
    if (this.model.lacksCoherence) keepUpdatesAdjacent(this.cachedSnapshot.execution);
    return this.cachedSnapshot;
  }

  /** The snapshot, with what decides its crash states. */
  crashSnapshot(): Snapshot {
    const snapshot = this.snapshot();
    const isInstant = !this.model.hasPersistency;
    snapshot.execution.persistence ??= { order: this.effectOrder(), isInstant };
    return snapshot;
  }

  /** A `free` is durable at once, which only `SurvivingMemory` follows. */
  get canSketch(): boolean {
    const { model, graph, runner, crashes } = this;
    if (!model.hasGlobalOrder || model.hasNodes || model.statement) return false;
    return crashes === 0 && graph.freeCount === 0 && !(model.growth && runner.hasGroups);
  }

  /**
   * Gives a sketch the same crash states as the snapshot's, at far less cost, and says whether it
   * could. Only where `canSketch`.
   */
  draw(sketch: CrashSketch, stretches: readonly Stretch[] = []): boolean {
    const { graph, model, runner, effects } = this;
    const isDirect = !runner.hasGroups && !model.growth;
    if (!isDirect && !this.hasEffects) {
      if (model.growth) effects.read(graph, this.forEachEffectBefore);
      else this.readOrder(effects, true);
      this.hasEffects = true;
    }
    const order = isDirect ? this.directOrder() : effects;
    return sketch.draw(graph, order, !model.hasPersistency, stretches);
  }

  /**
   * Visits each way in which this execution can crash, at any point, and recover. Values that nothing has read yet are left open.
   */
  forEachCrash(
    visit: (memory: SurvivingMemory, recovery: Leaf | undefined) => void,
    trail?: Trail,
  ): void {
    const memory = new SurvivingMemory(this.crashSnapshot(), this.surviving, trail);
    const recovery = this.setting.recoveryAfter(this.crashes + 1);
    if (!recovery) return visit(memory, undefined);
    recovery.explore(() => {
      visit(memory, recovery);
      if (recovery.crashes < (this.runner.program.crashes ?? 1)) recovery.forEachCrash(visit);
    }, memory);
  }

  /** The run that follows a crash of this one: recovery, or else the code that `key` stands for. */
  runAfterCrash(key?: string, make?: () => Func): Leaf {
    const { setting, crashes } = this;
    return make
      ? setting.inspectionAfter(crashes + 1, key!, make)
      : setting.recoveryAfter(crashes + 1)!;
  }

  /** Runs a condition on the final state. */
  evaluate(id: FunctionId): Evaluation {
    let action = this.setting.condition(id);
    while (action.halt === undefined && action.kind !== "end") {
      const { location } = action;
      if (location && this.model.lacksCoherence) {
        throw noFinalMemory(this.model, "memory has no final value", action.place.span);
      }
      action = action.next(
        location ? this.graph.historyOf(location).last.value : this.import(action),
      );
    }
    return action.halt ? action : action.value!;
  }

  /** Runs conditions after a crash of this execution, once for each choice of what they read. */
  evaluateAfterCrash(
    ids: readonly FunctionId[],
    memory: SurvivingMemory,
    recovery: Leaf | undefined,
    visit: (results: readonly Evaluation[]) => void,
  ): void {
    const results: Evaluation[] = [];
    const runFrom = (index: number, first: Action | undefined): void => {
      if (!first) return visit(results);
      this.setting.spend();
      let action = first;
      while (action.halt === undefined && action.kind !== "end") {
        const { location } = action;
        const written = location && recovery?.latestWrite(location);
        if (location && !written) return branch(index, action, location);
        action = action.next(written ? written.value : (recovery ?? this).import(action));
      }
      results[index] = action.halt ? action : action.value!;
      start(index + 1);
    };
    const branch = (index: number, read: Action, location: Location): void => {
      for (const survival of memory.options(location)) {
        memory.choose(location, survival);
        runFrom(index, read.next(survival.value));
        memory.undo();
      }
    };
    const start = (index: number): void =>
      runFrom(index, index < ids.length ? this.setting.condition(ids[index]) : undefined);
    start(0);
  }

  /** The fault that a condition ran into. Anything else that can stop one is not modelled. */
  requireModelled({ halt, place }: Action): { message: string } {
    if (halt?.reason === "fault") return halt;
    const message = halt?.reason === "unsupported" ? halt.message : "this condition has no value";
    throw new Refusal("unsupported", message, place.span);
  }

  /** Counts a step of work done on this leaf, so that a long visit can be stopped. */
  spend(): void {
    this.setting.spend();
  }

  private latestWrite(location: Location): Event | undefined {
    const { last } = this.graph.historyOf(location);
    return last.index < 0 ? undefined : last;
  }

  private import({ kind, target, value }: Action): Answer {
    if (kind !== "import") return value;
    const thread = this.graph.schedule.find(({ identity }) => identity.declared === target);
    const halt = thread?.next?.halt;
    return halt?.reason === "finished" ? halt.exports[Number(value)] : 0;
  }

  /** What the search leaves to the end, because a model with it would not be extensible. */
  private isConsistent(): boolean {
    const { model, runner } = this;
    if (runner.hasLoosePairs && !model.hasLooseUpdates && !this.arePairsAtomic()) return false;
    const hasShakyEdges = runner.hasConditionalWrites && model.hasGlobalOrder && model.dependencies;
    const mayBeTorn = runner.hasGroups && !this.search.wholeSteps;
    if ((mayBeTorn || hasShakyEdges) && !this.isOrderAcyclic()) return false;
    return model.filter?.(this.snapshot().execution) ?? true;
  }

  /** `rmw ∩ (fre; coe)` is empty. */
  private arePairsAtomic(): boolean {
    return this.graph.liveEvents().every((write) => {
      const { pairedRead, location } = write.action;
      if (!pairedRead || pairedRead.location !== location) return true;
      const source = sourceOf(write.thread.events[pairedRead.index]!)!;
      const between = write.history.writes.slice(source.position + 1, write.position);
      return between.every((other) => other.thread === write.thread);
    });
  }

  /** With each indivisible step as one vertex. Without a global order, only communication counts. */
  private isOrderAcyclic(): boolean {
    const { other, graph, model } = this;
    if (model.hasGlobalOrder) return this.readOrder(other, true).isAcyclic;
    return other.read(graph, forEachCommunicationBefore, true).isAcyclic;
  }

  /** Whether `po ∪ rf ∪ co ∪ fr` is acyclic. */
  isSequential(without: readonly Event[] = []): boolean {
    if (this.model.lacksCoherence) {
      return hasSequentialOrder(this.snapshot().execution, () => this.spend());
    }
    if (without.length === 0) return this.sequentialOrder().isAcyclic;
    const order = this.listsBy(forEachSequentiallyBefore);
    for (const { stamp } of without) order[stamp] = [];
    return topologicalOrder(order) !== undefined;
  }

  /** `po ∪ rf ∪ co ∪ fr`. Its edges are valid only until the next order is asked for. */
  sequentialOrder(): FlatOrder {
    return this.other.read(this.graph, forEachSequentiallyBefore);
  }

  /** What must take effect directly before each event. */
  directOrder(): FlatOrder {
    if (!this.hasDirect) this.readOrder(this.direct, false);
    this.hasDirect = true;
    return this.direct;
  }

  private readOrder(order: FlatOrder, joinsSteps: boolean): FlatOrder {
    const { checker, graph, model } = this;
    if (model.growth || !checker.addEdges) return order.read(graph, this.forEachBefore, joinsSteps);
    checker.addEdges(order.clear(graph, joinsSteps));
    return order;
  }

  /** By stamp: the events directly before each. */
  private listsBy(forEachBefore: ForEachBefore): number[][] {
    const lists = Array.from({ length: this.graph.size }, (): number[] => []);
    forEachOnPath(this.graph, (event, action) => {
      forEachBefore(event, action, ({ stamp }) => {
        if (stamp >= 0) lists[event.stamp].push(stamp);
      });
    });
    return lists;
  }

  private readonly forEachBefore: ForEachBefore = (event, action, visit) =>
    this.checker.forEachBefore(event, action, visit);

  /** No order passes through the slot of a write that was not made. */
  private readonly forEachEffectBefore: ForEachBefore = (event, action, visit) => {
    if (event.kind !== "skip") this.checker.forEachBefore(event, action, visit);
  };

  /** For each event of the snapshot, those that must take effect directly before it. */
  effectOrder(): EventId[][] {
    const snapshot = this.snapshot();
    const { events } = this.graph;
    const byStamp = this.listsBy(this.forEachBefore);
    const order = snapshot.originals.map(({ stamp }) => {
      const befores = stamp < 0 ? [] : byStamp[stamp].map((before) => events[before]);
      return befores.filter(({ kind }) => kind !== "skip").map((before) => snapshot.idOf(before));
    });
    if (!this.runner.hasGroups) return order;
    // All of an indivisible step comes before whatever follows a part of it.
    const members = snapshot.execution.events;
    const last = new Map(members.map(({ id, group }) => [group ?? id, id]));
    return contract(
      order,
      members.map(({ id, group }) => last.get(group ?? id)!),
    );
  }
}
